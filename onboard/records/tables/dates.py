"""Dates and times of day as people write them. A time with no zone is UTC."""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from drivers.reading import DAY_S
from drivers.stamps import SPREADSHEET_EPOCH_DAYS
from onboard.numerics import Floats
from onboard.text.cells import CellError, is_missing

MINUTES = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")  # and seconds

_ISO_UTC = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d{1,6})?)(?:Z|\+00:00)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_NUMERIC_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")
_COMPACT = re.compile(r"((?:19|20)\d{6})t?(\d{6}(?:\.\d+)?)z?", re.IGNORECASE)  # no Unix time has 14 digits


def looks_like_time(cell: str) -> bool:
    text = cell.strip().lower()
    return bool(
        _CLOCK.search(text) or _NUMERIC_DATE.fullmatch(text) or _COMPACT.fullmatch(text) or MINUTES.fullmatch(text)
    )


def with_colons(cell: str) -> str:
    """A time of day written as 63320.5, as 06:33:20.5. Any other cell is left as it is."""
    if not (match := re.fullmatch(r"(\d{1,6})([.,]\d+)?", cell.strip())):
        return cell
    digits = match[1].zfill(6)
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}{match[2] or ''}"


def _uniform_iso(cells: Sequence[str]) -> Floats | None:
    """All the times at once, if they are ISO 8601 in UTC and differ only in their digits. A logger's usually do."""
    if not (first := _ISO_UTC.fullmatch(cells[0])):
        return None
    try:
        texts = np.array(cells, bytes)
        codes = texts.view(np.uint8).reshape(len(cells), -1)
        digits = (codes >= ord("0")) & (codes <= ord("9"))
        digits[:, first.end(1) :] = False
        if not ((codes == codes[0]) | (digits & digits[0])).all():
            return None
        return np.asarray(texts.astype(f"S{first.end(1)}").astype("datetime64[us]").astype(np.int64) / 1e6)
    except ValueError:
        return None


class TimeReader:
    """Reads a column of dates with times, or of times of day alone, chunk after chunk."""

    def __init__(self, day_first: bool | None, ahead_s: float = 0.0) -> None:
        """A time with no zone of its own is `ahead_s` ahead of UTC."""
        self._day_first, self._ahead_s = day_first, ahead_s
        self._midnights: dict[str, float] = {}
        self._last: float | None = None

    def read(self, cells: Sequence[str]) -> Floats:
        if (times := _uniform_iso(cells)) is not None:
            return times - self._ahead_s * (not cells[0].endswith(("Z", "+00:00")))
        times = np.empty(len(cells))
        for index, cell in enumerate(cells):
            try:
                times[index] = math.nan if is_missing(cell) else self._time(cell.strip())
            except (ValueError, OverflowError) as error:
                raise CellError(index, f"{cell.strip()[:40]!r} {error}") from None
        return times

    def _time(self, text: str) -> float:
        if compact := _COMPACT.fullmatch(text):
            text = f"{compact[1]}T{compact[2]}" + "Z" * (text[-1] in "zZ")
        try:
            moment = datetime.fromisoformat(text)
            return moment.timestamp() if moment.tzinfo else moment.replace(tzinfo=UTC).timestamp() - self._ahead_s
        except ValueError:
            text = text.lower().replace("\u202f", " ")
        if not (clock := _CLOCK.search(text)):
            raise ValueError("is not a time; write seconds, or ISO 8601 as in 2026-02-25T06:33:20.1Z")
        hour, minute, second = int(clock[1]), int(clock[2]), float((clock[3] or "0").replace(",", "."))
        if hour > 24 or minute > 59 or second >= 61:
            raise ValueError("is not a time of day")
        if clock[4]:
            hour = hour % 12 + 12 * clock[4].startswith("p")
        time = 3600 * hour + 60 * minute + second
        if clock[5]:
            time -= int(f"{clock[5]}1") * (3600 * int(clock[6]) + 60 * int(clock[7] or 0))
        elif not text.endswith(("z", "utc", "gmt")):
            time -= self._ahead_s
        if date := text[: clock.start()].rstrip(" ,t_"):
            if date not in self._midnights:
                self._midnights[date] = self._midnight(date)
            return self._midnights[date] + time
        if self._last is not None:  # a time of day alone belongs to the day nearest the row before
            time += DAY_S * round((self._last - time) / DAY_S)
        self._last = time
        return time

    def _midnight(self, text: str) -> float:
        if re.fullmatch(r"[2-7]\d{4}", text):  # a spreadsheet's count of days
            return (int(text) - SPREADSHEET_EPOCH_DAYS) * DAY_S
        parts = re.findall(r"\d+|[a-z]{3,}", _WEEKDAY.sub("", text))
        names = [part for part in parts if part[:3] in _MONTHS]
        digits = [part for part in parts if part.isdigit()]
        if len(parts) != 3 or len(digits) + len(names) != 3 or len(names) > 1:
            raise ValueError("has no readable date; write it as 2026-02-25")
        if names:
            month = _MONTHS.index(names[0][:3]) + 1
            day, year = map(int, digits[::-1] if len(digits[0]) == 4 else digits)
        elif len(digits[0]) == 4:
            year, month, day = map(int, digits)
        else:
            day, month, year = map(int, digits)
            if self._day_first is None and day != month:
                if max(day, month) <= 12 and "." not in text:
                    raise ValueError("may have the day or the month first; say which with --dates dmy or --dates mdy")
                self._day_first = month <= 12
            if self._day_first is False:
                day, month = month, day
        century = 0 if year >= 100 else 1900 if year >= 70 else 2000
        try:
            return datetime(century + year, month, day, tzinfo=UTC).timestamp()
        except ValueError:
            raise ValueError("is not a date in the calendar") from None


def from_parts(year: Floats, month: Floats, day: Floats, seconds: Floats) -> Floats:
    """Unix time from columns of the calendar and the seconds since midnight."""
    known = np.isfinite(year + month + day)
    if (
        wrong := known & ~((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (year >= 1700) & (year < 5000))
    ).any():
        raise CellError(int(np.argmax(wrong)), "the year, month and day are not a date")
    months = np.where(known, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    return np.asarray(months.astype("datetime64[s]").astype(float) + np.where(known, day - 1, np.nan) * DAY_S + seconds)
