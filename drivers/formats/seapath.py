"""Kongsberg Seatex PSXN sentences."""

from drivers.formats.sentence import require
from drivers.formats.unused import name_if_motion
from drivers.reading import Channel
from drivers.telegram import Telegram, TelegramError

_REDUCED, _INVALID = "1", "2"
_CHANNELS = (Channel.HEAVE, Channel.HEADING, Channel.ROLL, Channel.PITCH)


class Seapath:
    """Reads PSXN,23 under the quality flags of the latest PSXN,20, which are normal until one has come."""

    def __init__(self) -> None:
        self._flags: dict[Channel, str] = {}

    def parse(self, fields: list[str]) -> Telegram:
        require(fields, 1)
        telegram = Telegram(f"PSXN{fields[1]}")
        if fields[1] == "20":
            require(fields, 5)
            _, height, heading, attitude = flags = fields[2:6]
            if not set(flags) <= {"", "0", _REDUCED, _INVALID}:
                raise TelegramError("malformed", "a PSXN,20 quality flag is not 0, 1 or 2")
            flagged = zip(_CHANNELS, (height, heading, attitude, attitude), strict=True)
            self._flags = {channel: flag for channel, flag in flagged if flag in (_REDUCED, _INVALID)}
        elif fields[1] == "23":
            require(fields, 5)
            telegram.put_attitude(*fields[2:5])
            telegram.put_heave(fields[5], -1.0)  # sent positive down
            for channel, flag in self._flags.items():
                if flag == _INVALID:
                    telegram.invalidate([channel])
                else:
                    telegram.reduced |= {channel}
        else:
            name_if_motion(telegram, fields)
        return telegram
