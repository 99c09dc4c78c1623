"""The parameter groups that are used. All are little-endian, and angles are in 0.0001 rad."""

import math
import struct
from collections.abc import Callable

from drivers.reading import DAY_S, Channel
from drivers.telegram import DEEPEST_M, FASTEST, LARGEST_HEAVE_M, STRONGEST_WIND, Telegram, TelegramError, within

ATTITUDE = 127257
GNSS_POSITION = 129029  # the one fast packet among them

_ANGLE = 1e-4
_RIGHT_ANGLE = math.pi / 2
_FULL_TURN = math.tau + _ANGLE  # 360° is rounded up on the wire
_LONGEST_DELAY_S = 5.0  # no more than conditioning waits for a late sample
_FURUNO = b"\x3f\x9f"
_TRUE, _MAGNETIC = 0, 1
_FIXES = range(1, 7)  # from GNSS to dead reckoning; the others are none, typed in by hand and simulated
_WINDS = {
    0: (Channel.TRUE_WIND_DIRECTION, Channel.TRUE_WIND_SPEED),
    2: (Channel.WIND_ANGLE, Channel.WIND_SPEED),
    3: (Channel.TRUE_WIND_ANGLE, Channel.TRUE_WIND_SPEED),  # over the ground
    4: (Channel.TRUE_WIND_ANGLE, Channel.TRUE_WIND_SPEED),  # over the water
}
# A field's top value means unknown, and the two below it are no data either.
_NO_DATA = {code: (1 << 8 * struct.calcsize(f"<{code}") - code.islower()) - 3 for code in "hHiIq"}


def _field(data: bytes, at: int, code: str, unit: float, low: float, high: float) -> float | None:
    """The number at a byte offset, by its `struct` code, or None if the sender does not know it."""
    (raw,) = struct.unpack_from("<" + code, data, at)
    return None if raw >= _NO_DATA[code] else within(raw * unit, low, high)


def _bearing(data: bytes, at: int) -> float | None:
    return _field(data, at, "H", _ANGLE, 0, _FULL_TURN)


def _correction(data: bytes, at: int) -> float | None:
    return _field(data, at, "h", _ANGLE, -_FULL_TURN / 2, _FULL_TURN / 2)


def _put_time(telegram: Telegram, data: bytes, at: int) -> None:
    telegram.time_of_day = _field(data, at + 2, "I", 1e-4, 0, DAY_S + 1)
    if telegram.time_of_day is not None:
        telegram.midnight = _field(data, at, "H", DAY_S, 0, math.inf) or None


def _attitude(telegram: Telegram, data: bytes) -> None:
    # Its yaw may be true, magnetic or neither, so it is no heading.
    telegram.put(Channel.PITCH, _field(data, 3, "h", _ANGLE, -_RIGHT_ANGLE, _RIGHT_ANGLE))
    telegram.put(Channel.ROLL, _field(data, 5, "h", _ANGLE, -_RIGHT_ANGLE, _RIGHT_ANGLE))


def _heave(telegram: Telegram, data: bytes) -> None:
    telegram.put(Channel.HEAVE, _field(data, 1, "h", 0.01, -LARGEST_HEAVE_M, LARGEST_HEAVE_M))
    telegram.latency_s = _field(data, 3, "H", 0.01, 0, _LONGEST_DELAY_S) or 0.0


def _furuno_heave(telegram: Telegram, data: bytes) -> None:
    if data.startswith(_FURUNO):  # each maker has its own meaning for this number
        telegram.put(Channel.HEAVE, _field(data, 2, "i", 0.001, -LARGEST_HEAVE_M, LARGEST_HEAVE_M))


def _heading(telegram: Telegram, data: bytes) -> None:
    heading, reference = _bearing(data, 1), data[7] & 3
    telegram.variation = _correction(data, 5)
    if reference == _TRUE:
        telegram.put(Channel.HEADING, heading)
    elif reference == _MAGNETIC and heading is not None:
        telegram.kind += "M"  # some compasses send both by turns
        telegram.magnetic_heading = heading + (_correction(data, 3) or 0.0)


def _variation(telegram: Telegram, data: bytes) -> None:
    telegram.variation = _correction(data, 4)


def _speed(telegram: Telegram, data: bytes) -> None:
    telegram.put(Channel.SPEED, _field(data, 1, "H", 0.01, 0, FASTEST))
    telegram.put(Channel.GROUND_SPEED, _field(data, 3, "H", 0.01, 0, FASTEST))


def _position(telegram: Telegram, data: bytes) -> None:
    telegram.put(Channel.LATITUDE, _field(data, 0, "i", 1e-7, -90, 90))
    telegram.put(Channel.LONGITUDE, _field(data, 4, "i", 1e-7, -180, 180))


def _course(telegram: Telegram, data: bytes) -> None:
    if data[1] & 3 == _TRUE:
        telegram.put(Channel.COURSE, _bearing(data, 2))
    telegram.put(Channel.GROUND_SPEED, _field(data, 4, "H", 0.01, 0, FASTEST))


def _gnss_position(telegram: Telegram, data: bytes) -> None:
    telegram.flagged_invalid = data[31] >> 4 not in _FIXES
    if not telegram.flagged_invalid:
        _put_time(telegram, data, 1)
        telegram.put(Channel.LATITUDE, _field(data, 7, "q", 1e-16, -90, 90))
        telegram.put(Channel.LONGITUDE, _field(data, 15, "q", 1e-16, -180, 180))


def _system_time(telegram: Telegram, data: bytes) -> None:
    _put_time(telegram, data, 2)


def _wind(telegram: Telegram, data: bytes) -> None:
    if channels := _WINDS.get(reference := data[5] & 7):
        telegram.kind += f".{reference}"
        telegram.put(channels[0], _bearing(data, 3))
        telegram.put(channels[1], _field(data, 1, "H", 0.01, 0, STRONGEST_WIND))


def _depth(telegram: Telegram, data: bytes) -> None:
    if below := _field(data, 1, "I", 0.01, 0, DEEPEST_M):  # sounders send 0 when they find no bottom
        telegram.put(Channel.DEPTH, below + max(_field(data, 5, "h", 0.001, -33, 33) or 0, 0))  # < 0 is to the keel


# PGN: its reader, and the fewest bytes that it may have
READERS: dict[int, tuple[Callable[[Telegram, bytes], None], int]] = {
    65280: (_furuno_heave, 6),
    126992: (_system_time, 8),
    127250: (_heading, 8),
    127252: (_heave, 5),
    ATTITUDE: (_attitude, 7),
    127258: (_variation, 6),
    128259: (_speed, 5),
    128267: (_depth, 7),
    129025: (_position, 8),
    129026: (_course, 6),
    GNSS_POSITION: (_gnss_position, 32),
    130306: (_wind, 6),
}


def read_message(telegram: Telegram, pgn: int, data: bytes) -> None:
    """Fill the telegram from a whole message of one of `READERS`. Heave keeps the sender's sign."""
    reader, fewest = READERS[pgn]
    if len(data) < fewest:
        raise TelegramError("malformed", f"PGN {pgn} has {len(data)} bytes and needs {fewest}")
    reader(telegram, data)
