"""PASHR and PRDID, the attitude sentences that many makers share."""

from drivers.formats.fixes import put_time
from drivers.formats.sentence import require
from drivers.formats.unused import name_if_motion
from drivers.reading import DAY_S
from drivers.settings import SensorSettings
from drivers.telegram import Telegram, Tick

_SOUND_IMU_FLAGS = {"applanix": ("1",), "sbg": ("0",), "novatel": ("1",), "trimble": ("3", "4")}


def parse_prdid(fields: list[str]) -> Telegram:
    require(fields, 2)
    telegram = Telegram("PRDID")
    telegram.put_attitude(fields[2], fields[1], *fields[3:4])
    return telegram


def parse_pashr(fields: list[str], settings: SensorSettings) -> Telegram:
    """Makers differ on the sign of heave and on the last flag, so the configuration must say."""
    telegram = Telegram("PASHR")
    require(fields, 1)
    if fields[1][:1].isalpha():  # ATT, HPR and so on are other sentences
        return name_if_motion(telegram, fields)
    require(fields, 6)
    put_time(telegram, fields[1])
    if telegram.time_of_day is not None:
        telegram.tick = Tick(telegram.time_of_day, DAY_S)
    telegram.put_attitude(fields[4], fields[5], fields[2])
    advice = []
    if settings.heave_positive is not None:
        telegram.put_heave(fields[6], 1.0 if settings.heave_positive == "up" else -1.0)
    elif fields[6] and "heave" not in settings.ignore:
        advice.append('its heave is not used until heave_positive is "up" or "down"')
        telegram.unused = ("PASHR heave",)
    if flag := "".join(fields[11:12]):
        if settings.maker not in _SOUND_IMU_FLAGS:
            telegram.reduced = frozenset(telegram.values)
            advice.append(f"its values count as reduced until maker is one of {', '.join(_SOUND_IMU_FLAGS)}")
        elif flag not in _SOUND_IMU_FLAGS[settings.maker]:
            telegram.invalidate()
    if advice:
        telegram.advice = f"makers differ on what PASHR means: {', and '.join(advice)}"
    return telegram
