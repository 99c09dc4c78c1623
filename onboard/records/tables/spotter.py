"""The files on a Sofar Spotter's card. Its displacements are in those named like 0001_FLT.csv."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from onboard.conditioning.batch import Batch
from onboard.numerics import Flags
from onboard.records.source import NoSamplesError, Source
from onboard.records.tables.headers import Column
from onboard.records.tables.layout import find_layout, is_value, split_rows
from onboard.records.tables.reader import batches_of, table_chunks
from onboard.records.tables.units import words_in
from onboard.text.cells import Cells, numbers

_HEADER = ["millis", "gpsepochtimes", "outxmm", "outymm", "outzmm"]
_COLUMNS = {
    1: Column("time", 1.0),
    2: Column("east_m", 0.001),
    3: Column("north_m", 0.001),
    4: Column("elevation_m", 0.001),
}
_SETTLING = "I"  # in a sixth cell, which has no header: the filter is starting
_FIRST_FIX = 1e9  # an earlier time is no GPS time
_DISPLACEMENTS = re.compile(r"\d+_FLT\.csv(\.gz)?", re.IGNORECASE)
_OTHERS = {
    "LOC": "positions",
    "SPC": "spectra",
    "GPS": "unfiltered GPS fixes",
    "HDR": "unfiltered GPS steps",
    "SST": "water temperatures",
    "BARO": "air pressures",
    "BARO_RAW": "air pressures",
    "SMD": "mooring sensors",
    **dict.fromkeys(("SENS_AGG", "SENS_IND", "GMN", "HTU", "RAINDB", "PWR", "SYS"), "other readings and messages"),
}
_OTHER_NAME = re.compile(rf"\d{{4,}}_({'|'.join(_OTHERS)})\.(csv|log)(\.gz)?", re.IGNORECASE)
_OTHER_HEADER = re.compile(r"GPS_Epoch_Time\(s\).*(lat\(deg\)|Sxx|dmx\(mm\))|timestamp ?\(ticks/UTC\)")


def card_files(path: Path) -> list[Path]:
    """The files of displacements in a folder."""
    return sorted(file for file in path.glob("*") if _DISPLACEMENTS.fullmatch(file.name)) if path.is_dir() else []


def not_displacements(path: Path) -> NoSamplesError | None:
    """What to say of a file that could not be read, if it is named as one of a card's."""
    if _DISPLACEMENTS.fullmatch(path.name) and path.is_file() and not path.stat().st_size:
        return NoSamplesError("this Spotter file is empty; give the card's other FLT files")
    return (
        _other_file(_OTHERS[name[1].upper()]) if (name := _OTHER_NAME.fullmatch(path.name)) and path.is_file() else None
    )


def _other_file(held: str) -> NoSamplesError:
    return NoSamplesError(
        f"this file of a Spotter's card holds {held}, not displacements; "
        "give those named like 0001_FLT.csv, or their folder"
    )


def _unsound(decimal: str, cells: list[Cells]) -> Flags:
    settling = np.array([flag.strip() == _SETTLING for flag in cast("list[str]", cells[len(_HEADER)])])
    return np.asarray(settling | (numbers(cells[1], decimal) < _FIRST_FIX))


def _some(batches: Iterator[Batch]) -> Iterator[Batch]:
    if (first := next((batch for batch in batches if batch.series), None)) is None:
        raise NoSamplesError("this Spotter file ends before its filter has settled; give the card's other FLT files")
    yield first
    yield from batches


def read_spotter(source: Source) -> Iterator[Batch] | None:
    head = source.head
    if any(map(_OTHER_HEADER.search, head[:3])):
        raise not_displacements(source.path) or _other_file("other readings")
    top = next((i for i, line in enumerate(head) if "outz" in line.lower()), None)
    if top is None:
        return None
    separator = max(",;\t|", key=head[top].count)
    names, *rows = split_rows(head[top:], separator)
    if [key for name in names if (key := "".join(words_in(name)))][: len(_HEADER) + 1] != _HEADER:
        return None
    if not any(is_value(cell) for row in rows for cell in row):
        raise NoSamplesError("this Spotter file has no rows; give the card's other FLT files")
    header = separator.join(["millis", "time_s", "east_mm", "north_mm", "elevation_mm", "flag"])
    layout = find_layout([*head[:top], f"{header}\n", *head[top + 1 :]], {})
    tables = table_chunks(
        source.path, layout, source.lines(), _COLUMNS, source.options, unsound=partial(_unsound, layout.decimal[1])
    )
    return _some(batches_of(source, layout, _COLUMNS, tables))
