"""Any number of files as one record, in order of time.

Every file is read through first and spooled to a temporary file. So a fault is found before any report is
printed, rows and files may come in any order, and memory does not grow with the record's length.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.batch import Batch, Key
from onboard.config import Config
from onboard.errors import InputError
from onboard.records.arrays.variables import Variables
from onboard.records.guesses import FileGuesses
from onboard.records.logs.raw import RawRecord, raw_record
from onboard.records.logs.reader import NO_MOTION
from onboard.records.options import ReadOptions
from onboard.records.pieces import Contents, Excerpt, Piece, Runs, merged, pieces_of
from onboard.records.source import Source
from onboard.records.spool import Spool
from onboard.records.stretches import Span, joined
from onboard.records.tables.spotter import card_files
from onboard.records.workers import Workers

log = logging.getLogger(__name__)

_SHUFFLED_JUMPS = 20  # with more steps back than this, the rows are simply out of order
_OVERLAP_S = 60.0  # files of one logger may overlap by a few rows
_HEIGHTS = {Channel.HEAVE, Channel.ELEVATION}
_WORTH_SHARING_BYTES = 20e6  # less is read before a worker has started
_PACKING = 5  # a gzipped file holds about this many times its size

Inputs = Sequence[Path] | Variables
Show = Callable[[str, float | None], None]


@dataclass(frozen=True)
class _File:
    path: Path
    first: float
    last: float
    contents: Contents


class Record:
    def __init__(self, spool: Spool, workers: Workers) -> None:
        self.spool, self.workers = spool, workers
        self._pieces: list[Piece] = []
        self._files: list[_File] = []

    @property
    def runs(self) -> list[Span]:
        """The spans with no pause, of the files that show motions or waves.

        A gyro's log that runs on after those is no dead motion sensor.
        """
        files = [file for file in self._files if file.contents.channels - NO_MOTION.keys()] or self._files
        return joined(span for file in files for span in file.contents.spans)

    @property
    def span(self) -> Span:
        runs = self.runs
        return runs[0][0], runs[-1][1]

    @property
    def guesses(self) -> list[FileGuesses]:
        return [FileGuesses(f.path, (f.first, f.last), f.contents.guesses) for f in self._files if f.contents.guesses]

    def read(self, sources: Sequence[Source], show: Show) -> None:
        """Several large files are read by the workers."""
        files = all(source.path.is_file() for source in sources)  # a worker cannot have our pipes
        large = files and sum(map(_text_bytes, sources)) > _WORTH_SHARING_BYTES
        tasks = [partial(pieces_of, source) for source in sources]
        results: Iterable[Iterator[tuple[Span, bytes] | Contents | str]]
        if shared := large and self.workers.can_share(len(tasks)):
            results = self.workers.run(tasks)
        else:
            results = (pieces_of(source.showing(partial(show, f"reading {source.path.name}"))) for source in sources)
        left_out = []
        for done, (source, items) in enumerate(zip(sources, results, strict=True), 1):
            pieces = []
            for item in items:
                if isinstance(item, tuple):
                    pieces.append(Piece(*item[0], len(self._files), self.spool.put(item[1])))
                elif isinstance(item, Contents):
                    self._add(source.path, pieces, item)
                else:
                    left_out.append(item)
            if shared:
                show("reading", done / len(sources))
        if not self._files:
            raise InputError(left_out[0])
        for why in left_out:
            log.warning("left out: %s", why)
        self._name_strangers()

    def _name_strangers(self) -> None:
        """A file of headings or speeds is of no use at times when no motion was logged."""
        runs = self.runs
        if strangers := [
            f for f in self._files if not any(f.first <= last and first <= f.last for first, last in runs)
        ]:
            theirs, ours = (datetime.fromtimestamp(time, UTC) for time in (strangers[0].first, runs[0][0]))
            log.warning(
                "%s%s: not used, because it shares no time with the motions: it starts at %s, and they at %s; "
                "check the loggers' clocks and time zones",
                strangers[0].path,
                f" (and {len(strangers) - 1} more)" * (len(strangers) > 1),
                f"{theirs:%F %T}",
                f"{ours:%F %T}",
            )

    def _add(self, path: Path, pieces: list[Piece], contents: Contents) -> None:
        self._refuse_overlap(path, pieces, *contents.liveliest)
        self._pieces += pieces
        first, last = contents.spans[0][0], contents.spans[-1][1]
        for other in self._files:
            overlap_s = min(last, other.last) - max(first, other.first)
            if overlap_s > _OVERLAP_S and contents.channels & other.contents.channels & _HEIGHTS:
                log.warning(
                    "%s: covers the same time as %s, so one serves only as the other's spare; "
                    "if they are different records, analyse them one at a time",
                    path,
                    other.path,
                )
                break
        self._files.append(_File(path, first, last, contents))

    def excerpt(self, span: Span) -> Excerpt:
        pieces = [piece for piece in self._pieces if piece.last >= span[0] and piece.first <= span[1]]
        return Excerpt(self.spool, pieces, {piece.file: self._lanes[piece.file] for piece in pieces}, span)

    def batches(self) -> Iterator[Batch]:
        return self.excerpt(self.span).batches()

    def _refuse_overlap(self, path: Path, pieces: list[Piece], key: Key, runs: Runs) -> None:
        """A clock that was set back gives two different stretches the same times. Merged, they would be noise."""
        if not 0 < runs.jumps <= _SHUFFLED_JUMPS:
            return
        batches = merged(pieces, lambda piece: piece.load(self.spool))
        labels = (batch.series[key][3] for batch in batches if key in batch.series)
        if sum(np.count_nonzero(np.diff(label)) for label in labels) > 4 * (runs.jumps + 1):
            before, after = (datetime.fromtimestamp(time, UTC) for time in runs.first_jump)
            raise InputError(
                f"{path}: time goes back from {before:%F %T} to {after:%F %T}, and then repeats with other values; "
                "split the file there, or correct the clock"
            )

    @cached_property
    def _lanes(self) -> dict[int, int]:
        """Files that follow each other are one sensor's, and share a lane. Files that overlap do not."""
        ends: list[float] = []
        lanes = {}
        for index, file in sorted(enumerate(self._files), key=lambda item: (item[1].first, item[1].last)):
            lane = next((lane for lane, end in enumerate(ends) if end <= file.first), len(ends))
            ends[lane : lane + 1] = [file.last]
            lanes[index] = lane
        return lanes


def _text_bytes(source: Source) -> int:
    return source.path.stat().st_size * (_PACKING if source.path.suffix == ".gz" else 1)


def sources_of(inputs: Inputs, config: Config, options: ReadOptions) -> list[Source]:
    """A Spotter's card, as a folder, stands for its files of displacements."""
    if isinstance(inputs, Variables):
        return [Source(Path("data"), config, options, variables=inputs)]
    files = [file for path in inputs for file in card_files(path) or [path]]
    return [Source(file, config, options, together=files) for file in files]


@contextmanager
def open_record(
    inputs: Inputs, config: Config, options: ReadOptions, show: Show = lambda activity, share: None
) -> Iterator[Record | RawRecord]:
    """`show` is told what is being read, and the share of it that is done."""
    if not isinstance(inputs, Variables) and (raw := raw_record(inputs, config)):
        yield raw
        return
    with closing(Spool()) as spool, closing(Workers(spool, options.jobs)) as workers:
        record = Record(spool, workers)
        record.read(sources_of(inputs, config, options), show)
        yield record
