"""The parametric and non-parametric estimators: a global search now and then, and warm starts between."""

from dataclasses import dataclass, replace

import numpy as np

from onboard.estimators.estimate import Estimate
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.intervals import uncertainty_of
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.nuisance import ERROR, GAIN, ROLL_PERIOD, TERMS, split
from onboard.estimators.inversion.posterior import Fit
from onboard.estimators.inversion.search import penalised_cost, search
from onboard.estimators.inversion.selection import select
from onboard.estimators.observation import Observation
from onboard.messages.reasons import Reason
from onboard.numerics import Floats
from onboard.vessel.response import Ship
from onboard.waves.systems import HEIGHT, WaveSystem, system_variance
from onboard.waves.wind_sea import ANY_WIND, Wind

_RENEWAL = 0.25  # the search is made again when this share of the data is new
_WARM_STEPS, _WARM_TOLERANCE = 4, 0.1
_REVERSED_COST = 3.0  # the saving at which a reversed sign is believed
# Ships that match their models as well as real ones do stay under these: see `_deviation`, and the cost for each
# number that was measured, where chance alone would give 1 if all of them stood above the floor.
_MOST_DEVIATION, _MOST_COST = 4.5, 0.6
_GROSS_DEVIATION = 7.0
_MOST_ROLL_RATIO = 8.0  # no tank or fin makes her roll differ from her model by more than this


@dataclass(frozen=True)
class _Survey:
    """What the last global search found."""

    end: int
    duration_s: float
    channels: tuple[str, ...]
    fit: Fit  # its best, as warm starts have moved it since
    rivals: Floats
    reasons: frozenset[Reason]


class Inversion:
    def __init__(self, ship: Ship) -> None:
        self._ship = ship
        self._last: _Survey | None = None

    def estimate(self, spectra: CrossSpectra, observation: Observation, *, parametric: bool) -> Estimate:
        end, length, wind = observation.end, observation.end - observation.start, observation.wind
        likelihood = Likelihood(spectra, self._ship)
        last, self._last = self._last, None  # if this fails, the next starts afresh
        if last and (
            last.channels != spectra.channels or (last.fit.wind and (last.fit.wind is ANY_WIND) != (wind is None))
        ):
            last = None
        stale = last is None or end - last.end >= _RENEWAL * length
        if last is None or stale or spectra.duration_s > (1 + 2 * _RENEWAL) * last.duration_s:
            found = select(likelihood, wind, _in(wind, last.fit) if last else None, parametric=parametric)
            reversed_ = _is_reversed(likelihood, found.windless)
            reasons = found.reasons | frozenset([Reason.SIGN_REVERSED] * reversed_)
            survey = _Survey(end, spectra.duration_s, spectra.channels, found.best, found.rivals, reasons)
        else:
            survey = replace(last, fit=_in(wind, last.fit).polished(likelihood, _WARM_TOLERANCE, _WARM_STEPS))
        estimate = _describe(survey, likelihood, self._ship)
        self._last = survey
        return estimate


def _is_reversed(likelihood: Likelihood, best: Fit) -> bool:
    """By the motions alone, so that a wrong anemometer cannot say so."""
    if not {"heave", "pitch"} <= set(likelihood.spectra.channels):
        return False
    other = search(likelihood.reversing("heave"), to_beat=best.cost)[0]
    return penalised_cost(other) < penalised_cost(best) - _REVERSED_COST


def _in(wind: Wind | None, fit: Fit) -> Fit:
    """The same fit under the wind as it now is."""
    return replace(fit, wind=wind or ANY_WIND) if fit.wind else fit


def _is_misfit(fit: Fit, likelihood: Likelihood) -> bool:
    """Whether the hull model had to be bent so far that the sea is likely to be wrong.

    Roll differs from its model on most ships and says little of the height, so only a gross error in it counts.
    """
    spectra, sensors, (each, own) = likelihood.spectra, likelihood.sensors, split(fit.nuisance)
    rolls = np.array([channel == "roll" for channel in spectra.channels])
    deviation = np.maximum(np.linalg.norm(each[:, : 2 * TERMS], axis=1), each[:, ERROR])
    level = np.abs((sensors.gain * (sensors.basis @ each[:, GAIN].T)).mean(axis=0))
    bent = np.where(rolls, level > np.log(_MOST_ROLL_RATIO), deviation > _MOST_DEVIATION)
    gross = max(deviation.max(), np.abs(own).max()) > _GROSS_DEVIATION
    return bool(bent.any() or gross or 2 * fit.cost > _MOST_COST * (spectra.live.sum(axis=1) ** 2).sum())


def _roll_period(fit: Fit, ship: Ship) -> tuple[float, float] | None:
    """What the motions say by themselves, with the prior taken out. None if they say little."""
    value, variance = split(fit.nuisance)[1][ROLL_PERIOD], split(fit.nuisance_variance)[1][ROLL_PERIOD]
    if ship.roll is None or variance > 0.6:
        return None
    spread = ship.errors.roll_period
    return ship.roll.period_s * np.exp(spread * value / (1 - variance)), spread * np.sqrt(variance / (1 - variance))


def _describe(survey: _Survey, likelihood: Likelihood, ship: Ship) -> Estimate:
    fit, spectra, spectrum = survey.fit, likelihood.spectra, survey.fit.spectrum
    uncertainty = uncertainty_of(fit, spectra, ship)
    windy = fit.wind is not None and fit.wind is not ANY_WIND
    wind_sea = system_variance(GRID, fit.systems[-1]) * fit.multiplier
    return Estimate(
        method="nonparametric" if len(fit.field) else "parametric",
        spectrum=spectrum,
        uncertainty=uncertainty.with_values(np.hypot(uncertainty.values, survey.rivals)),
        felt=spectra.felt,
        reasons=survey.reasons | frozenset([Reason.MODEL_MISFIT] * _is_misfit(fit, likelihood)),
        systems=tuple(WaveSystem.of_row(row) for row in fit.systems[np.argsort(-fit.systems[:, HEIGHT])]),
        roll_period=_roll_period(fit, ship) if "roll" in spectra.channels else None,
        wind_share=float((wind_sea * (1 - spectra.felt)).sum() / spectrum.variance.sum()) if windy else None,
    )
