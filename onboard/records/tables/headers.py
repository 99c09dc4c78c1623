"""What a table's column names mean."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from drivers.reading import COLUMNS, DEGREE, KNOT, MILE_AN_HOUR
from onboard.config.columns import ColumnConfig
from onboard.errors import InputError

CALENDAR = ("year", "month", "day", "hour", "minute", "second", "millisecond")
TIME_PARTS = ("time", "date", *CALENDAR)


def _units(spellings: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in spellings.items() for name in names.split()}


_LENGTH = _units({"m metre metres meter meters": 1, "cm": 0.01, "mm": 0.001, "ft feet foot": 0.3048, "in inch": 0.0254})
_ANGLE = _units({"deg degs degree degrees degt degtrue": DEGREE, "rad radian radians": 1, "mrad": 0.001})
_SPEED = _units({"kn kt kts knot knots": KNOT, "ms mps ms1": 1, "kmh kph": 1 / 3.6, "mph": MILE_AN_HOUR})
_ACCELERATION = _units({"ms2 mss mps2": 1, "g": 9.80665, "mg": 0.00980665, "fts2": 0.3048})
_RATE = _units({"dps degs degsec degs1": DEGREE, "rads radsec radps rads1": 1, "degmin": DEGREE / 60})
_POSITION = _units({"deg degs degree degrees degn dege degreesnorth degreeseast": 1, "rad": 180 / math.pi})
_TIME = _units({"s sec secs second seconds": 1, "ms msec millis": 1e-3})
_TIME |= _units({"us μs": 1e-6, "ns": 1e-9, "min minutes": 60, "h hr hours": 3600, "d days": 86400})
_TIME_REMARKS = ("utc", "z", "gmt", "iso", "iso8601", "8601", "unix", "epoch")  # these name no unit
_REMARKS = ("up", "positive", "true")
_CLOCK = "hhmmss"
_UNITS = {*_LENGTH, *_ANGLE, *_SPEED, *_ACCELERATION, *_RATE, *_POSITION, *_TIME}
_ANY_UNIT = {*_UNITS, *_TIME_REMARKS, _CLOCK}
_WITH_UNIT = re.compile(r"\s*([-+−]?[\d.,]*\d)\s*((?:[^\W\d]|°)[^,;|\t]{0,11})\s*")

_SPELLINGS: dict[str, tuple[str, dict[str, float]]] = {
    "time": ("time t timestamp datetime utc epoch unixtime epochtime elapsed elapsedtime seconds timeofday", _TIME),
    "date": ("date", _TIME),
    "year": ("year yyyy yr", _TIME),
    "month": ("month mon", _TIME),
    "day": ("day dd", _TIME),
    "hour": ("hour hh hr", _TIME),
    "minute": ("minute min", _TIME),
    "second": ("second sec ss", _TIME),
    "millisecond": ("millisecond msec", _TIME),
    "heave_m": ("heave heaveup", _LENGTH),
    "roll_deg": ("roll rollangle heel", _ANGLE),
    "pitch_deg": ("pitch pitchangle", _ANGLE),
    "sway_m": ("sway", _LENGTH),
    "heading_deg": ("heading hdg hdt trueheading headingtrue gyro gyroheading", _ANGLE),
    "course_deg": ("course cog courseoverground", _ANGLE),
    "speed_kn": ("speed stw spd waterspeed logspeed speedthroughwater", _SPEED),
    "ground_speed_kn": ("groundspeed sog speedoverground gpsspeed", _SPEED),
    "wind_speed_kn": ("windspeed truewindspeed windspeedtrue tws wspd", _SPEED),
    "wind_direction_deg": ("winddirection winddir truewinddirection truewinddir twd wdir", _ANGLE),
    "latitude_deg": ("latitude lat", _POSITION),
    "longitude_deg": ("longitude lon long lng", _POSITION),
    "radar_range_m": ("radarrange radar range airgap", _LENGTH),
    "elevation_m": (
        "elevation elev eta surfaceelevation waveelevation seasurfaceelevation waterlevel wave z outz",
        _LENGTH,
    ),
    "north_m": ("north northing y outy", _LENGTH),
    "east_m": ("east easting x outx", _LENGTH),
    **{f"accel_{a}_ms2": (f"accel{a} acc{a} a{a} acceleration{a} {a}accel {a}acc", _ACCELERATION) for a in "xyz"},
    **{f"rate_{a}_dps": (f"rate{a} gyro{a} gyr{a} g{a} {a}rate {a}gyro", _RATE) for a in "xyz"},
}
_NAMES = {spelling: (name, 1.0) for name, (spellings, _) in _SPELLINGS.items() for spelling in spellings.split()}
_NAMES |= {"west": ("east_m", -1.0), "heavedown": ("heave_m", -1.0)}
# SMC's names, with that maker's signs. An installer can change those, so they yield to any mapping.
_MAKER = "smc"
_NAMES |= {"smcheave": ("heave_m", 1.0), "smcroll": ("roll_deg", 1.0), "smcpitch": ("pitch_deg", -1.0)}
_DEVICES = ("mru", "vru", "imu", "ins", "gps", "gnss", "ship", "vessel", "bow", "buoy")
_BRACKETS = re.compile(r"[(\[{\uff08\uff3b]([^)\]}\uff09\uff3d]*)[)\]}\uff09\uff3d]")  # full-width ones too


@dataclass(frozen=True)
class Column:
    """`name` is one of our columns or a part of the time. SI value = cell × `factor` + `offset`."""

    name: str
    factor: float
    offset: float = 0.0
    unit_given: bool = True
    clock: bool = False  # 63320 is 06:33:20


def _words(text: str) -> list[str]:
    text = (
        unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("°", " deg ").replace("\ufffd", " deg ")
    )
    return re.findall(r"[^\W_]+", text)


def _unit(words: list[str]) -> str:
    """Joined, "deg/s" would be "degs", which is an angle."""
    return "dps" if words == ["deg", "s"] else "".join(words)


def is_unit(cell: str) -> bool:
    return _unit(_words(cell)) in _ANY_UNIT


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "12.5 cm". Any other cell is left whole, with no unit."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], unit) if match and (unit := _unit(_words(match[2]))) in _UNITS else (cell, "")


def is_unit_of(column: Column, unit: str) -> bool:
    return math.isclose(_SPELLINGS[column.name][1].get(unit, 0) if column.name in _SPELLINGS else 0, abs(column.factor))


def _named(words: list[str]) -> tuple[str, float] | None:
    found = _NAMES.get("".join(words))
    return _NAMES.get("".join(words[1:])) if found is None and words and words[0] in _DEVICES else found


def interpret(header: str) -> Column | None:
    """The meaning of a column's name, or None if it is none of ours. A unit that we do not know is an error."""
    bracketed = [_words(part) for part in _BRACKETS.findall(header)]
    words = _words(_BRACKETS.sub(" ", header))
    for cut in range(len(words), 0, -1):
        if (found := _named(words[:cut])) is None:
            continue
        name, sign = found
        # The name's ending and each bracket may give the unit, as in "heave_m (m)". Joined, they would read "mm".
        parts = [words[cut:], *bracketed]
        remarks: tuple[str, ...] = _TIME_REMARKS if name in TIME_PARTS else _REMARKS
        if name in ("heave_m", "elevation_m") and any("down" in part for part in parts):
            remarks, sign = (*remarks, "down"), -1.0
        stated = {_unit([word for word in part if word not in remarks]) for part in parts} - {""}
        units = _SPELLINGS[name][1]
        if not stated or (name in TIME_PARTS and any(re.search("yy|hh", unit) for unit in stated)):
            factor = COLUMNS[name][1] if name in COLUMNS else 1.0
            return Column(name, sign * factor, unit_given=False, clock=any(u.startswith(_CLOCK) for u in stated))
        if stated <= units.keys():
            if len(factors := {units[unit] for unit in stated}) > 1:
                raise InputError(f"the column {header.strip()!r} is given two units; keep the right one")
            return Column(name, sign * factors.pop())
        if cut == len(words):
            raise InputError(
                f"the column {header.strip()!r} has a unit that is not known; "
                f"use one of {', '.join(list(units)[:12])}, or map it under [columns] with a scale"
            )
    return None


