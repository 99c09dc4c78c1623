"""The two-step method (Piscopo et al., equations 7.10 to 7.12), for a single sea whose direction is known."""

from functools import cache

import numpy as np

from onboard.estimators.estimate import Estimate, Uncertainty, height_scatter, unseen_share
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.messages.reasons import Reason
from onboard.numerics import Floats
from onboard.vessel.response import Ship
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.shapes import jonswap
from onboard.waves.systems import WaveSystem, system_cells

CHANNELS = ("heave", "pitch")

_PERIODS_S, _GAMMAS = (
    axis.ravel() for axis in np.meshgrid(np.geomspace(3, 22, 200), [1, 1.4, 1.8, 2.3, 2.8, 3.3, 4, 5, 7])
)
_GYRADIUS = 0.25  # of her length. Added mass and added inertia grow in about the same ratio, so they cancel
_NARROWEST_DEG = 3.0  # less than a cell
_LEAST_CORRELATION = 0.8
_NEARLY_AS_GOOD = 0.3  # a shape whose lack of correlation is this much larger is not ruled out


@cache
def _shapes() -> Floats:
    """(shapes, frequencies): each one's share of the variance."""
    shapes = np.array([jonswap(GRID.frequency_hz, *pair) for pair in zip(_PERIODS_S, _GAMMAS, strict=True)])
    shapes *= GRID.width_hz
    return np.asarray(shapes / shapes.sum(axis=1, keepdims=True))


def _correlation(measured: Floats, expected: Floats, width: Floats) -> Floats:
    """Pearson's, of (rows,) with each of (shapes, rows). It does not depend on their scales."""
    weight = width / width.sum()
    measured, expected = measured - measured @ weight, expected - (expected @ weight)[:, None]
    return np.asarray(expected @ (weight * measured) / np.sqrt((expected**2 @ weight) * (measured**2 @ weight) + 1e-60))


def two_step(ship: Ship, spectra: CrossSpectra, direction_deg: float, spread_deg: float, doubt: float) -> Estimate:
    """`doubt` is the direction's standard uncertainty in radians. With only heave or only pitch, that one is used."""
    spread_deg = max(spread_deg, _NARROWEST_DEG)
    around = system_cells(GRID, WaveSystem(4, 10, direction_deg, spread_deg=spread_deg).row)[0][0].sum(axis=0)
    by_frequency = (around @ spectra.response).reshape(len(spectra.response), len(spectra.dof), -1)
    by_frequency = Likelihood(spectra, ship).nominal(by_frequency)
    names = [name for name in CHANNELS if name in spectra.channels]
    correlations, ratios, energies = [], [], []
    for name in names:
        c = spectra.channels.index(name)
        measured, expected = spectra.measured[:, c, c].real, _shapes()[:, : len(by_frequency)] @ by_frequency[:, :, c]
        weight = spectra.dof * spectra.live[:, c]  # in proportion to bandwidth, and to each leg's length
        correlations.append(np.maximum(_correlation(measured, expected, weight), 0))
        ratios.append(measured @ weight / (expected @ weight + 1e-30))
        energies.append(measured * spectra.band_hz**2 @ weight / weight.sum())

    lack = 1 - np.sqrt(np.mean(np.square(correlations), axis=0))
    best = int(np.argmin(lack))
    used = np.ones(len(names), bool)
    if len(names) == 2:
        heave_over_pitch = energies[0] / (energies[1] * (_GYRADIUS * ship.length_m) ** 2)
        used = np.array([heave_over_pitch > 0.5, heave_over_pitch < 2])
    log_heights = np.log(4 * np.sqrt(ratios))
    log_height = log_heights[used].mean(axis=0)
    hs_m = float(np.exp(log_height[best]))
    spectrum = DirectionalSpectrum(GRID, hs_m**2 / 16 * np.outer(_shapes()[best], around))

    near = lack <= (1 + _NEARLY_AS_GOOD) * lack[best]
    unseen = unseen_share(spectra.felt, spectrum.variance)
    gain = float(np.mean([ship.errors.gain[name] for name in names]))
    height = [height_scatter(spectrum, spectra.duration_s), 1.3 * gain, 0.3 * unseen]
    height += [np.ptp(log_height[near]) / 2, np.ptp(log_heights[:, best]) / 2]
    period = np.hypot(np.ptp(np.log(_PERIODS_S[near])) / 2, 0.02 + 0.3 * gain)
    return Estimate(
        method="two-step",
        spectrum=spectrum,
        uncertainty=Uncertainty(float(np.linalg.norm(height)), float(period), doubt, float(period)),
        felt=spectra.felt,
        reasons=frozenset([Reason.MODEL_MISFIT] * bool(1 - lack[best] < _LEAST_CORRELATION)),
        systems=(WaveSystem(hs_m, float(_PERIODS_S[best]), direction_deg, float(_GAMMAS[best]), spread_deg),),
    )
