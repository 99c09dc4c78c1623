"""The parametric and non-parametric estimators: a global search now and then, and warm starts between."""

from dataclasses import dataclass, replace

import numpy as np

from onboard.estimators.estimate import Estimate, Uncertainty, differences, unseen_share
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.intervals import uncertainty_of
from onboard.estimators.inversion.likelihood import Likelihood, largest_deviation
from onboard.estimators.inversion.posterior import FIELD_SHAPE, Fit
from onboard.estimators.inversion.search import mirrored, penalised_cost, search
from onboard.estimators.observation import Observation
from onboard.messages.reasons import Reason
from onboard.numerics import Z90, Floats
from onboard.vessel.response import Ship
from onboard.waves.systems import HEIGHT, WaveSystem

_RENEWAL = 0.25  # the search is made again when this share of the data is new
_WARM_STEPS = 4
_RIVAL_COST = 4.0  # another minimum that costs less than this more is not ruled out
_OTHER_SIDE = np.radians(30)  # a mirrored sea that is nearer than this is the same answer
_REVERSED_COST = 3.0  # the saving at which a reversed sign is believed
# Ships that match their models as well as real ones do stay under these, in simulation: `largest_deviation`, and the
# cost for each number that was measured, where chance alone would give 1 if all of them stood above the floor.
_MOST_DEVIATION, _MOST_COST = 4.5, 0.6


@dataclass(frozen=True)
class _Survey:
    """What a global search found beside its best fit."""

    end: int
    duration_s: float
    channels: tuple[str, ...]
    rivals: Floats  # uncertainties that are enough to take in the other minima
    reasons: frozenset[Reason]


class Inversion:
    def __init__(self, ship: Ship) -> None:
        self._ship = ship
        self._survey: _Survey | None = None
        self._parametric: Fit | None = None
        self._free: Fit | None = None

    def estimate(self, spectra: CrossSpectra, observation: Observation, *, parametric: bool) -> Estimate:
        end, length = observation.end, observation.end - observation.start
        likelihood = Likelihood(spectra, self._ship)
        survey, self._survey = self._survey, None  # if this fails, the next starts afresh
        cold = survey is None or survey.channels != spectra.channels or end - survey.end >= _RENEWAL * length
        if survey is None or cold or spectra.duration_s > (1 + 2 * _RENEWAL) * survey.duration_s:
            self._parametric, rivals, reasons = self._search(likelihood)
            survey, self._free = _Survey(end, spectra.duration_s, spectra.channels, rivals, reasons), None
        elif parametric and self._parametric is not None:
            self._parametric = self._parametric.polished(likelihood, steps=_WARM_STEPS)
        assert self._parametric is not None
        if parametric:
            fit = self._parametric
        elif self._free is None:
            fit = self._free = replace(self._parametric, field=np.zeros(FIELD_SHAPE).ravel()).polished(likelihood, 0.1)
        else:
            fit = self._free = self._free.polished(likelihood, 0.1, _WARM_STEPS)
        estimate = _describe(fit, spectra, survey)
        self._survey = survey
        return estimate

    def _search(self, likelihood: Likelihood) -> tuple[Fit, Floats, frozenset[Reason]]:
        best, *others = search(likelihood)
        mirror = mirrored(best, likelihood)
        if penalised_cost(mirror) < penalised_cost(best):
            best, mirror = mirror.polished(likelihood), best
        near = [
            differences(best.spectrum, fit.spectrum)
            for fit in (mirror, *others)
            if penalised_cost(fit) < penalised_cost(best) + _RIVAL_COST
        ]
        reasons = set()
        if (
            penalised_cost(mirror) < penalised_cost(best) + _RIVAL_COST
            and near[0][2] > _OTHER_SIDE
            and likelihood.size > 1
        ):
            reasons.add(Reason.PORT_STARBOARD_AMBIGUOUS)
        spectra = likelihood.spectra
        if {"heave", "pitch"} <= set(spectra.channels):
            reversed_ = Likelihood(spectra.reversing("heave"), self._ship)
            other = search(reversed_, to_beat=best.cost)[0]
            if penalised_cost(other) < penalised_cost(best) - _REVERSED_COST:
                reasons.add(Reason.SIGN_REVERSED)
        return best, np.max([np.zeros(3), *near], axis=0) / Z90, frozenset(reasons)


def _describe(fit: Fit, spectra: CrossSpectra, survey: _Survey) -> Estimate:
    spectrum = fit.spectrum
    unseen = unseen_share(spectra.felt, spectrum.variance)
    uncertainty = np.maximum(uncertainty_of(fit, spectrum, unseen, spectra.duration_s).values, survey.rivals)
    misfit = (
        largest_deviation(fit.nuisance) > _MOST_DEVIATION
        or 2 * fit.cost > _MOST_COST * (spectra.live.sum(axis=1) ** 2).sum()
    )
    parametric = not len(fit.field)
    systems = fit.systems[np.argsort(-fit.systems[:, HEIGHT])] if parametric else ()
    return Estimate(
        method="parametric" if parametric else "nonparametric",
        spectrum=spectrum,
        uncertainty=Uncertainty(*uncertainty.tolist()),
        felt=spectra.felt,
        reasons=survey.reasons | frozenset([Reason.MODEL_MISFIT] * bool(misfit)),
        systems=tuple(WaveSystem.of_row(row) for row in systems),
    )
