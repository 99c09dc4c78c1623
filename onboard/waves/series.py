"""Work on a single record in the time domain. NaN marks its gaps, which are never filled."""

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import TAU, Floats
from onboard.waves.spectra.spectrum import as_channels

_LEVEL_S = 30.0  # a Gaussian mean over this long follows a tide, and takes under 0.01 % of a 40 s wave
_LEAST_SAMPLES = 32


def as_series(samples: ArrayLike, rate_hz: float) -> Floats:
    """A record of one channel that varies, shape (samples,)."""
    record = as_channels(samples, rate_hz)
    if len(record) != 1:
        raise InputError(f"this method takes one channel, of shape (samples,), not {record.shape}")
    sound = record[np.isfinite(record)]
    if len(sound) < _LEAST_SAMPLES:
        raise InputError(f"the record has {len(sound)} samples, and needs at least {_LEAST_SAMPLES}")
    if sound.min() == sound.max():
        raise InputError("the record is constant, so it shows no waves")
    return np.asarray(record[0])


def _padded_length(length: int) -> int:
    """Quick to transform, and long enough that the record's end does not wrap round to its start."""
    return 1 << (2 * length - 1).bit_length()


def smoothed(series: Floats, deviation: float) -> Floats:
    """The Gaussian mean of the sound samples around each sound sample. `deviation` is in samples."""
    sound, length = np.isfinite(series), _padded_length(len(series))
    gain = np.exp(-0.5 * (TAU * deviation * np.fft.rfftfreq(length)) ** 2)
    total, weight = np.fft.irfft(np.fft.rfft([np.nan_to_num(series), sound], length) * gain)[:, : len(series)]
    return np.asarray(total / np.where(sound, weight, np.nan))


def mean_level(series: Floats, rate_hz: float) -> Floats:
    """The still-water level at each sound sample."""
    return smoothed(series, _LEVEL_S * rate_hz)


def frequency_below(elevation: Floats, share: float) -> float:
    """The frequency, in cycles a sample, under which this share of the variance about zero lies."""
    length = _padded_length(len(elevation))
    variance = np.cumsum(np.abs(np.fft.rfft(np.nan_to_num(elevation), length)) ** 2)
    return max(int(np.searchsorted(variance, share * variance[-1])), 1) / length


def autocovariance(elevation: Floats) -> Floats:
    """The mean product of the sound pairs at each lag (Berardengo et al. 2021, equation 12).

    It ends at the first lag that has under a quarter of the pairs of lag 0.
    """
    transforms = np.fft.rfft([np.nan_to_num(elevation), np.isfinite(elevation)], _padded_length(len(elevation)))
    products, pairs = np.fft.irfft(np.abs(transforms) ** 2)
    known = int(np.argmax(pairs < pairs[0] / 4))
    return np.asarray(products[:known] / pairs[:known])
