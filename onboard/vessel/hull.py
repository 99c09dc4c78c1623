"""What every model of a hull provides.

A wave whose elevation at the origin is Re(a exp(i we t)) gives the motion Re(H a exp(i we t)). The encounter
frequency we is negative when the ship overtakes the wave. A bearing is where the wave comes from, in radians
clockwise from the bow.
"""

from enum import IntEnum
from typing import Protocol

import numpy as np

from drivers.reading import KNOT
from onboard.numerics import Complexes, Floats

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
