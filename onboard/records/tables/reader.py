"""Reads a table in chunks, however it was saved."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, repeat, zip_longest
from pathlib import Path

import numpy as np

from drivers.reading import COLUMNS
from onboard.conditioning.batch import Batch
from onboard.errors import InputError
from onboard.numerics import Flags, Floats
from onboard.records.options import ReadOptions
from onboard.records.source import Source
from onboard.records.tables.coarse_stamps import CoarseStamps
from onboard.records.tables.headers import Column, is_unit_of, split_unit
from onboard.records.tables.layout import Layout, is_comment, is_total, is_value, recognised, split_rows
from onboard.records.tables.times import RowClock
from onboard.text.cells import CellError, Cells, is_missing, numbers

log = logging.getLogger(__name__)

_CHUNK_ROWS = 12_000
_NO_NUMBER_FIRST = re.compile(r"\n(?![ -]*\d)")
_UNIT_LAST = re.compile(r"\n(?<=[^\dZ\n]\n)|\n(?<=[s/^-]\d\n)(?<!\n-\d\n)")  # a quick sieve: m, °, m/s2
_FILL_VALUES = (999.0, 999.9, 999.99, 999.25, 9999.0, 9999.9, 9999.99, 99999.0, 32767.0, 32768.0)  # of either sign
_LENGTH_FILL_VALUES = (*_FILL_VALUES, 99.0, 99.9, 99.99)  # these would be ordinary headings


def _meanings(path: Path, layout: Layout, options: ReadOptions) -> dict[int, Column]:
    columns = layout.columns
    if not layout.header:
        filled = sorted({place for row in layout.sample for place, cell in enumerate(row) if cell.strip()})
        names = ["time", "elevation_m"][-len(filled) :] if len(filled) == 2 or options.rate_hz else []
        if len(filled) == 1 and not names:
            raise InputError(
                f"line {layout.first_row + 1}: one column has no header and no times; "
                "if it is elevation in metres, give --rate in Hz"
            )
        if len(names) != len(filled):
            raise InputError(
                f"line {layout.first_row + 1}: {len(filled)} columns have no header; add a first line that names "
                "them, such as time,heave_m,roll_deg,pitch_deg"
            )
        return {place: Column(name, 1.0, unit_given=False) for place, name in zip(filled, names, strict=True)}
    used = {column.name for column in columns.values()}
    if not used & COLUMNS.keys():
        names_seen = ", ".join(repr(header.strip()[:30]) for header in layout.header[:8])
        raise InputError(
            f"line {layout.header_row + 1}: none of the columns {names_seen}"
            " is a known measurement; use names such as heave_m or elevation_m, or map them under [columns]"
        )
    if ignored := [h.strip() for place, h in enumerate(layout.header) if place not in columns and h.strip()]:
        log.warning("%s: columns not used: %s", path, ", ".join(map(repr, ignored)))
    if assumed := [column.name for column in columns.values() if not column.unit_given and column.name in COLUMNS]:
        log.warning("%s: columns with no unit are read as %s", path, ", ".join(assumed))
    if {"north_m", "east_m", "heave_m"} <= used and not used & {"elevation_m", "roll_deg", "pitch_deg"}:  # a buoy
        return {place: replace(c, name="elevation_m") if c.name == "heave_m" else c for place, c in columns.items()}
    return columns


def _repeats_header(row: list[str], layout: Layout) -> bool:
    names = [cell.strip(" #%\ufeff") for cell in row]
    return bool(layout.header) and all(map(str.startswith, map(str.strip, layout.header), names))


class _Rows:
    """Splits lines into the cells of each column, and leaves out those that hold no data."""

    def __init__(self, path: Path, layout: Layout, used: Collection[int], clock: RowClock) -> None:
        self._path, self._layout, self._clock = path, layout, clock
        self._width = max(len(layout.header), max(used) + 1)
        pointed = {place for place in used if layout.decimal.get(place) == "."} - clock.text_places
        self._types = np.dtype([("", float if place in pointed else object) for place in range(self._width)])
        self._usual = len(layout.sample[0])
        self._left_out: Counter[str] = Counter()
        self._first_left_out: dict[str, int] = {}

    def split(self, lines: list[str], first: int) -> tuple[Sequence[int], list[Cells]]:
        """The line number of each row of data, and each column's cells. `first` is the number of the first line."""
        separator = self._layout.separator
        if (columns := self._split_plain(lines)) is not None:
            return range(first, first + len(lines)), columns
        numbered = enumerate(zip(lines, split_rows(lines, separator), strict=True), first)
        rows = {number: row for number, (line, row) in numbered if self._is_data(number, line, row)}
        return list(rows), [column[1:] for column in zip_longest([""] * self._width, *rows.values(), fillvalue="")]

    def warn(self) -> None:
        for what, count in self._left_out.items():
            first = self._first_left_out[what]
            log.warning("%s: %d lines hold %s, and are left out; the first is line %d", self._path, count, what, first)

    def _split_plain(self, lines: list[str]) -> list[Cells] | None:
        """The columns at once, if every line is a whole row that starts with a number, so that none needs a look."""
        separator, text = self._layout.separator, "".join(lines)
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

    def _is_data(self, number: int, line: str, row: list[str]) -> bool:
        layout, width = self._layout, self._width
        if not line.lstrip(' -"')[:1].isdigit():
            if is_comment(line) or all(map(is_missing, row)):
                return False
            if not any(map(is_value, row)):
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
        return True


