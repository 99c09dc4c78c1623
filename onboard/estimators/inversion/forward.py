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
    steps, reach = (BAND_EDGES[-1] + _REACH) * _FINE, _REACH * _FINE
    offset = np.arange(-reach, reach) / _FINE + 1e-7
    window = (np.sinc(offset) / (1 - offset**2)) ** 2 / 1.5 * SEGMENT_S
    weights = np.zeros((reach + steps, len(BAND_WIDTH)))
    for band, (first, width) in enumerate(zip(BAND_EDGES[:-1], BAND_WIDTH, strict=True)):
        for start in _FINE * (first + np.arange(width)):
            weights[start : start + 2 * reach, band] += window / width
    return weights[reach:]


_WEIGHTS = _band_weights()
# The first band that each step shows in, and the end of them. A step beyond the last shows in none.
_FIRST_BAND = np.append((_WEIGHTS > 0).argmax(axis=1), len(BAND_HZ))
_END_BAND = np.append(len(BAND_HZ) - (_WEIGHTS > 0)[:, ::-1].argmax(axis=1), 0)


def _steps(encounter: Floats) -> Integers:
    return np.rint(np.abs(encounter) / TAU * SEGMENT_S * _FINE).astype(np.int64)


def mapped_speed(speed: float) -> float:
    """The speed for which the map is in fact made."""
    return round(speed / _SPEED_STEP) * _SPEED_STEP


@kernel
def _scatter(steps: Integers, products: Floats, weights: Floats, runs: Integers, values: Floats) -> None:
    """Add each wave's `products` (cells, bearings, samples, c² + c) to the bands of its cell's run."""
    cells, bearings, samples, each = products.shape
    for f in range(cells):
        for b in range(bearings):
            for sample in range(samples):
                for band in range(runs[f, b, 2] // each if steps[f, b, sample] < len(weights) else 0):
                    weight = weights[steps[f, b, sample], runs[f, b, 1] // each + band] / samples
                    for p in range(each if weight > 0 else 0):
                        values[runs[f, b, 0] + band * each + p] += weight * products[f, b, sample, p]


@kernel
def _turn(shares: Floats, runs: Integers, values: Floats, spectra: Floats) -> None:
    """Add the runs by bearing to `spectra` (cells, directions, bands × (c² + c))."""
    for f in range(len(spectra)):
        for d in range(len(shares)):
            for b in range(shares.shape[1]):
                share = shares[d, b]
                if share > 0:
                    source, target = (
                        np.uint64(runs[f, b, 0]),
                        np.uint64(runs[f, b, 1]),
                    )  # unsigned, so that it vectorises
                    for at in range(runs[f, b, 2]):
                        spectra[f, d, target + np.uint64(at)] += share * values[source + np.uint64(at)]


@dataclass(frozen=True)
class _ByBearing:
    """A `Map` by bearing, of which only the run of bands that each cell shows in is kept: a seventh of them."""

    runs: Integers  # (frequencies, bearings, 3): where it starts in `values` and among all bands' numbers; its length
    values: Floats
    felt: Floats


@dataclass(frozen=True)
class Map:
    """`spectra` has, for each band, the packed cross-spectral matrix and then each channel's error density."""

    spectra: Floats  # (frequencies, directions, bands, c² + c), per unit of variance in a cell
    felt: Floats  # (frequencies, directions): the share of a cell that some channel answers


@lru_cache(maxsize=8)
def _by_bearing(ship: Ship, channels: tuple[Response, ...], speed_steps: int, depth_m: float | None) -> _ByBearing:
    transfer = ship.transfer(OMEGA, speed_steps * _SPEED_STEP, depth_m, channels, unmixed=True)
    gain = np.where(transfer.encounter[..., None] < 0, transfer.gain.conj(), transfer.gain)
    products = np.concatenate([pack(gain[..., :, None] * gain.conj()[..., None, :]), transfer.error], axis=-1)
    products[np.abs(products) < 1e-16] = 0  # so that single precision meets no subnormal numbers, which are slow
    steps = _steps(transfer.encounter)
    felt = transfer.felt & (steps < BAND_EDGES[-1] * _FINE)
    cells, each = (GRID.frequencies, _SAMPLES_IN_CELL, len(BEARINGS)), products.shape[-1]
    steps = np.minimum(steps, len(_WEIGHTS)).reshape(cells)
    first = _FIRST_BAND[steps].min(axis=1)
    length = each * np.maximum(_END_BAND[steps].max(axis=1) - first, 0)
    runs = np.stack([length.cumsum().reshape(length.shape) - length, each * first, length], axis=-1)
    values = np.zeros(length.sum(), np.float32)
    _scatter(steps.swapaxes(1, 2), products.reshape(*cells, each).swapaxes(1, 2), _WEIGHTS, runs, values)
    return _ByBearing(runs, values, felt.reshape(cells).mean(axis=1))


_CELL_DEG, _BEARING_DEG = 360 / GRID.directions, 360 / len(BEARINGS)
# How much of a cell each bearing stands for, by the whole degrees between them.
_OVERLAP = np.clip((_CELL_DEG + _BEARING_DEG) / 2 - np.abs((np.arange(360) + 180) % 360 - 180), 0, _BEARING_DEG)
_HEADING_OF = np.rint(np.degrees(GRID.direction[:, None] - BEARINGS)).astype(int) % 360


def _shares(headings: Floats) -> Floats:
    """(directions, bearings): how much of each cell she meets on each bearing."""
    shares = np.fft.irfft(np.fft.rfft(headings) * np.fft.rfft(_OVERLAP / _CELL_DEG))[_HEADING_OF]
    return np.where(shares > 1e-5, shares, 0).astype(np.float32, order="C")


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
    spectra = np.zeros((*GRID.shape, len(BAND_HZ), len(channels) ** 2 + len(channels)), np.float32)
    _turn(shares, relative.runs, relative.values, spectra.reshape(*GRID.shape, -1))
    return Map(spectra, relative.felt @ shares.T)
