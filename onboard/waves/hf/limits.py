"""What a coastal HF radar can measure at its radio frequency, and the codes that say when it could not."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from onboard.errors import InputError
from onboard.messages.reasons import Quality
from onboard.numerics import GRAVITY, TAU

_LIGHT_M_S = 299_792_458.0
_BAND_MHZ = (3, 50)
_NEAR_SATURATION = 0.75  # of the limit: a sea above it may read this low, by the method's scatter alone


class RadarReason(StrEnum):
    """The codes are stable: outside programs match on them."""

    NO_DATA = "no_data"
    WEAK_FIRST_ORDER = "weak_first_order"
    WEAK_SECOND_ORDER = "weak_second_order"
    NO_BRAGG_PEAK = "no_bragg_peak"
    ORDERS_MERGED = "orders_merged"
    SATURATED = "saturated"

    NEAR_SATURATION = "near_saturation"
    NEAR_NOISE = "near_noise"
    BRAGG_UNCONFIRMED = "bragg_unconfirmed"
    BEAM_LOST = "beam_lost"
    ONE_BEAM = "one_beam"
    BEAMS_DISAGREE = "beams_disagree"
    FLAGGED = "flagged"
    FREQUENCY_UNKNOWN = "frequency_unknown"


def radar_quality(hs_m: float | None, reasons: Collection[RadarReason]) -> Quality:
    return "bad" if hs_m is None else "suspect" if reasons else "good"


@dataclass(frozen=True)
class Radar:
    frequency_mhz: float

    def __post_init__(self) -> None:
        low, high = _BAND_MHZ
        if not low <= self.frequency_mhz <= high:
            raise InputError(f"an HF radar sends at {low} to {high} MHz, not at {self.frequency_mhz:g}; give it in MHz")

    @property
    def k0(self) -> float:
        """The radio wavenumber, in rad/m."""
        return TAU * self.frequency_mhz * 1e6 / _LIGHT_M_S

    @property
    def bragg_hz(self) -> float:
        """The frequency of the deep-water waves that are half a radio wavelength long."""
        return math.sqrt(2 * GRAVITY * self.k0) / TAU

    @property
    def saturation_m(self) -> float:
        """The highest significant height that second-order theory holds for (Piscopo's equation 7.13)."""
        return 2 / self.k0

    def saturation(self, hs_m: float) -> tuple[RadarReason, ...]:
        if hs_m >= self.saturation_m:
            return (RadarReason.SATURATED,)
        return (RadarReason.NEAR_SATURATION,) if hs_m >= _NEAR_SATURATION * self.saturation_m else ()
