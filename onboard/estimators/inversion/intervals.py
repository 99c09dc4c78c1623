"""The uncertainty of a fit, from the cost's curvature at its minimum, with the nuisance parameters left free."""

import numpy as np

from onboard.estimators.estimate import Uncertainty, height_scatter, unseen_share
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.posterior import Fit
from onboard.numerics import GRAVITY, Z90, Floats
from onboard.vessel.response import Ship
from onboard.waves.parameters import PEAK_POWER, peak_weights

_DRAWS = np.random.default_rng(0).normal(size=(100, GRID.frequencies))  # fixed, so that a replay gives the same report

# What the curvature cannot know of: the grid's own coarseness, and the shape of the waves that nothing feels.
_LEAST = Uncertainty(hs=0.015, tp=0.01, direction=np.radians(1.0), te=0.015)
_UNSEEN = Uncertainty(hs=0.2, tp=0.03, direction=np.radians(20), te=0.1)  # times their share of m0
_BLOCK = 32  # rows of a triangular system that are solved at a time
_BY_FROUDE = 5.0  # a hull model's error by bearing grows by this many times itself for each unit of Froude number


def _solve_lower(lower: Floats, columns: Floats) -> Floats:
    """Forward substitution by blocks. NumPy's general solver would take three times as long."""
    solved = np.empty(columns.shape)
    for start in range(0, len(lower), _BLOCK):
        block = slice(start, start + _BLOCK)
        solved[block] = np.linalg.inv(lower[block, block]) @ (columns[block] - lower[block, :start] @ solved[:start])
    return solved


def uncertainty_of(fit: Fit, spectra: CrossSpectra, ship: Ship) -> Uncertainty:
    spectrum = fit.spectrum
    m0, moment = spectrum.variance.sum(), spectrum.moment
    turning = (np.exp(1j * GRID.direction) / (moment * m0)).imag * np.ones(GRID.shape)
    changes = np.zeros((GRID.frequencies + 1, len(fit.root)))
    changes[:, : -len(fit.nuisance)] = np.vstack([fit.changes_by_frequency(), fit.changes(turning[None])])
    # Each row is now one sum's response to independent errors of unit size.
    spread = _solve_lower(fit.root, changes.T).T
    by_frequency = spread[:-1] / (spectrum.variance.sum(axis=1)[:, None] + 1e-3 * m0)

    log_f, weights = np.log(GRID.frequency_hz), peak_weights(GRID.frequency_hz, spectrum.density)
    period = np.linalg.norm(PEAK_POWER * weights * (log_f - weights @ log_f) @ by_frequency)
    # A second peak of nearly the same height is a doubt that no derivative shows.
    root = np.linalg.cholesky(by_frequency @ by_frequency.T + 1e-9 * np.eye(GRID.frequencies))
    peaks = log_f[np.argmax(spectrum.density * (1 + np.clip(_DRAWS @ root.T, -1, 1)), axis=1)]
    jump = np.quantile(np.abs(peaks - weights @ log_f), 0.9) - (log_f[1] - log_f[0])
    height = np.linalg.norm(spread[:-1].sum(axis=0)) / (2 * m0)
    # The curvature counts on the usual shape of a sea to steady its height. A real one keeps the scatter of its peak.
    scatter = height_scatter(spectrum, spectra.duration_s)
    periods = 1 / GRID.frequency_hz
    energy_period = np.linalg.norm((periods / spectrum.parameters.te_s - 1) @ spread[:-1]) / m0
    # The nuisance parameters vary with frequency alone. A hull model is also wrong by bearing, and more so at speed.
    froude = np.abs(spectra.speed).mean() / np.sqrt(GRAVITY * ship.length_m)
    by_bearing = ship.errors.bearing * (1 + _BY_FROUDE * froude) / max(abs(moment), 0.1)
    parts = [
        [height, max(period, jump / Z90), np.linalg.norm(spread[-1]), energy_period],
        [scatter, ship.errors.period, by_bearing, ship.errors.period],
        [ship.errors.scale, 0, 0, 0],
        _LEAST.values,
        _UNSEEN.values * unseen_share(spectra.felt, spectrum.variance),
    ]
    return _LEAST.with_values(np.linalg.norm(np.array(parts), axis=0))
