"""A plausible underwater form from the main dimensions: power-law curves of breadth and of sectional area."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from onboard.numerics import Floats

STATIONS = 21

_ALONG = np.linspace(-1, 1, STATIONS)  # from the stern to the bow, in half lengths
_TRANSOM_BREADTH, _TRANSOM_AREA = 0.35, 0.03  # of those amidships
_STEM = 0.02  # of her breadth, so that the bow still has a section
_FULLER_AFT = 0.065  # by which the waterplane coefficient of the after body exceeds the mean
_EVEN_BLOCK, _BUOYANCY_SHIFT = 0.67, 0.35  # fuller ships than this carry their volume forward, and finer ones aft
_FINEST_SECTION, _FULLEST_SECTION = 0.6, 0.995  # area coefficients; a finer section is made shallower instead
_SHALLOWEST = 0.02  # of a section's breadth


class Stations(NamedTuple):
    """Each of shape (stations,), from the stern to the bow."""

    forward_m: Floats  # of amidships
    breadth_m: Floats
    draught_m: Floats
    area_m2: Floats


def _curve(fore: float, aft: float, bow: float, stern: float) -> Floats:
    """1 amidships, `bow` and `stern` at the ends, and with these means over the fore and the after body."""
    mean, end = np.where(_ALONG > 0, fore, aft), np.where(_ALONG > 0, bow, stern)
    fullness = np.clip((mean - end) / (1 - end), 0.2, 0.995)
    return np.asarray(1 - (1 - end) * np.abs(_ALONG) ** (fullness / (1 - fullness)))


@dataclass(frozen=True)
class HullForm:
    length_m: float
    breadth_m: float
    draught_m: float
    block_coefficient: float
    waterplane_coefficient: float | None = None

    @cached_property
    def stations(self) -> Stations:
        block = self.block_coefficient
        waterplane = self.waterplane_coefficient or min((1 + 2 * block) / 3 + 0.02, 1.0)
        midship = 1 / (1 + (1 - block) ** 3.5)
        prismatic = block / midship
        boxiness = np.clip((block - 0.85) / 0.15, 0, 1)  # a barge keeps her section to the ends, and has them alike
        shift = (1 - boxiness) * _BUOYANCY_SHIFT * (block - _EVEN_BLOCK)
        aft = (1 - boxiness) * min(_FULLER_AFT, 1 - waterplane) - shift * (shift > 0)
        ends = np.array([[_STEM, _TRANSOM_BREADTH], [_STEM / 2, _TRANSOM_AREA]]) * (1 - boxiness) + 0.98 * boxiness
        breadth = self.breadth_m * _curve(waterplane - aft, waterplane + aft, *ends[0])
        area = self.breadth_m * self.draught_m * midship * _curve(prismatic + shift, prismatic - shift, *ends[1])
        draught = np.clip(area / breadth / _FINEST_SECTION, _SHALLOWEST * breadth, self.draught_m)
        area = np.clip(area, _FINEST_SECTION * breadth * draught, _FULLEST_SECTION * breadth * draught)
        return Stations(_ALONG * self.length_m / 2, breadth, draught, area)

    def integral(self, values: Floats) -> float:
        """Along her length, of values at the stations."""
        return float(np.trapezoid(values, self.stations.forward_m))
