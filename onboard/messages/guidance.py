"""The `guidance` message. docs/reference/guidance.md describes each field."""

from typing import Literal

from pydantic import Field

from onboard.messages.base import Message, Stamped
from onboard.messages.loading import LoadingStatus

Danger = Literal["surf_riding", "successive_high_waves", "synchronous_roll", "parametric_roll", "roll", "acceleration"]
Table = tuple[tuple[float, ...], ...]


class Expected(Message):
    """The rms motions that the estimated sea gives on one heading at one speed, and the dangers there."""

    heading_deg: float
    speed_kn: float
    roll_rms_deg: float | None = None
    pitch_rms_deg: float | None = None
    vertical_rms_g: float | None = None
    lateral_rms_g: float | None = None
    sickness_percent: float | None = None
    dangers: tuple[Danger, ...] = ()  # those that are worth an alert
    zones: tuple[Danger, ...] = ()  # the circular's, whether they matter or not


class Polar(Message):
    """Each table has a row for each speed and a column for each true heading. Both axes are evenly spaced from 0."""

    heading_deg: tuple[float, ...]
    speed_kn: tuple[float, ...]
    roll_rms_deg: Table
    pitch_rms_deg: Table
    vertical_rms_g: Table
    lateral_rms_g: Table
    sickness_percent: Table
    zones: dict[Danger, tuple[str, ...]]  # for each speed a string, with "1" for each heading in the zone and else "0"
    dangers: dict[Danger, tuple[str, ...]] = Field(default_factory=dict)  # the same, for those worth an alert
    rao_speed_kn: tuple[float, float] | None = None  # the speeds of her RAO table. Beyond them the rows only repeat it


class RollPeriod(Message):
    configured_s: float | None = None
    observed_s: float | None = None


class Guidance(Stamped):
    doubtful: bool  # it rests on an estimate that is not `good`
    present: Expected | None = None
    ways_out: tuple[Expected, ...] = ()  # of her dangers, the one to prefer first
    withheld: Literal["turning", "easing", "nothing_better"] | None = None  # why there is none, though an alert stands
    polar: Polar | None = None
    roll_period: RollPeriod = RollPeriod()
    loading: LoadingStatus | None = None
