"""A Kongsberg MRU's own PSXN,10: a token, and then the variables that its installer chose, in radians and metres."""

import math

from drivers.formats.sentence import require
from drivers.reading import Channel
from drivers.settings import SensorSettings
from drivers.telegram import Telegram, number

STABLE, UNSTABLE = "10", "11"

_ADVICE = (
    "an MRU's PSXN,10 holds the variables that its installer chose. They are read as roll, pitch and heave, and count "
    'as reduced until heave_positive = "down" confirms that, or quantities named PSXN1 to PSXN6 say otherwise'
)


def parse_mru(fields: list[str], settings: SensorSettings) -> Telegram:
    require(fields, 3)
    telegram = Telegram(f"PSXN10-{fields[2][:3]}")  # each token stands for a list of variables
    if fields[1] == UNSTABLE:
        telegram.flagged_invalid = True
        return telegram
    variables = {f"PSXN{place}": text for place, text in enumerate(fields[3:], 1)}
    if described := [quantity for quantity in settings.quantities if quantity.name.upper() in variables]:
        for quantity in described:
            quantity.put(telegram, number(variables[quantity.name.upper()]))
        return telegram
    require(fields, 4)
    telegram.put(Channel.ROLL, number(fields[3], -math.pi / 2, math.pi / 2))
    telegram.put(Channel.PITCH, number(fields[4], -math.pi / 2, math.pi / 2))
    telegram.put_heave(variables.get("PSXN3", ""), 1.0 if settings.heave_positive == "up" else -1.0)
    if settings.heave_positive is None:
        telegram.reduced, telegram.advice = frozenset(telegram.values), _ADVICE
    return telegram
