"""The wind sea that she does not feel: taken from the wind if that is known, and otherwise allowed for as a doubt."""

from dataclasses import replace
from functools import cache

import numpy as np

from onboard.estimators.estimate import Estimate, differences
from onboard.numerics import TAU, Z90, Floats
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.systems import PERIOD, ROW, system_cells
from onboard.waves.wind_sea import HEIGHT_SPREAD, Wind

# Twelve equally likely winds of the open sea, in m/s: a Weibull distribution of scale 9 and shape 2.2.
_SPEEDS = 9.0 * (-np.log1p(-(np.arange(12) + 0.5) / 12)) ** (1 / 2.2)
_DIRECTIONS = TAU * np.arange(8) / 8
_NOTICED = 0.06  # she would have noticed more than this share of the energy that she feels
_HIGH, _EITHER_WAY = 0.95, 0.85  # the quantiles of what she could be missing that the intervals take in


@cache
def _wind_seas(grid: PolarGrid) -> Floats:
    rows = [Wind(speed, direction).sea.row for speed in _SPEEDS for direction in _DIRECTIONS]
    return _cells(grid, np.array(rows))


def _cells(grid: PolarGrid, rows: Floats) -> Floats:
    """The part of each system that lies on the grid. `system_cells` would crowd all of a short sea into it."""
    beyond = 1 - np.exp(-1.25 * (grid.highest_hz * np.exp(rows.reshape(-1, ROW)[:, PERIOD])) ** -4.0)
    return np.asarray(system_cells(grid, rows)[0] * (1 - beyond)[:, None, None])


def _lacking(seas: Floats, variance: Floats) -> Floats:
    """What each of (seas, frequencies, directions) has beyond the estimate, at each frequency."""
    along = seas.sum(axis=2, keepdims=True)
    return np.asarray(seas * np.maximum(1 - variance.sum(axis=1, keepdims=True) / (along + 1e-12), 0))


def with_wind_sea(estimate: Estimate, wind: Wind) -> Estimate:
    """For a method that has no place for the wind: its usual sea is added where nothing is felt."""
    felt, grid = estimate.spectrum, estimate.spectrum.grid
    added = _lacking(_cells(grid, wind.sea.row), felt.variance)[0] * (1 - estimate.felt)
    whole = DirectionalSpectrum(grid, felt.variance + added)
    doubt = 2 * HEIGHT_SPREAD * differences(whole, felt)
    uncertainty = estimate.uncertainty.with_values(np.hypot(estimate.uncertainty.values, doubt))
    return replace(estimate, spectrum=whole, uncertainty=uncertainty, wind_share=added.sum() / whole.variance.sum())


def with_doubt_of_the_unfelt(estimate: Estimate) -> Estimate:
    """With no wind to go by, the intervals take in the wind seas that her motions do not rule out."""
    spectrum, grid = estimate.spectrum, estimate.spectrum.grid
    added = _lacking(_wind_seas(grid), spectrum.variance)
    unnoticed = (added * estimate.felt).sum(axis=(1, 2)) < _NOTICED * (spectrum.variance * estimate.felt).sum()
    if not unnoticed.any():
        return estimate
    seas = (DirectionalSpectrum(grid, spectrum.variance + more) for more in added[unnoticed])
    apart = np.array([differences(sea, spectrum) for sea in seas])
    doubt = np.quantile(apart, _EITHER_WAY, axis=0) / Z90 * [0, 1, 1, 1]
    uncertainty = estimate.uncertainty.with_values(np.hypot(estimate.uncertainty.values, doubt))
    return replace(estimate, uncertainty=replace(uncertainty, missed=float(np.quantile(apart[:, 0], _HIGH))))
