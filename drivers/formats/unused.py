"""Names the sentences that look like motion and have no reader, so that nobody wonders why there is no sea."""

import re
from functools import lru_cache

from drivers.telegram import Telegram

# In a sentence's address, or in the first field where a maker names the type there.
_MOTION = re.compile(
    r"ATT|ATITUD|HPR|HRP|RPY|YPR|HEAVE|HVE|ROLL|PITCH|TILT|IMU|MRU|AHRS"
    r"|^(PSMC|PNORSUB|PSBG[ABI]|PHOCT|PHTRH|PSONCMS|PTNL,AVR|PASHR,AT2|PSXN,24|VN(Q..|Y..|INS))"
)


@lru_cache(maxsize=256)
def motion_name(address: str, first_field: str) -> str | None:
    typed = address.startswith("P") and (address == "PSXN" or first_field[:2].isalpha())
    name = (f"{address},{first_field}" if typed else address)[:24]
    return name if _MOTION.search(name.upper().replace("BATT", "")) else None


def name_if_motion(telegram: Telegram, fields: list[str]) -> Telegram:
    if name := motion_name(fields[0], fields[1] if len(fields) > 1 else ""):
        telegram.unused = (name,)
    return telegram
