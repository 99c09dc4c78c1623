"""The wind sea that she does not feel: taken from the wind if that is known, and otherwise from the usual winds."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np

from onboard.config.estimator import Response
from onboard.estimators.estimate import NAVIGATION_STRIDE, Estimate, differences, distances, headlines, headlines_of
from onboard.estimators.observation import Observation
from onboard.numerics import TAU, Z90, Floats, mean_angle
from onboard.vessel.response import BEARINGS, Ship
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.systems import PERIOD, ROW, system_factors
from onboard.waves.wind_sea import HEIGHT_SPREAD, Wind

# Twelve equally likely winds of the open sea, in m/s: a Weibull distribution of scale 9 and shape 2.2.
_SPEEDS = 9.0 * (-np.log1p(-(np.arange(12) + 0.5) / 12)) ** (1 / 2.2)
_DIRECTIONS = TAU * np.arange(8) / 8
_NOTICED = 0.04  # a sea that added this share to the variance of one of her motions would have been found
_HIGH, _EITHER_WAY = 0.95, 0.85  # the quantiles of what she could be missing that the intervals take in


def _on_grid(grid: PolarGrid, rows: Floats) -> tuple[Floats, Floats]:
    """Each system's variance at each frequency, and its share in each direction.

    It is the part that lies on the grid. `system_factors` would crowd all of a short sea into it.
    """
    within = np.exp(-1.25 * (grid.highest_hz * np.exp(rows.reshape(-1, ROW)[:, PERIOD])) ** -4.0)
    along, around = system_factors(grid, rows)
    return along[:, 0] * within[:, None], around[:, 0].copy()


@cache
def _wind_seas(grid: PolarGrid) -> tuple[Floats, Floats]:
    return _on_grid(grid, np.array([Wind(speed, direction).sea.row for speed in _SPEEDS for direction in _DIRECTIONS]))


def _lacking(along: Floats, variance: Floats) -> Floats:
    """What each of (seas, frequencies) has beyond the estimate."""
    return np.asarray(along * np.maximum(1 - variance.sum(axis=1) / (along + 1e-12), 0))


def with_wind_sea(estimate: Estimate, wind: Wind) -> Estimate:
    """For a method that has no place for the wind: its usual sea is added where nothing is felt."""
    felt, grid = estimate.spectrum, estimate.spectrum.grid
    along, around = _on_grid(grid, wind.sea.row)
    added = np.outer(_lacking(along, felt.variance), around) * np.maximum(1 - estimate.felt, 0)
    whole = DirectionalSpectrum(grid, felt.variance + added)
    doubt = 2 * HEIGHT_SPREAD * differences(whole, felt)
    uncertainty = estimate.uncertainty.with_values(np.hypot(estimate.uncertainty.values, doubt))
    return replace(estimate, spectrum=whole, uncertainty=uncertainty, wind_share=added.sum() / whole.variance.sum())


@lru_cache(maxsize=4)
def _squared_gains(
    ship: Ship, grid: PolarGrid, speed: int, depth_m: float | None, channels: tuple[Response, ...]
) -> Floats:
    return np.abs(ship.transfer(TAU * grid.frequency_hz, speed, depth_m, channels).gain) ** 2


def with_usual_wind_sea(estimate: Estimate, ship: Ship, observation: Observation) -> Estimate:
    """With no wind to go by, the median of the wind seas that her motions do not rule out is added, from no side.

    The intervals take in the others.
    """
    felt, grid = estimate.spectrum, estimate.spectrum.grid
    along, around = _wind_seas(grid)
    added = _lacking(along, felt.variance)
    bearings = np.rint((grid.direction - mean_angle(observation.heading[::NAVIGATION_STRIDE])) / BEARINGS[1]).astype(
        int
    ) % len(BEARINGS)
    speed = round(float(observation.speed.mean()))
    gains = _squared_gains(ship, grid, speed, observation.depth_m, observation.channels)[:, bearings]
    shown = np.einsum("sd,sdc->sc", around, np.tensordot(added, gains, 1))
    shares = shown / (np.tensordot(felt.variance, gains, 2) + 1e-30)
    # Roll is known too poorly to tell of a small sea, unless there is nothing else.
    telling = [channel != "roll" or len(observation.channels) == 1 for channel in observation.channels]
    possible = shares[:, telling].max(axis=1) < _NOTICED
    if not possible.any():
        return estimate
    added, around, usual = added[possible], around[possible], added[possible].T @ around[possible] / possible.sum()
    sizes, turns = added.sum(axis=1), np.exp(1j * grid.direction)
    whole = DirectionalSpectrum(grid, felt.variance + usual * (np.median(sizes) / (usual.sum() + 1e-12)))
    others = headlines(
        grid, felt.variance.sum(axis=1) + added, felt.variance.sum(axis=0) @ turns + sizes * (around @ turns)
    )
    middle, bare = headlines_of(whole, felt)
    apart = distances(others, middle)
    doubt = np.quantile(apart, _EITHER_WAY, axis=0) / Z90
    doubt[0] = (middle[0] - bare[0]) / Z90  # there may be none at all
    uncertainty = estimate.uncertainty.with_values(np.hypot(estimate.uncertainty.values, doubt))
    missed = float(np.quantile(apart[:, 0], _HIGH))
    return replace(estimate, spectrum=whole, uncertainty=replace(uncertainty, missed=missed))
