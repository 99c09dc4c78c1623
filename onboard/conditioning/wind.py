"""The true wind from whatever is sent of it, and a memory of the last hours, which is what a wind sea answers to."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.resample import RATE_HZ
from onboard.numerics import Complexes, Floats
from onboard.waves.wind_sea import Wind

_STALLED = 0.05  # m/s; an anemometer that reads no more for a whole block is seized or unplugged
_MEMORY_S = 2 * 3600.0  # over which the past wind's weight falls by e. A wind sea takes several of these to grow
_KEPT_S = 4 * _MEMORY_S
_STEP = 60 * RATE_HZ
_LEAST_MINUTES = 2
_LATELY_MINUTES = 5
_SILENT_S = 1800.0  # after this long without a wind, it is no longer known


def true_wind(given: Mapping[Channel, Floats], heading: Floats, speed: Floats) -> Complexes:
    """Where the wind comes from, forward + i starboard, in m/s. The first of these that is known serves:

    the apparent wind less her own motion, over the ground if her course is known; a true wind from north; one from the
    bow.
    """
    apparent, true = (
        np.where((given[channel] > _STALLED).any(), given[channel], np.nan)
        for channel in (Channel.WIND_SPEED, Channel.TRUE_WIND_SPEED)
    )
    track = given[Channel.GROUND_SPEED] * np.exp(1j * (given[Channel.COURSE] - heading))
    wind = apparent * np.exp(1j * given[Channel.WIND_ANGLE]) - np.where(np.isnan(track), speed, track)
    for angle in (given[Channel.TRUE_WIND_DIRECTION] - heading, given[Channel.TRUE_WIND_ANGLE]):
        wind = np.where(np.isnan(wind), true * np.exp(1j * angle), wind)
    return np.asarray(wind)


class WindHistory:
    """The mean true wind of each minute."""

    def __init__(self) -> None:
        self._minutes: deque[tuple[int, complex, int]] = deque(maxlen=round(_KEPT_S / 60))  # number, sum and count

    def push(self, start: int, from_north: Complexes) -> None:
        """Take samples from the number `start` on, with NaN where the wind is not known."""
        if not len(known := from_north[np.isfinite(from_north)]):
            return
        minute, total, count = start // _STEP, complex(known.sum()), len(known)
        if self._minutes and self._minutes[-1][0] == minute:
            _, earlier, counted = self._minutes.pop()
            total, count = total + earlier, count + counted
        self._minutes.append((minute, total, count))

    def forget(self, since: int) -> None:
        """Drop what has come from this sample on."""
        while self._minutes and self._minutes[-1][0] >= since // _STEP:
            self._minutes.pop()

    def wind(self, end: int, height_m: float) -> Wind | None:
        """The wind that has raised the sea at the sample `end`. `height_m` is that of the anemometer."""
        if not self._minutes:
            return None
        minute, total, count = map(np.array, zip(*self._minutes, strict=True))
        age_s = (end - (minute + 1) * _STEP) / RATE_HZ
        weight = count * np.exp(-age_s / _MEMORY_S) * (age_s < _KEPT_S)
        if age_s[-1] > _SILENT_S or weight.sum() < _LEAST_MINUTES * _STEP:
            return None
        lately = slice(-_LATELY_MINUTES, None)
        mean, latest = np.average(total / count, weights=weight), np.average((total / count)[lately], 0, weight[lately])
        return Wind.measured(complex(mean), complex(latest), height_m)
