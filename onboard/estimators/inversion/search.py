"""The global search for the wave systems that explain the motions best."""

from dataclasses import replace

import numpy as np

from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.posterior import Fit, evaluate
from onboard.estimators.inversion.prediction import STARTS
from onboard.estimators.inversion.prior import wind_cost
from onboard.numerics import GRAVITY, TAU, Floats, wrap
from onboard.waves.systems import DIRECTION, HEIGHT, PERIOD, WaveSystem
from onboard.waves.wind_sea import ANY_WIND, Wind

_SYSTEM_COST = 6.0  # what another system must save, to be more than a fit to noise. The wind's own sea is free
_MOST_SYSTEMS = 3

_STEEPEST = np.log(0.06 * GRAVITY / TAU) + 2 * STARTS[:, PERIOD]
_FIRST_TRIES, _SECOND_TRIES = 4, 3
_RETRIES = ((0.72, 45), (0.72, -45))  # a ratio of period, and a turn in degrees
_PROMISING = 3.0  # if the likeliest second system saves less than this, the sea has one
_HOPELESS = 40.0  # this much too costly with one system, a second will not save it
_FIRST_STEPS = 4
_ROUGH = 1.0  # the tolerance while a minimum is only a candidate
_APART_ANGLE, _APART_RATIO = np.radians(50), 1.35
_UNLIKE_THE_WIND = 12.0  # a system that costs more than this as the wind's sea is not tried as that
_SAME = 0.4  # of those distances


def _are_alike(one: Floats, other: Floats, closeness: float = 1.0) -> bool:
    apart = one - other
    return bool(
        abs(wrap(apart[DIRECTION])) < closeness * _APART_ANGLE and abs(apart[PERIOD]) < closeness * np.log(_APART_RATIO)
    )


def _best_starts(heights: Floats, costs: Floats, count: int) -> list[Floats]:
    """The cheapest that differ from one another."""
    starts = STARTS.copy()
    starts[:, HEIGHT] = heights
    chosen: list[Floats] = []
    for row in starts[np.argsort(costs)]:
        if len(chosen) < count and not any(_are_alike(row, other) for other in chosen):
            chosen.append(row)
    return chosen


