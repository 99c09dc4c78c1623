"""Heave from a few minutes of vertical acceleration, with no drift and no phase error.

Integrating twice is exact but for a slow error. A Wiener smoother over the whole stretch takes that error out. Where
it cuts is read from the acceleration's own spectrum: low when she runs with the sea and meets it slowly, and high when
the sensor is noisy, so that noise is never taken for a swell.
"""

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.numerics import TAU, Floats

# The slow error is found at 1 Hz.
_LENGTH = 1024
_FREQUENCY = np.maximum(np.fft.rfftfreq(_LENGTH), 1e-6)
_DIFFERENCE = -4 * np.sin(TAU * _FREQUENCY / 2) ** 2  # the gain of a second difference

_NOISE_BAND = (_FREQUENCY > 0.003) & (_FREQUENCY < 0.011)  # waves met this slowly accelerate nothing
_LOWEST_CUT_HZ, _HIGHEST_CUT_HZ = 0.011, 0.05
_CLEAR = 12.0  # a density this many times the noise's is a wave's
_STEEPNESS = 10  # the power of frequency with which the waves' acceleration is taken to rise out of the noise
_CONTRAST = (1e4, 1e8)  # the least and the most that the waves are taken to stand above the noise
_WANDER = 1 + 0.003**2 / (_FREQUENCY**2 + 0.001**2)  # the noise's shape: white, and a bias that wanders
_BIAS_VARIANCE = 1e3  # in units of the noise's: enough to leave a constant bias free
_MEMORY = 0.93  # of the mean spectrum, from one stretch to the next


class HeaveIntegrator:
    """Give it overlapping stretches in turn. It remembers their spectrum."""

    def __init__(self) -> None:
        self._density = np.zeros(len(_FREQUENCY))
        self._weight = 0.0

    def integrate(self, acceleration: Floats) -> tuple[Floats, float]:
        """Metres from m/s², both up and at 10 Hz with none missing, and their rms error away from the ends."""
        from scipy.linalg import solve_toeplitz  # slow to import, and only a raw IMU needs it

        velocity = np.cumsum(acceleration - acceleration.mean()) / RATE_HZ
        drifting = (np.cumsum(velocity) - velocity) / RATE_HZ
        seconds = np.arange((len(drifting) - 1) % RATE_HZ, len(drifting), RATE_HZ)
        felt = np.diff(drifting[seconds], 2)
        waves, noise = self._spectra(felt)

        count = len(felt)
        covariance = np.fft.irfft(waves + _WANDER)[:count] + _BIAS_VARIANCE
        weights = np.fft.rfft(solve_toeplitz(covariance, felt, check_finite=False), _LENGTH)
        heave = np.roll(np.fft.irfft(weights * waves / _DIFFERENCE), 1)[: count + 2]
        drift = drifting[seconds] - heave
        # Up to a second comes before the first of `seconds`.
        seconds, drift = np.append(seconds[0] - RATE_HZ, seconds), np.append(2 * drift[0] - drift[1], drift)
        error = np.sqrt(noise * np.mean(waves * _WANDER / (waves + _WANDER) / _DIFFERENCE**2))
        return drifting - np.interp(np.arange(len(drifting)), seconds, drift), float(error)

    def _spectra(self, felt: Floats) -> tuple[Floats, float]:
        """An envelope of the waves' acceleration spectrum as a multiple of the noise's, and the noise's variance."""
        taper = np.hanning(len(felt))
        latest = np.abs(np.fft.rfft((felt - felt @ taper / taper.sum()) * taper, _LENGTH)) ** 2 / (taper @ taper)
        weight = float(len(felt)) ** 4  # a short stretch leaks its waves into the noise's band
        self._density = _MEMORY * self._density + weight * latest
        self._weight = _MEMORY * self._weight + weight
        density = self._density / self._weight
        # A jolt or a bridged gap raises the noise at once.
        noise = max(density[_NOISE_BAND].mean(), latest[_NOISE_BAND].mean(), 1e-12)
        ratio = density / noise
        clear = (ratio > _CLEAR) & (_FREQUENCY > _LOWEST_CUT_HZ)
        cut = np.min(_FREQUENCY[clear] * ratio[clear] ** (-1 / _STEEPNESS), initial=_HIGHEST_CUT_HZ)
        rising = (_FREQUENCY / max(cut, _LOWEST_CUT_HZ)) ** _STEEPNESS
        return np.minimum(rising, np.clip(ratio.max(), *_CONTRAST)), float(noise)
