"""What every model of a hull provides.

A wave whose elevation at the origin is Re(a exp(i we t)) gives the motion Re(H a exp(i we t)). The encounter
frequency we is negative when the ship overtakes the wave. A bearing is where the wave comes from, in radians
clockwise from the bow.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

import numpy as np

from drivers.reading import KNOT
from onboard.numerics import TAU, Complexes, Floats

UNDER_WAY = 4 * KNOT  # faster than this, she may meet following seas at the lowest frequencies


class Mode(IntEnum):
    """The six motions, in metres and radians."""

    SURGE = 0  # forward
    SWAY = 1  # to starboard
    HEAVE = 2  # up
    ROLL = 3  # starboard down
    PITCH = 4  # bow up
    YAW = 5  # bow to starboard


MIRROR = np.array([1, -1, 1, -1, 1, -1])  # the sign of each motion when the wave comes from the other side
FROM_PORT_AXES = np.array([1, -1, 1, 1, -1, -1])  # to our signs, from right-handed axes with x forward and z up


class Hull(Protocol):
    def motions(self, omega: Floats, bearing: Floats, speed: float, depth_m: float | None) -> Complexes:
        """RAOs per metre of amplitude at true frequencies in rad/s, shape (omega, bearing, mode)."""


def encounter_frequency(omega: Floats, k: Floats, bearing: Floats, speed: float) -> Floats:
    """The signed frequency in rad/s at which the ship meets a wave. The arrays broadcast."""
    return np.asarray(omega + k * speed * np.cos(bearing))


@dataclass(frozen=True)
class RollMode:
    """Roll as one damped oscillator. Damping is the ratio to critical damping."""

    period_s: float
    damping: float  # at rest
    lift: float = 0.0  # what the damping gains for each m/s

    def damping_at(self, speed: float | Floats) -> Floats:
        return np.asarray(self.damping + self.lift * np.abs(speed))

    def response(self, encounter: Floats, speed: float) -> Complexes:
        """1 / (1 - r² + 2i ζ r), where r is the signed encounter frequency over the natural one."""
        tuning = encounter * self.period_s / TAU
        return np.asarray(1 / (1 - tuning**2 + 2j * self.damping_at(speed) * tuning))
