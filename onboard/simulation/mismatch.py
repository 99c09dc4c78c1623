"""A ship that differs from her RAO table, as every real one does."""

import numpy as np

from onboard.numerics import Complexes, Floats
from onboard.vessel.hull import Hull

# standard deviations, in the order of `Mode`
_GAIN = np.array([0.1, 0.1, 0.05, 0.25, 0.06, 0.15])
_PHASE = np.array([0.1, 0.1, 0.06, 0.2, 0.06, 0.15])
_FREQUENCY = np.array([0.02, 0.02, 0.025, 0.06, 0.025, 0.02])


class MismatchedHull:
    """Each motion gets a random gain and phase that drift with frequency, and a shifted frequency axis."""

    def __init__(self, hull: Hull, rng: np.random.Generator, size: float = 1.0) -> None:
        """`size` multiplies the usual errors."""
        self._hull = hull
        self._stretch = np.exp(rng.normal(0, size * _FREQUENCY))
        self._level, self._swing = (rng.normal(0, size * _GAIN) + 1j * rng.normal(0, size * _PHASE) for _ in range(2))
        self._offset = rng.uniform(0, 2 * np.pi, len(_GAIN))

    def motions(self, omega: Floats, bearing: Floats, speed: float, depth_m: float | None) -> Complexes:
        shifted = [self._hull.motions(omega * s, bearing, speed, depth_m)[..., i] for i, s in enumerate(self._stretch)]
        error = 0.8 * self._level + 0.85 * self._swing * np.sin(3 * np.log(omega)[:, None] + self._offset)
        return np.asarray(np.stack(shifted, axis=-1) * np.exp(error)[:, None, :])
