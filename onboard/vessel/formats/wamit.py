"""WAMIT .4 files: a row of period, heading, mode, modulus, phase, real part and imaginary part.

WAMIT has x forward, y to port and z up. A heading is where the waves go, anticlockwise from the bow. Phases are leads.
Rotations are per (amplitude / ULEN). The ship is at rest.
"""

import cmath
import math
from collections.abc import Iterable

import numpy as np

from onboard.config.vessel import WamitConfig
from onboard.errors import InputError
from onboard.numerics import GRAVITY, TAU, Floats
from onboard.text.cells import small_number, small_numbers, words_of
from onboard.vessel.formats.rows import RaoRows
from onboard.vessel.hull import FROM_PORT_AXES, Mode
from onboard.vessel.table import RaoTable

_COLUMNS = 7
_ROUNDING = 0.02  # how far modulus and phase may be from the two parts, as a share of the modulus
_NOTHING = 1e-6  # and a difference that matters to no motion


def is_wamit_row(line: str) -> bool:
    values = small_numbers(words_of(line))
    return len(values) == _COLUMNS and values[2].is_integer()


def _omega(first_column: Floats, settings: WamitConfig) -> Floats:
    if settings.iperout == 1:
        return TAU / first_column
    if settings.iperout == 2:
        return first_column
    k = first_column / settings.ulen_m
    depth = settings.water_depth_m
    return np.sqrt(GRAVITY * k * (np.tanh(k * depth) if depth and settings.iperout == 4 else 1))


def _is_limit(word: str) -> bool:
    """WAMIT writes the limits of zero and infinite period as 0 and -1. They are no waves."""
    return small_number(word) in (0, -1) or word.lower().startswith("inf")


def _add_row(grid: RaoRows, line: int, words: list[str]) -> None:
    if len(values := small_numbers(words)) != _COLUMNS or values[0] < 0:
        raise InputError(
            f"line {line}: expected period, heading, mode, modulus, phase, real part and imaginary part, "
            f"found {' '.join(words)[:90]!r}; export the file again"
        )
    first, heading, mode, modulus, phase, real, imaginary = values
    if mode not in range(1, len(Mode) + 1):
        raise InputError(f"line {line}: mode {mode:g} is not one of a single rigid hull; keep only her modes 1 to 6")
    value = complex(real, imaginary)
    if abs(cmath.rect(modulus, math.radians(phase)) - value) > _ROUNDING * modulus + _NOTHING:
        raise InputError(
            f"line {line}: the modulus and the phase in degrees disagree with the real and imaginary parts; "
            "export the file again"
        )
    grid.add(line, (first, heading, mode), [value])


def read_wamit(lines: Iterable[str], settings: WamitConfig) -> RaoTable:
    grid = RaoRows("period" if settings.iperout == 1 else "frequency", "heading", "mode")
    in_title = True
    for line, words in enumerate(map(words_of, lines), 1):
        in_title = in_title and len(small_numbers(words[:3])) < 3
        if words and not in_title and not _is_limit(words[0]):
            _add_row(grid, line, words)
    (first_column, heading, modes), given = grid.whole()
    values = np.zeros((1, len(heading), len(first_column), len(Mode)), complex)
    values[..., modes.astype(int) - 1] = given[..., 0].swapaxes(0, 1)
    values[..., Mode.ROLL :] /= settings.ulen_m
    return RaoTable.build(
        np.zeros(1),
        np.radians(180 - heading),
        _omega(first_column, settings),
        values * FROM_PORT_AXES,
        depth_m=settings.water_depth_m,
        source="WAMIT",
    )
