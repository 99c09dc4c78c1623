"""Standard NMEA 0183 sentences for heading, speed, depth and wind, and the list of all that are read.

pynmea2 names the fields. Their text is converted here, because it lets bad numbers through.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import zip_longest

from drivers.formats import fixes
from drivers.formats.fixes import Fields, easterly, speed_of
from drivers.formats.sentence import require
from drivers.reading import DEGREE, KNOT, MILE_AN_HOUR, Channel
from drivers.telegram import DEEPEST_M, STRONGEST_WIND, Telegram, TelegramError, number, within

_WIND_UNITS = {"M": 1.0, "N": KNOT, "K": 1 / 3.6, "S": MILE_AN_HOUR}
_WINDS = {"R": (Channel.WIND_ANGLE, Channel.WIND_SPEED), "T": (Channel.TRUE_WIND_ANGLE, Channel.TRUE_WIND_SPEED)}


def _hdt(telegram: Telegram, fields: Fields) -> None:
    telegram.put(Channel.HEADING, number(fields["heading"], 0, 360), DEGREE)


def _hdg(telegram: Telegram, fields: Fields) -> None:
    _hdm(telegram, fields)
    deviation = easterly(fields["deviation"], fields["dev_dir"])
    telegram.variation = easterly(fields["variation"], fields["var_dir"])
    if telegram.magnetic_heading is not None:
        telegram.magnetic_heading += deviation or 0
        if telegram.variation is not None:
            telegram.put(Channel.HEADING, (telegram.magnetic_heading + telegram.variation) % math.tau)


def _hdm(telegram: Telegram, fields: Fields) -> None:
    if (degrees := number(fields["heading"], 0, 360)) is not None:
        telegram.magnetic_heading = degrees * DEGREE


def _vhw(telegram: Telegram, fields: Fields) -> None:
    # Its heading is a repeat of the compass, often a stale one, so only the speed is taken.
    telegram.put(Channel.SPEED, speed_of(fields["water_speed_knots"], fields["water_speed_km"]))


def _ths(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["mode"] not in ("A", "E")
    if not telegram.flagged_invalid:
        _hdt(telegram, fields)
        telegram.reduced = frozenset({Channel.HEADING} if fields["mode"] == "E" else ())


def _vbw(telegram: Telegram, fields: Fields) -> None:
    if fields["data_validity_water_spd"] == "A":
        telegram.put(Channel.SPEED, speed_of(fields["lon_water_spd"]))
    if fields["data_validity_grnd_spd"] == "A" and (along := speed_of(fields["lon_grnd_spd"])) is not None:
        across = speed_of(fields["trans_grnd_spd"]) or 0
        telegram.put(Channel.GROUND_SPEED, math.hypot(along, across), -1.0 if along < -abs(across) else 1.0)  # astern
    # To lose the bottom is normal in deep water, and some logs never measure through the water.
    if fields["data_validity_water_spd"] != "A":
        telegram.flagged_invalid = bool(fields["lon_water_spd"]) or not telegram.values


def _dpt(telegram: Telegram, fields: Fields) -> None:
    if below := number(fields["depth"], 0, DEEPEST_M):  # sounders send 0 when they find no bottom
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
        telegram.put(channels[1], within(value * unit, 0, STRONGEST_WIND))


def _hrm(telegram: Telegram, fields: Fields) -> None:
    telegram.flagged_invalid = fields["status"] != "A"
    if not telegram.flagged_invalid:
        telegram.put_attitude(fields["heel"], "")


# The places of fields in the sentences that pynmea2 does not know.
_OWN_NAMES = {"THS": {"heading": 0, "mode": 1}, "HRM": {"heel": 0, "status": 4}}

# sentence type: its reader, and the fewest fields that it may have
_READERS: dict[str, tuple[Callable[[Telegram, Fields], None], int]] = {
    "GGA": (fixes.gga, 6),
    "GLL": (fixes.gll, 4),
    "RMC": (fixes.rmc, 9),
    "VTG": (fixes.vtg, 8),
    "ZDA": (fixes.zda, 4),
    "HDT": (_hdt, 2),
    "HDG": (_hdg, 5),
    "HDM": (_hdm, 1),
    "VHW": (_vhw, 6),
    "THS": (_ths, 2),
    "VBW": (_vbw, 6),
    "DPT": (_dpt, 2),
    "MWV": (_mwv, 5),
    "MWD": (_mwd, 6),
    "HRM": (_hrm, 5),
}
READ_TYPES = frozenset(_READERS)


@cache
def _names(kind: str) -> list[str]:
    """The name of each field, in order. One that we do not use may have none."""
    import pynmea2  # a table is read without it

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
