"""An ARMA model of a wave record (Berardengo et al. 2021), with its spectrum and a short forecast."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.waves.series import as_series, autocovariance, frequency_below, mean_level
from onboard.waves.spectra.prony import akaike, coefficients, prony_poles, prune, shanks_spectrum
from onboard.waves.spectra.spectrum import Spectrum

_USUAL_RATE_HZ = 1.0  # the paper's
_RATE_OVER_WAVES = 3.5  # the least rate, over the frequency under which 90 % of the variance lies: 1 % then folds
_SHORT_S = 1200.0  # a shorter record gets few poles and no spare lags (sections 6.3 and 6.4)
_ORDERS, _SHORT_ORDERS = (8, 10, 12, 14), (5, 6, 7, 8)  # where AIC has levelled out (section 6.2)
_SPARE_LAGS = 4  # section 6.1
_MOST_LAGS = 80  # a swell's autocovariance scatters by more than the band, and would seem significant for ever
_MOST_ORDER = 40
_GRID = 8192  # samples in a turn of the unit circle, for the model's autocovariance
_SPECTRUM_BINS = 1025
_HISTORY = 128  # samples on which a forecast rests
# White noise that a forecast allows for, as a share of the variance. Without it, it would trust the dips of the
# model's spectrum, and amplify whatever the sea has there.
_DOUBT = 0.01


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """Each array has the shape (steps,)."""

    ahead_s: Floats  # after the last sample
    elevation_m: Floats
    deviation_m: Floats  # the standard error that the model expects


@dataclass(frozen=True, kw_only=True)
class ArmaModel:
    """x[n] + ar[1] x[n-1] + ... = e[n] + ma[1] e[n-1] + ... at `rate_hz`, where e is white noise.

    `scipy.signal.lfilter(ma, ar, e)` makes such a sea.
    """

    rate_hz: float
    ar: Floats  # (order + 1,), starting with 1
    ma: Floats  # the same
    noise_variance: float  # of e
    lags: int  # of the autocovariance that were fitted
    duration_s: float  # of the sound samples

    def density(self, frequency_hz: ArrayLike) -> Floats:
        """The one-sided spectrum in m²/Hz (equation 8). It is 0 above half the model's rate."""
        cycles = np.asarray(frequency_hz, float) / self.rate_hz
        z = np.exp(2j * np.pi * cycles)
        gain = np.abs(np.polyval(self.ma, z) / np.polyval(self.ar, z)) ** 2
        return np.asarray(np.where(cycles <= 0.5, 2 * self.noise_variance / self.rate_hz * gain, 0))

    @property
    def spectrum(self) -> Spectrum:
        """Its bandwidth and uncertainty are those of a plain transform of the same lags, which is a rough guide."""
        frequency = np.linspace(0, self.rate_hz / 2, _SPECTRUM_BINS)
        bandwidth_hz = self.rate_hz / (2 * self.lags)
        return Spectrum(
            frequency_hz=frequency,
            cross=self.density(frequency).astype(complex)[None, None],
            bandwidth_hz=bandwidth_hz,
            relative_uncertainty=(bandwidth_hz * self.duration_s) ** -0.5,
            duration_s=self.duration_s,
        )

    def forecast(self, samples: ArrayLike, rate_hz: float, *, seconds: float = 10.0) -> Forecast:
        """What follows these elevations (samples,), in steps of the model. `rate_hz` is a multiple of the model's.

        It is the model's expectation given the latest sound samples, so a gap only widens `deviation_m`.
        """
        series = as_series(samples, rate_hz)
        step = round(rate_hz / self.rate_hz)
        if not np.isclose(step * self.rate_hz, rate_hz):
            raise InputError(f"the sampling rate must be a multiple of the model's {self.rate_hz:g} Hz, not {rate_hz}")
        if not 1 <= seconds * self.rate_hz + 1e-9 <= _GRID // 4:
            raise InputError(f"a forecast reaches from 1 to {_GRID // 4} steps of {1 / self.rate_hz:g} s")
        level = mean_level(series, rate_hz)
        past = (series - level)[::-step][:_HISTORY]
        if not len(back := np.flatnonzero(np.isfinite(past))):
            raise InputError(f"the last {_HISTORY / self.rate_hz:.0f} s are a gap, so nothing can be forecast")
        ahead = np.arange(1, int(seconds * self.rate_hz + 1e-9) + 1)
        covariance = np.fft.irfft(self.density(np.fft.rfftfreq(_GRID) * self.rate_hz)) * self.rate_hz / 2
        covariance[1:] *= 1 - _DOUBT
        shared = covariance[back[:, None] + ahead]
        weights = np.linalg.solve(covariance[np.abs(back[:, None] - back)], shared)
        return Forecast(
            ahead_s=ahead / self.rate_hz,
            elevation_m=past[back] @ weights + level[np.isfinite(level)][-1],
            deviation_m=np.sqrt(np.maximum(covariance[0] - (weights * shared).sum(axis=0), 0)),
        )


def significant_lags(covariance: Floats, samples: float, period: float) -> int:
    """The last lag before the autocorrelation stays within ±3/√N for a `period`, in samples (section 6.1)."""
    outside = np.flatnonzero(np.abs(covariance) > 3 / np.sqrt(samples) * covariance[0])
    return int(outside[np.argmax(np.diff(outside, append=np.inf) > period)])


def arma(samples: ArrayLike, rate_hz: float, *, order: int | None = None, threshold: float = 0.001) -> ArmaModel:
    """The ARMA model of evenly sampled elevations, shape (samples,), with NaN in the gaps.

    The model runs at about 1 Hz, or faster for short waves. It starts with `order` poles, by default as many as
    AIC chooses, and keeps those with at least `threshold` of the energy of the strongest.
    """
    series = as_series(samples, rate_hz)
    if order is not None and order not in range(2, _MOST_ORDER + 1):
        raise InputError(f"the order must be a whole number from 2 to {_MOST_ORDER}, not {order}")
    if not 0 <= threshold <= 1:
        raise InputError(f"the threshold must be from 0 to 1, not {threshold}")
    elevation = series - mean_level(series, rate_hz)
    step = max(int(1 / max(_USUAL_RATE_HZ / rate_hz, _RATE_OVER_WAVES * frequency_below(elevation, 0.9)) + 1e-9), 1)
    sound = int(np.isfinite(elevation).sum())
    covariance = autocovariance(elevation)[::step][: sound // step // 4 + 1]
    short = sound / rate_hz < _SHORT_S
    orders = (int(order),) if order else _SHORT_ORDERS if short else _ORDERS
    lags = significant_lags(covariance, sound / step, 1 / (step * frequency_below(elevation, 0.5)))
    if not lags:
        raise InputError("the record is white noise: no lag of its autocovariance is significant")
    covariance = covariance[: max(min(lags + (0 if short else _SPARE_LAGS), _MOST_LAGS), 3 * orders[0]) + 1]
    lags = len(covariance) - 1
    if lags < 3 * orders[0]:
        raise InputError(f"the record is too short or too broken for {orders[0]} poles; use a lower order")
    unit = covariance / covariance[0]
    candidates = (prony_poles(unit, count) for count in orders if 3 * count <= lags)
    poles = prune(unit, min(candidates, key=lambda poles: akaike(unit, poles)), threshold)
    ar, ma, noise = coefficients(shanks_spectrum(unit, poles), poles)
    return ArmaModel(
        rate_hz=rate_hz / step,
        ar=ar,
        ma=ma,
        noise_variance=noise * float(covariance[0]),
        lags=lags,
        duration_s=sound / rate_hz,
    )
