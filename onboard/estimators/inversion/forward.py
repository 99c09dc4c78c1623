"""The linear map from the cells of a sea to the cross-spectra of her motions, which `nuisance` then mixes.

It only goes forward, from each wave to the frequency at which she meets it, so following seas are no special case.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from onboard.config.estimator import Response
from onboard.estimators.inversion.hermitian import pack
from onboard.numerics import TAU, Flags, Floats, Integers
from onboard.numerics.kernels import kernel
from onboard.vessel.response import BEARINGS, Ship
from onboard.waves.directions.spectrum import PolarGrid
from onboard.waves.spectra.welch import SEGMENT_S

GRID = PolarGrid(0.035, 0.98, 61, 24)

# Bands of Welch bins. They widen with frequency, since the spectra are smooth there.
BAND_EDGES: Integers = np.concatenate([np.arange(2, 24), np.rint(np.geomspace(24, 151, 26)).astype(int)])
BAND_WIDTH = np.diff(BAND_EDGES)
BAND_HZ = (BAND_EDGES[:-1] + (BAND_WIDTH - 1) / 2) / SEGMENT_S

_SAMPLES_IN_CELL = 4
OMEGA = TAU * GRID.frequency_samples_hz(_SAMPLES_IN_CELL).ravel()  # at which the hull is asked
_SPEED_STEP = 0.1  # m/s; it moves a period by a third of a percent at most
_REACH = 3  # bins to each side hold all but 1e-4 of a Hann taper's spectral window
_FINE = 32  # steps to a bin


def _band_weights() -> Floats:
    """(fine steps of encounter frequency, bands): the density that a wave of unit variance gives in each band."""
    offset = np.arange((BAND_EDGES[-1] + _REACH) * _FINE)[:, None] / _FINE - np.arange(BAND_EDGES[-1]) + 1e-7
    window = (np.sinc(offset) / (1 - offset**2)) ** 2 / 1.5 * (np.abs(offset) < _REACH) * SEGMENT_S
    return np.asarray(np.add.reduceat(window, BAND_EDGES[:-1], axis=1) / BAND_WIDTH)


_WEIGHTS = _band_weights()


def _steps(encounter: Floats) -> Integers:
    return np.rint(np.abs(encounter) / TAU * SEGMENT_S * _FINE).astype(np.int64)


def mapped_speed(speed: float) -> float:
    """The speed for which the map is in fact made."""
    return round(speed / _SPEED_STEP) * _SPEED_STEP


@kernel
def _scatter(steps: Integers, products: Floats, weights: Floats, samples: int) -> Floats:
    result = np.zeros((len(steps) // samples, steps.shape[1], weights.shape[1], products.shape[2]), np.float32)
    for f in range(len(steps)):
        for b in range(steps.shape[1]):
            if steps[f, b] >= len(weights):
                continue
            for band in range(weights.shape[1]):
                weight = weights[steps[f, b], band] / samples
                if weight > 0:
                    for p in range(products.shape[2]):
                        result[f // samples, b, band, p] += weight * products[f, b, p]
    return result


@dataclass(frozen=True)
class Map:
    """`spectra` has, for each band, the packed cross-spectral matrix and then each channel's error density."""

    spectra: Floats  # (frequencies, bearings or directions, bands, c² + c), per unit of variance in a cell
    felt: Floats  # (frequencies, bearings or directions): the share of a cell that some channel answers


@lru_cache(maxsize=4)
def _by_bearing(ship: Ship, channels: tuple[Response, ...], speed_steps: int, depth_m: float | None) -> Map:
    transfer = ship.transfer(OMEGA, speed_steps * _SPEED_STEP, depth_m, channels, unmixed=True)
    gain = np.where(transfer.encounter[..., None] < 0, transfer.gain.conj(), transfer.gain)
    products = np.concatenate([pack(gain[..., :, None] * gain.conj()[..., None, :]), transfer.error], axis=-1)
    products[np.abs(products) < 1e-16] = 0  # so that single precision meets no subnormal numbers, which are slow
    steps = _steps(transfer.encounter)
    felt = transfer.felt & (steps < BAND_EDGES[-1] * _FINE)
    return Map(
        _scatter(steps, products, _WEIGHTS, _SAMPLES_IN_CELL),
        felt.reshape(GRID.frequencies, _SAMPLES_IN_CELL, -1).mean(axis=1),
    )


_CELL_DEG, _BEARING_DEG = 360 / GRID.directions, 360 / len(BEARINGS)
# How much of a cell each bearing stands for, by the whole degrees between them.
_OVERLAP = np.clip((_CELL_DEG + _BEARING_DEG) / 2 - np.abs((np.arange(360) + 180) % 360 - 180), 0, _BEARING_DEG)
_HEADING_OF = np.rint(np.degrees(GRID.direction[:, None] - BEARINGS)).astype(int) % 360


def _shares(headings: Floats) -> Floats:
    """(directions, bearings): how much of each cell she meets on each bearing."""
    shares = np.fft.irfft(np.fft.rfft(headings) * np.fft.rfft(_OVERLAP / _CELL_DEG))[_HEADING_OF]
    return np.where(shares > 1e-5, shares, 0).astype(np.float32)


def sample_weights(variance: Floats, headings: Floats, encounter: Floats) -> tuple[Flags, Floats]:
    """For one sea: which of the waves (`OMEGA`, bearings) matter, and the density (bands, those) that each gives."""
    share = np.repeat(variance @ _shares(headings), _SAMPLES_IN_CELL, axis=0) / _SAMPLES_IN_CELL
    steps = _steps(encounter)
    used = (share > 1e-5 * share.max()) & (steps < len(_WEIGHTS))
    return used, _WEIGHTS[steps[used]].T * share[used]


def forward_map(
    ship: Ship, channels: tuple[Response, ...], speed: float, headings: Floats, depth_m: float | None
) -> Map:
    """For cells fixed to the earth. `headings` is the share of the time that she spent on each whole degree."""
    relative = _by_bearing(ship, channels, round(speed / _SPEED_STEP), depth_m)
    shares = _shares(headings)
    spectra = shares @ relative.spectra.reshape(GRID.frequencies, len(BEARINGS), -1)
    return Map(spectra.reshape(*GRID.shape, *relative.spectra.shape[2:]), relative.felt @ shares.T)
