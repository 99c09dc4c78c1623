from onboard.vessel.hull import RollMode
from onboard.vessel.strip.form import HullForm
from onboard.vessel.strip.hull import StripHull


def strip_hull(length_m, breadth_m, draught_m, block, roll_period_s):
    return StripHull(HullForm(length_m, breadth_m, draught_m, block), RollMode(roll_period_s, 0.12))
