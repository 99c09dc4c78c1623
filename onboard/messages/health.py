"""The `health` message: how each sensor, and each part of the daemon, is doing."""

from typing import Literal

from pydantic import Field

from onboard.messages.base import Message, Stamped
from onboard.messages.report import HullStatus, SensorFault

SensorState = Literal["starting", "ok", "noisy", "invalid", "garbage", "silent", "down", "ended"]


class SensorHealth(Message):
    name: str
    state: SensorState
    detail: str | None = None
    age_s: float | None = None  # since its last usable value
    rate_hz: float = 0.0  # sound telegrams a second, lately
    channels: tuple[str, ...] = ()
    accepted: int = 0
    flagged_invalid: int = 0
    rejected: dict[str, int] = Field(default_factory=dict)
    reopenings: int = 0
    faults: tuple[SensorFault, ...] = ()  # those of the latest report's that are this sensor's
    clock_skew_s: float | None = None  # its clock minus the computer's, if it sends the time
    unused_motion: tuple[str, ...] = ()  # sentences and transducers that look like motion


class PartHealth(Message):
    """A part such as the broker link. `faults` counts the times that it has failed since the start."""

    ok: bool
    detail: str | None = None
    faults: int = 0
    last_fault: str | None = None


class LearningHealth(Message):
    watches: int  # in its memory
    state: str  # in words: what it is doing, or what it lacks


class Health(Stamped):
    ok: bool
    uptime_s: int
    sensors: tuple[SensorHealth, ...] = ()
    parts: dict[str, PartHealth] = Field(default_factory=dict)
    dropped_readings: int = 0
    uplink_backlog: int = 0
    report_every_s: float = 10.0
    hull: HullStatus | None = None  # as in the latest report
    learning: LearningHealth | None = None  # None if it is switched off, or she has no hull
    replaying: bool = False  # the sensors are files, so the times in the other messages are not the present
