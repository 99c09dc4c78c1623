"""Runs every configured sensor, and knows what time it is by their data."""

import asyncio
import logging
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from drivers.address import FileAddress
from drivers.clocks.alignment import Alignment
from drivers.compass import Compass
from drivers.decoder import Decoder, make_parser
from drivers.live import LiveDriver
from drivers.logs import read_log
from drivers.reading import Reading
from drivers.replay import in_order, replay
from drivers.settings import SensorSettings
from onboard.errors import InputError
from onboard.messages.health import SensorHealth
from onboard.messages.report import SensorFault
from onboard.records.logs.frames import read_frames
from onboard.service.ship.clock import SteadyClock
from onboard.service.ship.inbox import Inbox
from onboard.service.ship.sensor_health import SensorWatch

log = logging.getLogger(__name__)

OnFrames = Callable[[str, float, list[bytes]], None]

_MOST_RECORDED_GARBAGE = 300  # bytes a second: enough to diagnose it, and too little to push good logs off the disk


class _Tap:
    """Hands a sensor's frames to the raw log, but only a trickle once they are nothing but garbage."""

    def __init__(self, name: str, record: OnFrames) -> None:
        self._name, self._record = name, record
        self._allowance, self._time = 0.0, 0.0

    def __call__(self, arrival: float, frames: list[bytes], sound: bool) -> None:
        if not sound:
            self._allowance = min(self._allowance + (arrival - self._time) * _MOST_RECORDED_GARBAGE, 1e4)
            self._time, size = arrival, sum(map(len, frames))
            if size > self._allowance:
                return
            self._allowance -= size
        self._record(self._name, arrival, frames)


class _FileSensor:
    def __init__(self, settings: SensorSettings, address: FileAddress, compass: Compass) -> None:
        self.speed = address.speed
        self.fault: str | None = None
        decoder = Decoder(settings.name, [make_parser(settings)], compass)
        self.watch = SensorWatch(settings, decoder)
        self._rest = in_order(read_log(read_frames(address.path, settings.format), decoder))
        if (first := next(self._rest, None)) is None:
            raise InputError(
                f"{address.path}: sensor {settings.name} finds no reading with a time in it; check its format, and "
                "that each line has a time stamp or the log has ZDA, RMC or GGA"
            )
        self.first = first
        if decoder.tally.advice:
            log.warning("sensor %s: %s", settings.name, decoder.tally.advice)

    def readings(self, shift: float) -> Iterator[Reading]:
        try:
            reading: Reading | None = self.first
            while reading is not None:
                self.watch.hear([reading])
                yield reading._replace(time=reading.time + shift) if shift else reading
                reading = next(self._rest, None)
        except InputError as error:
            log.warning("%s", error)
            self.fault = str(error)
        self.watch.ended = True


class Acquisition:
    def __init__(self, sensors: Sequence[SensorSettings], inbox: Inbox, clock: SteadyClock, record: OnFrames) -> None:
        if not sensors:
            raise InputError("the configuration has no sensors; add a [[sensors]] table with a name, url and format")
        self._inbox, self._clock = inbox, clock
        self._files: list[_FileSensor] = []
        self._live: dict[str, tuple[LiveDriver, SensorWatch]] = {}
        compass = Compass()
        for settings in sensors:
            if isinstance(address := settings.address, FileAddress):
                self._files.append(_FileSensor(settings, address, compass))
            else:
                tap = _Tap(settings.name, record)
                driver = LiveDriver(settings, clock, partial(self._deliver, settings), tap, compass)
                self._live[settings.name] = driver, SensorWatch(settings, driver.decoder)
        self.on_our_clock = any(s.clock == "arrival" for s in sensors if s.name in self._live)
        self._alignment = Alignment(on_our_clock=self.on_our_clock)

    def now(self) -> float | None:
        """The time on the readings' own scale, or None if it moves only with them."""
        return self._alignment.now(self._clock())

    def health(self, faults: Sequence[SensorFault] = ()) -> tuple[SensorHealth, ...]:
        for driver, _ in self._live.values():
            driver.intake.clock_offset_s = self._clock.offset_s
        live = (watch.health(faults, driver.link_fault, driver.reopenings) for driver, watch in self._live.values())
        return (*live, *(file.watch.health(faults, file.fault) for file in self._files))

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            for driver, _ in self._live.values():
                group.create_task(driver.run())
            if self._files:
                await self._replay()

    def _deliver(self, settings: SensorSettings, readings: list[Reading]) -> None:
        driver, watch = self._live[settings.name]
        watch.hear(readings)
        if settings.clock == "stamp":
            readings = self._alignment.live(driver.arrival, readings, settings.latency_s)
        self._inbox.put(readings)

    async def _replay(self) -> None:
        """Beside live sensors, logs are played as if they were happening now."""
        shift = self._clock() - min(file.first.time for file in self._files) if self._live else 0.0
        speed = 1.0 if self._live else min(file.speed for file in self._files)
        await replay([file.readings(shift) for file in self._files], speed, self._inbox.hand_over)
        log.info("the replay has ended")
        self._inbox.ended = not self._live
