"""Decides whether a column with no unit may be trusted to be in ours.

Heave and elevation are in metres nearly everywhere, and angles in degrees. So such a column is doubted only if its name
is a vague one, the file speaks of another unit, or its values look like those of another.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from drivers.reading import COLUMNS, KNOT
from onboard.messages.reasons import Reason
from onboard.numerics import Floats
from onboard.records.guesses import Guess
from onboard.records.tables.headers import Column, units_of
from onboard.records.tables.layout import Layout
from onboard.records.tables.names import CUSTOMARY, HEIGHTS
from onboard.records.tables.notes import Notes
from onboard.records.tables.units import ANGLE, LENGTH, RATE, SPEED

_RADIANS = 1.0  # no ship rolls further, or turns faster in a second, in radians
_UNDER_WAY = 2 * KNOT  # below this, knots or m/s hardly matter


class UnitCheck:
    def __init__(self, file_name: str, layout: Layout, columns: Mapping[int, Column]) -> None:
        self._header = layout.header or [f"column {place + 1}" for place in range(max(columns) + 1)]
        self._columns = {place: column for place, column in columns.items() if column.name in COLUMNS}
        self._notes = Notes(layout.notes, self._header, columns)
        self._beside = Notes([*layout.header, file_name], self._header, columns)
        self._bare = {p: c for p, c in self._columns.items() if not c.unit_given and c.spelling}
        self._largest = dict.fromkeys(self._bare, 0.0)
        self._whole = dict.fromkeys(self._bare, True)

    def see(self, values: Floats) -> None:
        """Take (measured columns, rows), in SI units."""
        for place, row in zip(self._columns, values, strict=True):
            if place in self._bare and len(row := np.abs(row[np.isfinite(row)] / self._bare[place].factor)):
                self._largest[place] = max(self._largest[place], float(np.percentile(row, 99)))
                self._whole[place] &= not (row % 1).any()

    def _may_be_radians(self, units: Mapping[str, float]) -> bool:
        """Columns of one kind are taken to share their unit, so a heading of 140 speaks for roll and pitch."""
        kind = [(self._bare[place].name, size) for place, size in self._largest.items() if self._is_of(place, units)]
        limits = {"roll_deg": _RADIANS, "pitch_deg": _RADIANS} if units is ANGLE else {}
        usual = math.tau + 0.01 if units is ANGLE else _RADIANS
        return any(size for _, size in kind) and all(size <= limits.get(name, usual) for name, size in kind)

    def _is_of(self, place: int, units: Mapping[str, float]) -> bool:
        return units_of(self._columns[place].name) is units

    def _is_doubtful(self, place: int) -> bool:
        column, largest = self._bare[place], self._largest[place]
        customary = any(name in column.spelling for name in CUSTOMARY)
        if self._is_of(place, LENGTH):
            elsewhere = self._notes.has_other_unit(place) or self._beside.has_other_unit(place)
            return elsewhere or not customary or (self._whole[place] and largest > 1)
        if self._is_of(place, SPEED):
            return not customary and "wind" not in column.name and largest * column.factor > _UNDER_WAY
        return any(self._is_of(place, units) and self._may_be_radians(units) for units in (ANGLE, RATE))

    def _advice(self, places: list[int]) -> str:
        read = ", ".join(f"{self._header[place].strip()!r} as {self._columns[place].name}" for place in places)
        column = self._columns[places[0]]
        examples = " or ".join(f"'{column.spelling} ({unit})'" for unit in list(units_of(column.name))[:2])
        advice = f"no unit is given, so it is a guess to read {read}; put the unit in the header, as in {examples}"
        return advice + ("; accelerations are named accel_x_ms2 and so on" if column.axis else "")

    def guesses(self) -> Iterator[Guess]:
        """Once all the values have been seen."""
        if doubtful := [place for place in self._bare if self._is_doubtful(place)]:
            yield Guess(Reason.UNITS_ASSUMED, self._advice(doubtful))
        elif heights := [place for place, column in self._bare.items() if column.name in HEIGHTS]:
            yield Guess(Reason.UNITS_ASSUMED, f"this is an unlikely sea: {self._advice(heights)}", usually_right=True)
        for place, column in self._columns.items():
            if column.spelling and self._notes.contradicts(place) and self._notes.names(place):
                advice = (
                    f"a note gives {self._header[place].strip()!r} in {self._notes.unit(place)}, and its header is "
                    "obeyed instead; correct one of them"
                )
                yield Guess(Reason.UNITS_ASSUMED, advice)
