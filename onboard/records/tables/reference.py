"""A buoy's or a hindcast's table of `time`, `hs_m` and, if known, `tp_s` and `direction_deg`."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from onboard.config.columns import ColumnConfig
from onboard.errors import InputError
from onboard.learning.reference import ReferenceTable
from onboard.records.options import ReadOptions
from onboard.records.tables.headers import Column, interpret
from onboard.records.tables.layout import HEAD_LINES, Layout, find_layout, find_separator, split_rows
from onboard.records.tables.names import TIME_PARTS
from onboard.records.tables.reader import table_chunks
from onboard.text.files import read_whole

# The spellings of each column, and one of a record's columns that has its units and so can be read in its place.
_COLUMNS = {
    "hs_m": ("hs|hm0|hsig|swh|vhm0|wvht|significant[ _-]*(wave[ _-]*)?height", "elevation_m"),
    "tp_s": ("tp|pp1d|vtpk|dpd|peak[ _-]*period", "rate_x_dps"),
    "direction_deg": ("(mean[ _-]*|wave[ _-]*)?dir(ection)?|mwd|vmdr", "heading_deg"),
}
_LIMITS = {"hs_m": (0, 30), "tp_s": (0.5, 40), "direction_deg": (-180, 360)}
_NOT_KNOWN = 99.0  # NDBC's mark for a missing height or period


def _mapping(head: Sequence[str]) -> dict[str, ColumnConfig]:
    cells = [c.strip(" #%\ufeff") for row in split_rows(head, find_separator(list(head))) for c in row]
    mapping = {}
    for name, (spellings, carrier) in _COLUMNS.items():
        pattern = re.compile(rf"(?:{spellings})(?P<unit>(?:[ _]+[a-z°]{{1,7}})?\s*(?:[(\[].*)?)", re.IGNORECASE)
        if match := next(filter(None, map(pattern.fullmatch, cells)), None):
            stated = None if name == "tp_s" else interpret(f"{carrier.partition('_')[0]}{match['unit']}")
            plain = interpret(carrier)
            scale = stated.factor / plain.factor if stated and plain else 1.0
            unsaid = name == "hs_m" and not (stated and stated.unit_given)  # a row of units or a note may say it
            mapping[carrier] = ColumnConfig(header=match[0]) if unsaid else ColumnConfig(header=match[0], scale=scale)
    return mapping


def read_reference(path: Path, options: ReadOptions) -> ReferenceTable:
    lines = read_whole(path, 50, "a reference")
    try:
        head = list(islice(lines, HEAD_LINES))
        if "elevation_m" not in (mapping := _mapping(head)):
            raise InputError(
                "no column gives the significant height; it needs rows of figures under time, hs_m, tp_s, direction_deg"
            )
        layout = find_layout(head, mapping)
        columns = _wanted(layout, mapping)
        table = np.concatenate(list(table_chunks(path, layout, iter(lines), columns, options)), axis=1)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    table = table[:, np.argsort(table[0], kind="stable")]
    carried = dict(zip((c.name for c in columns.values() if c.name in mapping), table[1:], strict=True))
    found = {name: carried.get(carrier, np.full(table.shape[1], np.nan)) for name, (_, carrier) in _COLUMNS.items()}
    found["direction_deg"] = np.degrees(found["direction_deg"])
    found["tp_s"] = np.degrees(found["tp_s"])
    found["tp_s"][np.isclose(found["tp_s"], _NOT_KNOWN)] = np.nan
    for name, (low, high) in _LIMITS.items():
        if (wild := (found[name] < low - 1e-9) | (found[name] > high + 1e-9)).any():
            raise InputError(f"{path}: {name} is {found[name][wild][0]:g} in one row; correct it, or name its unit")
    if not np.isfinite(found["hs_m"]).any():
        raise InputError(f"{path}: no row holds both a time and a height")
    return ReferenceTable(table[0], **found)


def _wanted(layout: Layout, mapping: dict[str, ColumnConfig]) -> dict[int, Column]:
    """Its times and our three. A position or a wind beside them is of no use here."""
    return {place: column for place, column in layout.columns.items() if column.name in (*mapping, *TIME_PARTS)}
