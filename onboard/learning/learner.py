"""Learns one hull from many watches, each with a sea of its own, and judges it on watches that it has not seen.

The sum of the watches' costs is minimised by Gauss–Newton. Each watch's sea and nuisance parameters are eliminated by
a Schur complement. The wind is left out, since its prior would pull the scale.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime

import numpy as np

from drivers.reading import KNOT
from onboard.config.estimator import Response
from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.estimators.inversion.cross_spectra import cross_spectra
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.nuisance import OF_THE_SHIP, TERMS, split
from onboard.estimators.inversion.posterior import Fit, evaluate
from onboard.estimators.inversion.search import penalised_cost
from onboard.estimators.inversion.selection import select
from onboard.learning.coverage import SECTORS, sectors_shown
from onboard.learning.parameters import Parameters
from onboard.learning.reference import ReferenceTable, with_scale_of
from onboard.learning.signs import reversed_channel
from onboard.learning.watches import TURN, Watch
from onboard.numerics import Complexes, Floats
from onboard.vessel.errors import best_learned
from onboard.vessel.hull import Hull
from onboard.vessel.learned import LearnedHull, LearnedOn
from onboard.vessel.response import Ship

Show = Callable[[str, float | None], None]

LEAST_WATCHES, LEAST_TURNING, _LEAST_HELD_BACK = 6, 3, 2
_STEPS, _SEARCHED_AT = 6, (0, 2)
_TEMPERING = 0.4  # the watches share errors that nothing here describes, so each is worth less than it seems
_LONGEST_STEP = 2.0
_OUTLIER = 3.0  # a watch that costs this many times the median, for its size, holds a fault or two seas
_LEAST_IMPROVEMENT = 0.02
_MARGIN = 1.15  # on the errors that a few held-back watches show


class TooLittleError(InputError):
    """There is not yet enough to learn from."""


class ReversedError(InputError):
    def __init__(self, channel: str) -> None:
        super().__init__(
            f'her {channel} is reversed: her turns fit far better with the other sign. Add invert = ["{channel}"] to '
            f"that sensor under [[sensors]], or for a table give the column scale = -1 under [columns]"
        )
        self.channel = channel

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return ReversedError, (self.channel,)


@dataclass(frozen=True)
class Lesson:
    hull: LearnedHull
    is_better: bool  # than the hull that it was to beat
    held_back: int
    improved: int  # of those watches
    unshown: tuple[str, ...]  # sectors of bearing
    references: int = 0  # watches that the reference covers


@dataclass(frozen=True, eq=False)
class _Remembered:
    """The base hull is asked for the same speeds at every step."""

    hull: Hull
    known: dict[tuple[float, float | None, int], Complexes] = field(default_factory=dict)

    def motions(self, omega: Floats, bearing: Floats, speed: float, depth_m: float | None) -> Complexes:
        if (key := (speed, depth_m, hash((omega.tobytes(), bearing.tobytes())))) not in self.known:
            self.known[key] = self.hull.motions(omega, bearing, speed, depth_m).astype(np.complex64)
        return self.known[key].astype(complex)


def usable(watches: Sequence[Watch]) -> list[Watch]:
    """Those whose heave comes from the same sensor as that of most. It raises `TooLittleError` if they will not do."""
    usual = Counter(watch.heave_from for watch in watches).most_common(1)
    watches = [watch for watch in watches if watch.heave_from == usual[0][0]]
    turning, held_back = sum(watch.turn >= TURN for watch in watches), sum(watch.held_back for watch in watches)
    if len(watches) < LEAST_WATCHES or held_back < _LEAST_HELD_BACK:
        raise TooLittleError(
            f"more time in a sea is needed: there are {len(watches)} watches of up to two hours, of {LEAST_WATCHES}"
        )
    if turning < LEAST_TURNING:
        raise TooLittleError(
            f"turns in a sea are needed: {turning} watches have one of {np.degrees(TURN):.0f}° or more, "
            f"of {LEAST_TURNING}. Hold each heading for ten minutes or longer"
        )
    return watches


def _likelihood(ship: Ship, watch: Watch) -> Likelihood:
    return Likelihood(cross_spectra(ship, watch, watch.legs), ship)


def _searched(ship: Ship, watch: Watch) -> Fit:
    return select(_likelihood(ship, watch), None, None, parametric=False).best


def _train(
    parameters: Parameters, vessel: VesselConfig, watches: Sequence[Watch], show: Show
) -> tuple[LearnedHull, list[Fit]]:
    from scipy.linalg import cho_factor, cho_solve  # the daemon itself need not hold it in memory

    x, base = np.zeros(parameters.count), parameters.ship
    fits: list[Fit] = []
    for step in range(_STEPS):
        ship = parameters.hull(x).applied(base, vessel, parameters.blank.heave_from, narrow=False)
        if step < _SEARCHED_AT[-1]:  # each watch may still put the unit where it likes
            ship = replace(ship, installation=replace(base.installation, lead=ship.installation.lead))
        parts, earlier, fits = [], fits, []
        for index, watch in enumerate(watches):
            show("learning", (step + index / len(watches)) / _STEPS)
            likelihood = _likelihood(ship, watch)
            last = replace(earlier[index], nuisance=_own_cleared(earlier[index].nuisance)) if earlier else None
            if last is None or step in _SEARCHED_AT:
                fit = select(likelihood, None, last, parametric=False).best
            else:
                fit = last.polished(likelihood, 0.3, 6)
            local = evaluate(fit, likelihood)[1]()
            shared = parameters.jacobian(ship, watch, fit, local.slopes)
            both = shared @ local.jacobian.T
            solved = cho_solve(cho_factor(local.curvature), both.T).T
            gradient = -shared @ local.slopes.residual - solved @ local.gradient
            parts.append((fit.cost / local.slopes.residual.size, gradient, shared @ shared.T - solved @ both.T))
            fits.append(replace(fit, curvature=None))
        costs, gradients, curvatures = map(np.array, zip(*parts, strict=True))
        weights = _TEMPERING * np.minimum(np.median(costs) / costs, 1) * (costs < _OUTLIER * np.median(costs))
        move = -np.linalg.solve(np.tensordot(weights, curvatures, 1) + np.eye(len(x)), weights @ gradients + x)
        x += move * min(_LONGEST_STEP / np.abs(move).max(), 1)
    return parameters.hull(x), fits


def _own_cleared(nuisance: Floats) -> Floats:
    """What a watch had made of the ship's own parameters is by now in the hull."""
    return np.concatenate([nuisance[:-OF_THE_SHIP], np.zeros(OF_THE_SHIP)])


