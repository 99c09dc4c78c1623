"""What a motion unit does to the heave that it reports, and how well that is known."""

from dataclasses import dataclass

import numpy as np

from onboard.numerics import TAU, Complexes, Floats

_LEAD_OMEGA = TAU / 10  # a heave filter's lead is stated for a period of 10 s
_USUAL_LEAD, _LEAD_SPREAD = np.radians(3), np.radians(4)  # from a delayed heave with none, to a short filter's 10°


@dataclass(frozen=True)
class Installation:
    """Each `_spread` is a standard deviation. The place is that in [vessel.positions], or else the origin."""

    forward_spread_m: float = 0.0
    starboard_spread_m: float = 0.0
    lead: float = _USUAL_LEAD  # radians
    lead_spread: float = _LEAD_SPREAD


def heave_filter(encounter: Floats, lead: float) -> tuple[Complexes, Complexes]:
    """The gain of a second-order Butterworth high-pass, and the derivative of its logarithm by `lead`.

    A unit integrates acceleration twice through such a filter, which leads by `lead` radians at 10 s and by more in
    longer waves. `encounter` is in rad/s, and signed.
    """
    slowness = _LEAD_OMEGA / np.where(np.abs(encounter) < 1e-6, 1e-6, encounter)
    gain: Complexes = np.asarray(1 / (1 - 1j * lead * slowness - (lead * slowness) ** 2 / 2))
    return gain, gain * (1j * slowness + lead * slowness**2)
