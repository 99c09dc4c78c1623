"""A sea as a sum of wave systems, each JONSWAP in frequency and cos-2s in direction.

To be fitted, a system is a row of five unbounded numbers: ln Hs, ln Tp, direction in radians, ln gamma and ln s.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from onboard.numerics import GRAVITY, TAU, Floats
from onboard.numerics.kernels import kernel
from onboard.waves.directions.spectrum import PolarGrid
from onboard.waves.shapes import spreading_exponent

HEIGHT, PERIOD, DIRECTION, PEAKEDNESS, NARROWNESS = range(ROW := 5)
ALONG, AROUND = np.array([[0, 1, 0, 2, 0], [0, 0, 1, 0, 2]])  # which of `system_factors` make the derivative by each

_FULLY_DEVELOPED = 6.6  # Tp over the cube root of Hs; a longer sea is swell (Torsethaugen and Haver 2004)


@dataclass(frozen=True)
class WaveSystem:
    """It comes from `direction_deg` true. A spread of 0 is long-crested."""

    hs_m: float
    tp_s: float
    direction_deg: float
    gamma: float = 2.0
    spread_deg: float = 25.0

    @property
    def steepness(self) -> float:
        """Hs over the deep-water length of the peak's waves."""
        return self.hs_m * TAU / (GRAVITY * self.tp_s**2)

    @property
    def is_swell(self) -> bool:
        return bool(self.tp_s > _FULLY_DEVELOPED * self.hs_m ** (1 / 3))

    @property
    def row(self) -> Floats:
        exponent = max(spreading_exponent(np.radians(self.spread_deg)), 0.1)
        return np.array(
            [*np.log([self.hs_m, self.tp_s]), np.radians(self.direction_deg), *np.log([self.gamma, exponent])]
        )

    @classmethod
    def of_row(cls, row: Floats) -> Self:
        hs_m, tp_s, gamma, exponent = np.exp(row[[HEIGHT, PERIOD, PEAKEDNESS, NARROWNESS]]).tolist()
        spread_deg = float(np.degrees(np.sqrt(2 / (exponent + 1))))
        return cls(hs_m, tp_s, float(np.degrees(row[DIRECTION] % TAU)), max(gamma, 1.0), spread_deg)


@kernel
def _factors(rows: Floats, frequency: Floats, direction: Floats) -> tuple[Floats, Floats]:
    alongs, arounds = np.empty((len(rows), 3, len(frequency))), np.empty((len(rows), 3, len(direction)))
    for i in range(len(rows)):
        along, around, scale = alongs[i], arounds[i], np.exp(2 * rows[i, HEIGHT]) / 16
        log_gamma, exponent = rows[i, PEAKEDNESS], np.exp(rows[i, NARROWNESS])
        # Row 0 of each takes the logarithm of the shape, and rows 1 and 2 its derivatives.
        for f in range(len(frequency)):
            ratio = frequency[f] * np.exp(rows[i, PERIOD])
            width = 0.07 if ratio <= 1 else 0.09
            bump = np.exp(-0.5 * ((ratio - 1) / width) ** 2)
            along[0, f] = -1.25 / ratio**4 + log_gamma * bump - 4 * np.log(ratio)  # a cell's width grows as f
            along[1, f] = 5 / ratio**4 - log_gamma * bump * ratio * (ratio - 1) / width**2
            along[2, f] = bump
        for d in range(len(direction)):
            angle = direction[d] - rows[i, DIRECTION]
            base = 0.5001 + 0.5 * np.cos(angle)
            around[0, d] = around[2, d] = exponent * np.log(base)
            around[1, d] = exponent * 0.5 * np.sin(angle) / base
        for shape in (along, around):
            top, total, mean_1, mean_2 = -np.inf, 0.0, 0.0, 0.0
            for k in range(shape.shape[1]):
                top = max(top, shape[0, k])
            for k in range(shape.shape[1]):
                shape[0, k] = np.exp(shape[0, k] - top) if shape[0, k] > top - 25 else 0.0
                total += shape[0, k]
                mean_1 += shape[0, k] * shape[1, k]
                mean_2 += shape[0, k] * shape[2, k]
            for k in range(shape.shape[1]):
                shape[0, k] *= scale / total
                shape[1, k] = shape[0, k] * (shape[1, k] - mean_1 / total)
                shape[2, k] = shape[0, k] * (shape[2, k] - mean_2 / total)
            scale = 1.0
    return alongs, arounds


def system_factors(grid: PolarGrid, rows: Floats) -> tuple[Floats, Floats]:
    """A system's variance in a cell is a factor along frequency (systems, 3, f) times one around (systems, 3, d).

    Each is followed by its derivatives: the first by period and peakedness, the second by direction and narrowness.
    """
    return _factors(np.ascontiguousarray(rows, float).reshape(-1, ROW), grid.frequency_hz, grid.direction)


def system_variance(grid: PolarGrid, rows: Floats) -> Floats:
    """Of these systems together, in each cell (f, d)."""
    along, around = system_factors(grid, rows)
    return along[:, 0].T @ around[:, 0]


def system_slopes(grid: PolarGrid, rows: Floats) -> Floats:
    """The derivatives by its row of each system's variance in each cell: (systems, ROW, f, d)."""
    along, around = system_factors(grid, rows)
    along = along[:, ALONG]
    along[:, HEIGHT] *= 2
    return np.asarray(np.einsum("srf,srd->srfd", along, around[:, AROUND]))


def system_cells(grid: PolarGrid, rows: Floats) -> tuple[Floats, Floats]:
    """Each system's variance in each cell (systems, f, d), and `system_slopes`."""
    slopes = system_slopes(grid, rows)
    return slopes[:, HEIGHT] / 2, slopes