def _earned(ship: Ship, fits: Sequence[Fit], coverage: float) -> dict[Response, float]:
    """From the size of the gain and phase errors that the held-back watches still need (MacKay's re-estimation)."""
    squares = sum((split(fit.nuisance)[0][:3, : 2 * TERMS] ** 2).sum(axis=1) for fit in fits)
    determined = sum((1 - split(fit.nuisance_variance)[0][:3, : 2 * TERMS]).sum(axis=1) for fit in fits)
    channels: tuple[Response, ...] = ("heave", "roll", "pitch")
    return {
        channel: round(coverage * float(np.clip((1 - left) / (1 - best_learned(ship.errors, channel)), 0, 1)), 2)
        for channel, left in zip(channels, _MARGIN * np.sqrt(squares / determined), strict=True)
    }


def learn(
    vessel: VesselConfig,
    ship: Ship,
    watches: Sequence[Watch],
    *,
    to_beat: LearnedHull | None = None,
    reference: ReferenceTable | None = None,
    show: Show = lambda activity, share: None,
) -> Lesson:
    """`ship` is as configured. It raises `TooLittleError`, or `ReversedError` for a motion of the wrong sign."""
    watches = usable(watches)
    training, held_back = ([watch for watch in watches if watch.held_back == kept] for kept in (False, True))
    heave_from, speeds = watches[0].heave_from, [leg.speed / KNOT for watch in training for leg in watch.legs]
    base = replace(ship.with_heave_at(heave_from), hull=_Remembered(ship.hull))
    show("checking her signs", None)
    if channel := reversed_channel(base, watches):
        raise ReversedError(channel)
    with_radar = sum("radar" in watch.channels for watch in training) >= LEAST_TURNING
    blank = LearnedHull(
        learned_on=LearnedOn.of(vessel, ship),
        until=datetime.fromtimestamp(round(max(watch.end for watch in watches)), UTC),
        watches=len(training),
        speeds_kn=(round(min(speeds), 1), round(max(speeds), 1)),
        heave_from=heave_from,
        scale_known=with_radar,
    )
    hull, seas = _train(Parameters(base, blank, with_radar), vessel, training, show)

    show("judging it on the held-back watches", None)
    before = to_beat.applied(base, vessel, heave_from, narrow=False) if to_beat else base
    after = hull.applied(base, vessel, heave_from, narrow=False)
    fits = [_searched(after, watch) for watch in held_back]
    old = np.array([penalised_cost(_searched(before, watch)) for watch in held_back])
    new = np.array([penalised_cost(fit) for fit in fits])
    improvement, improved = float(1 - new.sum() / old.sum()), int((new < old).sum())
    shown = sectors_shown(training, [fit.spectrum for fit in seas])
    earned = _earned(base, fits, len(shown) / len(SECTORS))
    hull, references = hull.model_copy(update={"improvement": round(improvement, 3), "earned": earned}), 0
    if reference:
        show("comparing with the reference", None)
        hull, references = with_scale_of(reference, hull, hull.applied(base, vessel, heave_from), watches)
    is_better = improvement > _LEAST_IMPROVEMENT and 2 * improved > len(held_back)
    return Lesson(hull, is_better, len(held_back), improved, tuple(s for s in SECTORS if s not in shown), references)
