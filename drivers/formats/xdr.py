"""XDR, the sentence of named transducers. Its names are the maker's choice."""

import re
from collections.abc import Sequence
from functools import lru_cache

from drivers.reading import DEGREE, Channel
from drivers.settings import Quantity
from drivers.telegram import Telegram, TelegramError, number

_GROUP = 4  # type, value, unit, name
# With Airmar's signs, which are ours.
_ANGLES = dict.fromkeys(("ROLL", "HEEL", "LIST"), Channel.ROLL) | dict.fromkeys(
    ("PTCH", "PITCH", "TRIM"), Channel.PITCH
)
_SMOOTHED = ("HEEL", "LIST", "TRIM")  # beside a roll or a pitch, these are its mean
_ANGLE = re.compile(rf"(?:(?:M5|IMU|MRU|AHRS|BOAT|SHIP|VESSEL)[ _-]?)?({'|'.join(_ANGLES)})(?:[ _-]?ANGLE|[ _#]?[01])?")
_MOTION = re.compile(r"ROLL|HEEL|PI?TCH|TRIM|HEAVE|HVE|SWAY|SURGE|TILT|INCL|ACC[_ E]?L?[XYZ]|[XYZ]ACC|ACCEL|^[RP]RTR$")
_MACHINERY = re.compile(r"TAB|ENG|PROP|CPP|DRIVE|THRUST|CONTROLL")
_OTHER_ANGLES = re.compile(r"RUD|HELM|WIND|WA$|YAW|HDG|HEAD|MAST|BOOM|KEEL|LEEWAY|AZI|DIR|BEARING|BRG|COURSE|^..TR$")


@lru_cache(maxsize=256)
def _meaning(name: str) -> tuple[str | None, bool]:
    """The angle that a name stands for, if any, and whether it looks like a motion at all."""
    if match := _ANGLE.fullmatch(name):
        return match[1], True
    return None, bool(_MOTION.search(name)) and not _MACHINERY.search(name)


def parse_xdr(fields: list[str], quantities: Sequence[Quantity]) -> Telegram:
    configured = {quantity.name.upper(): quantity for quantity in quantities}
    data = [field.strip().upper() for field in fields[1:]]
    telegram = Telegram(fields[0])
    angles: list[tuple[bool, Channel, str]] = []
    for place, name in enumerate(data):
        angle, is_motion = _meaning(name) if name[:1].isalpha() else (None, False)
        if name in configured or angle:
            if place % _GROUP != _GROUP - 1:
                raise TelegramError("malformed", "the fields of an XDR are not in groups of four")
            kind, text, unit = data[place - 3 : place]
            if name in configured:
                configured[name].put(telegram, number(text))
                continue
            if angle and (kind, unit) == ("A", "D"):
                angles.append((angle in _SMOOTHED, _ANGLES[angle], text))
                continue
        tilt = place % _GROUP == _GROUP - 1 and (data[place - 3], data[place - 1]) == ("A", "D")
        if is_motion or (tilt and name and not _MACHINERY.search(name) and not _OTHER_ANGLES.search(name)):
            telegram.unused += (f"XDR {name[:24]}",)
    for _, channel, text in sorted(angles, key=lambda angle: angle[0]):
        if channel not in telegram.values:
            telegram.put(channel, number(text, -90, 90), DEGREE)
    if angles and all(smoothed for smoothed, _, _ in angles):
        telegram.kind += "-heel"  # not to be mixed with a roll from the same talker
    return telegram
