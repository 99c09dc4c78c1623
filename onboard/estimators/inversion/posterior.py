"""The cost of a candidate sea: the likelihood of the motions, and what is known beforehand of seas and hulls.

The sea is one or two wave systems (Pascoal et al. 2017, section 2.2). For the non-parametric method (section 2.1.1)
they are multiplied by the exponential of a smooth field. That is never negative, takes any shape that the motions
call for, and keeps the systems' tail where the hull feels nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.likelihood import NUISANCE, Likelihood
from onboard.estimators.inversion.smoothness import smooth_basis
from onboard.numerics import GRAVITY, TAU, Floats
from onboard.numerics.optimise import minimise
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.systems import HEIGHT, NARROWNESS, PEAKEDNESS, PERIOD, ROW, system_cells

_FIELD_SPREAD = 0.5
_ALONG = _FIELD_SPREAD * smooth_basis(np.log(GRID.frequency_hz), 0.15, 16)
_AROUND = smooth_basis(GRID.direction, np.radians(35), 9, circular=True)
FIELD_SHAPE = _ALONG.shape[1], _AROUND.shape[1]

# Each row weighs a system's numbers. The sum has a normal prior, and then a steep wall outside two limits.
_UNIT = np.eye(ROW)
_STEEPNESS = _UNIT[HEIGHT] - 2 * _UNIT[PERIOD]  # ln(Hs / Tp²), which is steepness times g / 2 pi
_PRIORS = [
    # weights, mean, standard deviation, lower limit, upper limit
    (_UNIT[PEAKEDNESS], np.log(2.0), 0.6, 0.0, np.log(10)),
    (_UNIT[NARROWNESS], np.log(12), 1.0, 0.0, np.log(100)),
    (_UNIT[PERIOD], np.log(9), 0.6, np.log(2.5), np.log(24)),
    (_STEEPNESS, np.log(0.015 * GRAVITY / TAU), 1.2, -np.inf, np.log(0.05 * GRAVITY / TAU)),
]
_WEIGHTS, _MEAN, _SPREAD, _LOWER, _UPPER = (np.array(column) for column in zip(*_PRIORS, strict=True))
_WALL = 0.1


@dataclass(frozen=True)
class Fit:
    systems: Floats  # (systems, ROW)
    nuisance: Floats  # (channels × NUISANCE,)
    field: Floats = field(default_factory=lambda: np.empty(0))  # empty for a parametric sea
    cost: float = np.inf
    curvature: Floats | None = None  # by systems, field and nuisance, in that order

    @classmethod
    def nominal(cls, systems: Floats, channels: int) -> Self:
        return cls(systems.reshape(-1, ROW), np.zeros(channels * NUISANCE))

    @property
    def multiplier(self) -> Floats | float:
        return np.exp(_ALONG @ self.field.reshape(FIELD_SHAPE) @ _AROUND.T) if len(self.field) else 1.0

    @property
    def variance(self) -> Floats:
        return np.asarray(system_cells(GRID, self.systems)[0].sum(axis=0) * self.multiplier)

    @property
    def spectrum(self) -> DirectionalSpectrum:
        return DirectionalSpectrum(GRID, self.variance)

    def changes(self, weights: Floats) -> Floats:
        """(n, frequencies, directions) weighs the cells into n sums. Their derivatives: (n, systems and field)."""
        by_system = system_cells(GRID, self.systems)[1].reshape(-1, *GRID.shape) * self.multiplier
        changes = weights.reshape(len(weights), -1) @ by_system.reshape(len(by_system), -1).T
        if not len(self.field):
            return np.asarray(changes)
        return np.hstack([changes, (_ALONG.T @ (weights * self.variance) @ _AROUND).reshape(len(weights), -1)])

    def _at(self, x: Floats) -> Self:
        systems, rest = x[: self.systems.size], x[self.systems.size :]
        return replace(
            self, systems=systems.reshape(-1, ROW), field=rest[: len(self.field)], nuisance=rest[len(self.field) :]
        )

    def polished(self, likelihood: Likelihood, tolerance: float = 0.05, steps: int = 40) -> Self:
        """The nearest minimum of the cost."""
        start = np.concatenate([self.systems.ravel(), self.field, self.nuisance])
        best = minimise(lambda x: _cost(self._at(x), likelihood), start, tolerance=tolerance, steps=steps)
        return replace(self._at(best.x), cost=best.cost, curvature=best.curvature)


def _system_prior(systems: Floats) -> tuple[float, Floats, Floats]:
    """Its cost, gradient (systems, ROW) and curvature (systems, ROW, ROW)."""
    sums = systems @ _WEIGHTS.T
    usual, beyond = (sums - _MEAN) / _SPREAD, (sums - np.clip(sums, _LOWER, _UPPER)) / _WALL
    stiffness = _SPREAD**-2 + (beyond != 0) / _WALL**2
    cost = float((usual**2 + beyond**2).sum()) / 2
    return cost, (usual / _SPREAD + beyond / _WALL) @ _WEIGHTS, _WEIGHTS.T * stiffness[:, None] @ _WEIGHTS


def _cost(fit: Fit, likelihood: Likelihood) -> tuple[float, Callable[[], tuple[Floats, Floats]]]:
    spectra, multiplier = likelihood.spectra, fit.multiplier
    variances, by_system = system_cells(GRID, fit.systems)
    variance = variances.sum(axis=0) * multiplier
    # The cost is a pass over the response, so one pass serves the derivatives too. That by ln Hs is twice the value.
    by_systems = spectra.predict(by_system.reshape(-1, *GRID.shape) * multiplier)
    cost, likelihood_slopes = likelihood.evaluate(by_systems[HEIGHT::ROW].sum(axis=0) / 2, fit.nuisance)
    prior, prior_gradient, prior_curvature = _system_prior(fit.systems)
    normal = np.concatenate([fit.field, fit.nuisance])

    def derivatives() -> tuple[Floats, Floats]:
        slopes, predictions = likelihood_slopes(), by_systems
        if len(fit.field):
            around = (variance[:, None, :] * _AROUND.T).astype(np.float32) @ spectra.response
            by_field = _ALONG.T.astype(np.float32) @ around.reshape(GRID.frequencies, -1)
            predictions = np.concatenate([predictions, by_field.reshape(-1, *predictions.shape[1:])])
        jacobian = np.concatenate([slopes.by_sea(predictions), slopes.by_nuisance])
        curvature = jacobian @ jacobian.T + np.diag(np.repeat([1e-3, 1.0], [fit.systems.size, len(normal)]))
        for index, block in enumerate(prior_curvature):
            curvature[index * ROW : (index + 1) * ROW, index * ROW : (index + 1) * ROW] += block
        return np.concatenate([prior_gradient.ravel(), normal]) - jacobian @ slopes.residual, curvature

    return cost + prior + float(normal @ normal) / 2, derivatives
