"""How the observer's 1 Hz measurements are made, and how each cell of the sea shows in them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from onboard.config.estimator import Response
from onboard.numerics import TAU, Complexes, Floats
from onboard.numerics.kernels import kernel
from onboard.vessel.response import BEARINGS, Ship
from onboard.waves.directions.spectrum import PolarGrid

GRID = PolarGrid(0.04, 0.4, 22, 18)
STEP = 10  # samples at 10 Hz
REACH = 30  # of the anti-alias filter to each side, in samples
LEVEL_TIME_S = 60.0  # list, trim and the radar's height are followed with this time constant and removed

_LAGS = np.arange(-REACH, REACH + 1)
_TAPS = np.sinc(0.085 * _LAGS) * np.kaiser(len(_LAGS), 4.0)
_TAPS /= _TAPS.sum()
_SAMPLES_IN_CELL = 3


def decimate(samples: Floats) -> Floats:
    """(channels, n) at 10 Hz to (steps, channels) at 1 Hz. The first step is centred on sample `REACH`."""
    stretches = np.lib.stride_tricks.sliding_window_view(samples, len(_TAPS), axis=1)[:, ::STEP]
    return np.ascontiguousarray((stretches @ _TAPS).T)


@kernel
def remove_level(measured: Floats, level: Floats) -> Floats:
    """Subtract a running mean from (steps, channels). `level` carries it from call to call."""
    result = np.empty_like(measured)
    for step in range(len(measured)):
        for c in range(len(level)):
            result[step, c] = measured[step, c] - level[c]
            if not np.isnan(result[step, c]):
                level[c] += result[step, c] / LEVEL_TIME_S
    return result


_FILTER_OMEGA = np.linspace(0, 2 * TAU, 400)
_FILTER_GAIN = np.cos(np.outer(_FILTER_OMEGA, _LAGS / STEP)) @ _TAPS


def _filters(encounter: Floats) -> Complexes:
    """What `decimate` and `remove_level` do to a wave met at this frequency."""
    change = np.exp(1j * encounter) - 1
    return np.asarray(np.interp(np.abs(encounter), _FILTER_OMEGA, _FILTER_GAIN) * change / (change + 1 / LEVEL_TIME_S))


@dataclass(frozen=True)
class CellResponse:
    """Averages over a cell, for every bearing in `BEARINGS` on which its centre may lie."""

    gain: Complexes  # (frequencies, bearings, channels)
    error: Floats  # the same shape: variance from the hull model's error, per unit of wave variance
    scatter: Floats  # the same shape: variance that the mean gain misses, because the gain varies within the cell
    encounter: Floats  # (frequencies, bearings), signed, rad/s
    width: Floats  # the same shape: the span of encounter frequency
    felt: Floats  # the same shape: the share of the cell that some channel answers


def _cell_mean(grid: PolarGrid, fine: Floats | Complexes) -> Complexes:
    by_frequency = fine.reshape(grid.frequencies, _SAMPLES_IN_CELL, *fine.shape[1:]).mean(axis=1)
    half = len(BEARINGS) // grid.directions // 2
    shifts = range(-half, half + 1)
    return np.asarray(
        sum(np.roll(by_frequency, s, axis=1) * (0.5 if abs(s) == half else 1) for s in shifts) / (2 * half)
    )


@lru_cache(maxsize=32)
def cell_response(
    ship: Ship, grid: PolarGrid, channels: tuple[Response, ...], speed: float, depth_m: float | None
) -> CellResponse:
    transfer = ship.transfer(TAU * grid.frequency_samples_hz(_SAMPLES_IN_CELL).ravel(), speed, depth_m, channels)
    filters = _filters(transfer.encounter)[..., None]
    gain = _cell_mean(grid, transfer.gain * filters)
    encounter = _cell_mean(grid, transfer.encounter).real
    return CellResponse(
        gain=gain,
        error=_cell_mean(grid, transfer.error * np.abs(filters) ** 2).real,
        scatter=np.maximum(_cell_mean(grid, np.abs(transfer.gain * filters) ** 2).real - np.abs(gain) ** 2, 0),
        encounter=encounter,
        width=np.sqrt(12 * np.maximum(_cell_mean(grid, transfer.encounter**2).real - encounter**2, 0)),
        felt=_cell_mean(grid, transfer.felt.astype(float)).real,
    )
