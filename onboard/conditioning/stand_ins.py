"""What the GPS can say in place of a compass or a log."""

import numpy as np

from onboard.numerics import Floats

_STEERAGE_SPEED = 1.5  # m/s; slower than this, the course over ground says nothing of the heading


def heading_from_course(course: Floats, ground_speed: Floats) -> Floats:
    return np.where(ground_speed > _STEERAGE_SPEED, course, np.nan)


def speed_from_ground(ground_speed: Floats, course: Floats, heading: Floats) -> Floats:
    """The part of it that is ahead, so that it is negative astern, and 0 if she drifts sideways."""
    return np.asarray(ground_speed * np.cos(np.nan_to_num(course - heading)))
