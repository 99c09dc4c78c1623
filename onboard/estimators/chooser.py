"""Runs the configured method, or for `auto` the best that the live channels allow, and adds what holds for any."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from onboard.config.estimator import EstimatorConfig
from onboard.estimators.continuity import Continuity
from onboard.estimators.estimate import NAVIGATION_STRIDE, Estimate, differences, unseen_share
from onboard.estimators.inversion.cross_spectra import CrossSpectra, cross_spectra
from onboard.estimators.inversion.estimator import Inversion
from onboard.estimators.inversion.legs import legs_of
from onboard.estimators.kalman.model import GRID as OBSERVER_GRID
from onboard.estimators.kalman.observer import KalmanObserver
from onboard.estimators.observation import Observation
from onboard.estimators.standing import StandingEstimate
from onboard.estimators.two_step import CHANNELS, two_step
from onboard.estimators.unfelt import with_usual_wind_sea, with_wind_sea
from onboard.messages.reasons import Reason
from onboard.numerics import GRAVITY, TAU
from onboard.vessel.response import Ship
from onboard.waves.directions.spectrum import DirectionalSpectrum, direction_and_spread
from onboard.waves.fits.partition import partition
from onboard.waves.systems import WaveSystem, system_variance
from onboard.waves.wind_sea import Wind

log = logging.getLogger(__name__)

NUMERICAL_FAILURES = (ArithmeticError, np.linalg.LinAlgError)

_CHECK_STEPS = 240  # as a check on another method, the observer need not hear all that lies between rare reports
# The check looks for gross differences only, and finds as many with half the cells at a third of the cost.
_CHECK_GRID = replace(OBSERVER_GRID, frequencies=16, directions=12)
_MOSTLY_UNSEEN = 0.5
_HARDLY_SEEN = 0.8
_LEAST_LISTED = 0.03  # of m0
# Standard uncertainties, in the order of `Uncertainty.values`, past which an answer is too vague to act on. Of two
# equal peaks either may be the higher, so Te stands for the period.
_VAGUE = np.array([0.13, np.inf, np.radians(15), 0.1])
_MOST_MISSED = np.log(1.25)
# Two estimators disagree if they differ by this many of their joint uncertainties, and by an amount that matters.
_DISAGREEMENT = 2.5
_MATTERS = np.array([np.log(1.3), np.inf, np.radians(40), np.log(1.25)])
_TOLD_DIRECTION = np.radians(10)  # the standard uncertainty of a direction that is configured


def _disagree(one: Estimate, other: Estimate) -> bool:
    """About the waves that she feels."""
    apart = differences(
        *(DirectionalSpectrum(e.spectrum.grid, e.spectrum.variance * e.felt + 1e-12) for e in (one, other))
    )
    joint = np.hypot(one.uncertainty.values, other.uncertainty.values)
    return bool(((apart > _DISAGREEMENT * joint) & (apart > _MATTERS)).any())


def _known_systems(estimate: Estimate, wind: Wind | None) -> tuple[WaveSystem, ...]:
    """A lesser system that she hardly feels is left out, unless the wind speaks for it.

    A fit uses such a one to take up what her model gets wrong.
    """
    spectrum, systems = estimate.spectrum, estimate.systems
    if estimate.method != "parametric" and (estimate.method != "two-step" or estimate.wind_share):
        systems = partition(spectrum, systems)

    def is_known(system: WaveSystem) -> bool:
        seen = unseen_share(estimate.felt, system_variance(spectrum.grid, system.row)) < _HARDLY_SEEN
        matters = system.hs_m**2 > _LEAST_LISTED * spectrum.parameters.hs_m**2
        return matters and (seen or bool(wind and wind.drives(system)))

    return systems[0], *filter(is_known, systems[1:])


def _with_current(estimate: Estimate, observation: Observation) -> Estimate:
    """An error u in her speed moves the period by u cos b / (c + 2 U cos b), for waves of speed c on the bearing b."""
    spectrum, heading = estimate.spectrum, np.exp(1j * observation.heading[::NAVIGATION_STRIDE]).mean()
    along, speed = (spectrum.moment * heading.conjugate()).real, float(observation.speed.mean())
    celerity = GRAVITY * spectrum.parameters.te_s / TAU
    shift = observation.speed_spread * abs(along) / max(celerity + 2 * speed * along, celerity / 2)
    doubt = np.hypot(estimate.uncertainty.values, [0, shift, 0, shift])
    return replace(estimate, uncertainty=estimate.uncertainty.with_values(doubt))


def _attempt(name: str, method: Callable[[], Estimate]) -> Estimate | None:
    try:
        return method()
    except NUMERICAL_FAILURES as error:
        log.warning("the %s estimator failed: %r", name, error)
        return None


class Chooser:
    def __init__(self, ship: Ship, settings: EstimatorConfig, continuity: Continuity) -> None:
        self.ship, self._settings = ship, settings
        self._kalman = KalmanObserver(ship)
        self._check = self._new_check()
        self._inversion = Inversion(ship)
        self._continuity = continuity
        self._standing: StandingEstimate | None = None

    def estimate(self, observation: Observation) -> Estimate:
        """It raises one of `NUMERICAL_FAILURES` if there is no answer."""
        standing = self._standing
        if standing and standing.is_corrected(observation):  # a warm start would keep to the sea that was misplaced
            self._inversion, self._check = Inversion(self.ship), self._new_check()
        elif standing and standing.holds_for(observation):
            return standing.estimate
        self._standing = None
        estimate = self._renewed(observation)
        if estimate.method != "kalman":
            self._standing = StandingEstimate.of(estimate, observation)
        return estimate

    def _renewed(self, observation: Observation) -> Estimate:
        estimate = _with_current(self._by_method(observation), observation)
        if observation.wind and estimate.method in ("kalman", "two-step"):
            estimate = with_wind_sea(estimate, observation.wind)
        if estimate.wind_share is None:
            estimate = with_usual_wind_sea(estimate, self.ship, observation)
        estimate = self._continuity.widened(estimate, observation.end)
        channels = set(observation.channels)
        told = estimate.method == "two-step" and self._settings.wave_direction_deg is not None
        aimless = len(channels) == 1 and not told
        one_sided = estimate.method == "kalman" and not channels & {"roll", "sway", "yaw"}
        first_choice = "nonparametric" if self._settings.method == "auto" else self._settings.method
        vague = (estimate.uncertainty.values > _VAGUE) & [True, True, not aimless, True]
        checks = {
            Reason.METHOD_FELL_BACK: estimate.method != first_choice,
            Reason.SHORT_WAVES: estimate.unseen_share > _MOSTLY_UNSEEN,
            Reason.DIRECTION_UNKNOWN: aimless,
            Reason.PORT_STARBOARD_AMBIGUOUS: one_sided and not aimless,
            Reason.WIDE_INTERVAL: vague.any() or estimate.uncertainty.missed > _MOST_MISSED,
        }
        return replace(
            estimate,
            reasons=estimate.reasons | {reason for reason, holds in checks.items() if holds},
            systems=_known_systems(estimate, observation.wind),
        )

    def _by_method(self, observation: Observation) -> Estimate:
        method = self._settings.method
        if method == "kalman" or not (legs := legs_of(observation)):
            return self._kalman.estimate(observation)
        spectra = cross_spectra(self.ship, observation, legs)
        if method == "two-step" and set(CHANNELS) & set(observation.channels):
            return self._two_step(observation, spectra)
        if method != "auto":
            return self._inversion.estimate(spectra, observation, parametric=method != "nonparametric")

        best = _attempt("spectral", lambda: self._inversion.estimate(spectra, observation, parametric=False))
        if best is None:
            return self._kalman.estimate(observation)
        if self._is_contradicted(best, observation) and Reason.PORT_STARBOARD_AMBIGUOUS not in best.reasons:
            return replace(best, reasons=best.reasons | {Reason.ESTIMATORS_DISAGREE})
        return best

    def _is_contradicted(self, best: Estimate, observation: Observation) -> bool:
        check = _attempt("Kalman", lambda: self._check.estimate(observation))
        contradicted = check is not None and _disagree(best, check)
        if contradicted and self._check.is_carried_over:  # it may only be slow to forget another sea
            self._check = self._new_check()
            return self._is_contradicted(best, observation)
        return contradicted

    def _new_check(self) -> KalmanObserver:
        return KalmanObserver(self.ship, _CHECK_STEPS, _CHECK_GRID)

    def _two_step(self, observation: Observation, spectra: CrossSpectra) -> Estimate:
        if (told := self._settings.wave_direction_deg) is not None:
            return two_step(self.ship, spectra, told, self._settings.wave_spread_deg, _TOLD_DIRECTION)
        guide = self._inversion.estimate(spectra, observation, parametric=True)
        direction, spread = np.degrees(direction_and_spread(guide.spectrum.moment)).tolist()
        estimate = two_step(self.ship, spectra, direction, spread, guide.uncertainty.direction)
        doubts = guide.reasons | {Reason.ESTIMATORS_DISAGREE} if _disagree(estimate, guide) else guide.reasons
        return replace(estimate, reasons=estimate.reasons | doubts)
