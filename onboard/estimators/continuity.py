"""A sea does not swing round in minutes, so an estimate that does so is in doubt."""

from collections import deque
from dataclasses import replace

import numpy as np

from onboard.estimators.estimate import Estimate
from onboard.numerics import Z90, wrap

_MEMORY = 18_600  # samples at 10 Hz: enough to reach the report before, when they come every half hour
_VEER = np.radians(30)  # a real sea may turn this far in that time


class Continuity:
    def __init__(self) -> None:
        self._past: deque[tuple[int, float, float]] = deque()  # the window's end, the direction and its uncertainty

    def widened(self, estimate: Estimate, end: int) -> Estimate:
        """With an interval of direction that takes in every recent estimate that contradicts this one."""
        while self._past and not 0 < end - self._past[0][0] <= _MEMORY:
            self._past.popleft()
        direction, doubt = float(np.angle(estimate.spectrum.moment)), estimate.uncertainty.direction
        _, earlier, doubts = np.array(self._past).reshape(-1, 3).T
        self._past.append((end, direction, doubt))
        jumps = np.abs(wrap(earlier - direction))
        jump = float(jumps[jumps > np.hypot(_VEER, Z90 * np.hypot(doubts, doubt))].max(initial=0))
        return replace(estimate, uncertainty=replace(estimate.uncertainty, direction=max(doubt, jump / Z90)))
