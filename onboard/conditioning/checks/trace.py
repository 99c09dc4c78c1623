"""The last half hour of one source of a navigation channel, once a second."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from onboard.numerics import Floats, wrap

KEPT_S = 1800
STEP_S = 30  # sources are compared as means over this long, which takes out yaw and surge
_SAME = 1e-7  # relative: resampling leaves a constant this constant


@dataclass(frozen=True)
class SourceTrace:
    seconds: Floats  # (KEPT_S,), with NaN where the source gave nothing
    angular: bool

    @cached_property
    def means(self) -> Floats:
        """(steps,). NaN for a step with no sample."""
        steps = self.seconds.reshape(-1, STEP_S)
        known = np.isfinite(steps)
        count = known.sum(axis=1)
        if self.angular:  # as departures from one of the step's own samples
            near = steps[np.arange(len(steps)), known.argmax(axis=1)]
            return np.asarray(near + wrap(steps - near[:, None]).sum(axis=1, where=known) / np.maximum(count, 1))
        return np.asarray(steps.sum(axis=1, where=known) / np.where(count, count, np.nan))

    @cached_property
    def heard(self) -> int:
        """The seconds that it has given in the last two minutes."""
        return int(np.count_nonzero(np.isfinite(self.seconds[-120:])))

    @cached_property
    def held_steps(self) -> int:
        """For how many steps it has given one value, and is giving it still."""
        known = np.flatnonzero(np.isfinite(self.seconds))
        if not len(known) or known[-1] < KEPT_S - STEP_S:
            return 0
        values = self.seconds[known]
        changes = known[np.abs(values - values[-1]) > _SAME * (1 + abs(values[-1]))]
        return int(KEPT_S - (changes[-1] if len(changes) else known[0])) // STEP_S


UNKNOWN = SourceTrace(np.full(KEPT_S, np.nan), angular=False)
