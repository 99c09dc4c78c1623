"""What every driver produces: time-stamped values in SI units and the project's signs."""

import math
from enum import StrEnum
from typing import NamedTuple

DAY_S = 86400
KNOT = 1852 / 3600
MILE_AN_HOUR = 0.44704
DEGREE = math.pi / 180


class Channel(StrEnum):
    """A measured quantity. Units are metres, seconds and radians, but position is in degrees."""

    HEAVE = "heave"  # up
    ROLL = "roll"  # starboard down
    PITCH = "pitch"  # bow up
    SWAY = "sway"  # to starboard
    HEADING = "heading"  # true, clockwise
    COURSE = "course"  # over ground, true
    SPEED = "speed"  # through the water
    GROUND_SPEED = "ground_speed"
    LATITUDE = "latitude"
    LONGITUDE = "longitude"
    RADAR_RANGE = "radar_range"  # down from the antenna to the water, not compensated
    ELEVATION = "elevation"  # of the sea surface, up
    NORTH = "north"  # a buoy's displacement
    EAST = "east"
    ACCEL_X = "accel_x"  # x forward, y starboard, z down: z reads -9.81 at rest
    ACCEL_Y = "accel_y"
    ACCEL_Z = "accel_z"
    RATE_X = "rate_x"
    RATE_Y = "rate_y"
    RATE_Z = "rate_z"
    DEPTH = "depth"  # of the water, from the surface
    WIND_SPEED = "wind_speed"  # as felt on board
    WIND_ANGLE = "wind_angle"  # where that wind comes from, clockwise from the bow
    TRUE_WIND_SPEED = "true_wind_speed"  # with her own motion taken out
    TRUE_WIND_ANGLE = "true_wind_angle"  # where that wind comes from, clockwise from the bow
    TRUE_WIND_DIRECTION = "true_wind_direction"  # the same, from true north


class Reading(NamedTuple):
    """One value of one channel.

    `time` is in Unix seconds. `source` tells apart two streams of one channel. `reduced` says that the sensor
    flags the value as usable but less accurate than normal.
    """

    time: float
    channel: Channel
    value: float
    source: str = ""
    reduced: bool = False


# The names that tables and the configuration use, each with its channel and the factor to that channel's unit.
COLUMNS: dict[str, tuple[Channel, float]] = {
    "heave_m": (Channel.HEAVE, 1.0),
    "roll_deg": (Channel.ROLL, DEGREE),
    "pitch_deg": (Channel.PITCH, DEGREE),
    "sway_m": (Channel.SWAY, 1.0),
    "heading_deg": (Channel.HEADING, DEGREE),
    "course_deg": (Channel.COURSE, DEGREE),
    "speed_kn": (Channel.SPEED, KNOT),
    "ground_speed_kn": (Channel.GROUND_SPEED, KNOT),
    "wind_speed_kn": (Channel.TRUE_WIND_SPEED, KNOT),
    "wind_direction_deg": (Channel.TRUE_WIND_DIRECTION, DEGREE),
    "latitude_deg": (Channel.LATITUDE, 1.0),
    "longitude_deg": (Channel.LONGITUDE, 1.0),
    "radar_range_m": (Channel.RADAR_RANGE, 1.0),
    "elevation_m": (Channel.ELEVATION, 1.0),
    "north_m": (Channel.NORTH, 1.0),
    "east_m": (Channel.EAST, 1.0),
    "accel_x_ms2": (Channel.ACCEL_X, 1.0),
    "accel_y_ms2": (Channel.ACCEL_Y, 1.0),
    "accel_z_ms2": (Channel.ACCEL_Z, 1.0),
    "rate_x_dps": (Channel.RATE_X, DEGREE),
    "rate_y_dps": (Channel.RATE_Y, DEGREE),
    "rate_z_dps": (Channel.RATE_Z, DEGREE),
}
