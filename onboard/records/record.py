"""Any number of files as one record, in order of time.

Every file is read through first and spooled to a temporary file. So a fault is found before any report is
printed, rows and files may come in any order, and memory does not grow with the record's length.
"""

import logging
import pickle
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.batch import Batch, Key
from onboard.config import Config
from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.records.catalogue import read_file
from onboard.records.logs.raw import RawRecord, raw_record
from onboard.records.logs.reader import NO_MOTION
from onboard.records.options import ReadOptions
from onboard.records.source import Source

log = logging.getLogger(__name__)

_IN_MEMORY_BYTES = 16 << 20
_STEP_S = 600.0  # of the record is handed on at a time
_STEP_BACK_S = 5.0
_PIECE_S = 3600.0  # rows that are out of order are spooled by the hour, so that merging holds no more than that
_SHUFFLED_JUMPS = 20  # with more steps back than this, the rows are simply out of order
_OVERLAP_S = 60.0  # files of one logger may overlap by a few rows
_HEIGHTS = {Channel.HEAVE, Channel.ELEVATION}


@dataclass(frozen=True)
class _Piece:
    first: float
    last: float
    file: int
    offset: int


@dataclass(frozen=True)
class _File:
    path: Path
    first: float
    last: float
    channels: set[Channel]


def _in_order(samples: Floats) -> Floats:
    """Sorted by time, with a sample that is given twice kept once."""
    if (np.diff(samples[0]) > 0).all():
        return samples
    samples = samples[:, np.argsort(samples[0], kind="stable")]
    return samples[:, np.diff(samples[:2], prepend=np.nan).any(axis=0)]


@dataclass
class _Runs:
    """The runs of rising time in one series of a file."""

    last: float = -np.inf
    jumps: int = 0
    first_jump: tuple[float, ...] = ()  # the times before and after it
    variety: int = 0  # how often its value changes: a constant series cannot tell a repeat from a clash

    def label(self, samples: Floats) -> Floats:
        """The next samples, with a fourth row that numbers the run of each."""
        times = np.append(self.last, samples[0])
        jumps = np.diff(times) < -_STEP_BACK_S
        if jumps.any() and not self.jumps:
            self.first_jump = tuple(times[np.argmax(jumps) :][:2])
        runs = self.jumps + np.cumsum(jumps)
        self.last, self.jumps = times[-1], int(runs[-1])
        self.variety += int(np.count_nonzero(np.diff(samples[1])))
        return np.vstack([samples, runs])


def _by_the_hour(batch: Batch) -> Iterator[Batch]:
    if all((np.diff(samples[0]) >= -_STEP_BACK_S).all() for samples in batch.series.values()):
        yield batch
        return
    while batch.series:
        hour, batch = batch.split(_PIECE_S * (batch.span[0] // _PIECE_S + 1))
        yield hour


def _merged(pieces: list[_Piece], load: Callable[[_Piece], Batch]) -> Iterator[Batch]:
    """The pieces' samples in order of time. Only those pieces are held that reach into the present step."""
    waiting = sorted(pieces, key=lambda piece: piece.first, reverse=True)
    held = Batch()
    while waiting or held.series:
        until = _STEP_S + min(held.span[0] if held.series else np.inf, waiting[-1].first if waiting else np.inf)
        parts = [held]
        while waiting and waiting[-1].first < until:
            parts.append(load(waiting.pop()))
        due, held = Batch.join(parts).split(until)
        yield Batch({key: _in_order(samples) for key, samples in due.series.items()})


class Record:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._pieces: list[_Piece] = []
        self._files: list[_File] = []

    @property
    def span(self) -> tuple[float, float]:
        """Of the files that show motions or waves. A gyro's log that runs on after them is no dead motion sensor."""
        files = [file for file in self._files if file.channels - NO_MOTION.keys()] or self._files
        return min(file.first for file in files), max(file.last for file in files)

    def add(self, path: Path, batches: Iterator[Batch]) -> None:
        pieces: list[_Piece] = []
        runs: dict[Key, _Runs] = defaultdict(_Runs)
        for batch in filter(lambda batch: batch.series, batches):
            for part in _by_the_hour(Batch({key: runs[key].label(samples) for key, samples in batch.series.items()})):
                pieces.append(_Piece(*part.span, len(self._files), self._spool.seek(0, 2)))
                pickle.dump(part, self._spool)
        if not pieces:
            raise InputError(f"{path}: no row holds both a time and a value")
        self._refuse_overlap(path, pieces, *max(runs.items(), key=lambda item: item[1].variety))
        channels = {channel for channel, _ in runs}
        self._pieces += pieces
        first, last = min(piece.first for piece in pieces), max(piece.last for piece in pieces)
        for other in self._files:
            if channels & other.channels & _HEIGHTS and min(last, other.last) - max(first, other.first) > _OVERLAP_S:
                log.warning(
                    "%s: covers the same time as %s, so one serves only as the other's spare; "
                    "if they are different records, analyse them one at a time",
                    path,
                    other.path,
                )
                break
        self._files.append(_File(path, first, last, channels))

    def batches(self) -> Iterator[Batch]:
        lanes, (first, last) = self._lanes(), self.span

        def in_its_lane(piece: _Piece) -> Batch:
            series = self._load(piece).series.items()
            return Batch({(channel, f"{source}#{lanes[piece.file]}"): s[:3] for (channel, source), s in series})

        for due in _merged(self._pieces, in_its_lane):
            start, end = due.span
            within = due if first <= start and end <= last else due.split(first)[1].split(np.nextafter(last, np.inf))[0]
            if within.series:
                yield within

    def _refuse_overlap(self, path: Path, pieces: list[_Piece], key: Key, runs: _Runs) -> None:
        """A clock that was set back gives two different stretches the same times. Merged, they would be noise."""
        if not 0 < runs.jumps <= _SHUFFLED_JUMPS:
            return
        labels = (batch.series[key][3] for batch in _merged(pieces, self._load) if key in batch.series)
        if sum(np.count_nonzero(np.diff(label)) for label in labels) > 4 * (runs.jumps + 1):
            before, after = (datetime.fromtimestamp(time, UTC) for time in runs.first_jump)
            raise InputError(
                f"{path}: time goes back from {before:%F %T} to {after:%F %T}, and then repeats with other values; "
                "split the file there, or correct the clock"
            )

    def _lanes(self) -> dict[int, int]:
        """Files that follow each other are one sensor's, and share a lane. Files that overlap do not."""
        ends: list[float] = []
        lanes = {}
        for index, file in sorted(enumerate(self._files), key=lambda item: (item[1].first, item[1].last)):
            lane = next((lane for lane, end in enumerate(ends) if end <= file.first), len(ends))
            ends[lane : lane + 1] = [file.last]
            lanes[index] = lane
        return lanes

    def _load(self, piece: _Piece) -> Batch:
        self._spool.seek(piece.offset)
        batch: Batch = pickle.load(self._spool)  # written just now by this process, to a file with no name
        return batch


@contextmanager
def open_record(
    paths: Sequence[Path],
    config: Config,
    options: ReadOptions,
    show: Callable[[str, float | None], None] = lambda activity, share: None,
) -> Iterator[Record | RawRecord]:
    """`show` is told what is being read, and the share of it that is done."""
    if raw := raw_record(paths, config):
        yield raw
        return
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        record = Record(spool)
        for path in paths:
            record.add(path, read_file(Source(path, config, options, partial(show, f"reading {path.name}"))))
        yield record
