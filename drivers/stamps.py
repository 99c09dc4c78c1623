"""The time stamps that loggers write in front of a telegram, or behind it."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from drivers.reading import DAY_S

SPREADSHEET_EPOCH_DAYS = 25569  # from 1899-12-30 to 1970-01-01

_MONTHS = (b"jan", b"feb", b"mar", b"apr", b"may", b"jun", b"jul", b"aug", b"sep", b"oct", b"nov", b"dec")
_PARTS = {
    b"label": rb"(?:(?P<label>[A-Za-z][\w.-]{0,31})(?:[ \t]+|[,;] ?))",
    b"month": rb"(?P<month>(?i:%b))(?i:[a-z]{0,6})" % b"|".join(_MONTHS),
    b"weekday": rb"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?",
    # In "12:00:00,25,3" the 25 is a field; in "12:00:00,25 3" it is a decimal fraction.
    b"clock": rb"(?P<hour>\d\d?):(?P<minute>\d\d):(?P<fine>\d\d(?:\.\d+|,\d+(?![\d,]))?)",
    # Any separators. A fourth number of three digits is the milliseconds.
    b"loose": rb"(?P<hour>\d\d?)[ ,_:.-](?P<minute>\d\d?)[ ,_:.-](?P<fine>\d\d?(?:\.\d+|[ ,_:]\d{3}(?!\d))?)Z?",
    b"zone": rb"(?: ?(?P<half>[AP])M)?(?:Z| ?UTC| ?GMT|(?: (?=[+-]\d\d:?\d\d[]\s]+[$!\\]))?(?P<zone>[+-]\d\d:?\d\d))?",
    b"unix": rb"(?P<fine>1\d{9}(?:\.\d+|\d{3}|\d{6}|\d{9})?)(?:;[A-Z](?=;))?",
    # One separator only: a second one marks an empty first field, and taking it would shift all the others.
    b"end": rb"""[])>"]?(?::? *[,;\t] *|:? +|(?=[$!\\]))""",
    b"telegram": rb"""(?=(?:[\w ,;"<>|:-]{0,40}?)(?:[$!][A-Z]|\\[a-z]:|:[0-9A-Fa-f]{6} |\x02|time=\d))""",
}
_ISO = rb"(?P<year>\d{4})[-/.](?P<month>\d\d)[-/.](?P<day>\d\d)[T ,_\t-]%(clock)b%(zone)b"
_LOCAL = rb"(?P<first>\d\d?)(?P<mark>[/.-])(?P<second>\d\d?)[/.-](?P<year>\d{4}|\d\d)"
_LDS = rb"(?P<year>\d{4}|\d\d)[+:](?P<ordinal>\d{3}):%(clock)b"


def _layouts(*patterns: bytes) -> tuple[bytes, ...]:
    return tuple(rb"\s*" + pattern % _PARTS for pattern in patterns)


_compiled = cache(re.compile)  # most logs need only the first few


_PLAIN = _layouts(rb"\[?" + _ISO + rb"%(end)b", _LDS + rb"%(end)b", rb"%(unix)b%(end)b")
# A sensor's own line of numbers may begin like these, so they count only where a stamp is expected, ...
_OF_LOGGERS = _layouts(
    _LOCAL + rb"(?P<scs>,)(?=[\d:]{8}\.\d{3},)%(clock)b%(end)b",
    rb"%(label)b" + _ISO + rb"(?<=Z)\s+",
    rb"%(label)b" + _LDS + rb"\s+",
)
# ... and these only in front of a telegram.
_BEFORE_TELEGRAM = _layouts(
    *(
        opening + layout + rb"%(end)b%(telegram)b"
        for opening, layout in (
            (rb"[\[(<]?%(weekday)b", rb"%(month)b +(?P<day>\d\d?) %(clock)b(?: (?P<year>\d{4}))?"),
            (rb"[\[(<]?%(weekday)b", rb"%(month)b +(?P<day>\d\d?),? (?P<year>\d{4}),? %(clock)b%(zone)b"),
            (rb"[\[(<]?%(weekday)b", rb"(?P<day>\d\d?)[ -]%(month)b[ -](?P<year>\d{4})[ ,]%(clock)b%(zone)b"),
            *(
                (rb"%(label)b?[\[(<]?", layout)
                for layout in (
                    _ISO,
                    _LDS,
                    rb"%(unix)b",
                    _LOCAL + rb"(?:(?P<scs>,)|,? +|[\t;T_-])%(clock)b%(zone)b",
                    rb"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)[T ,_-]?"
                    rb"(?P<hour>\d\d):?(?P<minute>\d\d):?(?P<fine>\d\d(?:\.\d+)?)%(zone)b",
                    rb"(?P<year>(?:19|20)\d\d)[ ,_./-](?P<month>\d\d?)[ ,_./-](?P<day>\d\d?)[T ,_-]%(loose)b",
                    rb"(?P<year>(?:19|20)\d\d)[ ,_./-](?P<ordinal>\d{3})[T ,_:-]%(loose)b",
                    rb"(?P<days>[45]\d{4}\.\d{6,})",  # a spreadsheet's count of days
                    rb"%(clock)b%(zone)b",
                )
            ),
        )
    )
)
_ANYWHERE = _PLAIN + _BEFORE_TELEGRAM
_IN_LOGS = _PLAIN + _OF_LOGGERS + _BEFORE_TELEGRAM
_TRAILING = re.compile(rb"""((?:\\[^\\]*\\)*[$!][^*]*\*[0-9A-Fa-f]{2}|:[0-9A-Fa-f]{6} .{17})"?[\s,;]+"?(\S.{6,80})""")
_COARSE = ("year", "month", "day", "first", "mark", "second", "ordinal", "hour", "minute", "half", "zone")
_LEAP_MINUTE_S = 61
_STARTS = b"$!:\\\x02"  # of a telegram, which then has no stamp in front
_STAR = ord("*")
_POINT = bytes.maketrans(b" ,_:", b"....")


