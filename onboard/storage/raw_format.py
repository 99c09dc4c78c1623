"""The raw log: what the sensors sent and when, in a form that gives the very same readings again.

The first line is `MAGIC` and a `Header` in JSON. Each later line is an arrival time in Unix seconds, a sensor's name,
and the frames that came together, all separated by tabs. Bytes that are not printable ASCII are escaped as in Python.
A line that starts with "#" is a note, such as an acknowledgement, which a reader may pass over.
"""

import logging
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import BaseModel, ValidationError

from drivers.clocks.alignment import Alignment
from drivers.compass import Compass
from drivers.intake import Intake
from drivers.reading import Reading
from drivers.settings import SensorSettings
from onboard.errors import InputError
from onboard.learning.in_use import Adoption
from onboard.text.files import unpacked

log = logging.getLogger(__name__)

MAGIC = b"#seastate-raw-log "
VERSION = 1

_BACKSLASH = ord("\\")
_ACKNOWLEDGED = b"#acknowledged "
_PLAIN = bytes(range(0x20, 0x7F)).replace(b"\\", b"")  # these need no escape
_LONGEST_LINE = 1 << 20


class Header(BaseModel, frozen=True):
    """Times are on the daemon's own clock, which never steps. The system clock was `offset_s` ahead of it."""

    version: int = VERSION
    started: float  # when this run of the daemon began
    first: float  # when this file began
    offset_s: float
    sensors: tuple[SensorSettings, ...]
    learned: Adoption | None = None  # what the daemon had learned, so that a replay uses the same hull

    def encode(self) -> bytes:
        described = self.model_copy(update={"version": VERSION})
        return MAGIC + described.model_dump_json(exclude_unset=True).encode() + b"\n"


def encode_line(arrival: float, sensor: str, frames: Iterable[bytes]) -> bytes:
    line = b"%.3f\t%b" % (arrival, sensor.encode())
    for frame in frames:
        line += b"\t" + (frame.decode("latin-1").encode("unicode_escape") if frame.translate(None, _PLAIN) else frame)
    return line + b"\n"


def encode_acknowledgement(time: float, code: str) -> bytes:
    return _ACKNOWLEDGED + f"{time:.0f} {code}\n".encode()


def _lines(path: Path) -> Iterator[bytes]:
    """A power cut leaves a last line without its end, or zeros, or half of a gzip stream. What came before holds."""
    try:
        with path.open("rb") as raw:
            stream = unpacked(raw)
            while line := stream.readline(_LONGEST_LINE):
                yield line
    except (EOFError, zlib.error, OSError) as error:
        log.warning("%s: read only in part: %s", path, error)


@dataclass(frozen=True)
class RawFile:
    path: Path
    header: Header


def raw_file(path: Path) -> RawFile | None:
    """None if it is no raw log."""
    if not path.is_file():
        return None
    try:
        with path.open("rb") as raw:
            line = unpacked(raw).readline(_LONGEST_LINE)
    except (EOFError, zlib.error, OSError):
        return None
    if not (line.startswith(MAGIC) and line.endswith(b"\n")):
        return None
    if not line.startswith(MAGIC + b'{"version":%d,' % VERSION):
        raise InputError(f"{path}: a raw log of a later release, or a damaged one; read it with that release")
    try:
        return RawFile(path, Header.model_validate_json(line.removeprefix(MAGIC)))
    except ValidationError:
        raise InputError(
            f"{path}: the first line of this raw log is damaged; copy it from a neighbouring file"
        ) from None


class _Run:
    """What the daemon's sensors shared during one run."""

    def __init__(self, sensors: Sequence[SensorSettings]) -> None:
        compass = Compass()
        self.sensors = {sensor.name.encode(): (sensor, Intake(sensor, compass)) for sensor in sensors}
        self.alignment = Alignment(on_our_clock=any(sensor.clock == "arrival" for sensor in sensors))


class RawReader:
    """Reads files in order of time. Each run of the daemon is put on the system clock as it last knew it."""

    def __init__(self, files: Iterable[RawFile], sensors: Sequence[SensorSettings]) -> None:
        """`sensors` take the place of the logged ones of the same names, so that a setting can be corrected."""
        self.damaged_lines = 0
        self.acknowledgements: set[tuple[float, str]] = set()  # the times and codes of those read so far
        # A crash while a file was being compressed leaves it twice.
        unique = {(file.header.started, file.header.first): file for file in files}
        self._offsets = {started: unique[started, first].header.offset_s for started, first in sorted(unique)}
        self.files = sorted(unique.values(), key=self.begins)
        self._sensors = {sensor.name: sensor for sensor in sensors}

    def begins(self, file: RawFile) -> float:
        return file.header.first + self._offsets[file.header.started]

    def adoptions(self) -> Iterator[Adoption]:
        """In order. A run that began with nothing learned undoes what an earlier one had."""
        for file in self.files:
            header, offset = file.header, self._offsets[file.header.started]
            adoption = header.learned or Adoption(header.started, None)
            yield replace(adoption, time=max(adoption.time, header.started) + offset)

    def readings(self, since: float = -float("inf")) -> Iterator[Reading]:
        started, run = None, _Run(())
        for file, following in zip(self.files, [*self.files[1:], None], strict=False):
            if following is not None and self.begins(following) <= since:
                continue
            if file.header.started != started:
                started, run = file.header.started, _Run([self._sensors.get(s.name, s) for s in file.header.sensors])
            yield from self._read(file.path, run, self._offsets[file.header.started], since)

    def _read(self, path: Path, run: _Run, offset: float, since: float) -> Iterator[Reading]:
        for line in _lines(path):
            if line.startswith(b"#"):
                if match := re.fullmatch(_ACKNOWLEDGED + rb"(\d{1,11}) ([a-z_]+)\s*", line):
                    self.acknowledgements.add((float(match[1]) + offset, match[2].decode()))
                continue
            try:
                stamp, sensor, *escaped = line.rstrip(b"\r\n").split(b"\t")
                if (arrival := float(stamp) + offset) < since:
                    continue
                if not line.endswith(b"\n") or b"\0" in line or not 0 < arrival < 1e11:
                    raise ValueError
                settings, intake = run.sensors[sensor]
                frames = (
                    escaped
                    if _BACKSLASH not in line
                    else [f.decode("unicode_escape").encode("latin-1") for f in escaped]
                )
            except (ValueError, KeyError):
                self.damaged_lines += 1
                continue
            readings = intake.take(arrival, frames)
            if readings and settings.clock == "stamp":
                readings = run.alignment.live(arrival, readings, settings.latency_s)
            yield from readings
