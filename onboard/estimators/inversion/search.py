"""The global search for the one or two wave systems that explain the motions best."""

from dataclasses import replace

import numpy as np

from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.posterior import Fit
from onboard.numerics import GRAVITY, TAU, Floats, wrap
from onboard.waves.systems import DIRECTION, HEIGHT, PERIOD, WaveSystem, system_cells

SECOND_SYSTEM_COST = 8.0  # what it must save, to be more than a fit to noise

_STARTS = np.array(
    [WaveSystem(1, tp_s, direction).row for tp_s in np.geomspace(4, 18, 8) for direction in range(0, 360, 45)]
)
_SHAPES = system_cells(GRID, _STARTS)[0]
_STEEPEST = np.log(0.06 * GRAVITY / TAU) + 2 * _STARTS[:, PERIOD]
_FIRST_TRIES, _SECOND_TRIES = 4, 3
_RETRIES = ((0.72, 45), (0.72, -45))  # a ratio of period, and a turn in degrees
_PROMISING = 3.0  # if the likeliest second system saves less than this, the sea has one
_HOPELESS = 40.0  # this much too costly with one system, a second will not save it
_FIRST_STEPS = 4
_ROUGH = 1.0  # the tolerance while a minimum is only a candidate
_APART_ANGLE, _APART_RATIO = np.radians(50), 1.35
_SAME = 0.4  # of those distances


def _are_alike(one: Floats, other: Floats, closeness: float = 1.0) -> bool:
    apart = one - other
    return bool(
        abs(wrap(apart[DIRECTION])) < closeness * _APART_ANGLE and abs(apart[PERIOD]) < closeness * np.log(_APART_RATIO)
    )


def _best_starts(heights: Floats, costs: Floats, count: int) -> list[Floats]:
    """The cheapest that differ from one another."""
    starts = _STARTS.copy()
    starts[:, HEIGHT] = heights
    chosen: list[Floats] = []
    for row in starts[np.argsort(costs)]:
        if len(chosen) < count and not any(_are_alike(row, other) for other in chosen):
            chosen.append(row)
    return chosen


def _single_systems(likelihood: Likelihood, predictions: Floats, to_beat: float) -> list[Fit]:
    spectra = likelihood.spectra
    weight = spectra.live * spectra.dof[:, None]
    measured = (np.einsum("rcc->rc", spectra.measured).real * weight).sum(axis=0) / spectra.floor
    expected = (predictions[..., : likelihood.size] * weight).sum(axis=1) / spectra.floor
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


def _second_starts(likelihood: Likelihood, predictions: Floats, first: Fit, count: int) -> list[Floats]:
    """Pairs of this system and another, of which a little would lower the cost most."""
    slopes = likelihood.evaluate(likelihood.spectra.predict(first.variance[None])[0], first.nuisance)[1]()
    jacobian = slopes.by_sea(predictions)
    scores = jacobian @ slopes.residual / np.sqrt((jacobian**2).sum(axis=1) + 1e-12)
    seconds = _best_starts(np.minimum(first.systems[0, HEIGHT] - 0.7, _STEEPEST), -scores, count)
    return [np.array([first.systems[0], row]) for row in seconds]


def _two_systems(likelihood: Likelihood, predictions: Floats, single: Fit) -> list[Fit]:
    def polished(pair: Floats) -> Fit:
        return Fit.nominal(pair, likelihood.size).polished(likelihood, _ROUGH)

    first, *others = _second_starts(likelihood, predictions, single, _SECOND_TRIES)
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


def penalised_cost(fit: Fit) -> float:
    """The cost, with a price on each system. Lower is better."""
    return fit.cost + SECOND_SYSTEM_COST * len(fit.systems)


def search(likelihood: Likelihood, *, to_beat: float = np.inf) -> list[Fit]:
    """The minima that were found, best first. It gives up early if it is plain that none will cost under `to_beat`."""
    predictions = likelihood.spectra.predict(_SHAPES)
    singles = _single_systems(likelihood, predictions, to_beat)
    if singles[0].cost > to_beat + _HOPELESS:
        return singles
    best, *others = sorted(singles + _two_systems(likelihood, predictions, singles[0]), key=penalised_cost)
    return [best.polished(likelihood), *others]


def mirrored(fit: Fit, likelihood: Likelihood) -> Fit:
    """The nearest minimum to the same sea on her other side."""
    systems = fit.systems.copy()
    systems[:, DIRECTION] = 2 * likelihood.spectra.heading - systems[:, DIRECTION]
    mirror = replace(fit, systems=systems, nuisance=0 * fit.nuisance).polished(likelihood, _ROUGH, _FIRST_STEPS)
    return mirror if mirror.cost > fit.cost + 2 * _HOPELESS else mirror.polished(likelihood, _ROUGH)