class Stamp(NamedTuple):
    """The time is `base` plus the number at `span` in the line, over `per_second`."""

    time: float  # Unix time, or else seconds since midnight
    rest: bytes
    dated: bool
    label: str  # the logger's name for the sensor
    base: float
    span: tuple[int, int]
    per_second: float
    either_order: bool = False  # its day and month could change places, and its layout does not say
    day_first: bool | None = None  # where a day past the twelfth shows the order


@lru_cache(maxsize=16)
def _minute(texts: tuple[bytes | None, ...], *, day_first: bool | None) -> float:
    """The Unix time at which a stamp's minute began, which is on 1970-01-01 if it has no year."""
    parts = {name: text for name, text in zip(_COARSE, texts, strict=True) if text}
    hour, zone = int(parts["hour"]), parts.get("zone", b"+0000")
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == b"P")
    year, month, day = int(parts.get("year", 1970)), 1, 1
    if "first" in parts:
        month, day = int(parts["first"]), int(parts["second"])
        if month > len(_MONTHS) or (
            day <= len(_MONTHS) and (parts["mark"] == b"." if day_first is None else day_first)
        ):
            month, day = day, month
    elif "day" in parts and "year" in parts:
        month = int(parts["month"]) if parts["month"].isdigit() else _MONTHS.index(parts["month"].lower()) + 1
        day = int(parts["day"])
    start = datetime(year + 2000 * (year < 100), month, day, hour, int(parts["minute"]), tzinfo=UTC)
    ahead = timedelta(hours=int(zone[:3]), minutes=int(zone[:1] + zone[-2:]))
    time = (start + timedelta(days=int(parts.get("ordinal", 1)) - 1) - ahead).timestamp()
    return time if "year" in parts else time % DAY_S


def _stamp(match: re.Match[bytes], day_first: bool | None) -> Stamp | None:
    parts, rest = match.groupdict(), match.string[match.end() :]
    label = (parts.get("label") or b"").decode()
    if days := parts.get("days"):
        base, per_second = -SPREADSHEET_EPOCH_DAYS * float(DAY_S), 1 / DAY_S
        return Stamp(base + float(days) / per_second, rest, True, label, base, match.span("days"), per_second)
    text = parts["fine"]
    if "hour" not in parts:
        per_second = 10.0 ** (len(text) - 10) if text.isdigit() else 1.0
        return Stamp(float(text) / per_second, rest, True, label, 0.0, match.span("fine"), per_second)
    try:
        base = _minute(tuple(map(parts.get, _COARSE)), day_first=day_first)
    except (ValueError, OverflowError):
        return None
    if (seconds := float(text.translate(_POINT))) >= _LEAP_MINUTE_S:
        return None
    stamp = Stamp(base + seconds, rest, bool(parts.get("year")), label, base, match.span("fine"), 1.0)
    if "first" not in parts or (first := int(parts["first"])) == (second := int(parts["second"])):
        return stamp
    if max(first, second) > len(_MONTHS):
        return stamp._replace(day_first=first > second)
    return stamp._replace(either_order=not parts["scs"] and parts["mark"] != b".")


def find_stamp(line: bytes, day_first: bool | None = None, *, expected: bool = True) -> Stamp | None:
    """A line's stamp, which is in UTC unless it has an offset. `expected` says that the line is a logger's.

    Without `day_first`, 03/04/2026 is in March, as NOAA's SCS writes it, and 03.04.2026 is in April.
    """
    if len(line) < 10:
        return None
    if line[0] not in _STARTS:
        for layout in _IN_LOGS if expected else _ANYWHERE:
            if match := _compiled(layout).match(line):
                return _stamp(match, day_first)
    if line[-3] != _STAR and (match := _TRAILING.fullmatch(line)):
        stamp = find_stamp(match[2] + b" $A*00", day_first, expected=False)
        return stamp and stamp._replace(rest=match[1], label="", span=(0, 0))
    return None


def split_stamp(line: bytes) -> tuple[float | None, bytes]:
    """A line's stamp as Unix time (None if it has none, or none with a date), and the rest of the line."""
    stamp = find_stamp(line)
    return (stamp.time, stamp.rest) if stamp and stamp.dated else (None, line)


def format_stamp(time: float) -> str:
    """ISO 8601 in UTC, to the millisecond."""
    return datetime.fromtimestamp(round(time, 3), UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
