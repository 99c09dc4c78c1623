"""Particulars that no vessel has: figures that are swapped, or in another unit."""

from collections.abc import Iterator

from onboard.config.vessel import VesselConfig

# Each limit lies well outside real craft: a round tug is 2 breadths long and a canal barge 12, a keel yacht draws
# nearly her breadth, and an empty pontoon a twenty-fifth of it.
_LENGTH_IN_BREADTHS = 1.0, 16.0
_BREADTH_IN_DRAUGHTS = 1.0, 40.0
_LEAST_GM_M, _MOST_GM_IN_BREADTHS = 0.03, 4.0  # from a ship near loll to a catamaran
_ROLL_COEFFICIENT = 0.8  # the roll period is about this times B / √GM


def proportion_faults(vessel: VesselConfig) -> Iterator[str]:
    length, breadth, draught = vessel.length_m, vessel.breadth_m, vessel.draught_m
    if breadth and draught and breadth / draught < _BREADTH_IN_DRAUGHTS[0]:
        yield f"her draught of {draught:g} m is more than her breadth of {breadth:g} m; are they swapped?"
        return
    if breadth and draught and breadth / draught > _BREADTH_IN_DRAUGHTS[1]:
        yield f"a draught of {draught:g} m is too little for a breadth of {breadth:g} m; give both in metres"
    if length and breadth and not _LENGTH_IN_BREADTHS[0] < length / breadth <= _LENGTH_IN_BREADTHS[1]:
        yield f"no vessel is {length:g} m long and {breadth:g} m broad; give both in metres"
        return
    if breadth:
        yield from _stability_faults(vessel, breadth)
    for name in ("motion", "imu", "radar", "bridge"):
        at = getattr(vessel.positions, name)
        if (length and abs(at.forward_m) > 1.1 * length) or (breadth and abs(at.starboard_m) > breadth + 3):
            yield f"the position of {name} is outside her; give it in metres, forward and to starboard of amidships"


def _stability_faults(vessel: VesselConfig, breadth: float) -> Iterator[str]:
    most_gm = _MOST_GM_IN_BREADTHS * breadth
    if vessel.gm_m and not _LEAST_GM_M <= vessel.gm_m <= most_gm:
        yield f"a GM of {vessel.gm_m:g} m cannot be hers; give it in metres, or leave it out"
    if period := vessel.roll_period_s:
        gm = (_ROLL_COEFFICIENT * breadth / period) ** 2
        if not _LEAST_GM_M <= gm <= most_gm:
            yield (
                f"a roll period of {period:g} s would need a GM of {gm:.2f} m; time a whole roll, from one side to "
                "the other and back, or leave it out"
            )
