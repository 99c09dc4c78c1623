"""Two Gaussian peaks of one width from the first two circular moments (Stansberg 2002, equations 7 and 8).

Widening a peak to σ multiplies C_m by g to the power m², where g = exp(-σ²/2). With that undone, the moments are those
of two sharp lines, and such moments lie on the edge of the feasible region. So g is the root of one equation. It has
one for any feasible moments, because they are inside the region at g = 1 and outside it at g = |C1|.
"""

import numpy as np

from onboard.numerics import Complexes, Floats

_HALVINGS = 26  # of the interval of g: enough for a thousandth of a degree in the width


def two_directions(first: Floats, second: Complexes) -> tuple[Floats, Floats, Floats, Floats]:
    """The larger peak, the smaller peak, the smaller one's share of the energy, and the width of each.

    The moments are centred on the mean direction, so the first is real. Angles are radians from that direction.
    """
    square, real, imaginary = first**2, second.real.copy(), second.imag**2
    low, high = np.clip(square, 1e-6, 1), np.ones_like(square)  # bounds on g²
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        inside = (real - square * middle) ** 2 + imaginary <= (middle * (middle - square)) ** 2
        low, high = np.where(inside, low, middle), np.where(inside, middle, high)
    mean = first / np.sqrt(high)
    # For lines at centre ± half, C2 - C1² points along 2 centre + π, and C1 turned to the centre is
    # cos(half) + i (the difference of their shares) sin(half).
    centre = np.angle(square * high - second) / 2
    half = np.arccos(np.minimum(mean * np.cos(centre), 1))
    lead = np.clip(-mean * np.sin(centre) / np.maximum(np.sin(half), 1e-9), -1, 1)
    half = np.copysign(half, lead)
    width = np.where(np.isnan(first), np.nan, np.sqrt(np.log(1 / high)))
    return centre + half, centre - half, (1 - np.abs(lead)) / 2, width
