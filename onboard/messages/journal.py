"""The `journal` message: the latest of what was raised, advised, acknowledged and entered on board."""

from datetime import datetime
from typing import Literal

from onboard.messages.alerts import Level
from onboard.messages.base import Message, Stamped


class Event(Message):
    time: datetime
    kind: Literal["raised", "lowered", "acknowledged", "cleared", "advice", "operation", "loading"]
    code: str | None = None  # of the alert, or the operation's name
    level: Level | None = None
    text: str


class Journal(Stamped):
    events: tuple[Event, ...] = ()  # the latest first
