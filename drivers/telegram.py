"""What a wire format makes of one telegram."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from drivers.reading import DEGREE, Channel

LARGEST_HEAVE_M = 100  # the widest field of any format
FASTEST = 52.0  # m/s: 100 knots
STRONGEST_WIND = 120  # m/s
DEEPEST_M = 12_000


class TelegramError(ValueError):
    """The telegram is corrupt or cut off. `cause` is a stable code for counting."""

    def __init__(self, cause: str, detail: str) -> None:
        super().__init__(detail)
        self.cause = cause


class Tick(NamedTuple):
    """A sensor's own clock or counter, which need not know the date."""

    ticks: float
    wrap: float = math.inf  # the count at which it starts again from 0
    unit_s: float | None = 1.0  # None for a counter of telegrams, whose rate is not stated

    def since(self, earlier: "Tick") -> float:
        """How far the count has gone on. It is negative only for one that never wraps."""
        step = self.ticks - earlier.ticks
        return step % self.wrap if self.wrap < math.inf else step


@dataclass(slots=True)
class Telegram:
    """The content of one sound telegram. It has no values if it is of no use to us or flagged invalid."""

    kind: str  # "sender:type" where one link has several senders
    values: dict[Channel, float] = field(default_factory=dict)
    reduced: frozenset[Channel] = frozenset()
    flagged_invalid: bool = False
    time_of_day: float | None = None  # seconds since midnight UTC
    midnight: float | None = None  # Unix time at which that day began
    time: float | None = None  # Unix time by the sender's own clock
    stamp_of_day: float | None = None  # seconds since midnight by a gateway's clock, which need not be UTC
    tick: Tick | None = None
    magnetic_heading: float | None = None  # radians, with the deviation applied
    variation: float | None = None  # radians, east positive
    unused: tuple[str, ...] = ()  # the names of what looks like motion in it, and is not used
    latency_s: float = 0.0  # how long before the time that it is given it was measured
    advice: str | None = None  # what the configuration must say before all of it can be used

    @property
    def has_content(self) -> bool:
        """Whether readings may come of it, or depend on it."""
        return bool(self.values) or self.magnetic_heading is not None or self.variation is not None

    def put(self, channel: Channel, value: float | None, factor: float = 1.0) -> None:
        """Record a value, unless the sensor left it empty."""
        if value is not None:
            self.values[channel] = value * factor

    def put_attitude(self, roll: str, pitch: str, heading: str = "") -> None:
        """Record fields in degrees: starboard down, bow up and true."""
        self.put(Channel.ROLL, number(roll, -90, 90), DEGREE)
        self.put(Channel.PITCH, number(pitch, -90, 90), DEGREE)
        self.put(Channel.HEADING, number(heading, 0, 360), DEGREE)

    def put_heave(self, metres: str, sign: float = 1.0) -> None:
        self.put(Channel.HEAVE, number(metres, -LARGEST_HEAVE_M, LARGEST_HEAVE_M), sign)

    def invalidate(self, channels: Iterable[Channel] | None = None) -> None:
        """Drop the values that the sensor flags as invalid: these, or all."""
        self.flagged_invalid = True
        for channel in list(self.values if channels is None else channels):
            self.values.pop(channel, None)


class Parser(Protocol):
    """A wire format. It may remember earlier telegrams, so each sensor has its own."""

    def parse(self, data: bytes) -> Telegram:
        """Read one telegram, or raise `TelegramError`."""


def number(text: str, low: float = -math.inf, high: float = math.inf) -> float | None:
    """A decimal field within its limits, or None if it is empty. Unlike `float`, this refuses nan, inf and 1_0."""
    try:
        value = float(text)
    except ValueError:
        if not text.strip():
            return None
        value = math.nan
    if not math.isfinite(value) or "_" in text or not text.isascii():
        raise TelegramError("malformed", f"{text.strip()!r} is not a number")
    return value if low <= value <= high else within(value, low, high)


def within(value: float, low: float, high: float) -> float:
    """The value, if it is within its limits. NaN never is."""
    if not low <= value <= high:
        raise TelegramError("out_of_range", f"{value:g} is outside {low:g} to {high:g}")
    return value
