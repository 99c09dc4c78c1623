"""The TAG blocks that IEC 61162-450 puts in front of a sentence."""

import re
from dataclasses import dataclass

from drivers.formats.sentence import checksum
from drivers.reading import DAY_S
from drivers.telegram import Telegram, TelegramError

DATAGRAM_HEADER = b"UdPbC\x00"
FILE_TRANSFERS = (b"RaUdP\x00", b"RpUdP\x00", b"RrUdP\x00")  # these share the network, and hold no sentences

_BACKSLASH = ord("\\")  # a number is found in bytes ten times faster than a string is
_START = re.compile(rb"\\[a-z]:")
_BLOCK = re.compile(rb"\\([^\\*\x00-\x1f\x7f-\xff]+)\*([0-9A-Fa-f]{2})\\")
_TIME = re.compile(r"(\d{10})(?:\.(\d+)|(\d{3}|\d{6}|\d{9}))?")  # seconds, with any fraction
_SOURCE = re.compile(r"[\w .-]{0,32}")


@dataclass(frozen=True)
class Tags:
    source: str = ""
    time: str = ""

    def mark(self, telegram: Telegram) -> Telegram:
        """Name the telegram after its source, and give it the block's time."""
        if self.source:
            telegram.kind = f"{self.source}:{telegram.kind}"
        if not self.time:
            return telegram
        if not (match := _TIME.fullmatch(self.time)):
            telegram.advice = f"the time c:{self.time[:24]} in its TAG blocks is not Unix time, and is not used"
        elif fraction := match[2] or match[3]:
            telegram.time = float(f"{match[1]}.{fraction}")
        else:  # too coarse for a sample, so it serves as ZDA does
            telegram.time_of_day = int(self.time) % DAY_S
            telegram.midnight = int(self.time) - telegram.time_of_day
        return telegram


def split_tags(data: bytes) -> tuple[Tags | None, bytes]:
    """A line's TAG blocks, if it has any, and the rest of it."""
    if _BACKSLASH not in data or not (start := _START.search(data)):
        return None, data
    place = start.start()
    keys: dict[str, str] = {}
    while data.startswith(b"\\", place):
        if not (block := _BLOCK.match(data, place)):
            raise TelegramError("malformed", "a TAG block is cut off or has no checksum")
        if checksum(block[1]) != int(block[2], 16):
            raise TelegramError("checksum", "wrong checksum in a TAG block")
        keys |= {item[0]: item[2:] for item in block[1].decode().split(",") if item[1:2] == ":"}
        place = block.end()
    if not _SOURCE.fullmatch(source := keys.get("s", "")):
        raise TelegramError("malformed", "a TAG block's source is not a plain name")
    return Tags(source, keys.get("c", "")), data[place:]
