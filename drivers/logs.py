"""Gives a time to each telegram of a sensor log."""

from collections import Counter
from collections.abc import Iterable, Iterator

from drivers.day_clock import DayClock, Timed
from drivers.decoder import Decoder
from drivers.reading import DAY_S, Reading
from drivers.stamps import split_stamp
from drivers.stray_times import StrayTimes
from drivers.telegram import Telegram, TelegramError

_LONGEST_SPREAD_S = 12.0  # GPS time marks further apart than this cannot place the telegrams between them
_MOST_UNPLACED = 20_000
_MOST_CROWDING = 2  # times the telegrams of the stretch before may follow the last mark


def read_log(lines: Iterable[bytes], decoder: Decoder) -> Iterator[Reading]:
    """The readings of a log, timed by the logger's stamps, or else by the telegrams' own times or ZDA, RMC or GGA."""
    believed = StrayTimes(decoder)
    for time, telegram in _timed(lines, decoder):
        yield from believed.readings(time, telegram)


def _timed(lines: Iterable[bytes], decoder: Decoder) -> Iterator[Timed]:
    clock, days = _GpsClock(decoder), DayClock()
    stamped = False
    elapsed, last_tick = 0.0, None  # by a sensor's clock that knows no date
    for line in lines:
        stamp, data = split_stamp(line)
        if not data.strip():
            continue
        if stamp is None and stamped:
            decoder.reject(TelegramError("malformed", "no readable time stamp"), line)
        elif (telegram := decoder.decode(data)) is None:
            continue
        elif stamp is not None:
            stamped = True
            yield stamp, telegram
        elif telegram.time is not None:
            yield telegram.time, telegram
        elif telegram.stamp_of_day is not None:
            yield from days.place(telegram.stamp_of_day, telegram)
        elif telegram.time_of_day is None and telegram.tick and telegram.tick.unit_s:
            elapsed += telegram.tick.since(last_tick) * telegram.tick.unit_s if last_tick else 0.0
            last_tick = telegram.tick
            yield elapsed, telegram
        else:
            yield from clock.place(telegram)
    yield from days.finish()
    if not stamped:
        yield from clock.finish()


class _GpsClock:
    """Spreads each kind of telegram evenly between two time marks."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._mark: float | None = None
        self._interval, self._usual = 1.0, 0  # the last stretch between two marks: its seconds and its telegrams
        self._dated = False
        self._waiting: list[Telegram] = []
        self._undated: list[Timed] = []  # held back for a while, since GGA may come before the first date

    def place(self, telegram: Telegram) -> list[Timed]:
        placed: list[Timed] = []
        if telegram.time_of_day is not None:
            mark = self._absolute(telegram.time_of_day, telegram.midnight)
            # Sentences of one fix repeat its time, or differ by a few hundredths.
            if self._mark is None or not -2 < mark - self._mark < 0.09:
                if self._mark is not None and 0 < mark - self._mark <= _LONGEST_SPREAD_S:
                    self._interval, self._usual = mark - self._mark, len(self._waiting)
                    placed = self._spread()
                elif self._mark is not None:
                    self._give_up(self._waiting)
                self._mark, self._waiting = mark, []
        if telegram.values and len(self._waiting) < _MOST_UNPLACED:
            self._waiting.append(telegram)
        elif telegram.values and self._mark is not None:
            self._give_up([telegram])
        self._undated += placed
        if not self._dated and len(self._undated) < _MOST_UNPLACED:
            return []
        self._dated = True
        placed, self._undated = self._undated, []
        return placed

    def finish(self) -> list[Timed]:
        if 0 < _MOST_CROWDING * self._usual < len(self._waiting):  # the marks have stopped before the log has
            self._give_up(self._waiting[self._usual :])
            del self._waiting[self._usual :]
        return self._undated + self._spread()

    def _give_up(self, telegrams: list[Telegram]) -> None:
        for telegram in telegrams:
            self._decoder.reject(TelegramError("stray_time", "no GPS time is near it"), telegram.kind.encode())

    def _absolute(self, time_of_day: float, midnight: float | None) -> float:
        if midnight is not None:
            time = midnight + time_of_day
            if not self._dated and self._mark is not None:
                days = DAY_S * round((time - self._mark) / DAY_S)
                self._mark += days
                self._undated = [(earlier + days, telegram) for earlier, telegram in self._undated]
            self._dated = True
            return time
        if self._mark is None:
            return time_of_day
        return time_of_day + DAY_S * round((self._mark - time_of_day) / DAY_S)  # the day nearest the last mark

    def _spread(self) -> list[Timed]:
        if self._mark is None:
            return []
        total = Counter(telegram.kind for telegram in self._waiting)
        seen: Counter[str] = Counter()
        placed = []
        for telegram in self._waiting:
            placed.append((self._mark + self._interval * seen[telegram.kind] / total[telegram.kind], telegram))
            seen[telegram.kind] += 1
        return sorted(placed, key=lambda timed: timed[0])
