"""One file, as a record format is given it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from onboard.config import Config
from onboard.errors import InputError
from onboard.records.arrays.variables import Variables
from onboard.records.guesses import Guess
from onboard.records.options import ReadOptions
from onboard.records.tables.layout import HEAD_LINES, Layout, find_layout
from onboard.text.files import OnProgress, read_lines

log = logging.getLogger(__name__)


class NoSamplesError(InputError):
    """The file belongs with a record and holds none of its samples. Among other files it is left out."""


def _unseen(share: float | None) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Source:
    """Its text is read on demand and only once, since it may be a pipe. A binary format opens `path` itself."""

    path: Path
    config: Config
    options: ReadOptions
    on_progress: OnProgress = _unseen
    variables: Variables | None = None  # of a record that is in memory. `path` then only names it in messages
    together: Sequence[Path] = ()  # all the files that are analysed with it
    guesses: list[Guess] = field(default_factory=list)

    def showing(self, on_progress: OnProgress) -> "Source":
        return replace(self, on_progress=on_progress)

    def guess(self, guess: Guess) -> None:
        """Note a guess that could make the answer wrong."""
        self.guesses.append(guess)
        if not guess.usually_right:
            log.warning("%s: %s", self.path, guess.advice)

    @cached_property
    def _rest(self) -> Iterator[str]:
        return read_lines(self.path, self.on_progress)

    @cached_property
    def head(self) -> list[str]:
        """The first lines, from which a format tells its own files."""
        head = list(islice(self._rest, HEAD_LINES))
        if not any(line.strip() for line in head):
            raise InputError("the file is empty")
        return head

    @cached_property
    def layout(self) -> Layout:
        """How it is written, if it is a table. If not, this raises `InputError`."""
        return find_layout(self.head, self.config.columns)

    def lines(self) -> Iterator[str]:
        """All of them, from the first. Only the format that takes the file may ask."""
        return chain(self.head, self._rest)
