"""Her roll or pitch apart from her list or trim. Samples are at 10 Hz, with NaN in the gaps."""

from functools import lru_cache

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.numerics import Floats, mean_and_variance, present
from onboard.numerics.kernels import kernel

_LEVEL_TAPER = np.hanning(81)  # in seconds: it passes nothing of a roll of 40 s or less
_MOVING_LEVEL = 0.25  # of the rms. A level that moves less is only what the waves leave in a running mean


def _running_sum(values: Floats) -> Floats:
    return np.convolve(values, _LEVEL_TAPER)[len(_LEVEL_TAPER) // 2 :][: len(values)]


@lru_cache(maxsize=8)
def _whole_seconds(length: int) -> tuple[Floats, Floats]:
    """The samples in each second of a row with no gap, and their running sum."""
    counts = np.minimum(length - np.arange(0, length, RATE_HZ), float(RATE_HZ))
    return counts, _running_sum(counts)


def about_level(samples: Floats) -> Floats:
    """Less her list: its mean if it is steady, and a running mean if it is changing."""
    mean, variance = mean_and_variance(sound := present(samples))
    samples, seconds = samples - mean, np.arange(0, len(samples), RATE_HZ)
    if len(sound) == len(samples):
        sums, (counts, weights) = np.add.reduceat(samples, seconds), _whole_seconds(len(samples))
    else:
        sums, counts = (np.add.reduceat(part, seconds) for part in (np.nan_to_num(samples), 1.0 * np.isfinite(samples)))
        weights = _running_sum(counts)
    level = _running_sum(sums) / (weights + 1e-9)
    if level**2 @ counts < _MOVING_LEVEL**2 * variance * len(sound):
        return samples
    return np.asarray(samples - np.interp(np.arange(len(samples)), seconds + RATE_HZ / 2, level))


def rms_about_mean(samples: Floats) -> float:
    return float(mean_and_variance(present(samples))[1] ** 0.5)


def oscillation_rms(samples: Floats) -> float:
    return rms_about_mean(about_level(samples))


@kernel
def turning_points(samples: Floats, least: float) -> Floats:
    """(2, points): the places and values of crests and troughs in turn, each `least` or more from the one before."""
    points, count, sense, extreme = np.empty((2, len(samples))), 0, 1.0, -1
    for i in range(len(samples)):
        if np.isnan(samples[i]):
            continue
        if extreme < 0 or sense * (samples[i] - samples[extreme]) > 0:
            extreme = i
        elif sense * (samples[extreme] - samples[i]) >= least:
            points[0, count], points[1, count] = extreme, samples[extreme]
            count, sense, extreme = count + 1, -sense, i
    return points[:, 1:count].copy()


def amplitudes(points: Floats) -> Floats:
    """Of each turning point but the first and last: half the lesser swing to it and from it.

    A change of list is one swing that does not come back, so it has none.
    """
    swings = np.abs(np.diff(points[1]))
    return np.asarray(np.minimum(swings[1:], swings[:-1]) / 2)
