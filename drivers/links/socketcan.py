"""Linux's SocketCAN. We only listen, so we need no address on the bus. Frames go on as candump's lines."""

import errno
import socket
import struct

from drivers.formats.nmea2000.pgns import READERS

_FRAME = struct.Struct("=IB3x8s")  # identifier and flags, length, data
_EXTENDED, _REMOTE, _ERROR = 1 << 31, 1 << 30, 1 << 29
_PGN_BITS = 0x3FFFF << 8


def filters() -> bytes:
    """For the kernel, which then wakes us only for the PGNs that are used: a few in a hundred on a busy bus."""
    return b"".join(struct.pack("=II", _EXTENDED | pgn << 8, _EXTENDED | _REMOTE | _PGN_BITS) for pgn in READERS)


def open_bus(interface: str) -> socket.socket:
    bus = None
    try:
        bus = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        bus.setsockopt(socket.SOL_CAN_RAW, socket.CAN_RAW_FILTER, filters())
        bus.bind((interface,))
    except (OSError, AttributeError) as error:  # AttributeError: this is not Linux
        if bus is not None:
            bus.close()
        if bus is None or getattr(error, "errno", None) == errno.EPROTONOSUPPORT:
            raise OSError(
                "SocketCAN cannot be used here; it needs Linux's module can_raw, and under systemd the lines "
                "[Service] and RestrictAddressFamilies=AF_CAN, added with `systemctl edit seastate`"
            ) from None
        raise OSError(
            f"{interface} cannot be opened: {error}; try `ip link set {interface} up type can bitrate 250000`"
        ) from None
    return bus


def as_line(frame: bytes) -> bytes:
    """Nothing for a frame that NMEA 2000 does not use."""
    if len(frame) != _FRAME.size:
        return b""
    identifier, length, data = _FRAME.unpack(frame)
    if identifier & (_EXTENDED | _REMOTE | _ERROR) != _EXTENDED:
        return b""
    return b"can %08X#%b\n" % (identifier - _EXTENDED, data[:length].hex().upper().encode())
