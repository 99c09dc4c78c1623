"""The motions that a sea would give her on every heading and at every speed."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from drivers.reading import DEGREE, KNOT
from onboard.config.vessel import Position
from onboard.guidance.measured import Measured
from onboard.numerics import GRAVITY, TAU, Complexes, Floats
from onboard.numerics.kernels import kernel
from onboard.vessel.hull import Mode, encounter_frequency
from onboard.vessel.response import BEARINGS, Ship
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.dispersion import wavenumber

HEADINGS_DEG = np.round(BEARINGS / DEGREE)
SPEED_STEP_KN = 2.0

_SAMPLES_IN_CELL = 4  # enough to find a lightly damped resonance
_TINY = 1e-30
# A motion that is this share of its rms on the worst heading tells as much of the sea's spread as of the hull,
# so its ratio of measured to predicted is half believed.
_HALF_BELIEVED = 0.25
_LARGEST_CORRECTION = 3.0
# The normal distribution as a table, since scipy.special would add much to the daemon's memory.
_SIGMAS = np.linspace(-6, 6, 1201)
_PERCENT_BELOW = np.array([50 * math.erfc(-z / math.sqrt(2)) for z in _SIGMAS])


class _Part(IntEnum):
    """Variances, in SI units. Lateral acceleration is kept in parts, so that a correction of roll carries into it."""

    ROLL = 0
    PITCH = 1
    VERTICAL = 2  # acceleration
    VERTICAL_SPEED = 3
    SWAYING = 4  # lateral acceleration from sway and yaw
    ROLLING = 5  # and from roll, with the part of gravity along the deck
    BOTH = 6  # twice the covariance of those two
    RISE = 7


class Motions(NamedTuple):
    """Named as in the messages. Accelerations and sickness are those at the bridge."""

    roll_rms_deg: Floats
    pitch_rms_deg: Floats
    vertical_rms_g: Floats
    lateral_rms_g: Floats
    sickness_percent: Floats


def sickness_percent(rms_g: Floats, omega: Floats) -> Floats:
    """Who vomits within two hours of this vertical acceleration at `omega` rad/s (O'Hanlon and McCauley 1974)."""
    threshold = -0.819 + 2.32 * np.log10(omega + _TINY) ** 2
    return np.asarray(np.interp((np.log10(0.798 * rms_g + _TINY) - threshold) / 0.4, _SIGMAS, _PERCENT_BELOW))


def _parts(ship: Ship, omega: Floats, speed: float, depth_m: float | None, at: Position) -> Floats:
    """(part, omega, bearing), for a unit of wave variance."""
    motions = ship.hull.motions(omega, BEARINGS, speed, depth_m)
    _, sway, heave, roll, pitch, yaw = (motions[..., mode] for mode in Mode)
    met = encounter_frequency(omega[:, None], wavenumber(omega, depth_m)[:, None], BEARINGS, speed)
    rise = heave + at.forward_m * pitch - at.starboard_m * roll
    swaying, rolling = met**2 * (sway + at.forward_m * yaw), (met**2 * at.up_m + GRAVITY) * roll
    squares = np.abs([roll, pitch, met**2 * rise, met * rise, swaying, rolling]) ** 2
    return np.concatenate([squares, [2 * (swaying * rolling.conj()).real, np.abs(rise) ** 2]])


@lru_cache(maxsize=12)
def _harmonics(ship: Ship, grid: PolarGrid, speeds: int, depth_m: float | None, at: Position) -> Complexes:
    """(harmonic of bearing, part and speed, frequency). This is the costly step, and no sea enters it."""
    omega = TAU * grid.frequency_samples_hz(_SAMPLES_IN_CELL).ravel()
    shape = len(_Part), grid.frequencies, _SAMPLES_IN_CELL, len(BEARINGS)
    cells = [
        _parts(ship, omega, i * SPEED_STEP_KN * KNOT, depth_m, at).reshape(shape).mean(axis=2) for i in range(speeds)
    ]
    harmonics = np.fft.rfft(np.stack(cells, axis=1)).conj()
    return np.ascontiguousarray(harmonics.reshape(-1, *harmonics.shape[2:]).transpose(2, 0, 1))


@lru_cache(maxsize=2)
def _cell_harmonics(grid: PolarGrid) -> Complexes:
    """(harmonic of bearing, direction): of a sea that is spread evenly over one cell."""
    order = np.arange(len(BEARINGS) // 2 + 1)[:, None]
    return np.asarray(np.exp(-1j * order * grid.direction) * np.sinc(order / grid.directions))


@lru_cache(maxsize=4)  # an estimate stands for several reports
def _variances(ship: Ship, sea: DirectionalSpectrum, speeds: int, depth_m: float | None, at: Position) -> Floats:
    response = _harmonics(ship, sea.grid, speeds, depth_m, at)
    product = (response @ (_cell_harmonics(sea.grid) @ sea.variance.T)[..., None])[..., 0]
    return np.ascontiguousarray(np.fft.irfft(product.T)).reshape(len(_Part), speeds, -1)


@kernel
def _interpolate(tables: Floats, rows: Floats, columns: Floats) -> Floats:
    """(table, point) from (table, row, column). The first and last rows are held, and the columns go round."""
    count, height, width = tables.shape
    values = np.empty((count, len(rows)))
    for point in range(len(rows)):
        row = min(max(rows[point], 0.0), height - 1.0)
        low, left, across = min(int(row), height - 2), int(columns[point]) % width, columns[point] % 1
        for i in range(count):
            below = (1 - across) * tables[i, low, left] + across * tables[i, low, (left + 1) % width]
            above = (1 - across) * tables[i, low + 1, left] + across * tables[i, low + 1, (left + 1) % width]
            values[i, point] = below + (row - low) * (above - below)
    return values


@dataclass(frozen=True, eq=False)
class WhatIf:
    variance: Floats  # (part, speed, heading), on `speeds_kn` and `HEADINGS_DEG`

    def __eq__(self, other: object) -> bool:
        return isinstance(other, WhatIf) and np.array_equal(self.variance, other.variance)

    @classmethod
    def of_sea(
        cls,
        ship: Ship,
        sea: DirectionalSpectrum,
        top_speed_kn: float,
        depth_m: float | None,
        at: Position | None = None,
    ) -> Self:
        """All headings at once: a change of heading is a circular shift, so the sum is a product of harmonics.

        Heave and accelerations are those `at` a place, or else at the bridge.
        """
        speeds = int(np.ceil(top_speed_kn / SPEED_STEP_KN)) + 1
        return cls(_variances(ship, sea, speeds, depth_m, at or ship.positions.bridge))

    @property
    def speeds_kn(self) -> Floats:
        return SPEED_STEP_KN * np.arange(self.variance.shape[1], dtype=float)

    def calibrated(self, measured: Measured) -> "WhatIf":
        """Scaled so that it gives the motions that she has had, on the headings and at the speeds that she had them.

        Pitch is left alone. Hull models have it nearly right, so its ratio tells more of an error in the sea's spread.
        """
        placed = np.isfinite(measured.heading + measured.speed)
        speed_kn = measured.speed[placed] / KNOT
        predicted = self._between(measured.heading[placed] / DEGREE, speed_kn)

        def correction(part: _Part, seen: Floats) -> float:
            known = np.isfinite(seen := seen[placed])
            if not known.any() or (expected := predicted[part, known].mean()) <= 0:
                return 1.0
            worst = np.interp(speed_kn[known], self.speeds_kn, self.variance[part].max(axis=1)).mean()
            belief = expected * (1 + _HALF_BELIEVED**2) / (expected + _HALF_BELIEVED**2 * worst)
            ratio = np.clip(seen[known].mean() / expected, _LARGEST_CORRECTION**-2, _LARGEST_CORRECTION**2)
            return float(ratio**belief)

        roll, vertical = correction(_Part.ROLL, measured.roll), correction(_Part.VERTICAL, measured.vertical)
        return WhatIf(
            self.variance * np.array([roll, 1, vertical, vertical, 1, roll, roll**0.5, vertical])[:, None, None]
        )

    def motions(self, heading_deg: Floats, speed_kn: Floats) -> Motions:
        """Heading and speed broadcast."""
        parts = self._between(heading_deg, speed_kn)
        parts[_Part.SWAYING] += parts[_Part.ROLLING] + parts[_Part.BOTH]
        roll, pitch, vertical, vertical_speed, lateral = np.sqrt(np.maximum(parts[: _Part.ROLLING], _TINY))
        sickness = sickness_percent(vertical / GRAVITY, vertical / vertical_speed)
        return Motions(roll / DEGREE, pitch / DEGREE, vertical / GRAVITY, lateral / GRAVITY, sickness)

    def rise(self, heading_deg: Floats, speed_kn: Floats) -> tuple[Floats, Floats]:
        """The rms of the vertical displacement in metres, and of its rate in m/s."""
        rise, rate = np.sqrt(
            np.maximum(self._between(heading_deg, speed_kn)[[_Part.RISE, _Part.VERTICAL_SPEED]], _TINY)
        )
        return rise, rate

    def _between(self, heading_deg: Floats, speed_kn: Floats) -> Floats:
        """(part, ...), interpolated in heading and in speed."""
        columns, rows = np.broadcast_arrays(heading_deg % 360 / HEADINGS_DEG[1], speed_kn / SPEED_STEP_KN)
        return _interpolate(self.variance, rows.flatten(), columns.flatten()).reshape(len(_Part), *rows.shape)
