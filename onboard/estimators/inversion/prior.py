"""What is known beforehand of a wave system: of any, of a swell, and of the sea of a given wind."""

import numpy as np

from onboard.numerics import GRAVITY, TAU, Floats, wrap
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


def wind_prior(row: Floats, wind: Wind) -> tuple[float, Floats, Floats]:
    """How far a system is from this wind's sea: the cost, its gradient (ROW,) and a curvature (ROW, ROW)."""
    apart = _BY_WIND @ (row - wind.sea.row)
    apart[2] = wrap(apart[2])
    variance = _ANY_WIND_SPREAD**2 if wind is ANY_WIND else _WIND_SPREAD**2 + (_BY_CHANGE * wind.change) ** 2
    stiffness = (_TAILS + 1) / (_TAILS * variance + apart**2)
    cost = (_TAILS + 1) / 2 * np.log1p(apart**2 / (_TAILS * variance)).sum()
    return float(cost), stiffness * apart @ _BY_WIND, _BY_WIND.T * stiffness @ _BY_WIND


def system_prior(systems: Floats, wind: Wind | None) -> tuple[float, Floats, Floats]:
    """Its cost, gradient (systems, ROW) and curvature (systems, ROW, ROW). With a wind, the last is its sea."""
    kinds = [_SWELL] * (len(systems) - 1) + [_WIND_SEA] if wind else [_ANY] * len(systems)
    mean, spread = np.array(kinds).swapaxes(0, 1)
    upper = [_UPPER_SWELL] * (len(systems) - 1) + [_UPPER] if wind else [_UPPER]
    sums = systems @ _WEIGHTS.T
    usual, beyond = (sums - mean) / spread, (sums - np.clip(sums, _LOWER, upper)) / _WALL
    stiffness = spread**-2 + (beyond != 0) / _WALL**2
    cost = float((usual**2 + beyond**2).sum()) / 2
    gradient, curvature = (usual / spread + beyond / _WALL) @ _WEIGHTS, _WEIGHTS.T * stiffness[:, None] @ _WEIGHTS
    if wind:
        more, slope, bend = wind_prior(systems[-1], wind)
        cost += more
        gradient[-1] += slope
        curvature[-1] += bend
    return cost, gradient, curvature
