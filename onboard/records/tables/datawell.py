"""A Datawell buoy's .raw file: a table of status, heave, north and west in cm, with no header and no times."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from onboard.conditioning.batch import Batch
from onboard.records.source import Source
from onboard.records.tables.headers import Column
from onboard.records.tables.layout import Layout
from onboard.records.tables.reader import batches_of, table_chunks
from onboard.text.cells import numbers

log = logging.getLogger(__name__)

_RATE_HZ = 1.28
_COLUMNS = {1: Column("elevation_m", 0.01), 2: Column("north_m", 0.01), 3: Column("east_m", -0.01)}
_REPAIRED = 1  # a status above this marks a sample that the receiver could not mend
_NAME = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d)h(\d\d)")


def _recognises(layout: Layout) -> bool:
    rows = [[cell.strip() for cell in row if cell.strip()] for row in layout.sample[:-1]]
    plain = all(len(row) == 4 and all(re.fullmatch(r"[+-]?\d+", cell) for cell in row) for row in rows)
    return not layout.columns and bool(rows) and plain and all(len(row[0]) == 1 for row in rows)


def _start_of(path: Path) -> float:
    if match := _NAME.search(path.name):
        try:
            return datetime.fromisoformat("{}-{}-{}T{}:{}".format(*match.groups())).replace(tzinfo=UTC).timestamp()
        except ValueError:
            pass
    log.warning("%s: a Datawell file is dated by its name, as in buoy_2005-07-01T00h30Z.raw; this has no date", path)
    return 0.0


def read_datawell(source: Source) -> Iterator[Batch] | None:
    if not _recognises(source.layout):
        return None
    options = replace(source.options, rate_hz=_RATE_HZ)
    path, layout = source.path, source.layout
    tables = table_chunks(
        path, layout, source.lines(), _COLUMNS, options, _start_of(path), lambda c: numbers(c[0], ".") > _REPAIRED
    )
    return batches_of(source, layout, _COLUMNS, tables)
