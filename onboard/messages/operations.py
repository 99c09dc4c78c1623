"""The `operations` message: whether each kind of work can go on. docs/ship/operations.md describes each field."""

from typing import Literal

from onboard.messages.base import Message, Stamped

LimitName = Literal[
    "roll_max_deg",
    "pitch_max_deg",
    "inclination_max_deg",
    "roll_rms_deg",
    "pitch_rms_deg",
    "heave_significant_m",
    "heave_rate_ms",
    "downward_velocity_ms",
    "vertical_rms_g",
    "hs_m",
    "wind_speed_kn",
]
Status = Literal["go", "marginal", "unknown", "no_go"]  # from the best to the worst


class Check(Message):
    name: LimitName
    limit: float
    value: float | None
    status: Status


class Operation(Message):
    name: str
    place: str | None = None
    status: Status
    deciding: Check  # the limit that decides it
    checks: tuple[Check, ...]
    workable: tuple[str, ...] | None = None  # as a zone of the guidance's polar


class Operations(Stamped):
    operations: tuple[Operation, ...] = ()
