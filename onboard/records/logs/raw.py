"""The daemon's raw logs as a record."""

import logging
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from drivers.reading import Reading
from onboard.conditioning.batch import Batch
from onboard.config import Config
from onboard.errors import InputError
from onboard.learning.in_use import Adoption
from onboard.storage.raw_folder import FOLDER_NAME, raw_paths
from onboard.storage.raw_format import RawReader, raw_file

log = logging.getLogger(__name__)

_CHUNK_READINGS = 50_000
_OUT_OF_ORDER_S = 30.0  # lines are in order of arrival, and a sensor's latency is less than this


class RawRecord:
    def __init__(self, reader: RawReader) -> None:
        self._reader = reader
        self._acknowledged: set[tuple[float, str]] = set()
        if (first := next(reader.readings(), None)) is None:
            raise InputError(f"{reader.files[0].path}: no line holds a reading; check the sensors' formats")
        last = first.time
        for file in reversed(reader.files):
            if times := [max(r.time for r in chunk) for chunk in _chunks(reader, reader.begins(file))]:
                last = max(times)
                break
        on_our_clock = any(sensor.clock == "arrival" for sensor in reader.files[0].header.sensors)
        self.span = reader.begins(reader.files[0]) if on_our_clock else first.time, last

    def adoptions(self) -> Iterator[Adoption]:
        return self._reader.adoptions()

    def acknowledged_by(self, time: float) -> list[str]:
        """The codes of the alerts that were acknowledged on a report of this time or earlier, each given once."""
        due = {entry for entry in self._reader.acknowledgements if entry[0] <= time + 0.5} - self._acknowledged
        self._acknowledged |= due
        return [code for _, code in sorted(due)]

    def batches(self) -> Iterator[Batch]:
        held = Batch()
        self._reader.damaged_lines = 0
        for chunk in _chunks(self._reader):
            due, held = Batch.join([held, Batch.of_readings(chunk)]).split(chunk[-1].time - _OUT_OF_ORDER_S)
            if due.series:
                yield due
        if held.series:
            yield held
        if self._reader.damaged_lines:
            log.warning("%d torn or damaged lines of the raw log were left out", self._reader.damaged_lines)


def _chunks(reader: RawReader, since: float = -float("inf")) -> Iterator[list[Reading]]:
    readings = reader.readings(since)
    while chunk := list(islice(readings, _CHUNK_READINGS)):
        yield chunk


def raw_record(paths: Sequence[Path], config: Config) -> RawRecord | None:
    """None if these are no raw logs. A storage folder, or its folder of logs, stands for all the logs in it."""
    found = {
        path: [raw_file(log) for log in (raw_paths(path) + raw_paths(path / FOLDER_NAME) if path.is_dir() else [path])]
        for path in paths
    }
    if not (files := [file for files in found.values() for file in files if file]):
        return None
    for path, own in found.items():
        if not any(own) and (not path.is_file() or path.stat().st_size):  # a power cut may leave an empty one
            raise InputError(f"{path}: this is not one of the daemon's raw logs; analyse it apart from them")
    return RawRecord(RawReader(files, config.sensors))
