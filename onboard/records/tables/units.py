"""Units as people write them, each with its factor to SI."""

import math
import re
import unicodedata
from collections.abc import Mapping

from drivers.reading import DEGREE, KNOT, MILE_AN_HOUR
from onboard.text.cells import LONGEST_CELL

Units = dict[str, float]


def _units(spellings: Mapping[str, float]) -> Units:
    """The first spelling of each comes first, as messages list them."""
    shortest = {names.split()[0]: factor for names, factor in spellings.items()}
    return shortest | {name: factor for names, factor in spellings.items() for name in names.split()}


def _metres(prefix: str) -> str:
    return " ".join(prefix + ending for ending in ("metre", "metres", "meter", "meters"))


def _per_second(*names: str) -> str:
    return " ".join(name + ending for name in names for ending in ("s", "sec", "second", "s1"))


LENGTH = _units(
    {f"m {_metres('')}": 1, f"cm {_metres('centi')}": 0.01, f"mm {_metres('milli')}": 0.001}
    | {"ft feet foot": 0.3048, "in inch inches": 0.0254, f"dm {_metres('deci')}": 0.1}
)
ANGLE = _units(
    {"deg degs degree degrees degt degtrue degreet degreest": DEGREE, "rad radian radians": 1, "mrad": 0.001}
)
SPEED = _units(
    {"kn kt kts knot knots": KNOT, f"ms mps {_per_second('m', *_metres('').split())}": 1}
    | {"kmh kph kmh1": 1 / 3.6, "mph": MILE_AN_HOUR, "cms cms1": 0.01, "fts fps": 0.3048}
)
ACCELERATION = _units({"ms2 mss mps2 msec2": 1, "g": 9.80665, "mg": 0.00980665, "fts2": 0.3048, "cms2": 0.01})
RATE = _units(
    {f"dps {_per_second('deg', 'degree', 'degrees')}": DEGREE, f"rads radps {_per_second('rad', 'radians')}": 1}
    | {"degmin": DEGREE / 60}
)
POSITION = _units(
    {"deg degs degree degrees degn dege degreesn degreese degreenorth degreeeast degreesnorth degreeseast": 1}
    | {"rad": 180 / math.pi}
)
TIME = _units(
    {"s sec secs second seconds": 1, "ms msec millis milliseconds": 1e-3, "us μs microseconds": 1e-6}
    | {"ns nanoseconds": 1e-9, "min minutes": 60, "h hr hours": 3600, "d days": 86400}
)
PRESSURE = {"dbar", "db", "decibar", "decibars", "bar", "mbar", "hpa", "kpa", "pa", "psi", "psia", "psig", "mh2o"}
UNITS = {*LENGTH, *ANGLE, *SPEED, *ACCELERATION, *RATE, *POSITION, *TIME}

TIME_REMARKS = ("utc", "z", "gmt", "iso", "iso8601", "8601", "unix", "epoch")  # these name no unit
CLOCK = "hhmmss"
_WITH_UNIT = re.compile(r"\s*([-+−]?[\d.,]*\d)\s*((?:[^\W\d]|°)[^,;|\t]{0,11}|')\s*")


def words_in(text: str) -> list[str]:
    """In lower case. A capital starts a new word, as in heaveCm."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("°", " deg ").replace("\ufffd", " deg ")
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text).lower())


def unit_of(words: list[str]) -> str:
    """Joined, "deg/s" would be "degs", which is an angle. A leading "in" is a preposition, as in "heave in cm"."""
    words = [word for word in words if word != "per"]
    words = words[1:] if len(words) > 1 and words[0] == "in" else words
    return "dps" if words == ["deg", "s"] else "".join(words)


def is_unit(cell: str) -> bool:
    return unit_of(words_in(cell)) in {*UNITS, *TIME_REMARKS, CLOCK}


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "12.5 cm". Any other cell is left whole, with no unit."""
    match = len(cell) <= LONGEST_CELL and _WITH_UNIT.fullmatch(cell)
    if match and match[2] == "'":
        return match[1], "ft"
    return (match[1], unit) if match and (unit := unit_of(words_in(match[2]))) in UNITS else (cell, "")
