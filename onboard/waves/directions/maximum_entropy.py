"""The distribution of greatest Shannon entropy that has two given circular moments (Kobune and Hashimoto 1986).

It is exp(λ · (cos θ, sin θ, cos 2θ, sin 2θ)), scaled to sum to 1. The multipliers λ minimise a convex function,
log Σ exp(λ · harmonics) - λ · moments, whose gradient is the miss in the moments.
"""

import numpy as np

from onboard.numerics import TAU, Complexes, Floats

_RIDGE = 1e-7  # keeps λ finite for a sea that is narrower than the directions are spaced
_TOLERANCE = 1e-6  # in each moment
_STEPS = 200  # a narrow sea takes about 30


def maximum_entropy(first: Complexes, second: Complexes, directions: int) -> Floats:
    """The share of each direction, along a new last axis. They are even where the moments are NaN."""
    angle = TAU * np.arange(directions) / directions
    harmonics = np.array([np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])
    products = (harmonics[:, None] * harmonics).reshape(16, -1).T
    wanted = np.nan_to_num(np.stack([first.real, first.imag, second.real, second.imag], axis=-1)).reshape(-1, 4)

    def evaluate(trial: Floats, moments: Floats) -> tuple[Floats, Floats]:
        exponent = trial @ harmonics
        top = exponent.max(axis=1)
        weights = np.exp(np.maximum(exponent - top[:, None], -100))
        total = weights.sum(axis=1)
        return top + np.log(total) + (trial * (_RIDGE / 2 * trial - moments)).sum(axis=1), weights / total[:, None]

    multipliers, reach, rows = np.zeros_like(wanted), np.ones(len(wanted)), np.arange(len(wanted))
    cost, shares = evaluate(multipliers, wanted)
    for _ in range(_STEPS):  # Newton's method, on the rows that are not yet solved
        mean = shares[rows] @ harmonics.T
        gradient = mean - wanted[rows] + _RIDGE * multipliers[rows]
        unsolved = np.abs(gradient).max(axis=1, initial=0) > _TOLERANCE
        rows, mean, gradient = rows[unsolved], mean[unsolved], gradient[unsolved]
        if not len(rows):
            break
        curvature = (shares[rows] @ products).reshape(-1, 4, 4) - mean[:, None] * mean[..., None] + _RIDGE * np.eye(4)
        trial = multipliers[rows] - reach[rows, None] * np.linalg.solve(curvature, gradient[..., None])[..., 0]
        new_cost, new_shares = evaluate(trial, wanted[rows])
        better = new_cost < cost[rows]
        reach[rows] = np.where(better, np.minimum(2 * reach[rows], 1), reach[rows] / 4)
        moved = rows[better]
        multipliers[moved], cost[moved], shares[moved] = trial[better], new_cost[better], new_shares[better]
    return shares.reshape(*first.shape, directions)
