"""The packets of Actisense's NGT-1: DLE STX, type, length, content, checksum, DLE ETX, with each inner DLE doubled."""

import re
import struct

from drivers.formats.nmea2000.frame import Frame
from drivers.framing import MAX_LINE_BYTES
from drivers.reading import DAY_S
from drivers.telegram import TelegramError, Tick

START = b"\x10\x02"
START_RECEIVING = START + b"\xa1\x03\x11\x02\x00\x49\x10\x03"  # until it is told this, it passes on few PGNs or none

_PACKET = re.compile(rb"\x10\x02((?:[^\x10]|\x10\x10){3,258})\x10\x03")
_UNFINISHED = re.compile(rb"\x10\x02(?:[^\x10]|\x10\x10){0,258}\x10?\Z")
_LINE_END = re.compile(rb"[\r\n]|\x10\x02")
_RECEIVED = 0x93
_HEADER = struct.Struct("<3x 3s x B I B")  # PGN, source, milliseconds, count of data bytes


class GatewayFramer:
    """Finds both packets and lines, so that nobody need say which a gateway sends."""

    def __init__(self) -> None:
        self.partial = b""

    def push(self, data: bytes) -> list[bytes]:
        return self._cut(self.partial + data, more_may_come=True)

    def flush(self) -> list[bytes]:
        return self._cut(self.partial + b"\n", more_may_come=False)

    def _cut(self, data: bytes, *, more_may_come: bool) -> list[bytes]:
        frames, start = [], 0
        while start < len(data):
            if data[start] in b"\r\n":
                start += 1
                continue
            if packet := _PACKET.match(data, start):
                end = packet.end()
            elif more_may_come and _UNFINISHED.match(data, start):
                break
            elif line_end := _LINE_END.search(data, start + 1, start + MAX_LINE_BYTES + 2):
                end = line_end.start()
            elif len(data) >= start + MAX_LINE_BYTES + 2:
                end = start + MAX_LINE_BYTES + 1
            else:
                break
            frames.append(data[start:end])
            start = end
        self.partial = data[start:]
        return frames


def read_packet(data: bytes) -> Frame | None:
    """None for the gateway's news of itself."""
    if not (match := _PACKET.fullmatch(data)):
        raise TelegramError("malformed", "bytes that are no whole NGT-1 packet")
    body = match[1].replace(b"\x10\x10", b"\x10")
    if sum(body) % 256:
        raise TelegramError("checksum", "wrong checksum")
    if body[0] != _RECEIVED:
        return None
    content = body[_HEADER.size : -1]
    if len(body) <= _HEADER.size or (body[1], body[_HEADER.size - 1]) != (len(body) - 3, len(content)):
        raise TelegramError("malformed", "an NGT-1 packet is not as long as it says")
    pgn, source, milliseconds, _ = _HEADER.unpack_from(body)
    tick = Tick(milliseconds, 1 << 32, 0.001)
    return Frame(int.from_bytes(pgn, "little"), str(source), content, None, milliseconds / 1000 % DAY_S, tick)
