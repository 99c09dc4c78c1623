"""A directional spectrum on a grid that is fixed to the earth."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from onboard.numerics import TAU, Floats
from onboard.waves.parameters import SeaParameters, peak_weights, sea_parameters


@dataclass(frozen=True)
class PolarGrid:
    """Cells spaced evenly in log frequency between two edges, and in the direction that waves come from."""

    lowest_hz: float
    highest_hz: float
    frequencies: int
    directions: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.frequencies, self.directions

    @cached_property
    def edges_hz(self) -> Floats:
        return np.geomspace(self.lowest_hz, self.highest_hz, self.frequencies + 1)

    @cached_property
    def frequency_hz(self) -> Floats:
        return np.sqrt(self.edges_hz[1:] * self.edges_hz[:-1])

    @cached_property
    def width_hz(self) -> Floats:
        return np.diff(self.edges_hz)

    @cached_property
    def direction(self) -> Floats:
        """Radians clockwise from true north."""
        return TAU * np.arange(self.directions) / self.directions

    def frequency_samples_hz(self, count: int) -> Floats:
        """Points spread evenly through each cell, shape (frequencies, count)."""
        return self.edges_hz[:-1, None] + self.width_hz[:, None] * (np.arange(count) + 0.5) / count


def direction_and_spread(moment: complex) -> tuple[float, float]:
    """Mean direction and circular spread in radians, from the first circular moment over m0."""
    return float(np.angle(moment) % TAU), float(np.sqrt(2 * max(1 - abs(moment), 0)))


@dataclass(frozen=True, eq=False)
class DirectionalSpectrum:
    grid: PolarGrid
    variance: Floats  # (frequencies, directions): m² in each cell

    @property
    def density(self) -> Floats:
        """m²/Hz, all directions together."""
        return np.asarray(self.variance.sum(axis=1) / self.grid.width_hz)

    @cached_property
    def parameters(self) -> SeaParameters:
        parameters = sea_parameters(self.grid.frequency_hz, self.density, band_hz=(0, np.inf))
        return replace(parameters, hs_m=4 * float(np.sqrt(self.variance.sum())))

    @cached_property
    def moment(self) -> complex:
        """The first circular moment of the whole spectrum, over m0."""
        return complex(self.variance.sum(axis=0) @ np.exp(1j * self.grid.direction) / self.variance.sum())

    @cached_property
    def peak_direction(self) -> float:
        """The mean direction around the peak frequency, in radians."""
        weights = peak_weights(self.grid.frequency_hz, self.density)
        return direction_and_spread(complex(weights @ self.variance @ np.exp(1j * self.grid.direction)))[0]
