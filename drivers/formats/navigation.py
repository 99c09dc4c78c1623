"""Standard NMEA 0183 sentences for position, time, heading, speed, depth and wind.

pynmea2 names the fields. Their text is converted here, because it lets bad numbers through.
"""

import math
import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cache
from itertools import zip_longest

import pynmea2

from drivers.formats.sentence import require
from drivers.reading import DEGREE, KNOT, MILE_AN_HOUR, Channel
from drivers.telegram import Telegram, TelegramError, number, within

Fields = Mapping[str, str]

_STRONGEST_WIND = 120  # m/s
_MAX_SPEED_KN = 100
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_NO_FIX = ("N", "M", "S")  # mode: invalid, typed in by hand, simulated
_DEEPEST_M = 12_000
_WIND_UNITS = {"M": 1.0, "N": KNOT, "K": 1 / 3.6, "S": MILE_AN_HOUR}
_WINDS = {"R": (Channel.WIND_ANGLE, Channel.WIND_SPEED), "T": (Channel.TRUE_WIND_ANGLE, Channel.TRUE_WIND_SPEED)}


def put_time(telegram: Telegram, text: str) -> None:
    if not text:
        return
    if not (match := _TIME.fullmatch(text)):
        raise TelegramError("malformed", f"{text!r} is not a time of day")
    telegram.time_of_day = 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3])


