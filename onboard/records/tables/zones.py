"""The time zone that a table's header or title gives for all its rows."""

import re
from collections.abc import Iterable

_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt) ?([+\u2212-]) ?(\d\d?)(?::?([0-5]\d))?(?![\d.:])", re.IGNORECASE)
_OF_THE_TIMES = re.compile(r"zone|\btz\b|\btime ?s(tamps)?\b|\btime (is|in)\b", re.IGNORECASE)
_FURTHEST_H = 14


def split_zone(text: str) -> tuple[str, float | None]:
    """The text without words such as "UTC+2", and the seconds by which that zone is ahead of UTC."""
    if not (match := _OFFSET.search(text)) or int(match[2]) > _FURTHEST_H:
        return text, None
    ahead_s = 3600.0 * int(match[2]) + 60 * int(match[3] or 0)
    return text.replace(match[0], ""), ahead_s if match[1] == "+" else -ahead_s


def ahead_of_utc_s(headers: Iterable[str], notes: Iterable[str]) -> float:
    """By the headers of the time's columns, or else by a note such as "Time zone: UTC+2"."""
    texts = (*headers, *filter(_OF_THE_TIMES.search, notes))
    return next((ahead_s for text in texts if (ahead_s := split_zone(text)[1]) is not None), 0.0)
