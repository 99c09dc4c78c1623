"""What is known beforehand of a wave system: of any, of a swell, and of the sea of a given wind."""

from functools import lru_cache

import numpy as np

from onboard.numerics import GRAVITY, TAU, Floats
from onboard.numerics.kernels import kernel
from onboard.waves import wind_sea
from onboard.waves.systems import DIRECTION, HEIGHT, NARROWNESS, PEAKEDNESS, PERIOD, ROW
from onboard.waves.wind_sea import ANY_WIND, Wind

_STEEPEST_SWELL = 0.025  # Hs over the length of the peak's waves. A steeper sea needs a wind to keep it up

# Each row weighs a system's numbers. The sum has a normal prior, and then a steep wall outside two limits.
_UNIT = np.eye(ROW)
_WEIGHTS = np.array([_UNIT[PEAKEDNESS], _UNIT[NARROWNESS], _UNIT[PERIOD], _UNIT[HEIGHT] - 2 * _UNIT[PERIOD]])
_STEEP = GRAVITY / TAU  # Hs / Tp² is the steepness times this
_LOWER = np.array([0, 0, np.log(1.5), -np.inf])
_UPPER = np.log([10, 100, 24, 0.055 * _STEEP])
_UPPER_SWELL = np.log([10, 100, 24, _STEEPEST_SWELL * _STEEP])
_WALL = 0.1
# The means and standard deviations of ln gamma, ln s, ln Tp and ln(Hs / Tp²).
_ANY = np.log([2, 12, 9, 0.015 * _STEEP]), np.array([0.6, 1.0, 0.6, 1.2])
_SWELL = np.log([3, 22, 11.5, 0.008 * _STEEP]), np.array([0.6, 0.9, 0.35, 0.8])
_WIND_SEA = np.log([2, 7, 9, 0.015 * _STEEP]), np.array([0.45, 0.6, np.inf, np.inf])

_BY_WIND = np.array([_UNIT[HEIGHT], _UNIT[PERIOD] - wind_sea.PERIOD_BY_HEIGHT * _UNIT[HEIGHT], _UNIT[DIRECTION]])
_WIND_SPREAD = np.array([wind_sea.HEIGHT_SPREAD, wind_sea.PERIOD_SPREAD, wind_sea.DIRECTION_SPREAD])
_ANY_WIND_SPREAD = np.array([1.0, 0.14, 1e3])  # all that is left is that a wind sea is steep
_BY_CHANGE = np.array([1.5, 0.2, 0.8])  # what a changing wind adds to those
_TAILS = 20  # Student's degrees of freedom. The heaviest tail is the search's, which may leave the wind out
_SUMS, _OWN_SUMS = np.vstack([_WEIGHTS, _BY_WIND]), len(_WEIGHTS)
_LEAST_CURVATURE = 1e-3  # so that a system that nothing feels still has a step


@kernel
def _prior(systems: Floats, weights: Floats, terms: Floats) -> tuple[float, Floats, Floats]:
    """`terms` (systems, 4, sums) has the mean, spread, lower and upper wall of each sum that `weights` makes."""
    size = len(systems) * ROW
    cost, gradient, curvature = 0.0, np.zeros(size), np.zeros((size, size))
    for s in range(len(systems)):
        for k in range(len(weights)):
            value, spread = 0.0, terms[s, 1, k]
            for i in range(ROW):
                value += weights[k, i] * systems[s, i]
            apart = value - terms[s, 0, k]
            if k < _OWN_SUMS:
                beyond = value - min(max(value, terms[s, 2, k]), terms[s, 3, k])
                cost += ((apart / spread) ** 2 + (beyond / _WALL) ** 2) / 2
                slope, stiffness = apart / spread**2 + beyond / _WALL**2, 1 / spread**2 + (beyond != 0) / _WALL**2
            else:
                if weights[k, DIRECTION] != 0:
                    apart = (apart + np.pi) % TAU - np.pi
                cost += (_TAILS + 1) / 2 * np.log1p(apart**2 / (_TAILS * spread**2))
                stiffness = (_TAILS + 1) / (_TAILS * spread**2 + apart**2)
                slope = stiffness * apart
            for i in range(ROW):
                gradient[s * ROW + i] += slope * weights[k, i]
                for j in range(ROW):
                    curvature[s * ROW + i, s * ROW + j] += stiffness * weights[k, i] * weights[k, j]
    for i in range(size):
        curvature[i, i] += _LEAST_CURVATURE
    return cost, gradient, curvature


@lru_cache(maxsize=16)
def _terms(count: int, wind: Wind | None, windy: bool) -> Floats:
    """As `_prior` takes them. `windy` tells a measured wind from `ANY_WIND`, which it may equal."""
    terms = np.zeros((count, 4, len(_SUMS)))
    terms[:, 1] = np.inf
    terms[..., :_OWN_SUMS] = [*_SWELL, _LOWER, _UPPER_SWELL] if wind else [*_ANY, _LOWER, _UPPER]
    if wind:
        spread = np.hypot(_WIND_SPREAD, _BY_CHANGE * wind.change) if windy else _ANY_WIND_SPREAD
        terms[-1, :, :_OWN_SUMS] = [*_WIND_SEA, _LOWER, _UPPER]
        terms[-1, :2, _OWN_SUMS:] = _BY_WIND @ wind.sea.row, spread
    return terms


def wind_cost(row: Floats, wind: Wind) -> float:
    """How far a system is from this wind's sea."""
    terms = _terms(1, wind, wind is not ANY_WIND).copy()
    terms[0, 1:, :_OWN_SUMS] = [[np.inf], [-np.inf], [np.inf]]
    return _prior(row[None].copy(), _SUMS, terms)[0]


def system_prior(systems: Floats, wind: Wind | None) -> tuple[float, Floats, Floats]:
    """Its cost, and its gradient and curvature by the flattened systems. With a wind, the last is its sea."""
    return _prior(systems, _SUMS, _terms(len(systems), wind, wind is not ANY_WIND))
