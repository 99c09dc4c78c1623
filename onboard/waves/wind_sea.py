"""The sea that a wind raises, and telling it from swell."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from onboard.numerics import GRAVITY, TAU
from onboard.waves.systems import WaveSystem

HEIGHT_SPREAD = 0.4  # of ln Hs about the usual one: the fetch and the duration are not known
PERIOD_BY_HEIGHT = 0.6  # a sea that is higher than usual is longer, by this power
PERIOD_SPREAD = 0.1  # of ln Tp, once the height is known
DIRECTION_SPREAD = np.radians(22)

_USUAL_HEIGHT, _USUAL_PERIOD = 0.17, 6.6  # g Hs / U² and g Tp / U. A fully developed sea has 0.24 and 8.1
_SHORT_LIVED = 18.0  # m/s; a stronger wind seldom blows long enough, and its sea grows as U^1.25
_LIGHTEST = 3.0  # m/s; a lighter wind raises nothing that matters
_SHEAR = 0.11  # the wind grows as this power of height over the sea
_DRIVEN = 1.7  # waves are driven while they are slower than this many times the wind along them


@dataclass(frozen=True)
class Wind:
    """The true wind at 10 m over the last hours."""

    speed: float  # m/s
    direction: float  # where it comes from, in radians clockwise from north
    change: float = 0.0  # how far the latest wind is from that, as a share of the stronger

    @classmethod
    def measured(cls, mean: complex, latest: complex, height_m: float) -> Self:
        """From vectors north + i east in m/s, at this height."""
        change = abs(latest - mean) / max(abs(mean), abs(latest), _LIGHTEST)
        return cls(abs(mean) * (10 / height_m) ** _SHEAR, float(np.angle(mean)), change)

    @property
    def sea(self) -> WaveSystem:
        """The part-developed sea that is usual under it."""
        speed = max(self.speed, _LIGHTEST)
        growth = min(_SHORT_LIVED / speed, 1) ** 0.75
        hs_m = _USUAL_HEIGHT * growth * speed**2 / GRAVITY
        tp_s = _USUAL_PERIOD * growth**PERIOD_BY_HEIGHT * speed / GRAVITY
        return WaveSystem(hs_m, tp_s, float(np.degrees(self.direction % TAU)), gamma=2.0, spread_deg=30.0)

    def drives(self, system: WaveSystem) -> bool:
        """Whether this is wind sea by its wave age: the peak's speed is under 1.7 U cos(angle between them)."""
        along = self.speed * np.cos(np.radians(system.direction_deg) - self.direction)
        return bool(GRAVITY * system.tp_s / TAU < _DRIVEN * along)


ANY_WIND = Wind(8.5, 0.0)  # stands for a wind that is not known: that of the open sea is of about this strength
