"""What any gateway brings from the bus, and the joining of fast packets."""

from dataclasses import dataclass

from drivers.telegram import Telegram, TelegramError, Tick

FRAME_BYTES = 8

_FIRST_BROADCAST = 240  # below this PDU format, the next byte of an identifier is a destination
_LONGEST_FAST_PACKET = 223


@dataclass(slots=True)
class Frame:
    """One CAN frame, or a whole message from a gateway that joins them."""

    pgn: int
    sender: str
    data: bytes
    time: float | None = None  # Unix time, by the gateway's clock
    stamp_of_day: float | None = None
    tick: Tick | None = None

    def telegram(self) -> Telegram:
        """Named and timed, and as yet without values."""
        return Telegram(f"{self.sender}:{self.pgn}", time=self.time, stamp_of_day=self.stamp_of_day, tick=self.tick)


def from_can(identifier: int, data: bytes) -> Frame:
    if identifier >> 29 or len(data) > FRAME_BYTES:
        raise TelegramError("malformed", "no CAN data frame")
    pgn = identifier >> 8 & 0x3FFFF
    if pgn >> 8 & 0xFF < _FIRST_BROADCAST:
        pgn &= ~0xFF
    return Frame(pgn, str(identifier & 0xFF), data)


class FastPackets:
    """Joins one PGN's frames, for each sender apart. Byte 0 has a sequence (3 bits) and the frame's number (5)."""

    def __init__(self) -> None:
        self._begun: dict[str, tuple[int, int, bytes]] = {}  # the next frame's first byte, the length, and the data

    def join(self, frame: Frame) -> bytes | None:
        """The whole message, once this frame completes it. A lost frame raises once for its message."""
        data = frame.data
        if len(data) > FRAME_BYTES:
            return data
        begun = self._begun.pop(frame.sender, None)
        if len(data) < 2:
            raise TelegramError("malformed", "a frame of a fast packet is cut off")
        if not data[0] & 0x1F:
            if data[1] > _LONGEST_FAST_PACKET:
                raise TelegramError("malformed", f"a fast packet of more than {_LONGEST_FAST_PACKET} bytes")
            length, joined = data[1], data[2:]
        elif begun is None:
            return None  # it began before we listened
        elif data[0] != begun[0]:
            raise TelegramError("malformed", "a frame of a fast packet is lost")
        else:
            length, joined = begun[1], begun[2] + data[1:]
        if len(joined) >= length:
            return joined[:length]
        if len(data) < FRAME_BYTES:
            raise TelegramError("malformed", "a frame of a fast packet is cut off")
        self._begun[frame.sender] = data[0] + 1, length, joined
        return None
