"""The NMEA 0183 envelope, which standard and makers' sentences share."""

import re
from binascii import crc_hqx
from functools import lru_cache, reduce
from operator import xor

from drivers.telegram import TelegramError

_SENTENCE = re.compile(rb"[$!]([\x20-\x29\x2b-\x7e]+)(?:\*([0-9A-Fa-f]{2}|[0-9A-Fa-f]{4}|XX))?[\s\x00]*")
# Some Kongsberg units leave out the checksum's leading zero.
_SHORT_CHECKSUM = re.compile(rb"\$(PSXN,1[01],[\x20-\x29\x2b-\x7e]+)\*([0-9A-Fa-f])[\s\x00]*")
_WHOLE_NUMBER = re.compile(rb"(\.\d+|,) *\Z")


def checksum(body: bytes) -> int:
    """The XOR of the bytes between the start character and the asterisk."""
    return reduce(xor, body, 0)


def wrap(body: str) -> str:
    """A whole sentence, without its line end."""
    return f"${body}*{checksum(body.encode()):02X}"


def start_of(data: bytes) -> int:
    """The place of the last start character, or -1. So noise or a cut-off sentence in front does no harm."""
    return max(data.rfind(b"$"), data.rfind(b"!"))


def unwrap(data: bytes, unchecked: tuple[bytes, ...] = ()) -> list[str]:
    """The address and fields of a sentence with a right checksum, or with VectorNav's CRC-16.

    A sentence that begins with one of `unchecked` may have neither, if it does not end before a decimal point.
    """
    return list(_fields(data, unchecked))


@lru_cache(maxsize=512)  # a compass, a log and a status sentence say the same again and again
def _fields(data: bytes, unchecked: tuple[bytes, ...]) -> tuple[str, ...]:
    if (start := start_of(data)) < 0:
        raise TelegramError("malformed", "no NMEA start character")
    if not (match := _SENTENCE.fullmatch(data, start) or _SHORT_CHECKSUM.fullmatch(data, start)):
        raise TelegramError("malformed", "the sentence is cut off or holds unprintable bytes")
    body, given = match.groups()
    if given in (None, b"XX"):
        if not (body.startswith(unchecked) and _WHOLE_NUMBER.search(body)):
            raise TelegramError("malformed", "the sentence is cut off or has no checksum")
    elif int(given, 16) != (checksum(body) if len(given) <= 2 else crc_hqx(body, 0)):
        raise TelegramError("checksum", "wrong checksum")
    return tuple(body.decode().split(","))


def require(fields: list[str], count: int) -> None:
    """Refuse a sentence with fewer than `count` fields after its address."""
    if len(fields) <= count:
        raise TelegramError("malformed", f"{fields[0]} has {len(fields) - 1} fields and needs {count}")
