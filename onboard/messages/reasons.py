"""Why a report is less than perfect. The codes are stable: outside programs match on them."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Literal

Quality = Literal["good", "suspect", "bad"]


class Reason(StrEnum):
    """A code, and the best quality that a report which carries it can have."""

    ceiling: Quality

    def __new__(cls, code: str, ceiling: Quality = "good") -> "Reason":
        member = str.__new__(cls, code)
        member._value_ = code
        member.ceiling = ceiling
        return member

    NO_DATA = "no_data", "bad"
    TOO_LITTLE_DATA = "too_little_data", "bad"
    SENSOR_DEAD = "sensor_dead", "bad"
    SENSOR_TOO_SLOW = "sensor_too_slow", "suspect"
    NO_VESSEL = "no_vessel", "bad"
    NOT_A_SEA = "not_a_sea", "bad"
    IMPOSSIBLE_SEA = "impossible_sea", "bad"
    IMPOSSIBLE_MOTION = "impossible_motion", "bad"
    ESTIMATOR_FAILED = "estimator_failed", "bad"

    CALM = "calm", "suspect"
    SHORT_RECORD = "short_record", "suspect"
    GAPS = "gaps", "suspect"
    MANY_GLITCHES = "many_glitches", "suspect"
    SENSOR_SILENT = "sensor_silent", "suspect"
    SENSOR_FROZEN = "sensor_frozen", "suspect"
    SENSOR_CLIPPED = "sensor_clipped", "suspect"
    SENSOR_REDUCED = "sensor_reduced", "suspect"
    SENSORS_DISAGREE = "sensors_disagree", "suspect"
    IMU_CHECK_FAILED = "imu_check_failed", "suspect"
    UNITS_ASSUMED = "units_assumed", "suspect"
    AXES_ASSUMED = "axes_assumed", "suspect"
    NO_HEADING = "no_heading", "suspect"
    NO_SPEED = "no_speed", "suspect"
    GOING_ASTERN = "going_astern", "suspect"
    SPEED_OUTSIDE_TABLE = "speed_outside_table", "suspect"
    GAUGE_UNDER_WAY = "gauge_under_way", "suspect"
    RAO_CHECK_FAILED = "rao_check_failed", "suspect"
    SHORT_WAVES = "short_waves", "suspect"
    PORT_STARBOARD_AMBIGUOUS = "port_starboard_ambiguous", "suspect"
    DIRECTION_UNKNOWN = "direction_unknown", "suspect"
    MODEL_MISFIT = "model_misfit", "suspect"
    RADAR_DISAGREES = "radar_disagrees", "suspect"
    SIGN_REVERSED = "sign_reversed", "suspect"
    ESTIMATORS_DISAGREE = "estimators_disagree", "suspect"
    WIDE_INTERVAL = "wide_interval", "suspect"
    SEA_RISING = "sea_rising", "suspect"
    SEA_FALLING = "sea_falling", "suspect"

    PROVISIONAL = "provisional"
    SPEED_OVER_GROUND = "speed_over_ground"
    HEADING_FROM_COURSE = "heading_from_course"
    COMPASS_FAULT = "compass_fault"
    LOG_FAULT = "log_fault"
    GPS_FAULT = "gps_fault"
    SOUNDER_FAULT = "sounder_fault"
    DIMENSIONS_ONLY = "dimensions_only"
    WIND_DISAGREES = "wind_disagrees"
    CHANNEL_LOST = "channel_lost"
    RADAR_UNCOMPENSATED = "radar_uncompensated"
    METHOD_FELL_BACK = "method_fell_back"
    SPECTRUM_FELL_BACK = "spectrum_fell_back"
    FIT_FELL_BACK = "fit_fell_back"
    NO_JONSWAP_FIT = "no_jonswap_fit"


def quality_of(reasons: Iterable[Reason]) -> Quality:
    ceilings = {reason.ceiling for reason in reasons}
    return "bad" if "bad" in ceilings else "suspect" if "suspect" in ceilings else "good"
