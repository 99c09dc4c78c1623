"""Gathers the rows of a file, in any order, into a full grid."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from onboard.errors import InputError
from onboard.numerics import Complexes, Floats

_Place = tuple[float, ...]


class RaoRows:
    """Each row has a place on the named axes, and holds the same number of values."""

    def __init__(self, *axes: str) -> None:
        self._axes = axes
        self._rows: dict[_Place, tuple[int, Sequence[complex]]] = {}

    def _name(self, place: _Place) -> str:
        return ", ".join(f"{axis} {value:.10g}" for axis, value in zip(self._axes, place, strict=True))

    def add(self, line: int, place: _Place, values: Sequence[complex]) -> None:
        if place in self._rows:
            raise InputError(
                f"line {line}: {self._name(place)} is also on line {self._rows[place][0]}; keep one of the two rows"
            )
        self._rows[place] = line, values

    def whole(self) -> tuple[list[Floats], Complexes]:
        """The points of each axis, rising, and the values in the shape (*axes, value)."""
        if not self._rows:
            raise InputError("it has no rows of data; export it again")
        points = [sorted(set(axis)) for axis in zip(*self._rows, strict=True)]
        shape = [len(axis) for axis in points]
        if missing := math.prod(shape) - len(self._rows):
            first = next(place for place in product(*points) if place not in self._rows)
            raise InputError(
                f"there is no row for {self._name(first)} ({missing} missing in all); "
                "give every combination, and write each value alike in all its rows"
            )
        values = np.array([self._rows[place][1] for place in product(*points)], complex)
        return [np.array(axis) for axis in points], values.reshape(*shape, -1)
