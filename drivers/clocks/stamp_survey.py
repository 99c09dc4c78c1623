"""What the first lines of a log show about its stamps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from drivers.decoder import Decoder, make_parser
from drivers.reading import DAY_S
from drivers.settings import plain_sensor
from drivers.stamps import find_stamp

SURVEYED_LINES = 300

_NUMBERS_BEFORE_SENTENCE = re.compile(rb"([^$!\\]*?\d[^$!\\]*?)[$!\\][A-Za-z]")
_LONGEST_PREFIX = 80


@dataclass(frozen=True)
class Survey:
    day_first: bool | None = None  # in dates such as 01/02/2026; None where the lines do not show it
    ambiguous: str | None = None  # a line whose day and month could change places
    unread: str | None = None  # says what stands before most sentences, if that may be a stamp that is not understood
    ahead_of_gps_s: float | None = None  # the stamps


def _ahead_of_gps(lines: Sequence[bytes], day_first: bool | None) -> float | None:
    """By the talker that agrees best, since any other may be the one that is wrong."""
    decoder, gaps = Decoder("log", [make_parser(plain_sensor("nmea"))]), dict[str, list[float]]()
    for line in lines:
        if not ((stamp := find_stamp(line, day_first)) and stamp.dated and (telegram := decoder.decode(stamp.rest))):
            continue
        if telegram.midnight is not None and telegram.time_of_day is not None:
            gaps.setdefault(telegram.kind, []).append(stamp.time - telegram.midnight - telegram.time_of_day)
    return min(map(median, gaps.values()), key=abs, default=None)


def survey_stamps(lines: Sequence[bytes], day_first: bool | None = None) -> Survey:
    """`day_first` is what the user has said."""
    stamps = [find_stamp(line) for line in lines]
    unstamped = [line[:_LONGEST_PREFIX] for line, stamp in zip(lines, stamps, strict=True) if not stamp]
    prefixes = [match[1] for line in unstamped if (match := _NUMBERS_BEFORE_SENTENCE.match(line))]
    unread = None
    if len(prefixes) > len(lines) / 2 and len(set(prefixes)) > 1 + len(prefixes) / 50:
        unread = (
            f"{prefixes[-1].decode('latin-1').strip()!a} in front of a sentence is no time stamp that can be read, "
            "and is not used; have the logger write ISO 8601 or Unix time"
        )
    if day_first is None:
        day_first = _order(lines)
    ambiguous = None
    if day_first is None:
        doubted = (line for line, stamp in zip(lines, stamps, strict=True) if stamp and stamp.either_order)
        ambiguous = next((ascii(line[:40].decode("latin-1")) for line in doubted), None)
    return Survey(day_first, ambiguous, unread, _ahead_of_gps(lines, day_first))


def _order(lines: Sequence[bytes]) -> bool | None:
    """A day past the twelfth settles it, and so does a date from GPS."""
    orders = [stamp.day_first for line in lines if (stamp := find_stamp(line)) and stamp.day_first is not None]
    if orders:
        return sum(orders) > len(orders) / 2
    if all(find_stamp(line, day_first=True) == find_stamp(line, day_first=False) for line in lines):
        return None
    agreed = (order for order in (False, True) if (gap := _ahead_of_gps(lines, order)) is not None and abs(gap) < DAY_S)
    return next(agreed, None)
