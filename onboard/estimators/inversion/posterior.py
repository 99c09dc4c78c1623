"""The cost of a candidate sea: the likelihood of the motions, and what is known beforehand of seas and hulls.

The sea is up to three wave systems (Pascoal et al. 2017, section 2.2). For the non-parametric method (section 2.1.1)
they are multiplied by the exponential of a smooth field. That is never negative, takes any shape that the motions
call for, and keeps the systems' tail where the hull feels nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.likelihood import Likelihood, Slopes
from onboard.estimators.inversion.nuisance import nuisance_count
from onboard.estimators.inversion.prior import system_prior
from onboard.estimators.inversion.smoothness import smooth_basis
from onboard.numerics import Floats
from onboard.numerics.optimise import minimise
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.systems import ROW, system_slopes, system_variance
from onboard.waves.wind_sea import Wind

_FIELD_SPREAD = 0.5
_ALONG = _FIELD_SPREAD * smooth_basis(np.log(GRID.frequency_hz), 0.15, 18)
_AROUND = smooth_basis(GRID.direction, np.radians(35), 9, circular=True)
_EVEN = np.ones(GRID.shape)
FIELD_SHAPE = _ALONG.shape[1], _AROUND.shape[1]


@dataclass(frozen=True)
class Fit:
    systems: Floats  # (systems, ROW)
    nuisance: Floats
    field: Floats = field(default_factory=lambda: np.empty(0))  # empty for a parametric sea
    wind: Wind | None = None  # if the last system is held to be the sea of this wind
    cost: float = np.inf
    curvature: Floats | None = None  # by systems, field and nuisance, in that order

    @classmethod
    def nominal(cls, systems: Floats, channels: int, wind: Wind | None = None) -> Self:
        """With the ship just as she is modelled."""
        return cls(systems.reshape(-1, ROW), np.zeros(nuisance_count(channels)), wind=wind)

    @cached_property
    def multiplier(self) -> Floats:
        return np.exp(_ALONG @ self.field.reshape(FIELD_SHAPE) @ _AROUND.T) if len(self.field) else _EVEN

    @cached_property
    def variance(self) -> Floats:
        return np.asarray(system_variance(GRID, self.systems) * self.multiplier)

    @cached_property
    def spectrum(self) -> DirectionalSpectrum:
        return DirectionalSpectrum(GRID, self.variance)

    @cached_property
    def root(self) -> Floats:
        """The lower Cholesky factor of `curvature`."""
        assert self.curvature is not None, "the fit has been polished"
        return np.linalg.cholesky(self.curvature)

    @property
    def nuisance_variance(self) -> Floats:
        """What is left, once it is polished, of each nuisance parameter's prior variance of 1."""
        count = len(self.nuisance)
        return np.asarray((np.linalg.inv(self.root[-count:, -count:]) ** 2).sum(axis=0))

    def changes(self, weights: Floats) -> Floats:
        """(n, frequencies, directions) weighs the cells into n sums. Their derivatives: (n, systems and field)."""
        by_system = system_slopes(GRID, self.systems).reshape(-1, *GRID.shape) * self.multiplier
        changes = weights.reshape(len(weights), -1) @ by_system.reshape(len(by_system), -1).T
        if not len(self.field):
            return np.asarray(changes)
        return np.hstack([changes, (_ALONG.T @ (weights * self.variance) @ _AROUND).reshape(len(weights), -1)])

    def changes_by_frequency(self) -> Floats:
        """The same for the sum of each frequency's cells."""
        changes = np.einsum("vfd,fd->fv", system_slopes(GRID, self.systems).reshape(-1, *GRID.shape), self.multiplier)
        if not len(self.field):
            return np.asarray(changes)
        by_field = _ALONG[:, :, None] * (self.variance @ _AROUND)[:, None]
        return np.hstack([changes, by_field.reshape(len(changes), -1)])

    def _at(self, x: Floats) -> Self:
        systems, rest = x[: self.systems.size], x[self.systems.size :]
        return type(self)(systems.reshape(-1, ROW), rest[len(self.field) :], rest[: len(self.field)], self.wind)

    def polished(self, likelihood: Likelihood, tolerance: float = 0.05, steps: int = 40) -> Self:
        """The nearest minimum of the cost."""
        start = np.concatenate([self.systems.ravel(), self.field, self.nuisance])
        best = minimise(lambda x: _cost(self._at(x), likelihood), start, tolerance=tolerance, steps=steps)
        return replace(self._at(best.x), cost=best.cost, curvature=best.curvature)


@dataclass(frozen=True)
class Linearised:
    """The cost about one fit. Variables are in the order of `Fit.curvature`."""

    slopes: Slopes
    jacobian: Floats  # (variables, rows × c²), whitened as in `Slopes`
    gradient: Floats
    curvature: Floats


def _cost(fit: Fit, likelihood: Likelihood) -> tuple[float, Callable[[], tuple[Floats, Floats]]]:
    cost, linearise = evaluate(fit, likelihood)
    return cost, lambda: ((local := linearise()).gradient, local.curvature)


def evaluate(fit: Fit, likelihood: Likelihood) -> tuple[float, Callable[[], Linearised]]:
    """The negative log posterior, and a function that gives its derivatives."""
    prediction, by_systems = likelihood.predict(fit.systems, fit.multiplier)
    cost, likelihood_slopes = likelihood.evaluate(prediction, fit.nuisance)
    prior, prior_gradient, prior_curvature = system_prior(fit.systems, fit.wind)
    normal = np.concatenate([fit.field, fit.nuisance])

    def derivatives() -> Linearised:
        slopes, predictions = likelihood_slopes(), by_systems
        if len(fit.field):
            spectra, variance = likelihood.spectra, fit.variance
            answered = len(spectra.response)
            around = (variance[:answered, None, :] * _AROUND.T).astype(np.float32) @ spectra.response
            by_field = _ALONG[:answered].T.astype(np.float32) @ around.reshape(answered, -1)
            predictions = np.concatenate([predictions, by_field.reshape(-1, *predictions.shape[1:])])
        jacobian = np.concatenate([slopes.by_sea(predictions), slopes.by_nuisance])
        # The field's many slopes are in single precision already, and their product is the costliest step of a fit.
        factor = jacobian.astype(np.float32) if len(fit.field) else jacobian
        curvature = np.asarray(factor @ factor.T, float)
        curvature[: fit.systems.size, : fit.systems.size] += prior_curvature
        curvature.ravel()[fit.systems.size * (len(curvature) + 1) :: len(curvature) + 1] += 1
        gradient = np.concatenate([prior_gradient, normal]) - jacobian @ slopes.residual
        return Linearised(slopes, jacobian, gradient, curvature)

    return cost + prior + float(normal @ normal) / 2, derivatives
