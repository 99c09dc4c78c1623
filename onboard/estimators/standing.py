"""A spectral estimate stands for a few reports, unless anything that it rests on changes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from onboard.estimators.estimate import NAVIGATION_STRIDE, Estimate
from onboard.estimators.observation import Observation
from onboard.numerics import Floats, wrap
from onboard.waves.wind_sea import Wind

# It stands until Welch segments for this share of the window have come. In 20 minutes that is two, or 32 s, in which
# an estimate moves by a tenth of its uncertainty.
_NEW_SHARE = 1 / 40
_OTHER_WIND = 0.05  # of its speed. That moves the usual wind sea by a quarter of its spread
_OTHER_HEADING, _OTHER_SPEED = np.radians(2), 0.2  # m/s


def _sensing(observation: Observation) -> tuple[object, ...]:
    motions = observation.welch, observation.channels, observation.heave_row
    return *motions, observation.speed_spread, observation.depth_m, bool(observation.heading.any())


def _is_same_wind(one: Wind | None, other: Wind | None) -> bool:
    if one is None or other is None:
        return one is other
    apart = abs(one.speed - other.speed * np.exp(1j * (other.direction - one.direction)))
    return bool(apart <= _OTHER_WIND * one.speed and abs(one.change - other.change) <= _OTHER_WIND)


@dataclass(frozen=True)
class StandingEstimate:
    """An estimate, and what it was made from. It is fixed to the earth, so a turn does not outdate it."""

    estimate: Estimate
    end: int
    sensing: tuple[object, ...]
    wind: Wind | None
    heading: Floats
    speed: Floats

    @classmethod
    def of(cls, estimate: Estimate, observation: Observation) -> Self:
        sensing = _sensing(observation)
        return cls(estimate, observation.end, sensing, observation.wind, observation.heading, observation.speed)

    def is_corrected(self, observation: Observation) -> bool:
        """Whether her past heading or speed is now known to have been otherwise, as when a compass is found out."""
        shared = min(self.end - observation.start, len(self.heading))
        if not 0 < shared <= len(observation.heading):
            return False
        first = self.end - observation.start - shared
        then, now = slice(-shared, None, NAVIGATION_STRIDE), slice(first, first + shared, NAVIGATION_STRIDE)
        turned = np.abs(wrap(self.heading[then] - observation.heading[now])).max() > _OTHER_HEADING
        return bool(turned or np.abs(self.speed[then] - observation.speed[now]).max() > _OTHER_SPEED)

    def holds_for(self, observation: Observation) -> bool:
        hop = observation.welch.hop
        fresh = 0 <= (observation.end // hop - self.end // hop) * hop < _NEW_SHARE * len(observation.heading)
        return fresh and self.sensing == _sensing(observation) and _is_same_wind(self.wind, observation.wind)