def _single_systems(likelihood: Likelihood, to_beat: float) -> list[Fit]:
    spectra, predictions = likelihood.spectra, likelihood.screened
    weight = spectra.live * spectra.dof[:, None]
    measured = (np.einsum("rcc->rc", spectra.measured).real * weight).sum(axis=0) / spectra.floor
    expected = (likelihood.nominal(predictions)[..., : likelihood.size] * weight).sum(axis=1) / spectra.floor
    heights = np.minimum(np.median(np.log((measured + 1e-9) / (expected + 1e-12)), axis=1) / 2, _STEEPEST)
    costs = likelihood.rough_costs(predictions * np.exp(2 * heights)[:, None, None])
    starts = _best_starts(heights, costs, _FIRST_TRIES if to_beat == np.inf else _FIRST_TRIES // 2)
    trials = [Fit.nominal(start, likelihood.size).polished(likelihood, _ROUGH, _FIRST_STEPS) for start in starts]
    fits: list[Fit] = []
    for fit in sorted(trials, key=penalised_cost):  # those that are heading for the same minimum are followed once
        if not any(_are_alike(fit.systems[0], other.systems[0], _SAME) for other in fits):
            hopeless = fit.cost > 2 * _HOPELESS + min([to_beat, *(2 * other.cost for other in fits)])
            fits.append(fit if hopeless else fit.polished(likelihood, _ROUGH))
    return sorted(fits, key=penalised_cost)


def _further_starts(likelihood: Likelihood, first: Fit, count: int) -> list[Floats]:
    """Further systems, of which a little would lower the cost most."""
    slopes = evaluate(first, likelihood)[1]().slopes
    jacobian = slopes.by_sea(likelihood.screened)
    scores = jacobian @ slopes.residual / np.sqrt((jacobian**2).sum(axis=1) + 1e-12)
    return _best_starts(np.minimum(first.systems[:, HEIGHT].max() - 0.7, _STEEPEST), -scores, count)


def _two_systems(likelihood: Likelihood, single: Fit) -> list[Fit]:
    def polished(pair: Floats) -> Fit:
        return Fit.nominal(pair, likelihood.size).polished(likelihood, _ROUGH)

    starts = _further_starts(likelihood, single, _SECOND_TRIES)
    first, *others = (np.array([single.systems[0], row]) for row in starts)
    fits = [polished(first)]
    if fits[0].cost > single.cost - _PROMISING:
        return fits
    fits += map(polished, others)
    # Running with a sea, she meets several periods at one frequency. So the smaller system is tried at others too.
    rows = min(fits, key=penalised_cost).systems
    larger, smaller = rows[np.argsort(-rows[:, HEIGHT])]
    for ratio, turn in _RETRIES:
        other = WaveSystem(
            np.exp(larger[HEIGHT]) * 0.7, np.exp(smaller[PERIOD]) * ratio, np.degrees(smaller[DIRECTION]) + turn
        )
        fits.append(polished(np.array([larger, other.row])))
    return fits


def _one_more(likelihood: Likelihood, fit: Fit, count: int) -> list[Fit]:
    starts = _further_starts(likelihood, fit, count) if len(fit.systems) < _MOST_SYSTEMS else []
    return [replace(fit, systems=np.vstack([row, fit.systems])).polished(likelihood, _ROUGH) for row in starts]


def penalised_cost(fit: Fit) -> float:
    """The cost, with a price on each system that the wind does not explain. Lower is better."""
    return fit.cost + _SYSTEM_COST * (len(fit.systems) - bool(fit.wind))


def _is_same(one: Fit, other: Fit) -> bool:
    alike = (any(_are_alike(row, theirs, _SAME) for theirs in other.systems) for row in one.systems)
    return len(one.systems) == len(other.systems) and one.wind == other.wind and all(alike)


def distinct(fits: list[Fit]) -> list[Fit]:
    """Best first, and each minimum once."""
    kept: list[Fit] = []
    for fit in sorted(fits, key=penalised_cost):
        if not any(_is_same(fit, other) for other in kept):
            kept.append(fit)
    return kept


def search(likelihood: Likelihood, *, to_beat: float = np.inf) -> list[Fit]:
    """The minima that the motions alone show, best first. It gives up if plainly none will cost under `to_beat`."""
    singles = _single_systems(likelihood, to_beat)
    if singles[0].cost > to_beat + _HOPELESS:
        return singles
    fits = distinct(singles + _two_systems(likelihood, singles[0]))
    if len(fits[0].systems) > 1:
        fits += _one_more(likelihood, fits[0], 1)
    return distinct(fits)


def with_wind(likelihood: Likelihood, fits: list[Fit], wind: Wind) -> list[Fit]:
    """The minima with the wind's sea beside the systems of the best `fits`, or in place of one. Best first."""
    usual = wind.sea.row
    starts = [Fit.nominal(usual, likelihood.size, wind)]
    for count in range(1, _MOST_SYSTEMS + 1):
        for fit in [fit for fit in fits if len(fit.systems) == count][:2]:
            if fit.cost > fits[0].cost + _HOPELESS and count > 1:
                continue
            tries = [np.vstack([fit.systems, usual])] if count < _MOST_SYSTEMS else []
            for index, row in enumerate(fit.systems):
                likely = wind_cost(row, wind) < _UNLIKE_THE_WIND
                if likely or count > 1:
                    tries.append(np.vstack([np.delete(fit.systems, index, axis=0), row if likely else usual]))
            if wind is ANY_WIND and tries and len(tries[0]) > count:  # from where the motions most want one
                further = _further_starts(likelihood, fit, 1)[0]
                tries[0][-1, DIRECTION] = further[DIRECTION]
            starts += [replace(fit, systems=systems, wind=wind, cost=0.0) for systems in tries]
    trials = distinct([start.polished(likelihood, _ROUGH, _FIRST_STEPS) for start in distinct(starts)])
    found = [fit.polished(likelihood, _ROUGH) for fit in trials if fit.cost < trials[0].cost + _HOPELESS / 2]
    best = min(found, key=penalised_cost)
    more = _one_more(likelihood, best, _MOST_SYSTEMS - len(best.systems))
    return distinct(found + more)


def reflections(fit: Fit, likelihood: Likelihood) -> list[Fit]:
    """The nearest minima to the same sea on her other side, and to each system alone mirrored or turned about.

    Only roll tells port from starboard, and only its phase against heave tells a sea from the opposite one.
    """
    direction, free = fit.systems[:, DIRECTION], len(fit.systems) - bool(fit.wind)
    mirror, opposite = 2 * likelihood.spectra.heading - direction, direction + np.pi
    alone = np.eye(len(direction), dtype=bool)[:free]
    turned = [np.where(chosen, mirror, direction) for chosen in alone if len(direction) > 1]
    turned += [np.where(chosen, other, direction) for chosen in alone for other in (opposite, mirror + np.pi)]
    found = []
    for directions in (mirror, *turned):
        systems = fit.systems.copy()
        systems[:, DIRECTION] = directions
        start = Fit.nominal(systems, likelihood.size, fit.wind).polished(likelihood, _ROUGH, _FIRST_STEPS)
        found.append(start if start.cost > fit.cost + _HOPELESS / 2 else start.polished(likelihood, _ROUGH))
    return found
