"""The time stamps that loggers write in front of a telegram."""

import re
from datetime import UTC, datetime, timedelta
from functools import lru_cache

# One separator only: a second one marks an empty first field, and taking it would shift all the others.
_AFTER = rb"(?: *[,;\t] *| +|(?=[$!\\]))"
# In "12:00:00,25,3" the 25 is a field; in "12:00:00,25 3" it is a decimal fraction.
_FRACTION = rb"(?:\.\d+|,\d+(?![\d,]))?"
_ISO = re.compile(
    rb"\s*\[?(\d{4})[-/](\d\d)[-/](\d\d)[T ,-](\d\d:\d\d:\d\d%b(?:Z|[+-]\d\d:?\d\d)?)\]?%b" % (_FRACTION, _AFTER)
)
_DAY_OF_YEAR = re.compile(rb"\s*(\d\d)\+(\d{3}):(\d\d):(\d\d):(\d\d(?:\.\d+)?)" + _AFTER)
_UNIX = re.compile(rb"\s*(1\d{9}(?:\.\d+)?|1\d{12})(?:;[A-Z](?=;))?" + _AFTER)


@lru_cache(maxsize=1)  # the telegrams of one burst often share a stamp
def _iso_time(parts: tuple[bytes, ...]) -> float:
    moment = datetime.fromisoformat((b"%b-%b-%bT%b" % parts).decode())
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def split_stamp(line: bytes) -> tuple[float | None, bytes]:
    """A line's stamp as Unix time (None if it has none), and the rest of the line.

    Understood: ISO 8601 (UTC unless it has an offset), `yy+day:h:m:s`, and Unix seconds or milliseconds.
    """
    try:
        if match := _ISO.match(line):
            return _iso_time(match.groups()), line[match.end() :]
        if match := _DAY_OF_YEAR.match(line):
            year, day, hour, minute = (int(part) for part in match.groups()[:4])
            start = datetime(2000 + year, 1, 1, hour, minute, tzinfo=UTC) + timedelta(days=day - 1)
            return start.timestamp() + float(match[5]), line[match.end() :]
    except (ValueError, OverflowError):
        return None, line
    if match := _UNIX.match(line):
        in_milliseconds = len(match[1]) == 13 and match[1].isdigit()
        return float(match[1]) / (1000 if in_milliseconds else 1), line[match.end() :]
    return None, line


def format_stamp(time: float) -> str:
    """ISO 8601 in UTC, to the millisecond."""
    return datetime.fromtimestamp(round(time, 3), UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
