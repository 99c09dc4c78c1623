"""Her natural period of roll, from her motions alone.

The peak of the roll spectrum is as often the waves' period as her own. Heave and pitch show the waves, so roll is
divided by them, and what is left must have the shape of a resonance, seen from both sides.
"""

import numpy as np

from onboard.conditioning.signals import Signal
from onboard.conditioning.window import Window
from onboard.numerics import Floats

_LEAST_S = 600.0
_BAND_HZ = (0.02, 0.4)
_LEAST_ROLL = np.radians(0.3)  # rms
_SEEN = 0.004  # of its peak: below this a spectrum is noise and leakage
_FEWEST_BINS = 8  # twice the numbers that are fitted
_PITCH_ARM = 0.2  # of her length. Pitch is added to heave because each is blind to some wavelengths
_PERIODS_S = np.geomspace(1.5, 45, 228)  # 1.5 % apart
_DAMPINGS = np.array([0.04, 0.07, 0.11, 0.17, 0.25])
_SLOPE, _SLOPE_DOUBT = 4.0, 1.0  # the waves' slope over their height goes as this power of frequency, at rest
_SCATTER = 0.4  # of the logarithm of the ratio in one bin
_FLANK = 1.2  # the spectra must be seen this far to each side of the resonance
_RIVAL = 1.1  # a period that is this far off is another answer,
_DECISIVE = 12.0  # and must fit worse by this many times the scatter's variance
_WORST_SCATTER = 0.5  # more than this, and it is no simple resonance
_MOST_MISSING = 0.05
_FREE_FROM_HZ = 0.015
_QUIET = 0.01  # of her heave's variance lies below the frequency at which the waves begin
_LEAST_FREE = 0.05  # of her roll's variance must lie there
_TILTS = np.array([0.0, 1.0, 2.0])  # gusts weaken with frequency, by about such a power


def resonance_s(frequency_hz: Floats, roll: Floats, waves: Floats) -> float | None:
    """The period of the damped oscillator that best turns one spectrum into the other, or None if it is not plain."""
    used = (roll > _SEEN * roll.max()) & (waves > _SEEN * waves.max())
    if (count := int(used.sum())) < _FEWEST_BINS:
        return None
    frequency = frequency_hz[used]
    ratio = (frequency * _PERIODS_S[:, None, None]) ** 2
    shape = np.log((1 - ratio) ** 2 + 4 * _DAMPINGS[:, None] ** 2 * ratio)
    log_frequency = np.log(frequency) - np.log(frequency).mean()
    miss = np.log(roll[used] / waves[used]) - _SLOPE * log_frequency + shape
    miss -= miss.mean(axis=2, keepdims=True)
    tilt = (miss @ log_frequency) ** 2 / (log_frequency @ log_frequency + (_SCATTER / _SLOPE_DOUBT) ** 2)
    cost = ((miss**2).sum(axis=2) - tilt).min(axis=1)
    period_s, variance = float(_PERIODS_S[cost.argmin()]), cost.min() / (count - _FEWEST_BINS / 2)
    rival = cost[np.abs(np.log(_PERIODS_S / period_s)) > np.log(_RIVAL)].min()
    flanked = frequency[0] * _FLANK <= 1 / period_s <= frequency[-1] / _FLANK
    plain = variance < _WORST_SCATTER**2 and rival - cost.min() > _DECISIVE * variance
    return round(period_s, 1) if flanked and plain else None


def observed_roll_period_s(window: Window, length_m: float) -> float | None:
    frequency = window.welch.frequency_hz
    low, high = np.searchsorted(frequency, _BAND_HZ).tolist()
    segments = window.welch.segments([Signal.ROLL, window.heave, Signal.PITCH], high)
    whole = segments.whole.all(axis=1)
    if whole.sum() * window.welch.hop + window.welch.length < _LEAST_S * window.welch.rate_hz:
        return None
    roll, heave, pitch = (np.abs(segments.transforms[whole, :, low:]) ** 2).mean(axis=0)
    if roll.sum() * frequency[1] < _LEAST_ROLL**2:
        return None
    return resonance_s(frequency[low:high], roll, heave + (_PITCH_ARM * length_m) ** 2 * pitch)


def free_roll_period_s(window: Window) -> float | None:
    """The period at which she rolls where no wave moves her. A slow roller's is found so, from the gusts and the helm.

    Below the frequencies of her heave, the periodogram of roll is fitted by an oscillator under white noise.
    """
    roll, heave = (window.samples[signal, :: round(window.welch.rate_hz)] for signal in (Signal.ROLL, window.heave))
    if len(roll) < _LEAST_S or np.isnan(roll + heave).mean() > _MOST_MISSING:
        return None
    frequency, taper = np.fft.rfftfreq(len(roll)), np.hanning(len(roll)) ** 0.5
    rolls, heaves = (np.abs(np.fft.rfft(np.nan_to_num(x - np.nanmean(x)) * taper)) ** 2 for x in (roll, heave))
    above = frequency > _FREE_FROM_HZ
    onset_hz = frequency[above][np.searchsorted(np.cumsum(heaves[above]), _QUIET * heaves[above].sum())]
    band = above & (frequency < onset_hz)
    if band.sum() < 3 * _FEWEST_BINS or rolls[band].sum() < _LEAST_FREE * rolls[above].sum():
        return None
    frequency, rolls = frequency[band], rolls[band]

    def cost(shapes: Floats) -> Floats:
        """Whittle's, at the best scale."""
        return np.asarray(len(rolls) * np.log((rolls / shapes).mean(axis=-1)) + np.log(shapes).sum(axis=-1))

    ratio = (frequency * _PERIODS_S[:, None, None]) ** 2
    resonant = 1 / ((1 - ratio) ** 2 + 4 * _DAMPINGS[:3, None] ** 2 * ratio)
    costs = cost(resonant * (frequency ** -_TILTS[:, None])[:, None, None]).min(axis=(0, 2))
    period_s, plain = float(_PERIODS_S[costs.argmin()]), cost(frequency ** np.arange(-4, 9)[:, None]).min()
    inside = frequency[0] * _FLANK <= 1 / period_s <= frequency[-1] / _RIVAL
    return round(period_s, 1) if inside and plain - costs.min() > _DECISIVE else None
