"""What a motion unit does to the heave that it reports, and how well that is known."""

from dataclasses import dataclass

import numpy as np

from onboard.numerics import TAU

LEAD_OMEGA = TAU / 10  # a heave filter's lead is stated for a period of 10 s
_USUAL_LEAD, _LEAD_SPREAD = np.radians(3), np.radians(4)  # from a delayed heave with none, to a short filter's 10°


@dataclass(frozen=True)
class Installation:
    """Each `_spread` is a standard deviation. The place is that in [vessel.positions], or else the origin."""

    forward_spread_m: float = 0.0
    starboard_spread_m: float = 0.0
    lead: float = _USUAL_LEAD  # radians
    lead_spread: float = _LEAD_SPREAD
