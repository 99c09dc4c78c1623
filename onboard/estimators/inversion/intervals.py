"""The uncertainty of a fit, from the cost's curvature at its minimum, with the nuisance parameters left free."""

import numpy as np
from scipy.linalg import solve_triangular

from onboard.estimators.estimate import Uncertainty, height_scatter
from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.posterior import Fit
from onboard.numerics import Z90
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.parameters import PEAK_POWER, peak_weights

_EACH_FREQUENCY = np.eye(GRID.frequencies)[:, :, None] * np.ones(GRID.directions)
_DRAWS = np.random.default_rng(0).normal(size=(100, GRID.frequencies))  # fixed, so that a replay gives the same report

# What the curvature cannot know of: the grid's own coarseness, and the shape of the waves that nothing feels.
_LEAST = Uncertainty(hs=0.015, tp=0.01, direction=np.radians(1.0))
_UNSEEN_HEIGHT = 0.3  # times their share of m0


def uncertainty_of(fit: Fit, spectrum: DirectionalSpectrum, unseen_share: float, duration_s: float) -> Uncertainty:
    assert fit.curvature is not None, "the fit has been polished"
    m0, moment = spectrum.variance.sum(), spectrum.moment
    turning = (np.exp(1j * GRID.direction) / (moment * m0)).imag * np.ones(GRID.shape)
    changes = fit.changes(np.concatenate([_EACH_FREQUENCY, turning[None]]))
    changes = np.pad(changes, [(0, 0), (0, len(fit.nuisance))])
    # Each row is now one sum's response to independent errors of unit size.
    spread = solve_triangular(np.linalg.cholesky(fit.curvature), changes.T, lower=True, check_finite=False).T
    by_frequency = spread[:-1] / (spectrum.variance.sum(axis=1)[:, None] + 1e-3 * m0)

    log_f, weights = np.log(GRID.frequency_hz), peak_weights(GRID.frequency_hz, spectrum.density)
    period = np.linalg.norm(PEAK_POWER * weights * (log_f - weights @ log_f) @ by_frequency)
    # A second peak of nearly the same height is a doubt that no derivative shows.
    root = np.linalg.cholesky(by_frequency @ by_frequency.T + 1e-9 * np.eye(GRID.frequencies))
    peaks = log_f[np.argmax(spectrum.density * (1 + np.clip(_DRAWS @ root.T, -1, 1)), axis=1)]
    jump = np.quantile(np.abs(peaks - weights @ log_f), 0.9) - (log_f[1] - log_f[0])
    height = np.linalg.norm(spread[:-1].sum(axis=0)) / (2 * m0)
    # The curvature counts on the usual shape of a sea to steady its height. A real one keeps the scatter of its peak.
    scatter = height_scatter(spectrum, duration_s)
    return Uncertainty(
        hs=float(np.linalg.norm([height, scatter, _LEAST.hs, _UNSEEN_HEIGHT * unseen_share])),
        tp=float(np.hypot(max(period, jump / Z90), _LEAST.tp)),
        direction=float(np.hypot(np.linalg.norm(spread[-1]), _LEAST.direction)),
    )
