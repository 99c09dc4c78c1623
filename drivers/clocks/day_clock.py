"""Dates a log whose lines carry only a time of day."""

from drivers.reading import DAY_S
from drivers.telegram import Telegram

Timed = tuple[float, Telegram]

_LONGEST_WAIT_S = 60.0  # for a date, which any GPS gives within seconds
_MOST_WAITING = 50_000
_SAME_CLOCK_S = 2.0  # GPS sentences come this late to a logger, or this far from each other


def nearest_day(time_of_day: float, time: float) -> float:
    """The moment with this time of day that is nearest to `time`."""
    return time_of_day + DAY_S * round((time - time_of_day) / DAY_S)


def whole_days_if_near(offset: float) -> float:
    """Two clocks that differ by so little in their time of day keep the same time."""
    days = DAY_S * round(offset / DAY_S)
    return days if abs(offset - days) < _SAME_CLOCK_S else offset


class DayClock:
    """The logger's clock may show local time or its uptime, so it is set once, by the first GPS date and time."""

    def __init__(self) -> None:
        self.elsewhere = 0.0  # the offset by another log, for one that has no date of its own
        self._last: float | None = None
        self.offset: float | None = None
        self._waiting: list[Timed] = []

    def place(self, time_of_day: float, telegram: Telegram) -> list[Timed]:
        time = self._last = time_of_day if self._last is None else nearest_day(time_of_day, self._last)
        if self.offset is not None:
            return [(time + self.offset, telegram)]
        self._waiting.append((time, telegram))
        if telegram.midnight is not None and telegram.time_of_day is not None:
            self.offset = whole_days_if_near(telegram.midnight + telegram.time_of_day - time)
        elif time - self._waiting[0][0] < _LONGEST_WAIT_S and len(self._waiting) < _MOST_WAITING:
            return []
        return self.finish()

    def finish(self) -> list[Timed]:
        offset = self.offset = self.elsewhere if self.offset is None else self.offset
        waiting, self._waiting = self._waiting, []
        return [(time + offset, telegram) for time, telegram in waiting]