def _without_units(cells: Cells, column: Column) -> Cells:
    """A cell may repeat its column's unit. Any other is a doubt, for the cells around it do not say theirs."""
    if isinstance(cells, np.ndarray) or not _UNIT_LAST.search("\n".join(cells) + "\n"):
        return cells
    bare, units = zip(*map(split_unit, cells), strict=True)
    if others := {unit for unit in set(units) if unit and not is_unit_of(column, unit)}:
        index = min(map(units.index, others))
        raise CellError(
            index, f"{cells[index].strip()!r} is not in its column's unit; use one unit, and name it in the header"
        )
    return bare


def _values(cells: Cells, column: Column, decimal: str) -> Floats:
    """A column in SI units. A fill value is missing, unless it lies among the others, as 999 mm may."""
    values = numbers(cells, decimal)
    filled = np.isin(np.abs(values), _LENGTH_FILL_VALUES if column.name.endswith("_m") else _FILL_VALUES)
    if filled.any() and len(others := values[~filled & np.isfinite(values)]):
        low, high = np.percentile(others, [2, 98])
        filled &= np.abs(values - (low + high) / 2) > 1.5 * (high - low)  # six standard deviations
    values[filled] = np.nan
    return values * column.factor + column.offset


def read_table(source: Source) -> Iterator[Batch]:
    return read_rows(source, _meanings(source.path, source.layout, source.options), source.options)


def read_rows(
    source: Source,
    columns: Mapping[int, Column],
    options: ReadOptions,
    start: float = 0.0,
    unsound: Callable[[list[Cells]], Flags] | None = None,
) -> Iterator[Batch]:
    """The samples in these columns, by their places. See `table_chunks`."""
    channels = [COLUMNS[column.name][0] for column in columns.values() if column.name in COLUMNS]
    stamps = CoarseStamps(source.path)
    for table in table_chunks(source.path, source.layout, source.lines(), columns, options, start, unsound):
        time, *values = stamps.spread(table, False)
        yield Batch.of_arrays(time, dict(zip(channels, values, strict=True)))
    time, *values = stamps.spread(np.empty((1 + len(channels), 0)), True)
    yield Batch.of_arrays(time, dict(zip(channels, values, strict=True)))


def table_chunks(
    path: Path,
    layout: Layout,
    lines: Iterator[str],
    columns: Mapping[int, Column],
    options: ReadOptions,
    start: float = 0.0,
    unsound: Callable[[list[Cells]], Flags] | None = None,
) -> Iterator[Floats]:
    """(1 + measured columns, rows): the times, and the values in SI units. Rows with no times follow from `start`.

    `unsound` is given each column's cells, and marks the rows that the instrument itself flags.
    """
    clock = RowClock(layout, columns, options, start)
    if options.rate_hz and not clock.is_counted:
        log.warning("%s: --rate is not used, because the table has times of its own", path)
    if clock.whole_step:
        log.warning(
            "%s: the times have no unit and rise by %d, which is read as seconds; "
            "if they are not, name the unit, as in time_ms, or remove them and give --rate",
            path,
            clock.whole_step,
        )
    measured = {place: column for place, column in columns.items() if column.name in COLUMNS}
    rows, lines = _Rows(path, layout, columns, clock), islice(lines, layout.first_row, None)
    untimed, first, last = 0, layout.first_row + 1, False
    while not last:
        chunk = list(islice(lines, _CHUNK_ROWS))
        line_numbers, cells = rows.split(chunk, first)
        first, last = first + len(chunk), len(chunk) < _CHUNK_ROWS
        table = np.empty((1 + len(measured), 0))
        if line_numbers:
            try:
                for place, column in columns.items():
                    cells[place] = _without_units(cells[place], column)
                table = np.array(
                    [clock.read(cells), *(_values(cells[i], c, layout.decimal[i]) for i, c in measured.items())]
                )
                if unsound:
                    table[1:, unsound(cells)] = np.nan
            except CellError as error:
                raise InputError(f"line {line_numbers[error.index]}: {error}") from None
        untimed += int(np.isnan(table[0]).sum())
        yield table[:, ~np.isnan(table[0])]
    rows.warn()
    if untimed:
        log.warning("%s: %d rows have no time, and are left out", path, untimed)
