"""Reads a table in chunks, however it was saved."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from drivers.reading import COLUMNS
from onboard.conditioning.batch import Batch
from onboard.errors import InputError
from onboard.numerics import Flags, Floats
from onboard.records.options import ReadOptions
from onboard.records.source import Source
from onboard.records.tables.coarse_stamps import CoarseStamps
from onboard.records.tables.headers import Column, is_unit_of
from onboard.records.tables.layout import Layout
from onboard.records.tables.meanings import meanings
from onboard.records.tables.rows import Chunk, Rows
from onboard.records.tables.times import RowClock
from onboard.records.tables.unit_check import UnitCheck
from onboard.records.tables.units import split_unit
from onboard.text.cells import CellError, Cells, numbers

log = logging.getLogger(__name__)

_UNIT_LAST = re.compile(r"\n(?<=[^\dZ\n]\n)|\n(?<=[s/^-]\d\n)(?<!\n-\d\n)")  # a quick sieve: m, °, m/s2
_FILL_VALUES = (999.0, 999.9, 999.99, 999.25, 9999.0, 9999.9, 9999.99, 99999.0, 32767.0, 32768.0)  # of either sign
_LENGTH_FILL_VALUES = (*_FILL_VALUES, 99.0, 99.9, 99.99)  # these would be ordinary headings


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
    columns = meanings(source, source.layout)
    return batches_of(
        source,
        source.layout,
        columns,
        table_chunks(source.path, source.layout, source.lines(), columns, source.options),
    )


def batches_of(
    source: Source, layout: Layout, columns: Mapping[int, Column], tables: Iterable[Floats]
) -> Iterator[Batch]:
    """The samples in these tables, as `tables_of` gives them for these columns."""
    channels = [COLUMNS[column.name][0] for column in columns.values() if column.name in COLUMNS]
    stamps, check = CoarseStamps(source.path), UnitCheck(source.path.name, layout, columns)
    for table in tables:
        check.see(table[1:])
        time, *values = stamps.spread(table, False)
        yield Batch.of_arrays(time, dict(zip(channels, values, strict=True)))
    time, *values = stamps.spread(np.empty((1 + len(channels), 0)), True)
    yield Batch.of_arrays(time, dict(zip(channels, values, strict=True)))
    for guess in check.guesses():
        source.guess(guess)


def table_chunks(
    path: Path,
    layout: Layout,
    lines: Iterator[str],
    columns: Mapping[int, Column],
    options: ReadOptions,
    start: float = 0.0,
    unsound: Callable[[list[Cells]], Flags] | None = None,
) -> Iterator[Floats]:
    """`tables_of` a file's lines. Rows with no times follow from `start`."""
    clock = RowClock(layout, columns, options, start)
    return tables_of(path, layout, columns, clock, Rows(path, layout, columns, clock).chunks(lines), unsound)


def tables_of(
    path: Path,
    layout: Layout,
    columns: Mapping[int, Column],
    clock: RowClock,
    chunks: Iterable[Chunk],
    unsound: Callable[[list[Cells]], Flags] | None = None,
) -> Iterator[Floats]:
    """(1 + measured columns, rows): the times, and the values in SI units.

    `unsound` is given each column's cells, and marks the rows that the instrument itself flags.
    """
    for warning in clock.warnings:
        log.warning("%s: %s", path, warning)
    measured = {place: column for place, column in columns.items() if column.name in COLUMNS}
    untimed = 0
    for line_numbers, cells in chunks:
        if not line_numbers:
            continue
        try:
            for place, column in columns.items():
                cells[place] = _without_units(cells[place], column)
            table = np.array(
                [clock.read(cells), *(_values(cells[i], c, layout.decimal[i]) for i, c in measured.items())]
            )
            if unsound:
                table[1:, unsound(cells)] = np.nan
        except CellError as error:
            raise InputError(
                f"{'line' if layout.separator else 'index'} {line_numbers[error.index]}: {error}"
            ) from None
        timed = ~np.isnan(table[0])
        untimed += len(timed) - int(timed.sum())
        yield table if timed.all() else table[:, timed]
    if untimed:
        log.warning("%s: %d rows have no time, and are left out", path, untimed)
