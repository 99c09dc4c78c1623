"""Levenberg–Marquardt for any cost that comes with a gradient and a positive curvature.

SciPy's version takes sums of squares only, and a likelihood's Fisher information is not the Hessian of one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from onboard.numerics import Floats
from onboard.numerics.kernels import kernel

# Called with a point, it gives the cost there, and a function that gives the gradient and the curvature.
Objective = Callable[[Floats], tuple[float, Callable[[], tuple[Floats, Floats]]]]

_RETRIES = 6


@dataclass(frozen=True)
class Minimum:
    x: Floats
    cost: float
    curvature: Floats


@kernel
def _descent(gradient: Floats, curvature: Floats, damping: float, reach: float) -> tuple[Floats, float]:
    """The damped step by Cholesky's method, and what it should gain: NaN unless the curvature is positive.

    NumPy has no such solver, and importing SciPy's takes longer than a whole estimate.
    """
    size = len(gradient)
    root, step = np.empty((size + 1, size)), np.empty(size)
    for i in range(size + 1):  # a last row takes the gradient through the forward substitution
        row = root[i]
        for j in range(min(i + 1, size)):
            rest, other = curvature[i, j] if i < size else -gradient[j], root[j]
            for k in range(j):
                rest -= row[k] * other[k]
            row[j] = rest * other[j] if j < i else 1 / np.sqrt(rest + damping * (curvature[i, i] + 1e-9))
    longest, gain = reach, 0.0
    for i in range(size - 1, -1, -1):
        step[i] = move = root[size, i] * root[i, i]
        longest = max(longest, abs(move))
        for k in range(i):
            root[size, k] -= move * root[i, k]
    for i in range(size):
        step[i] *= reach / longest
    for i in range(size):
        bend = 0.0
        for k in range(size):
            bend += curvature[i, k] * step[k]
        gain -= step[i] * (gradient[i] + bend / 2)
    return step, gain


def minimise(objective: Objective, start: Floats, *, tolerance: float, steps: int = 40, reach: float = 1.0) -> Minimum:
    """Descend until a step gains less than `tolerance`. No variable moves more than `reach` in a step."""
    x, damping = start, 1e-4
    cost, slopes = objective(x)
    if not np.isfinite(cost):
        raise FloatingPointError("the cost is not finite at the start")
    for _ in range(steps):
        gradient, curvature = slopes()
        for _ in range(_RETRIES):
            step, expected = _descent(gradient, curvature, damping, float(reach))
            if math.isfinite(expected):
                if expected < tolerance / 2:
                    return Minimum(x, cost, curvature)
                new_cost, new_slopes = objective(x + step)
                if new_cost < cost:
                    break
            damping = max(8 * damping, 0.02)
        else:
            break
        gain = cost - new_cost
        damping = damping / 5 if gain > 0.5 * expected else max(2 * damping, 0.01) if gain < 0.2 * expected else damping
        x, cost, slopes = x + step, new_cost, new_slopes
        if gain < tolerance and expected < 4 * tolerance:
            break
    return Minimum(x, cost, curvature)