def _date(telegram: Telegram, day: str, month: str, year: str) -> None:
    if not (day and month and year):
        return
    try:
        century = 0 if len(year) > 2 else 1900 if int(year) >= 80 else 2000
        telegram.midnight = datetime(century + int(year), int(month), int(day), tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        raise TelegramError("malformed", f"{day}/{month}/{year} is not a date") from None


def _signed(value: float | None, letter: str, positive: str, negative: str) -> float | None:
    if value is None:
        return None
    if letter not in (positive, negative):
        raise TelegramError("malformed", f"{letter!r} is neither {positive} nor {negative}")
    return value if letter == positive else -value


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


def _speed(knots: str, kilometres_an_hour: str = "") -> float | None:
    if (value := number(knots, -_MAX_SPEED_KN, _MAX_SPEED_KN)) is not None:
        return value * KNOT
    value = number(kilometres_an_hour, -2 * _MAX_SPEED_KN, 2 * _MAX_SPEED_KN)
    return None if value is None else value / 3.6


def _gga(telegram: Telegram, fields: Fields) -> None:
    put_time(telegram, fields["timestamp"])
    telegram.flagged_invalid = fields["gps_qual"] in ("", "0", "7", "8")
    if not telegram.flagged_invalid:
        _position(telegram, fields)


def _gll(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] == "V" or fields["faa_mode"] in _NO_FIX
    if not telegram.flagged_invalid:
        _position(telegram, fields)


def _rmc(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] != "A" or fields["mode_indicator"] in _NO_FIX
    if not telegram.flagged_invalid:
        date = fields["datestamp"]
        put_time(telegram, fields["timestamp"])
        _date(telegram, date[:2], date[2:4], date[4:])
        _position(telegram, fields)
        telegram.put(Channel.GROUND_SPEED, _speed(fields["spd_over_grnd"]))
        telegram.put(Channel.COURSE, number(fields["true_course"], 0, 360), DEGREE)


def _vtg(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["faa_mode"] in _NO_FIX
    if not telegram.flagged_invalid:
        telegram.put(Channel.GROUND_SPEED, _speed(fields["spd_over_grnd_kts"], fields["spd_over_grnd_kmph"]))
        telegram.put(Channel.COURSE, number(fields["true_track"], 0, 360), DEGREE)


def _zda(telegram: Telegram, fields: Fields) -> None:
    put_time(telegram, fields["timestamp"])
    _date(telegram, fields["day"], fields["month"], fields["year"])


def _hdt(telegram: Telegram, fields: Fields) -> None:
    telegram.put(Channel.HEADING, number(fields["heading"], 0, 360), DEGREE)


def _hdg(telegram: Telegram, fields: Fields) -> None:
    magnetic = number(fields["heading"], 0, 360)
    deviation = _signed(number(fields["deviation"], 0, 180), fields["dev_dir"], "E", "W")
    variation = _signed(number(fields["variation"], 0, 180), fields["var_dir"], "E", "W")
    if magnetic is not None and variation is not None:  # without the variation, true north is unknown
        telegram.put(Channel.HEADING, (magnetic + (deviation or 0) + variation) % 360, DEGREE)


def _vhw(telegram: Telegram, fields: Fields) -> None:
    # Its heading is a repeat of the compass, often a stale one, so only the speed is taken.
    telegram.put(Channel.SPEED, _speed(fields["water_speed_knots"], fields["water_speed_km"]))


def _ths(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["mode"] not in ("A", "E")
    if not telegram.flagged_invalid:
        _hdt(telegram, fields)
        telegram.reduced = frozenset({Channel.HEADING} if fields["mode"] == "E" else ())


def _vbw(telegram: Telegram, fields: Fields) -> None:
    if fields["data_validity_water_spd"] == "A":
        telegram.put(Channel.SPEED, _speed(fields["lon_water_spd"]))
    if fields["data_validity_grnd_spd"] == "A" and (along := _speed(fields["lon_grnd_spd"])) is not None:
        telegram.put(Channel.GROUND_SPEED, math.hypot(along, _speed(fields["trans_grnd_spd"]) or 0))
    # To lose the bottom is normal in deep water, and some logs never measure through the water.
    if fields["data_validity_water_spd"] != "A":
        telegram.flagged_invalid = bool(fields["lon_water_spd"]) or not telegram.values


def _dpt(telegram: Telegram, fields: Fields) -> None:
    if below := number(fields["depth"], 0, _DEEPEST_M):  # sounders send 0 when they find no bottom
        telegram.put(Channel.DEPTH, below + max(number(fields["offset"], -100, 100) or 0, 0))  # < 0 is to the keel


def _mwv(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] != "A"
    if not telegram.flagged_invalid and (channels := _WINDS.get(fields["reference"])):
        unit = _WIND_UNITS.get(fields["wind_speed_units"])
        put_wind(telegram, fields["wind_angle"], fields["wind_speed"], unit, channels)


def _mwd(telegram: Telegram, fields: Fields) -> None:
    knots = fields["wind_speed_knots"]
    speed, unit = (knots, KNOT) if knots else (fields["wind_speed_meters"], 1.0)
    put_wind(telegram, fields["direction_true"], speed, unit, (Channel.TRUE_WIND_DIRECTION, Channel.TRUE_WIND_SPEED))


def put_wind(
    telegram: Telegram, angle: str, speed: str, unit: float | None, channels: tuple[Channel, Channel] = _WINDS["R"]
) -> None:
    """Record a wind, by default that felt on board. `unit` is in m/s, or None if the telegram names no known one."""
    telegram.put(channels[0], number(angle, 0, 360), DEGREE)
    if (value := number(speed)) is not None:
        if unit is None:
            raise TelegramError("malformed", "the wind speed has no known unit")
        telegram.put(channels[1], within(value * unit, 0, _STRONGEST_WIND))


def _hrm(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] != "A"
    if not telegram.flagged_invalid:
        telegram.put_attitude(fields["heel"], "")


# The places of fields in the sentences that pynmea2 does not know.
_OWN_NAMES = {"THS": {"heading": 0, "mode": 1}, "HRM": {"heel": 0, "status": 4}}

# sentence type: its reader, and the fewest fields that it may have
_READERS: dict[str, tuple[Callable[[Telegram, Fields], None], int]] = {
    "GGA": (_gga, 6),
    "GLL": (_gll, 4),
    "RMC": (_rmc, 9),
    "VTG": (_vtg, 8),
    "ZDA": (_zda, 4),
    "HDT": (_hdt, 2),
    "HDG": (_hdg, 5),
    "VHW": (_vhw, 6),
    "THS": (_ths, 2),
    "VBW": (_vbw, 6),
    "DPT": (_dpt, 2),
    "MWV": (_mwv, 5),
    "MWD": (_mwd, 6),
    "HRM": (_hrm, 5),
}


@cache
def _names(kind: str) -> list[str]:
    """The name of each field, in order. One that we do not use may have none."""
    places: dict[str, int] = _OWN_NAMES.get(kind) or getattr(pynmea2, kind).name_to_idx
    names = {place: name for name, place in places.items()}
    return [names.get(place, "") for place in range(max(names) + 1)]


def parse_standard(fields: list[str]) -> Telegram:
    """Read a standard sentence from any talker. One of a type that we do not use comes back empty."""
    address, *data = fields
    telegram, kind = Telegram(address), address[2:]
    if address.startswith("P") or kind not in _READERS:
        return telegram
    reader, fewest = _READERS[kind]
    require(fields, fewest)
    reader(telegram, dict(zip_longest(_names(kind), data, fillvalue="")))
    return telegram
