"""An HF radar's Doppler spectrum as a table: `doppler_hz`, and one `power_db…` column for each beam."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.records.tables.layout import HEAD_LINES, find_separator, is_comment, is_total, is_value, split_rows
from onboard.text.cells import CellError, decimal_mark, is_missing, numbers

log = logging.getLogger(__name__)

_DOPPLER = re.compile(r"(doppler(shift|freq|frequency)?|freq|frequency)(hz)*")
_POWER = re.compile(r"power.*db")
_UNIT = re.compile(r"(?<=\d)\s*(hz|db)\s*$", re.IGNORECASE)
_FILL_DB = 999.0  # from here on, of either sign
_MOST_CELLS = 500_000  # a spectrum has a few thousand bins
_MOST_MISSING = 0.02  # of a beam's bins


@dataclass(frozen=True)
class DopplerTable:
    doppler_hz: Floats  # (n,), rising
    power_db: Floats  # (beams, n)
    names: list[str]


def _key(header: str) -> str:
    return "".join(re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKC", header).lower()))


def _header(rows: Sequence[list[str]]) -> tuple[int, list[int]]:
    """The header's index, and the places of the frequency and of each power. Units may fill the row beneath."""
    for index, row in enumerate(rows):
        below = rows[index + 1] if index + 1 < len(rows) else []
        units = [key if (key := _key(cell)) in ("hz", "db") else "" for cell in [*below, *[""] * len(row)]]
        keys = [_key(cell) + unit for cell, unit in zip(row, units, strict=False)]
        doppler = [place for place, key in enumerate(keys) if _DOPPLER.fullmatch(key)]
        powers = [place for place, key in enumerate(keys) if _POWER.search(key)]
        if len(doppler) == 1 and powers:
            return index, doppler + powers
    raise InputError(
        "no line names one doppler_hz column and a power_db column; give a table with a header such as "
        "doppler_hz,power_db_1,power_db_2, or a SeaSonde .wls file"
    )


def _bridged(path: Path, name: str, doppler_hz: Floats, power_db: Floats) -> Floats:
    """Lone missing bins are interpolated, except near the strongest echo, where one bin may hold most of a peak."""
    missing = ~(np.abs(power_db) < _FILL_DB)
    if not missing.any():
        return power_db
    peak = int(np.argmax(np.where(missing, -np.inf, power_db)))
    if (
        missing.mean() > _MOST_MISSING
        or (missing[1:] & missing[:-1]).any()
        or missing[max(peak - 2, 0) : peak + 3].any()
    ):
        raise InputError(
            f"{name!r} has no value in {missing.sum()} bins, the first at {doppler_hz[missing][0]:g} Hz; "
            "fill them, or remove the column"
        )
    log.warning("%s: %d missing bins of %r are interpolated", path, missing.sum(), name)
    return np.interp(doppler_hz, doppler_hz[~missing], power_db[~missing])


def read_doppler(path: Path, lines: list[str]) -> DopplerTable:
    if sum(1 + sum(map(line.count, ",;\t|")) + len(line) // 20 for line in lines) > _MOST_CELLS:
        raise InputError(f"it is over the limit of about {_MOST_CELLS:,} cells; give one Doppler spectrum")
    separator = find_separator(lines)
    rows = list(split_rows((line.lstrip("#%\ufeff") for line in lines), separator))
    if not any(is_value(cell) for row in rows for cell in row):
        raise InputError("no rows of numbers were found; give a Doppler spectrum as a table, or a SeaSonde .wls file")
    top, places = _header(rows[:HEAD_LINES])
    header, data = rows[top], {}
    for number, (line, row) in enumerate(zip(lines[top + 1 :], rows[top + 1 :], strict=True), top + 2):
        cells = [_UNIT.sub("", row[place]) if place < len(row) else "" for place in places]
        if is_comment(line) or is_total(row) or is_missing(cells[0]) or not any(map(is_value, cells)):
            continue
        if any(cell.strip() for cell in row[len(header) :]) or (separator == " " and len(row) < len(header)):
            raise InputError(
                f"line {number}: {len(row)} cells where {len(header)} are expected; mend the row, and if numbers "
                "have a decimal comma, separate the cells with semicolons"
            )
        data[number] = cells
    if not data:
        raise InputError(f"line {top + 1}: no rows of numbers follow the header; give the whole spectrum")
    try:  # neither hertz nor decibels reach a thousand, so a comma is decimal
        table = np.array([numbers(cells, decimal_mark(cells) or ",") for cells in zip(*data.values(), strict=True)])
    except CellError as error:
        raise InputError(f"line {list(data)[error.index]}: {error}") from None
    doppler_hz, *powers = np.unique(table, axis=1)  # in order, and a row that is given twice once
    names = [header[place].strip() for place in places[1:]]
    bridged = [_bridged(path, name, doppler_hz, power) for name, power in zip(names, powers, strict=True)]
    return DopplerTable(doppler_hz, np.array(bridged), names)
