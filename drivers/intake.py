"""Turns a live sensor's whole frames into readings."""

from drivers.clocks.day_clock import nearest_day
from drivers.clocks.skew import SkewMeter, own_time
from drivers.compass import Compass
from drivers.decoder import Decoder, make_parser
from drivers.formats.catalogue import FORMATS
from drivers.pacing import Pacer
from drivers.reading import Reading
from drivers.settings import SensorSettings
from drivers.stamps import Stamp, find_stamp
from drivers.stray_times import StrayTimes, StrayTimesBySender
from drivers.telegram import Telegram

_MOST_PACERS = 64


class Intake:
    """It reads no clock, so a fresh one that is given the same arrivals and frames gives the same readings."""

    def __init__(self, settings: SensorSettings, compass: Compass | None = None) -> None:
        self.decoder = Decoder(settings.name, [make_parser(settings)], compass)
        self.clock_offset_s = 0.0  # how far the system clock is ahead of the arrival times; only the skew uses it
        self._stamped = settings.clock == "stamp"
        self._text = not FORMATS[settings.format].binary
        self._stamps, self._own_times = StrayTimes(self.decoder), StrayTimesBySender(self.decoder)
        self._skew = SkewMeter()
        self._pacers: dict[str, Pacer] = {}

    def take(self, arrival: float, frames: list[bytes]) -> list[Reading]:
        """The readings of lines or binary packets that came together at the Unix time `arrival`."""
        readings: list[Reading] = []
        decoder = self.decoder
        for frame in frames:
            stamp = find_stamp(frame, expected=self._stamped) if self._text else None
            telegram = decoder.decode(stamp.rest if stamp else frame, needs_time=self._stamped and not stamp)
            if telegram is None:
                continue
            if self._stamped:
                readings += self._by_stamp(arrival, stamp, telegram)
                continue
            if stamp:
                self._stamp_time(arrival, stamp, telegram)
            elif (time := own_time(telegram, arrival + self.clock_offset_s)) is not None:
                self._measure(telegram, time, arrival)
            readings += decoder.readings(telegram, arrival if telegram.tick is None else self._paced(arrival, telegram))
        return readings

    def _by_stamp(self, arrival: float, stamp: Stamp | None, telegram: Telegram) -> list[Reading]:
        if stamp:
            return self._stamps.readings(self._stamp_time(arrival, stamp, telegram), telegram)
        time = nearest_day(telegram.stamp_of_day or 0.0, arrival) if telegram.time is None else telegram.time
        self._measure(telegram, time, arrival)
        return self._own_times.readings(time, telegram)

    def _stamp_time(self, arrival: float, stamp: Stamp, telegram: Telegram) -> float:
        """Also names the telegram after the logger's label."""
        if stamp.label:
            self.decoder.label(telegram, stamp.label)
        time = stamp.time if stamp.dated else nearest_day(stamp.time, arrival)
        self._measure(telegram, time, arrival)
        return time

    def _measure(self, telegram: Telegram, time: float, arrival: float) -> None:
        self.decoder.tally.clock_skew_s = self._skew.measure(telegram.kind, time, arrival + self.clock_offset_s)

    def _paced(self, arrival: float, telegram: Telegram) -> float:
        if telegram.tick is None:
            return arrival
        if pacer := self._pacers.get(telegram.kind):
            return pacer.place(arrival, telegram.tick)
        if len(self._pacers) < _MOST_PACERS:
            self._pacers[telegram.kind] = Pacer(arrival, telegram.tick)
        return arrival
