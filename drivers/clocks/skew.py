"""Measures how far a live sensor's clock is from ours."""

import math

from drivers.clocks.day_clock import nearest_day
from drivers.telegram import Telegram

_REVIEW_S = 5.0  # long enough that some telegram in it came without delay
_MOST_KINDS = 256


def own_time(telegram: Telegram, near: float) -> float | None:
    """The Unix time that a telegram states. One without a date is put on the day that is nearest to `near`.

    A gateway's time of day is none, since it often counts from switching on.
    """
    if telegram.time is not None:
        return telegram.time
    if telegram.time_of_day is not None and telegram.midnight is not None:
        return telegram.midnight + telegram.time_of_day
    return None if telegram.time_of_day is None else nearest_day(telegram.time_of_day, near)


class SkewMeter:
    """Of several clocks on one link, it gives the one that is furthest off."""

    def __init__(self) -> None:
        self._skews: dict[str, float] = {}
        self._review = -math.inf
        self._result = 0.0

    def measure(self, kind: str, time: float, ours: float) -> float:
        """The sensor's clock minus ours, in seconds."""
        if kind in self._skews or len(self._skews) < _MOST_KINDS:
            self._skews[kind] = max(time - ours, self._skews.get(kind, -math.inf))
        if abs(ours - self._review) >= _REVIEW_S:
            furthest: float = max(self._skews.values(), key=abs)
            self._result = round(furthest, 2) + 0.0  # never -0.0
            self._skews, self._review = {}, ours
        return self._result
