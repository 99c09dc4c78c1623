"""Single waves, by zero up-crossing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.waves.series import as_series, frequency_below, mean_level, smoothed

_LEAST_WAVES = 9  # so that the highest third is three
# Crossings are found on the record smoothed over this share of a typical period. Noise would otherwise split each
# into several, and the many tiny waves would pull H1/3 down. Heights come from the record as it is.
_STEADYING = 0.02


@dataclass(frozen=True, kw_only=True)
class WaveTrain:
    """The whole waves of a record, in order. Each array has the shape (waves,)."""

    start_s: Floats  # from the first sample
    period_s: Floats
    height_m: Floats  # crest to trough

    @property
    def h13_m(self) -> float:
        """The mean height of the highest third."""
        return float(np.sort(self.height_m)[-round(len(self.height_m) / 3) :].mean())

    @property
    def hmax_m(self) -> float:
        """The height of the highest wave, from crest to trough."""
        return float(self.height_m.max())

    @property
    def tz_s(self) -> float:
        """The mean period."""
        return float(self.period_s.mean())


def _crests(elevation: Floats) -> Floats:
    """The record, with each local maximum raised to the top of the parabola through it and its neighbours."""
    before, here, after = elevation[:-2], elevation[1:-1], elevation[2:]
    top = np.flatnonzero((here > before) & (here >= after))
    raised = elevation.copy()
    raised[top + 1] += (after - before)[top] ** 2 / (8 * (2 * here - before - after)[top])
    return raised


def zero_crossings(samples: ArrayLike, rate_hz: float) -> WaveTrain:
    """The waves between upward crossings of the mean level, from elevations (samples,) with NaN in the gaps.

    The mean level follows the tide. A wave that a gap touches is left out.
    """
    series = as_series(samples, rate_hz)
    elevation = series - mean_level(series, rate_hz)
    steady = smoothed(elevation, _STEADYING / frequency_below(elevation, 0.5))
    up = np.flatnonzero((steady[:-1] < 0) & (steady[1:] >= 0))
    time_s = (up + steady[up] / (steady[up] - steady[up + 1])) / rate_hz
    # A gap makes the maximum of its wave NaN.
    height = (np.maximum.reduceat(_crests(elevation), up + 1) + np.maximum.reduceat(_crests(-elevation), up + 1))[:-1]
    whole = np.isfinite(height)
    if whole.sum() < _LEAST_WAVES:
        raise InputError(f"the record has {whole.sum()} whole waves, and needs at least {_LEAST_WAVES}")
    return WaveTrain(start_s=time_s[:-1][whole], period_s=np.diff(time_s)[whole], height_m=height[whole])
