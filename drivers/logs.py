"""Gives a time to each telegram of a sensor log."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from drivers.clocks.alignment import Alignment
from drivers.clocks.day_clock import DayClock, Timed
from drivers.clocks.gps_clock import GpsClock
from drivers.clocks.stamp_survey import SURVEYED_LINES, survey_stamps
from drivers.decoder import Decoder
from drivers.reading import Reading
from drivers.stamps import find_stamp
from drivers.stray_times import StrayTimes, StrayTimesBySender
from drivers.telegram import Telegram, TelegramError, Tick


def as_telegram(line: str) -> bytes:
    """The bytes of a line, without the quotes that a spreadsheet puts around it."""
    return line.strip('\n"\ufeff').encode("latin-1", "replace")


def read_log(lines: Iterable[bytes], decoder: Decoder) -> Iterator[Reading]:
    """The readings of a log, timed by the logger's stamps, or else by the telegrams' own times or ZDA, RMC or GGA."""
    rest = iter(lines)
    head = list(islice(rest, SURVEYED_LINES))
    survey = survey_stamps(head)
    reader, tally = LogReader(decoder, survey.day_first), decoder.tally
    tally.advice = survey.unread or (
        survey.ambiguous and f"the date in {survey.ambiguous} is read with the month first"
    )
    for line in chain(head, rest):
        yield from reader.take(line)
    yield from reader.finish()


class LogReader:
    def __init__(self, decoder: Decoder, day_first: bool | None = None) -> None:
        self.decoder, self.day_first = decoder, day_first
        self._believed = StrayTimes(decoder)
        self.alignment = Alignment()
        self._own_times = StrayTimesBySender(decoder)
        self._gps, self.days = GpsClock(decoder), DayClock()
        self._stamped = False
        self._own_time: float | None = None  # the latest that a telegram has carried
        self._elapsed = 0.0  # by a sensor's clock that knows no date
        self._tick: Tick | None = None

    def take(self, line: bytes) -> list[Reading]:
        """The readings that this line brings, or whose times it settles."""
        stamp = find_stamp(line, self.day_first)
        if not (data := stamp.rest if stamp else line).strip():
            return []
        if stamp is None and self._stamped:
            self.decoder.reject(TelegramError("malformed", "no readable time stamp"), line)
            return []
        if (telegram := self.decoder.decode(data)) is None:
            return []
        if stamp is None:
            return self._unstamped(telegram)
        self._stamped = True
        if stamp.label:
            self.decoder.label(telegram, stamp.label)
        if stamp.dated:
            return self._believed.readings(stamp.time, telegram)
        return self._believe(self.days.place(stamp.time, telegram))

    def skip(self, first: float, last: float) -> bool:
        """Pass over sound lines with these stamps, if they follow on from the last line."""
        return self._stamped and self._believed.skip(first, last)

    def finish(self) -> list[Reading]:
        return self._believe(self.days.finish() + self._gps.finish()) + self.alignment.finish()

    def _unstamped(self, telegram: Telegram) -> list[Reading]:
        if telegram.time is not None:
            self._own_time = telegram.time
            return self.alignment.logged(self._own_times.readings(telegram.time, telegram), self._gps.now)
        if telegram.stamp_of_day is not None:
            return self._believe(self.days.place(telegram.stamp_of_day, telegram))
        if telegram.time_of_day is None:
            if telegram.tick and telegram.tick.unit_s:
                self._elapsed += telegram.tick.since(self._tick) * telegram.tick.unit_s if self._tick else 0.0
                self._tick = telegram.tick
                return self._believed.readings(self._elapsed, telegram)
            if self._own_time is not None and not self._gps.has_marks:
                return self._believed.readings(self._own_time, telegram)
        return self._believe(self._gps.place(telegram))

    def _believe(self, placed: list[Timed]) -> list[Reading]:
        return [reading for time, telegram in placed for reading in self._believed.readings(time, telegram)]