def _mapped(name: str, header: str, mapped: ColumnConfig) -> Column:
    """A unit in the header's brackets counts, unless the mapping has a scale of its own."""
    factor = COLUMNS[name][1] if name in COLUMNS else 1.0
    units = _SPELLINGS[name][1] if name in _SPELLINGS and "scale" not in mapped.model_fields_set else {}
    stated = (units[unit] for part in _BRACKETS.findall(header) if (unit := _unit(_words(part))) in units)
    return Column(name, next(stated, factor * mapped.scale), factor * mapped.offset)


def columns_of(headers: list[str], mapping: Mapping[str, ColumnConfig]) -> dict[int, Column]:
    """The meaning of each column that has one, by its place. The configuration's mapping comes first."""
    found: dict[int, Column] = {}
    for name, mapped in mapping.items():
        for index, header in enumerate(headers):
            if _words(mapped.header) in (_words(header), _words(_BRACKETS.sub("", header))):
                found[index] = _mapped(name, header, mapped)
    mapped_names = {column.name for column in found.values()}
    plain = {"".join(_words(_BRACKETS.sub("", header))) for header in headers}
    for index, header in enumerate(headers):
        if index in found or (column := interpret(header)) is None or column.name in mapped_names:
            continue
        if mapped_names - {"time"} and "".join(_words(header)).startswith(_MAKER):
            continue
        if _words(header)[0] not in ("x", "y") or {"x", "y", "z"} <= plain:  # a lone x or y could be anything
            found[index] = column
    places: dict[str, int] = {}
    for index, column in found.items():
        if (other := places.setdefault(column.name, index)) != index:
            raise InputError(
                f"the columns {headers[other].strip()!r} and {headers[index].strip()!r} both give {column.name}; "
                "remove one, or name the right one under [columns]"
            )
    return found
