"""Finds a table's row of names, and gives each name the unit that another row or the cells have for it."""

from collections.abc import Mapping

from onboard.config.columns import ColumnConfig
from onboard.errors import InputError
from onboard.records.tables.headers import bare_words, interpret, is_time
from onboard.records.tables.units import PRESSURE, UNITS, is_unit, split_unit, unit_of, words_in
from onboard.text.cells import is_missing, number

_UNIT_ROW_MARKS = {
    *UNITS,
    *PRESSURE,
    "ts",
    "rn",
    "unit",
    "units",
    "v",
    "mv",
    "volts",
    "ma",
    "counts",
}  # TS is Campbell's


def recognised(row: list[str], mapping: Mapping[str, ColumnConfig]) -> int:
    count = sum(mapped.header.lower() in (cell.strip().lower() for cell in row) for mapped in mapping.values())
    for cell in row:
        try:
            count += (column := interpret(cell)) is not None and not (column.loose and is_unit(cell))
        except InputError:
            count += "(" in cell or "[" in cell
    return count


def _with_units(names: list[str], row: list[str], *, beneath: bool) -> list[str]:
    """If the row is one of units, each goes into brackets. So does one that we do not know, to be refused there."""
    cells = [cell.strip(" ()[]") for cell in row]
    mostly = 2 * sum(map(is_unit, cells)) >= sum(map(bool, cells)) > 0
    marked = beneath and any(unit_of(words_in(cell)) in _UNIT_ROW_MARKS for cell in cells)
    if len(row) != len(names) or not (mostly or marked):
        return names

    def belongs(name: str, cell: str) -> bool:
        plain = not is_missing(cell) and number(cell, ".") is None and len(words_in(cell)) <= 3
        return (
            is_unit(cell) or " since " in cell or (plain and not is_time(name) and bare_words(cell) != bare_words(name))
        )

    return [f"{name} ({cell})" if belongs(name, cell) else name for name, cell in zip(names, cells, strict=True)]


def find_header(
    above: list[list[str]], width: int, mapping: Mapping[str, ColumnConfig]
) -> tuple[int, list[str]] | None:
    """The row of names above the data and its place, with the units of a row beside it added in brackets."""
    fitting = [i for i, row in enumerate(above) if len(row) >= width - 1 and any(map(str.strip, row))]
    if not fitting:
        return None
    best = max(fitting, key=lambda i: (recognised(above[i], mapping), i))
    names = _with_units(above[best], above[best - 1], beneath=False) if best else above[best]
    for row in above[best + 1 :]:
        names = _with_units(names, row, beneath=True)
    return best, [""] * (width - len(names)) + names  # a data frame's index column may have no name


def with_units_of_cells(header: list[str], sample: list[list[str]]) -> list[str]:
    """The header, with the unit in brackets for each column whose cells all carry the same one.

    A column named "unit" gives that of the only measurement, or else of the column before it.
    """
    names = list(header)
    measured = [place for place, name in enumerate(header) if recognised([name], {}) and not is_time(name)]
    for place, name in enumerate(header):
        cells = {row[place] for row in sample if place < len(row) and not is_missing(row[place])}
        if words_in(name)[-1:] in (["unit"], ["units"], ["uom"]):
            if len(cells) > 1:
                raise InputError(f"the column {name.strip()!r} gives several units; keep one quantity in one unit")
            alone = len(measured) == 1 and len(words_in(name)) == 1
            names[measured[0] if alone else max(place - 1, 0)] += "".join(f" ({cell.strip()})" for cell in cells)
            continue
        split = (split_unit(cell) for cell in cells)
        units = {unit for bare, unit in split if unit or number(bare, ".") is not None or number(bare, ",") is not None}
        if len(units) == 1 and (unit := units.pop()):
            names[place] = f"{name} ({unit})"
    return names
