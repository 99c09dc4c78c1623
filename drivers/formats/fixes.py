"""The standard NMEA 0183 sentences of a satellite receiver: time, position, course and speed over ground."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache

from drivers.reading import DEGREE, KNOT, Channel
from drivers.telegram import Telegram, TelegramError, number

Fields = Mapping[str, str]

MAX_SPEED_KN = 100
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_NO_FIX = ("N", "M", "S")  # mode: invalid, typed in by hand, simulated
# What receivers and plotters show until they know the date: the epochs of Unix and GPS, and the first rollover of GPS.
_DEFAULT_DAYS = ("1970-01-01", "2070-01-01", "1980-01-01", "1980-01-05", "1980-01-06", "1999-08-22")
DEFAULT_MIDNIGHTS = frozenset(
    datetime.fromisoformat(f"{day}T00:00Z").timestamp() for day in (*_DEFAULT_DAYS, "2000-01-01", "2001-01-01")
)


def put_time(telegram: Telegram, text: str) -> None:
    if not text:
        return
    if not (match := _TIME.fullmatch(text)):
        raise TelegramError("malformed", f"{text!r} is not a time of day")
    telegram.time_of_day = 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3])


@lru_cache(maxsize=8)
def midnight_of(day: str, month: str, year: str) -> float | None:
    if not (day and month and year):
        return None
    if not (day + month).strip("0"):
        return 0.0
    try:
        century = 0 if len(year) > 2 else 1900 if int(year) >= 80 else 2000
        return datetime(century + int(year), int(month), int(day), tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        raise TelegramError("malformed", f"{day}/{month}/{year} is not a date") from None


def _signed(value: float | None, letter: str, positive: str, negative: str) -> float | None:
    if value is None:
        return None
    if letter not in (positive, negative):
        raise TelegramError("malformed", f"{letter!r} is neither {positive} nor {negative}")
    return value if letter == positive else -value


def easterly(degrees: str, letter: str) -> float | None:
    value = _signed(number(degrees, 0, 180), letter, "E", "W")
    return None if value is None else value * DEGREE


def _degrees(text: str, limit: int) -> float | None:
    if (value := number(text, 0, 100 * limit)) is None:
        return None
    degrees, minutes = divmod(value, 100)
    if minutes >= 60:
        raise TelegramError("out_of_range", f"{text} has more than 60 minutes")
    return degrees + minutes / 60


def _position(telegram: Telegram, fields: Fields) -> None:
    telegram.put(Channel.LATITUDE, _signed(_degrees(fields["lat"], 90), fields["lat_dir"], "N", "S"))
    telegram.put(Channel.LONGITUDE, _signed(_degrees(fields["lon"], 180), fields["lon_dir"], "E", "W"))
    if telegram.values.get(Channel.LATITUDE) == telegram.values.get(Channel.LONGITUDE) == 0:
        _drop_placeholder(telegram)


def _drop_placeholder(telegram: Telegram) -> None:
    """A device with no fix may call its zeros valid. Nothing in such a sentence was measured."""
    telegram.invalidate()
    telegram.time_of_day = telegram.midnight = telegram.variation = None


def speed_of(knots: str, kilometres_an_hour: str = "") -> float | None:
    if (value := number(knots, -MAX_SPEED_KN, MAX_SPEED_KN)) is not None:
        return value * KNOT
    value = number(kilometres_an_hour, -2 * MAX_SPEED_KN, 2 * MAX_SPEED_KN)
    return None if value is None else value / 3.6


def gga(telegram: Telegram, fields: Fields) -> None:
    put_time(telegram, fields["timestamp"])
    telegram.flagged_invalid = fields["gps_qual"] in ("", "0", "7", "8")
    if not telegram.flagged_invalid:
        _position(telegram, fields)


def gll(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] == "V" or fields["faa_mode"] in _NO_FIX
    if not telegram.flagged_invalid:
        _position(telegram, fields)


def rmc(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] != "A" or fields["mode_indicator"] in _NO_FIX
    if not telegram.flagged_invalid:
        date = fields["datestamp"]
        put_time(telegram, fields["timestamp"])
        telegram.midnight = midnight_of(date[:2], date[2:4], date[4:])
        if fields["mag_var_dir"] in ("E", "W"):
            with suppress(TelegramError):  # 999.9 for "not known" does not spoil the fix
                telegram.variation = easterly(fields["mag_variation"], fields["mag_var_dir"])
        telegram.put(Channel.GROUND_SPEED, speed_of(fields["spd_over_grnd"]))
        telegram.put(Channel.COURSE, number(fields["true_course"], 0, 360), DEGREE)
        _position(telegram, fields)
        if telegram.midnight in DEFAULT_MIDNIGHTS:
            _drop_placeholder(telegram)


def vtg(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["faa_mode"] in _NO_FIX
    if not telegram.flagged_invalid:
        telegram.put(Channel.GROUND_SPEED, speed_of(fields["spd_over_grnd_kts"], fields["spd_over_grnd_kmph"]))
        telegram.put(Channel.COURSE, number(fields["true_track"], 0, 360), DEGREE)


def zda(telegram: Telegram, fields: Fields) -> None:
    put_time(telegram, fields["timestamp"])
    telegram.midnight = midnight_of(fields["day"], fields["month"], fields["year"])
    if telegram.midnight in DEFAULT_MIDNIGHTS:
        telegram.time_of_day = telegram.midnight = None
