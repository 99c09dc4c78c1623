"""Writes the raw log from a thread, so that a slow or full disk never holds up a sensor."""

import asyncio
import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress

from drivers.reading import Reading
from drivers.settings import SensorSettings
from onboard.config.services import StorageConfig
from onboard.errors import InputError
from onboard.learning.in_use import Adoption
from onboard.service.parts import Part
from onboard.service.ship.clock import SteadyClock
from onboard.storage.raw_folder import FOLDER_NAME, RawFolder, raw_paths
from onboard.storage.raw_format import Header, RawFile, RawReader, encode_acknowledgement, encode_line, raw_file

log = logging.getLogger(__name__)

MOST_WAITING_BYTES = 16 << 20  # well over an hour of five sensors at 10 Hz

_WRITE_EVERY_S = 2.0
_TIDY_EVERY_S = 10.0
_LATEST_FILES = 100  # a daemon that is restarted over and over leaves many short ones


class Recorder:
    def __init__(self, settings: StorageConfig, sensors: Sequence[SensorSettings], clock: SteadyClock) -> None:
        self.part = Part("raw_log")
        self.refilled = False
        self.learned: Adoption | None = None
        self._path = settings.directory / FOLDER_NAME
        self._folder = RawFolder(self._path, settings.raw_mb * 1e6)
        self._sensors, self._clock = tuple(sensors), clock
        self._enabled = bool(sensors) and settings.raw_mb > 0
        self._lines = bytearray()
        self._since = clock.started
        self._tidied = clock.started
        self._earlier = raw_paths(self._path)[-_LATEST_FILES:] if self._enabled else []
        self._closing, self._closed = asyncio.Event(), asyncio.Event()

    def record(self, sensor: str, arrival: float, frames: list[bytes]) -> None:
        if self._enabled and len(self._lines) < MOST_WAITING_BYTES:
            self._lines += encode_line(arrival, sensor, frames)

    def record_acknowledgement(self, time: float, code: str) -> None:
        """`time` is that of the report whose alert it was."""
        if self._enabled:
            self._lines += encode_acknowledgement(time, code)

    def earlier(self, span_s: float) -> Iterator[Reading]:
        """What earlier runs heard in the last `span_s` before this one. It reads the disk, so call it on a thread."""
        files: list[RawFile] = []
        for path in self._earlier:
            with suppress(InputError):
                files += filter(None, [raw_file(path)])
        reader, now = RawReader(files, self._sensors), self._clock.started
        names = tuple(f"{sensor.name}/" for sensor in self._sensors)
        readings = reader.readings(now - span_s)
        for reading in readings:
            if now - span_s <= reading.time <= now and reading.source.startswith(names):
                self.refilled = True
                yield reading
        if reader.damaged_lines:
            self.part.fail(f"left out {reader.damaged_lines} torn or damaged lines of the last run's log")
            self.part.recover()

    async def run(self) -> None:
        """Run until `close`, and then write what is left."""
        while self._enabled:
            with suppress(TimeoutError):
                async with asyncio.timeout(_WRITE_EVERY_S):
                    await self._closing.wait()
            last, now, lines = self._closing.is_set(), self._clock(), bytes(self._lines)
            header = Header(
                started=self._clock.started,
                first=self._since,
                offset_s=self._clock.offset_s,
                sensors=self._sensors,
                learned=self.learned,
            )
            try:
                if lines:
                    await asyncio.to_thread(self._folder.append, header, lines)
                    del self._lines[: len(lines)]
                    self._since = now
                    self.part.recover()
                if now - self._tidied > _TIDY_EVERY_S and not last:
                    self._tidied = now
                    with suppress(OSError):  # on a full disk there is no room to compress, and writing will say so
                        await asyncio.to_thread(self._folder.tidy)
            except OSError as error:
                self.part.fail(f"{self._path} cannot be written: {error.strerror or error}")
            if last:
                self._folder.close()
                self._closed.set()
                return

    async def close(self) -> None:
        self._closing.set()
        if self._enabled:
            await self._closed.wait()
