"""Checks a message from a ship before it is believed."""

import re
from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel, ValidationError

from onboard.messages.refusals import why_invalid
from onboard.storage.fleet import Received, content_of

TOPICS = ("state", "alerts", "status")
LARGEST_MESSAGE_BYTES = 32 << 10  # a report is about 1 kB

Cause = Literal["oversized", "malformed", "wrong_vessel", "absurd"]

_LONGEST_NAME = 64
_LONGEST_TEXT = 1000
_LONGEST_LIST = 64
_TIMES = datetime(1970, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)
_ANY_NUMBER = -1e6, 1e6
# Far beyond any sea or ship: a report that is merely wrong is wanted ashore, with its reasons.
_RANGES = {
    "hs_m": (0, 50),
    **dict.fromkeys(("tp_s", "te_s", "tm01_s", "tm02_s"), (0, 200)),
    **dict.fromkeys(("direction_deg", "peak_direction_deg", "heading_deg", "wind_direction_deg"), (0, 360)),
    **dict.fromkeys(("spread_deg", "roll_rms_deg", "pitch_rms_deg", "heave_significant_m"), (0, 360)),
    "relative_direction_deg": (-360, 360),
    "sea_state_code": (0, 9),
    "latitude_deg": (-90, 90),
    "longitude_deg": (-180, 180),
    "speed_kn": (-200, 200),
    "window_s": (0, 1e8),
}
_INTERVAL_REACH = 10  # an interval's ends may lie this many times further out than the value may
_LAYOUT = re.compile(r"[\t\r\n]")  # in JSON these stand only between its parts


class RefusedError(Exception):
    def __init__(self, cause: Cause, detail: str) -> None:
        super().__init__(detail)
        self.cause = cause


def _check(name: str, value: object, reach: int = 1) -> None:
    sound = True
    if isinstance(value, float | int):
        low, high = _RANGES.get(name, _ANY_NUMBER)
        sound = reach * low <= value <= reach * high
    elif isinstance(value, str):
        sound = len(value) <= _LONGEST_TEXT
    elif isinstance(value, datetime):
        sound = value.tzinfo is not None and _TIMES[0] <= value < _TIMES[1]
    elif isinstance(value, tuple):
        sound = len(value) <= _LONGEST_LIST
        for item in value:
            _check(name, item, 1 if name == "direction_deg" else _INTERVAL_REACH)
    elif isinstance(value, BaseModel):
        for field, item in vars(value).items():
            if item is not None:
                _check(field, item)
    if not sound:
        raise RefusedError("absurd", f"its {name} cannot be true")


def admit(topic: str, payload: bytes, arrival: float) -> Received:
    """It raises `RefusedError`, whose words hold nothing of the payload."""
    vessel, _, kind = topic.removeprefix("seastate/").partition("/")
    if len(payload) > LARGEST_MESSAGE_BYTES:
        raise RefusedError("oversized", f"it is over {LARGEST_MESSAGE_BYTES} bytes")
    if not (vessel.strip() and vessel.isprintable() and len(vessel) <= _LONGEST_NAME):
        raise RefusedError("malformed", f"a ship's id must be 1 to {_LONGEST_NAME} printable characters")
    try:
        text = payload.decode().strip()
        content = content_of(kind, text)
    except ValidationError as error:
        raise RefusedError("malformed", why_invalid(error)) from None
    except ValueError:
        raise RefusedError("malformed", "it is not a known message in UTF-8") from None
    if not isinstance(content, bool):
        if content.vessel != vessel:
            raise RefusedError("wrong_vessel", "it names another vessel than its topic does")
        _check(kind, content)
    return Received(vessel, kind, _LAYOUT.sub(" ", text), content, int(arrival))
