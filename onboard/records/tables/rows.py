"""Splits a table's lines into the cells of each column."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, repeat, zip_longest
from pathlib import Path

import numpy as np

from onboard.errors import InputError
from onboard.records.tables.header_rows import recognised
from onboard.records.tables.headers import Column
from onboard.records.tables.layout import HEAD_LINES, Layout, is_comment, is_total, is_value, refuse_wide, split_rows
from onboard.records.tables.notes import Notes
from onboard.records.tables.times import RowClock
from onboard.text.cells import Cells, is_missing
from onboard.text.files import CONTENT

log = logging.getLogger(__name__)

Chunk = tuple[Sequence[int], list[Cells]]  # the number of each row's line, and each column's cells

_CHUNK_ROWS = 12_000
_CHUNK_CHARACTERS = 1 << 20
_LINES_AT_ONCE = 90
_MOST_WORDS = 200_000  # on lines with no data, since the last row that had some
_MOST_NOTES = 100  # among the data, that are searched for a unit
_NO_NUMBER_FIRST = re.compile(r"\n(?![ -]*\d)")


def _repeats_header(row: list[str], layout: Layout) -> bool:
    names = [cell.strip(" #%\ufeff") for cell in row]
    return bool(layout.header) and all(map(str.startswith, map(str.strip, layout.header), names))


class Rows:
    """Splits lines into the cells of each column, and leaves out those that hold no data."""

    def __init__(self, path: Path, layout: Layout, used: Mapping[int, Column], clock: RowClock) -> None:
        self._path, self._layout, self._used, self._clock = path, layout, used, clock
        self._width = max(len(layout.header), max(used) + 1)
        pointed = {place for place in used if layout.decimal.get(place) == "."} - clock.text_places
        self._types = np.dtype([("", float if place in pointed else object) for place in range(self._width)])
        self._usual = len(layout.sample[0])
        self._left_out: Counter[str] = Counter()
        self._first_left_out: dict[str, int] = {}
        self._notes: set[str] = set()
        self._words = 0

    def chunks(self, lines: Iterator[str]) -> Iterator[Chunk]:
        """Of all the file's lines, from its first."""
        first, lines = self._layout.first_row + 1, islice(lines, self._layout.first_row, None)
        while True:
            chunk, texts, size = list[str](), [], 0
            while (
                len(chunk) < _CHUNK_ROWS and size < _CHUNK_CHARACTERS and (more := list(islice(lines, _LINES_AT_ONCE)))
            ):
                chunk += more
                texts.append("".join(more))
                size += len(texts[-1])
            if not chunk:
                return self._warn()
            if CONTENT.search(text := "".join(texts)):
                yield self._split(chunk, text, first)
            first += len(chunk)

    def _split(self, lines: list[str], text: str, first: int) -> Chunk:
        """`first` is the number of the first line."""
        separator = self._layout.separator
        if (columns := self._split_plain(lines, text)) is not None:
            self._words = 0
            return range(first, first + len(lines)), columns
        refuse_wide(lines, first)
        numbered = enumerate(zip(lines, split_rows(lines, separator), strict=True), first)
        rows = {number: row for number, (line, row) in numbered if self._is_data(number, line, row)}
        return list(rows), [column[1:] for column in zip_longest([""] * self._width, *rows.values(), fillvalue="")]

    def _warn(self) -> None:
        for what, count in self._left_out.items():
            first = self._first_left_out[what]
            log.warning("%s: %d lines hold %s, and are left out; the first is line %d", self._path, count, what, first)

    def _split_plain(self, lines: list[str], text: str) -> list[Cells] | None:
        """The columns at once, if every line is a whole row that starts with a number, so that none needs a look."""
        separator = self._layout.separator
        odd = '"\x1a\x00' + ":([" * (separator == " ")
        if text.count("\n") != len(lines) or any(mark in text for mark in odd):
            return None
        if _NO_NUMBER_FIRST.search("\n" + text[:-1]):
            return None
        with suppress(ValueError):
            table = np.loadtxt(lines, self._types, None, separator.strip(" ") or None, ndmin=1)
            return [c.tolist() if (c := table[name]).dtype == object else c for name in self._types.names or ()]
        if separator == " " or set(map(str.count, lines, repeat(separator))) != {self._width - 1}:
            return None
        cells = text[:-1].replace("\n", separator).split(separator)
        return [cells[place :: self._width] for place in range(self._width)]

    def _leave_out(self, what: str, number: int) -> bool:
        self._left_out[what] += 1
        self._first_left_out.setdefault(what, number)
        return False

    def _note(self, number: int, line: str) -> None:
        """Take a line of words. Its unit comes too late to be obeyed, so it must agree."""
        if (words := self._words + 1 + len(line) // 8) > _MOST_WORDS:
            raise InputError(
                f"line {number}: no data have come for {_MOST_WORDS:,} words, which is the limit; remove such lines"
            )
        self._words = words
        if number <= HEAD_LINES or line in self._notes or len(self._notes) >= _MOST_NOTES:
            return
        self._notes.add(line)
        notes = Notes([line], self._layout.header or [""] * self._width, self._used)
        for place, column in self._used.items():
            if notes.contradicts(place) and (notes.names(place) or not column.unit_given):
                raise InputError(
                    f"line {number}: this gives the unit {notes.unit(place)}, after rows that were read in another; "
                    "put it in the header, or split the file here"
                )

    def _is_data(self, number: int, line: str, row: list[str]) -> bool:
        layout, width = self._layout, self._width
        if not line.lstrip(' -"')[:1].isdigit():
            if not CONTENT.search(line):
                return False
            if (comment := is_comment(line)) or not any(map(is_value, row)):
                self._note(number, line)
                if comment or all(map(is_missing, row)):
                    return False
                if _repeats_header(row, layout):  # as in files that are joined end to end
                    return False
                if layout.header and recognised(row, {}) > 1:
                    raise InputError(f"line {number}: a header with other columns starts here; split the file there")
                return self._leave_out("no number", number)
            if is_total(row) and not self._clock.is_timed(row):
                return self._leave_out("totals", number)
        if len(row) > width and any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"line {number}: {len(row)} cells where {width} are expected; mend the row, and if numbers have a "
                "decimal comma, separate the cells with semicolons"
            )
        if len(row) < self._usual and (layout.separator == " " or not line.endswith("\n")):
            log.warning("%s: line %d is cut short, and is left out", self._path, number)
            return False
        self._words = 0
        return True
