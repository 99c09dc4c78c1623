"""Smooth random functions, as sums of a few terms whose weights are standard normal."""

import numpy as np

from onboard.numerics import Floats


def smooth_basis(points: Floats, length: float, terms: int, level: float = 0.0, *, circular: bool = False) -> Floats:
    """(points, terms), for unit variance and a Gaussian correlation. A share `level` is common to all points."""
    apart = points[:, None] - points
    if circular:
        apart = 2 * np.sin(apart / 2)
    values, vectors = np.linalg.eigh(level + (1 - level) * np.exp(-0.5 * (apart / length) ** 2))
    return np.asarray(vectors[:, -terms:] * np.sqrt(values[-terms:]))
