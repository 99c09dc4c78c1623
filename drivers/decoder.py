"""Turns one sensor's telegrams into readings, and keeps count of what it drops."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from drivers.adjustments import Adjusted
from drivers.compass import Compass
from drivers.formats.catalogue import FORMATS
from drivers.framing import MAX_LINE_BYTES
from drivers.reading import Channel, Reading
from drivers.settings import SensorSettings
from drivers.telegram import Parser, Telegram, TelegramError

MOST_UNUSED_NAMES = 12

_MOST_LABELS = 256
_HEADING = Channel.HEADING


@dataclass
class Tally:
    """What has come from one sensor since the start."""

    accepted: int = 0
    flagged_invalid: int = 0
    rejected: Counter[str] = field(default_factory=Counter)
    last_rejection: str | None = None
    examples: dict[str, str] = field(default_factory=dict)  # the last rejection of each cause
    advice: str | None = None  # what the configuration must say before all that is sent can be used
    clock_skew_s: float | None = None  # its clock minus ours, if it sends the time
    magnetic_headings: int = 0  # they give readings only once the variation is known, and while no gyro is heard
    unused_motion: list[str] = field(default_factory=list)  # sentences and transducers, `MOST_UNUSED_NAMES` at most

    def knows_of(self, unused: str) -> bool:
        """Whether this name is listed, or there is no room for it."""
        return unused in self.unused_motion or len(self.unused_motion) >= MOST_UNUSED_NAMES


def make_parser(settings: SensorSettings) -> Parser:
    """The sensor's format, with its own signs and latency."""
    return Adjusted(FORMATS[settings.format].parser(settings), settings)


class Decoder:
    """Offers each telegram to its parsers in turn. It never raises on bad data."""

    def __init__(self, name: str, parsers: Sequence[Parser], compass: Compass | None = None) -> None:
        self.name = name
        self.tally = Tally()
        self.compass = compass or Compass()
        self.labels: set[str] = set()
        self.parsers = parsers

    def decode(self, data: bytes, *, needs_time: bool = False) -> Telegram | None:
        """The telegram's content, or None if it was counted as rejected."""
        if len(data) > MAX_LINE_BYTES:
            self.reject(TelegramError("too_long", f"no line end within {MAX_LINE_BYTES} bytes"), data)
            return None
        telegram, errors = None, []
        for parser in self.parsers:
            try:
                telegram = parser.parse(data)
            except TelegramError as error:
                errors.append(error)
                continue
            if telegram.has_content or telegram.flagged_invalid or telegram.time_of_day is not None:
                break  # understood, so a looser format must not find numbers of its own in it
        if telegram is None:
            self.reject(next((error for error in errors if error.cause != "malformed"), errors[0]), data)
        elif needs_time and telegram.time is None and telegram.stamp_of_day is None:
            self.reject(TelegramError("malformed", 'no time stamp, and clock = "stamp" needs one'), data)
            return None
        else:
            self.tally.accepted += 1
            self.tally.flagged_invalid += telegram.flagged_invalid
            self.tally.advice = self.tally.advice or telegram.advice
            for name in telegram.unused:
                if not self.tally.knows_of(name):
                    self.tally.unused_motion.append(name)
        return telegram

    def label(self, telegram: Telegram, label: str) -> None:
        """Name a telegram after a logger's label for its sensor. Damage makes new ones, so they are limited."""
        if label in self.labels or len(self.labels) < _MOST_LABELS:
            self.labels.add(label)
            telegram.kind = f"{label}:{telegram.kind}"

    def reject(self, error: TelegramError, data: bytes) -> None:
        self.tally.rejected[error.cause] += 1
        self.tally.last_rejection = self.tally.examples[error.cause] = f"{error}: {repr(data[:80])[1:]}"

    def readings(self, telegram: Telegram, time: float) -> list[Reading]:
        """Each kind of telegram is a source of its own, since two that carry one channel need not agree in time."""
        source, measured, reduced = f"{self.name}/{telegram.kind}", time - telegram.latency_s, telegram.reduced
        if telegram.variation is not None:
            self.compass.hear_variation(source, telegram.variation)
        if telegram.magnetic_heading is not None:
            self.tally.magnetic_headings += 1
            self._correct_compass(telegram, telegram.magnetic_heading, time)
        elif _HEADING in telegram.values:
            self.compass.true_heading_at = time
        return [  # a named tuple's own constructor takes twice as long
            tuple.__new__(Reading, (measured, channel, value, source, channel in reduced))
            for channel, value in telegram.values.items()
        ]

    def _correct_compass(self, telegram: Telegram, magnetic: float, time: float) -> None:
        """The telegram's own variation stands, unless it is 0."""
        if telegram.variation and _HEADING in telegram.values:
            return
        if (heading := self.compass.true_heading(time, magnetic)) is None:
            telegram.values.pop(_HEADING, None)
        else:
            telegram.values[_HEADING] = heading
