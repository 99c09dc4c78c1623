"""Follows her roll period, which changes with her loading."""

import math

from onboard.conditioning.window import Window
from onboard.estimators.estimate import Estimate
from onboard.learning.roll_period import free_roll_period_s, observed_roll_period_s

_EVERY_S = 600.0
_LEAST_WINDOW_S = 590.0
# Standard deviations of the logarithm of the period.
_WIDEST = 0.3  # of all her loadings
_WANDER = 0.02  # in an hour at sea
_IN_PORT = 0.08  # in an hour with no sea, when she may be loading
_FREE, _RATIO, _FITTED = 0.04, 0.055, 0.09  # of the three ways of finding it, at their best
_KNOWN = 0.06
_SURPRISE = 2.5  # standard deviations
_SURPRISES = 2  # in a row and on the same side, and she is taken to be loaded anew


class RollTracker:
    """A Kalman filter on the logarithm of the period. It starts from nothing, so that it owes nothing to a guess."""

    def __init__(self, length_m: float) -> None:
        self.period_s: float | None = None  # as last known
        self._length_m = length_m
        self._mean, self._variance = 0.0, math.inf
        self._time = -math.inf
        self._surprises = 0

    def follow(self, window: Window, time: float, estimate: Estimate | None) -> None:
        length_s = window.length / window.welch.rate_hz
        if (
            estimate is None
            or 0 <= time - self._time < _EVERY_S
            or length_s < min(_LEAST_WINDOW_S, window.capacity / 10)
        ):
            return
        hours, self._time = min(abs(time - self._time), 1e9) / 3600, time
        at_sea = min(hours, max(length_s, _EVERY_S) / 3600)
        self._variance += _WANDER**2 * at_sea + min(_IN_PORT**2 * (hours - at_sea), _WIDEST**2)
        if period_s := free_roll_period_s(window):
            self._take(period_s, _FREE)
        elif period_s := observed_roll_period_s(window, self._length_m):
            self._take(period_s, _RATIO)
        elif estimate.roll_period:
            self._take(estimate.roll_period[0], math.hypot(estimate.roll_period[1], _FITTED))
        if self._variance < _KNOWN**2:
            self.period_s = round(math.exp(self._mean), 1)

    def _take(self, period_s: float, spread: float) -> None:
        miss = math.log(period_s) - self._mean
        if abs(miss) > _SURPRISE * math.sqrt(self._variance + spread**2):
            side = 1 if miss > 0 else -1
            self._surprises = side * (max(side * self._surprises, 0) + 1)
            if abs(self._surprises) < _SURPRISES:
                return
            self._variance = math.inf
        self._surprises = 0
        gain = 1 / (1 + spread**2 / self._variance)
        self._mean, self._variance = self._mean + gain * miss, gain * spread**2
