"""A file's samples as pieces for the spool, and those pieces merged again in order of time."""

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.batch import Batch, Key
from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.records.catalogue import read_file
from onboard.records.guesses import Guess
from onboard.records.logs.reader import NO_MOTION
from onboard.records.source import NoSamplesError, Source
from onboard.records.spool import Place, SpoolReader
from onboard.records.stretches import Span, are_bursts, joined, runs_of

_STEP_S = 600.0  # of the record is handed on at a time
_STEP_BACK_S = 5.0
_PIECE_S = 3600.0  # rows that are out of order are spooled by the hour, so that merging holds no more than that


@dataclass(frozen=True)
class Piece:
    first: float
    last: float
    file: int
    place: Place

    def load(self, store: SpoolReader) -> Batch:
        batch: Batch = pickle.loads(store.get(self.place))  # written just now by this program, to a file with no name
        return batch


def _in_order(samples: Floats) -> Floats:
    """Sorted by time, with a sample that is given twice kept once."""
    if (np.diff(samples[0]) > 0).all():
        return samples
    samples = samples[:, np.argsort(samples[0], kind="stable")]
    return samples[:, np.diff(samples[:2], prepend=np.nan).any(axis=0)]


@dataclass
class Runs:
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


@dataclass(frozen=True)
class Contents:
    """What is known of a file once it has been read through."""

    channels: set[Channel]
    liveliest: tuple[Key, Runs]
    spans: list[Span]  # without a pause
    guesses: list[Guess]


def pieces_of(source: Source) -> Iterator[tuple[Span, bytes] | Contents | str]:
    """The file's pieces, and last its contents. Or else why it has no samples, if it is one that may be left out."""
    runs: dict[Key, Runs] = defaultdict(Runs)
    spans: list[Span] = []
    moving: list[Span] = []  # of its motions or waves
    try:
        for batch in filter(lambda batch: batch.series, read_file(source)):
            spans = joined(chain(spans, *(runs_of(samples[0]) for samples in batch.series.values())))
            times = (samples[0] for (channel, _), samples in batch.series.items() if channel not in NO_MOTION)
            moving = joined(chain(moving, *map(runs_of, times)))
            for part in _by_the_hour(Batch({key: runs[key].label(samples) for key, samples in batch.series.items()})):
                yield part.span, pickle.dumps(part)
    except NoSamplesError as error:
        yield str(error)
        return
    if not runs:
        raise InputError(f"{source.path}: no row holds both a time and a value")
    liveliest = max(runs.items(), key=lambda item: item[1].variety)
    spans = moving if are_bursts(moving) else spans  # wind or heading may be logged between bursts
    yield Contents({channel for channel, _ in runs}, liveliest, spans, source.guesses)


def merged(pieces: Sequence[Piece], load: Callable[[Piece], Batch]) -> Iterator[Batch]:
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


@dataclass(frozen=True)
class Excerpt:
    """A span of a record, which can be sent to a worker."""

    store: SpoolReader
    pieces: Sequence[Piece]
    lanes: Mapping[int, int]  # by file
    span: Span

    def batches(self) -> Iterator[Batch]:
        first, last = self.span
        for due in merged(self.pieces, self._in_its_lane):
            start, end = due.span
            if start > last:
                return
            within = due if first <= start and end <= last else due.split(first)[1].split(np.nextafter(last, np.inf))[0]
            if within.series:
                yield within

    def _in_its_lane(self, piece: Piece) -> Batch:
        series = piece.load(self.store).series.items()
        return Batch({(channel, f"{source}#{self.lanes[piece.file]}"): s[:3] for (channel, source), s in series})
