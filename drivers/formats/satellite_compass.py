"""The attitude and heave of satellite compasses: Furuno's PFEC and Hemisphere's HEV. Neither states heave's sign."""

from drivers.formats.sentence import require
from drivers.formats.unused import name_if_motion
from drivers.settings import SensorSettings
from drivers.telegram import Telegram


def parse_pfec(fields: list[str], settings: SensorSettings) -> Telegram:
    require(fields, 1)
    if fields[1] == "GPatt":
        require(fields, 4)
        telegram = Telegram("PFECatt")
        telegram.put_attitude(fields[4], fields[3], fields[2])
        return telegram
    if fields[1] != "GPhve":
        return name_if_motion(Telegram("PFEC"), fields)
    require(fields, 3)
    if fields[3] != "A":
        return Telegram("PFEChve", flagged_invalid=True)
    return _heave(Telegram("PFEChve"), "PFEC,GPhve", fields[2], settings)


def parse_hev(fields: list[str], settings: SensorSettings) -> Telegram:
    require(fields, 1)
    return _heave(Telegram(fields[0]), fields[0], fields[1], settings)


def _heave(telegram: Telegram, name: str, metres: str, settings: SensorSettings) -> Telegram:
    if settings.heave_positive is not None:
        telegram.put_heave(metres, 1.0 if settings.heave_positive == "up" else -1.0)
    elif metres and "heave" not in settings.ignore:
        telegram.unused = (name,)
        telegram.advice = (
            f'{name} does not state its sign: its heave is not used until heave_positive is "up" or "down"'
        )
    return telegram
