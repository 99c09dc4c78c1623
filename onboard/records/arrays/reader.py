"""Reads named arrays as it would a table with those names in its header."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from drivers.reading import COLUMNS
from onboard.conditioning.batch import Batch
from onboard.config.columns import ColumnConfig
from onboard.errors import InputError
from onboard.records.arrays.files import holds_arrays, open_arrays
from onboard.records.arrays.variables import ArrayTable, Variables, header_of, mapped_names
from onboard.records.source import Source
from onboard.records.tables.headers import Column, interpret
from onboard.records.tables.layout import HEAD_LINES, Layout, noted_columns
from onboard.records.tables.meanings import meanings
from onboard.records.tables.names import TIME_PARTS
from onboard.records.tables.reader import batches_of, tables_of
from onboard.records.tables.rows import Chunk
from onboard.records.tables.times import RowClock
from onboard.text.cells import Cells

log = logging.getLogger(__name__)

_CHUNK_ROWS = 50_000


def _array(column: Any, rows: slice) -> Any:
    return np.asanyarray(column[rows])


def _cells(values: Any) -> Cells:
    """Numbers, with times as Unix seconds, or else texts."""
    if values.dtype.kind in "Mm":
        return np.asarray((values - np.zeros((), values.dtype)) / np.timedelta64(1, "s"))
    if values.dtype.kind in "fiub":
        return np.ma.filled(values.astype(float), np.nan)
    texts = (
        v.isoformat() if isinstance(v, datetime) else v.decode("latin-1") if isinstance(v, bytes) else str(v)
        for v in values.tolist()
    )
    return ["" if text in ("NaT", "<NA>") else text for text in texts]


def _headers(table: ArrayTable, mapping: Mapping[str, ColumnConfig]) -> list[str]:
    """A column of NumPy's dates or durations is the time, whatever its name, unless another is mapped to that."""
    headers = list(table.columns)
    timed = [i for i, column in enumerate(table.columns.values()) if _array(column, slice(1)).dtype.kind in "Mm"]
    named = [i for i in timed if (column := interpret(headers[i])) and column.name == "time"]
    if timed and "time" not in mapping:
        headers = [f"other {h}" if (c := interpret(h)) and c.name in TIME_PARTS else h for h in headers]
        headers[(named or timed)[0]] = header_of("time", "s")
    return headers


def layout_of(table: ArrayTable, notes: tuple[str, ...], mapping: Mapping[str, ColumnConfig]) -> Layout:
    header = _headers(table, mapping)
    columns = noted_columns(header, notes, mapping)
    firsts = [
        list(map(str, _cells(_array(column, slice(HEAD_LINES))))) if place in columns else []
        for place, column in enumerate(table.columns.values())
    ]
    sample = [[cells[row] if cells else "" for cells in firsts] for row in range(max(map(len, firsts), default=0))]
    return Layout("", dict.fromkeys(range(len(header)), "."), 0, header, 0, columns, sample, notes)


def _chunks(source: Source, table: ArrayTable, columns: Mapping[int, Column], texts: set[int]) -> Iterator[Chunk]:
    arrays = list(table.columns.values())
    for first in range(0, count := len(arrays[0]), _CHUNK_ROWS):
        rows = range(first, min(first + _CHUNK_ROWS, count))
        cells: list[Cells] = [np.empty(len(rows))] * len(arrays)
        for place in columns:
            cells[place] = _cells(_array(arrays[place], slice(rows.start, rows.stop)))
            if place in texts and isinstance(cells[place], np.ndarray):
                cells[place] = [f"{value:.15g}" for value in cells[place]]
        source.on_progress(rows.stop / count)
        yield rows, cells


def variables_of(source: Source) -> AbstractContextManager[Variables] | None:
    """None if it is no record of arrays."""
    if source.variables is not None:
        return nullcontext(source.variables)
    return open_arrays(source.path, mapped_names(source.config)) if holds_arrays(source.path) else None


def _batches(source: Source, opening: AbstractContextManager[Variables]) -> Iterator[Batch]:
    with opening as variables:
        layouts = [(table, layout_of(table, variables.notes, source.config.columns)) for table in variables.tables]
        useful = [(t, layout) for t, layout in layouts if any(c.name in COLUMNS for c in layout.columns.values())]
        if variables.left_out and not useful:
            raise InputError(
                f"it has no series of waves or motions, and {', '.join(map(repr, variables.left_out[:5]))} cannot be "
                "read as one; save each quantity as a vector along time, named such as time and heave_m"
            )
        if not layouts:
            raise InputError("it has no series; give one for each quantity, named such as time and heave_m")
        if variables.left_out:
            log.warning("%s: variables not used: %s", source.path, ", ".join(map(repr, variables.left_out)))
        for table, layout in useful or [max(layouts, key=lambda pair: len(pair[1].header))]:
            columns, options = meanings(source, layout), source.options
            if not any(column.name in TIME_PARTS for column in columns.values()) and (table.rate_hz or 0) > 0:
                options = replace(options, rate_hz=options.rate_hz or table.rate_hz)
            clock = RowClock(layout, columns, options, table.start)
            chunks = _chunks(source, table, columns, clock.text_places)
            yield from batches_of(source, layout, columns, tables_of(source.path, layout, columns, clock, chunks))


def read_arrays(source: Source) -> Iterator[Batch] | None:
    return None if (opening := variables_of(source)) is None else _batches(source, opening)
