"""The `alerts` message. docs/reference/guidance.md describes each field."""

from datetime import datetime
from typing import Literal

from onboard.messages.base import Message, Stamped

Level = Literal["caution", "warning", "alarm"]


class Alert(Message):
    id: str  # new each time that it is raised
    code: str
    category: Literal["sea", "system"]
    level: Level
    text: str
    since: datetime
    acknowledged: bool = False
    doubtful: bool = False


class Alerts(Stamped):
    alerts: tuple[Alert, ...] = ()  # those that stand now, the gravest first
    failed_sensors: tuple[str, ...] = ()  # by name, from the daemon's health, so that the shore knows which
