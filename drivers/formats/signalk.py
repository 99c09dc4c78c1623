"""The `signalk` format: one delta a line, in JSON. Its units and signs are ours, but for heave's."""

import json
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from drivers.formats.senders import Senders
from drivers.reading import Channel
from drivers.settings import SensorSettings
from drivers.telegram import DEEPEST_M, FASTEST, LARGEST_HEAVE_M, STRONGEST_WIND, Telegram, TelegramError, Tick, within

OWN_SOURCE = "seastate"  # what we publish under, and so never read
OWN_SHIP = "vessels.self"
VARIATION = "navigation.magneticVariation"
SIGNATURE = re.compile(rb'"updates" *: *\[')

_TURN = math.tau + 1e-3  # with room for rounding
_TRUE, _MAGNETIC = "navigation.headingTrue", "navigation.headingMagnetic"
_BEARINGS = {
    _TRUE: Channel.HEADING,
    "navigation.courseOverGroundTrue": Channel.COURSE,
    "environment.wind.angleApparent": Channel.WIND_ANGLE,  # these are negative to port
    "environment.wind.angleTrueWater": Channel.TRUE_WIND_ANGLE,
    "environment.wind.directionTrue": Channel.TRUE_WIND_DIRECTION,
}
_AMOUNTS = {
    "environment.heave": (Channel.HEAVE, -LARGEST_HEAVE_M, LARGEST_HEAVE_M),
    "navigation.speedThroughWater": (Channel.SPEED, -FASTEST, FASTEST),
    "navigation.speedOverGround": (Channel.GROUND_SPEED, 0, FASTEST),
    "environment.wind.speedApparent": (Channel.WIND_SPEED, 0, STRONGEST_WIND),
    "environment.wind.speedTrue": (Channel.TRUE_WIND_SPEED, 0, STRONGEST_WIND),
    "environment.depth.belowSurface": (Channel.DEPTH, 0, DEEPEST_M),
    "environment.depth.belowTransducer": (Channel.DEPTH, 0, DEEPEST_M),
}
_MEMBERS = {  # each is named as its channel is
    "navigation.attitude": {Channel.ROLL: math.pi / 2, Channel.PITCH: math.pi / 2},
    "navigation.position": {Channel.LATITUDE: 90.0, Channel.LONGITUDE: 180.0},
}
PATHS = (*_MEMBERS, *_AMOUNTS, *_BEARINGS, _MAGNETIC, VARIATION)
_ONLY_OURS = ("navigation.attitude", "environment.heave", "navigation.speedThroughWater")  # AIS brings none of these

Update = tuple[str, float | None, dict[str, Any]]  # its source, its time, and the values that we use by their paths


def read_message(data: bytes | str) -> dict[str, Any]:
    try:
        message = json.loads(data, parse_int=float)
    except (ValueError, RecursionError):
        raise TelegramError("malformed", "not JSON") from None
    if not isinstance(message, dict):
        raise TelegramError("malformed", "no Signal K message")
    return message


def read_time(stamp: object) -> float | None:
    if stamp is None:
        return None
    try:
        moment = datetime.fromisoformat(str(stamp))
        return within((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp(), 0, 1e10)
    except (ValueError, OverflowError):
        raise TelegramError("malformed", "a timestamp is no date and time") from None


def _objects(holder: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = holder.get(key) or []
    if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
        raise TelegramError("malformed", f"{key} is no list of objects")
    return items


def _source(update: dict[str, Any]) -> str:
    name = update.get("$source")
    if name is None and isinstance(source := update.get("source"), dict):
        name = ".".join(part for key in ("label", "src", "talker") if isinstance(part := source.get(key), str))
    return re.sub(r"[^\w.-]", "_", name[:64]) if name and isinstance(name, str) else "unnamed"


def updates(delta: dict[str, Any]) -> Iterator[Update]:
    """Those that hold something of use, and are not our own."""
    for update in _objects(delta, "updates"):
        values = {item["path"]: item.get("value") for item in _objects(update, "values") if item.get("path") in PATHS}
        if values and (source := _source(update)).partition(".")[0] != OWN_SOURCE:
            yield source, read_time(update.get("timestamp")), values


def _number(value: object, low: float, high: float) -> float | None:
    if value is not None and not isinstance(value, float):
        raise TelegramError("malformed", "a value is not a number")
    return None if value is None else within(value, low, high)


def _put(telegram: Telegram, path: str, value: Any) -> None:
    if path in _MEMBERS:
        if not isinstance(value, dict):
            raise TelegramError("malformed", f"{path} is no object")
        for channel, limit in _MEMBERS[path].items():
            telegram.put(channel, _number(value.get(channel), -limit, limit))
    elif path in _AMOUNTS:
        channel, low, high = _AMOUNTS[path]
        if (amount := _number(value, low, high)) or channel is not Channel.DEPTH:  # 0 is a sounder without a bottom
            telegram.put(channel, amount)
    elif path == VARIATION:
        telegram.variation = _number(value, -math.pi, math.pi)
    elif path == _MAGNETIC:
        telegram.magnetic_heading = _number(value, -_TURN, _TURN)
    elif (angle := _number(value, -_TURN, _TURN)) is not None:
        telegram.put(_BEARINGS[path], angle % math.tau)


class SignalKParser:
    """A telegram's kind is the delta's source and its first path, so that devices stay apart."""

    def __init__(self, settings: SensorSettings) -> None:
        self._senders = Senders(settings)
        self._own_context: object = None
        self._knows_surface = False

    def parse(self, data: bytes) -> Telegram:
        message = read_message(data)
        if isinstance(name := message.get("self"), str):
            self._own_context = "vessels." + name.removeprefix("vessels.")
        found = [update for update in updates(message) if self._is_ours(message.get("context"), update)]
        if not (found := [update for update in found if self._senders.wanted(update[0])]):
            return Telegram("delta")
        source, time, _ = found[0]
        if any(update[:2] != (source, time) for update in found):
            raise TelegramError("malformed", "one line has values of several sources or times; log one update a line")
        values = {path: value for *_, each in found for path, value in each.items() if value is not None}
        self._knows_surface |= "environment.depth.belowSurface" in values
        if self._knows_surface:
            values.pop("environment.depth.belowTransducer", None)
        if _TRUE in values:
            values.pop(_MAGNETIC, None)
        first = next((path for path in PATHS if path in values), "none")
        telegram = Telegram(f"{source}:{first.rpartition('.')[2]}", time=time)
        telegram.tick = None if time is None else Tick(time)
        for path, value in values.items():
            _put(telegram, path, value)
        return self._senders.settle(source, telegram)

    def _is_ours(self, context: object, update: Update) -> bool:
        """A log may hold other ships too, and lack the greeting that says which is ours."""
        if context in (None, OWN_SHIP):
            return True
        if self._own_context is None and any(path in update[2] for path in _ONLY_OURS):
            self._own_context = context
        return context == self._own_context
