"""Levenberg–Marquardt for any cost that comes with a gradient and a positive curvature.

SciPy's version takes sums of squares only, and a likelihood's Fisher information is not the Hessian of one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from onboard.numerics import Floats

# Called with a point, it gives the cost there, and a function that gives the gradient and the curvature.
Objective = Callable[[Floats], tuple[float, Callable[[], tuple[Floats, Floats]]]]

_RETRIES = 6


@dataclass(frozen=True)
class Minimum:
    x: Floats
    cost: float
    curvature: Floats


def minimise(objective: Objective, start: Floats, *, tolerance: float, steps: int = 40, reach: float = 1.0) -> Minimum:
    """Descend until a step gains less than `tolerance`. No variable moves more than `reach` in a step."""
    x, damping = start, 1e-4
    cost, slopes = objective(x)
    if not np.isfinite(cost):
        raise FloatingPointError("the cost is not finite at the start")
    for _ in range(steps):
        gradient, curvature = slopes()
        for _ in range(_RETRIES):
            damped = curvature.copy()
            damped.ravel()[:: len(x) + 1] += damping * (curvature.diagonal() + 1e-9)
            _, step, failed = dposv(damped.T, -gradient, lower=True, overwrite_a=True)  # LAPACK reads by columns
            if not failed:
                step *= reach / max(np.abs(step).max(), reach)
                expected = -step @ (gradient + curvature @ step / 2)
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
