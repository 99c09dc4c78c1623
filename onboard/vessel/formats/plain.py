"""The project's own RAO table: CSV with a row for each speed, bearing and frequency, in the project's signs."""

import cmath
import csv
import math
import re
from collections.abc import Sequence

import numpy as np

from drivers.reading import KNOT
from onboard.errors import InputError
from onboard.numerics import TAU
from onboard.text.cells import LONGEST_CELL, small_number
from onboard.vessel.formats.rows import RaoRows
from onboard.vessel.hull import Mode
from onboard.vessel.table import RaoTable

_VERSION = 1
_SEPARATORS = ",;\t|"
_SETTING = re.compile(r"[\s\"]*#\s*(version|water_depth_m)\s*[=:][\s\"]*([^;\t|\"]*?)[\s\",;|]*", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*\d)\s*([a-z°][a-z°/ ]*)", re.IGNORECASE)
_LARGEST = 999.0  # of an amplitude or a phase: from here on it is a fill value

# The columns that may give each quantity, with the factor to metres, seconds and radians.
_SPEED = {"speed_kn": KNOT, "speed_m_per_s": 1.0}
_BEARING = {"relative_direction_deg": math.radians(1)}
_FREQUENCY = {"period_s": 1 / TAU, "omega_rad_per_s": 1.0, "frequency_hz": TAU}
_AMPLITUDE = {
    mode: {f"{mode.name.lower()}_m_per_m": 1.0}
    if mode < Mode.ROLL
    else {f"{mode.name.lower()}_deg_per_m": math.radians(1), f"{mode.name.lower()}_rad_per_m": 1.0}
    for mode in Mode
}
_PHASE = {mode: f"{mode.name.lower()}_phase_deg" for mode in Mode}
_MOTION_NAMES = [name for mode in Mode for name in (*_AMPLITUDE[mode], _PHASE[mode])]


def _key(header: str) -> str:
    """What is left of a header without its spelling, so that "Roll (°/m)" is roll_deg_per_m."""
    return "".join(word for word in re.findall(r"[a-z0-9]+", header.lower().replace("°", " deg ")) if word != "per")


_BY_KEY = {_key(name): name for name in (*_SPEED, *_BEARING, *_FREQUENCY, *_MOTION_NAMES)}


def _is_unit_in(text: str, name: str) -> bool:
    """Whether the text only repeats the unit that ends a column's name, as "°/m" does for roll_deg_per_m."""
    unit = _key(name.partition("_")[2].removeprefix("direction").removeprefix("phase"))
    return _key(text) in (unit, _key(name.partition("_per")[0].rpartition("_")[2]))


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line.rstrip("\n\x1a")], delimiter=separator), [])]


def header_separator(line: str) -> str | None:
    """The separator of a line that names at least two of our columns."""
    return next(
        (s for s in _SEPARATORS if s in line and sum(_key(cell) in _BY_KEY for cell in line.split(s)) >= 2), None
    )


class _Header:
    """Where each column is, and which ones give the axes and the motions."""

    def __init__(self, cells: list[str]) -> None:
        self.cells = cells
        self._places: dict[str, int] = {}
        for place, cell in enumerate(cells):
            if (name := _BY_KEY.get(_key(cell))) is None:
                if near := [each for each in _MOTION_NAMES if _key(cell).startswith(each.partition("_")[0])]:
                    raise InputError(f"unknown column {cell!r}; use {' or '.join(near)}")
            elif self._places.setdefault(name, place) != place:
                raise InputError(f"there are two columns {name}; keep one")
        self.axes = [self._one_of(list(names)) for names in (_SPEED, _BEARING, _FREQUENCY)]
        self.motions = {
            mode: (self._one_of(list(_AMPLITUDE[mode])), self._one_of([_PHASE[mode]]))
            for mode in Mode
            if self._places.keys() & {*_AMPLITUDE[mode], _PHASE[mode]}
        }
        if not self.motions:
            raise InputError("there is no motion; add columns such as heave_m_per_m and heave_phase_deg")

    def _one_of(self, names: list[str]) -> str:
        found = [name for name in names if name in self._places]
        if not found:
            raise InputError(f"a column is missing; add {' or '.join(names)}")
        if len(found) > 1:
            raise InputError(f"{found[0]} and {found[1]} say the same; keep one")
        return found[0]

    def _value(self, row: list[str], name: str, lowest: float) -> float:
        cell = row[self._places[name]] if self._places[name] < len(row) else ""
        if (typed := _WITH_UNIT.fullmatch(cell[:LONGEST_CELL])) and _is_unit_in(typed[2], name):
            cell = typed[1]
        if (value := small_number(cell)) is None:
            raise InputError(f"{name} is {cell[:40]!r}, which is not a number; a table can have no gaps")
        if not lowest <= value < _LARGEST or abs(value) >= _LARGEST:
            raise InputError(f"{name} cannot be {cell}; correct it, since a table can have no gaps")
        return value

    def is_units(self, row: list[str]) -> bool:
        cells = {name: row[place] for name, place in self._places.items() if place < len(row) and row[place]}
        return bool(cells) and all(_is_unit_in(cell, name) for name, cell in cells.items())

    def read(self, row: list[str]) -> tuple[tuple[float, ...], list[complex]]:
        """The row's place on the axes, in the file's units, and its six motions in ours."""
        if any(row[len(self.cells) :]):
            raise InputError("it has more cells than the header; with decimal commas, separate cells by semicolons")
        motions = [0j] * len(Mode)
        for mode, (amplitude, phase) in self.motions.items():
            size = self._value(row, amplitude, 0) * _AMPLITUDE[mode][amplitude]
            motions[mode] = cmath.rect(size, math.radians(self._value(row, phase, -_LARGEST)))
        lowest = (0, -360, 1e-6)
        return tuple(self._value(row, name, low) for name, low in zip(self.axes, lowest, strict=True)), motions


def _depth(lines: Sequence[str]) -> float | None:
    """The depth that the comments give, once their version is found to be ours."""
    depth = None
    for line, text in enumerate(lines, 1):
        if "#" not in text or not (setting := _SETTING.fullmatch(text[:LONGEST_CELL])):
            continue
        if setting[1].lower() == "version":
            if small_number(setting[2]) != _VERSION:
                raise InputError(f"line {line}: only version {_VERSION} can be read; upgrade seastate")
        elif (depth := small_number(setting[2])) is None or depth < 1:
            raise InputError(f"line {line}: water_depth_m must be a number from 1 up; leave it out for deep water")
    return depth


def read_plain(lines: Sequence[str]) -> RaoTable:
    """`lines` hold a header: see `header_separator`."""
    depth = _depth(lines)
    top, separator = next((i, found) for i, text in enumerate(lines) if (found := header_separator(text)))
    try:
        header = _Header(_cells(lines[top], separator))
    except InputError as error:
        raise InputError(f"line {top + 1}: {error}") from None
    grid = RaoRows(*header.axes)
    for line, text in enumerate(lines[top + 1 :], top + 2):
        row = _cells(text, separator) if text.strip() and not text.startswith("#") else []
        if any(row) and not row[0].startswith(("#", "```")) and row != header.cells and not header.is_units(row):
            try:
                place, motions = header.read(row)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
            grid.add(line, place, motions)
    points, values = grid.whole()
    factors = _SPEED | _BEARING | _FREQUENCY
    speed, bearing, frequency = (axis * factors[name] for axis, name in zip(points, header.axes, strict=True))
    omega = np.reciprocal(frequency) if "period_s" in header.axes else frequency
    return RaoTable.build(speed, bearing, omega, values, depth_m=depth, source="CSV")
