"""Makes a true heading of a magnetic one, by the variation that any sensor gives."""

import math
from bisect import bisect
from collections.abc import Sequence

_TRUE_HEADING_LASTS_S = 10.0
_TAKE_OVER = 30  # variations from another source, with none from the one in use


class Compass:
    """One is shared by all of a ship's sensors. `elsewhere` is (time, variation) from other files, in order of time."""

    def __init__(self, elsewhere: Sequence[tuple[float, float]] = ()) -> None:
        self.elsewhere = elsewhere
        self.true_heading_at = -math.inf
        self.lacked_variation = 0  # magnetic headings that were needed, and could not be used
        self.variation: float | None = None
        self._source, self._others = "", 0

    def hear_variation(self, source: str, radians: float) -> None:
        """One source is kept to, or the heading would jump. A device that has no model of the field sends 0."""
        self._others = 0 if source == self._source else self._others + 1
        if source == self._source or not self.variation or (radians and self._others >= _TAKE_OVER):
            self.variation, self._source, self._others = radians, source, 0

    def true_heading(self, time: float, magnetic: float) -> float | None:
        """None if the variation is not known, or while a gyro or a satellite compass does better."""
        if abs(time - self.true_heading_at) < _TRUE_HEADING_LASTS_S:
            return None
        variation = self.variation
        if not variation and self.elsewhere:
            variation = self.elsewhere[max(bisect(self.elsewhere, (time, math.inf)) - 1, 0)][1]
        if variation is None:
            self.lacked_variation += 1
            return None
        return (magnetic + variation) % math.tau
