"""The `xsens` format: MTData2 packets of an Xsens MTi."""

import math
import struct
from collections.abc import Iterator

from drivers.formats.imu import ACCELERATIONS, RATES, put_orientation, put_vector
from drivers.framing import MAX_LINE_BYTES, PacketFramer
from drivers.reading import Channel
from drivers.settings import SensorSettings
from drivers.telegram import Telegram, TelegramError, Tick, within

_MARK = b"\xfa\xff\x36"
_LONG = 0xFF  # in place of the length: a 16-bit length follows
_COUNTER, _SAMPLE_TIME, _STATUS = 0x1020, 0x1060, 0xE020
_QUATERNION, _EULER, _ACCELERATION, _RATE = 0x2010, 0x2030, 0x4020, 0x8020
_TICK_S = 1e-4
_TICKS_A_DAY = 864_000_000  # the clock of the MTi-10 and MTi-100 series wraps here, and the others' at 2³²
_FRAME = 0xC
_ENU, _NED = 0, 4  # the third frame is north-west-up
_NUMBER_BYTES = (4, 4, 6, 8)  # float32, fixed 12.20, fixed 16.32, float64
_ORIENTATION_VALID = 1 << 1
_CLIPPED = 0b111111 << 8  # an accelerometer or a gyro; bit 19 counts the magnetometer too, which is not used


def _extent(data: bytes, start: int) -> tuple[int, int]:
    """The sizes of a packet's head, and of the whole with its checksum. It needs the first six bytes."""
    if data[start + 3] == _LONG:
        return 6, 7 + int.from_bytes(data[start + 4 : start + 6])
    return 4, 5 + data[start + 3]


class XsensFramer(PacketFramer):
    def packet_size(self, data: bytes, start: int) -> int | None:
        if len(data) < start + 6:
            return None
        if not data.startswith(_MARK, start) or (size := _extent(data, start)[1]) > MAX_LINE_BYTES:
            return 0
        if len(data) < start + size:
            return None
        return 0 if sum(data[start + 1 : start + size]) % 256 else size


def _items(payload: bytes) -> Iterator[tuple[int, bytes]]:
    while payload:
        if len(payload) < 3 or len(payload) < 3 + payload[2]:
            raise TelegramError("malformed", "an item runs past the end of its Xsens packet")
        yield int.from_bytes(payload[:2]), payload[3 : 3 + payload[2]]
        payload = payload[3 + payload[2] :]


def _numbers(identifier: int, data: bytes, count: int) -> list[float]:
    kind = identifier & 3
    if len(data) != count * _NUMBER_BYTES[kind]:
        raise TelegramError("malformed", f"the Xsens item {identifier:04X} has {len(data)} bytes")
    if kind == 1:
        return [fixed / 2**20 for fixed in struct.unpack(f">{count}i", data)]
    if kind == 2:
        return [whole + fraction / 2**32 for fraction, whole in struct.iter_unpack(">Ih", data)]
    return list(struct.unpack(f">{count}{'d' if kind else 'f'}", data))


def _euler(quaternion: list[float]) -> list[float]:
    """Roll, pitch and yaw in degrees, from a unit quaternion with its scalar first."""
    within(math.hypot(*quaternion), 0.99, 1.01)
    w, x, y, z = quaternion
    return [
        math.degrees(math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y))),
        math.degrees(math.asin(min(max(2 * (w * y - z * x), -1), 1))),
        math.degrees(math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))),
    ]


class XsensParser:
    def __init__(self, settings: SensorSettings) -> None:
        self._true_yaw = settings.true_yaw
        self._wrap = _TICKS_A_DAY

    def parse(self, data: bytes) -> Telegram:
        if len(data) < 6 or not data.startswith(_MARK) or _extent(data, 0)[1] != len(data):
            raise TelegramError("malformed", "bytes that are no whole Xsens MTData2 packet")
        if sum(data[1:]) % 256:
            raise TelegramError("checksum", "wrong checksum")
        telegram, status = Telegram("MTData2"), _ORIENTATION_VALID
        items = list(_items(data[_extent(data, 0)[0] : -1]))
        # The orientation's frame is that of the whole packet.
        frame = next((key & _FRAME for key, _ in items if key & 0xFFF0 in (_EULER, _QUATERNION)), None)
        for identifier, item in items:
            kind = identifier & 0xFFF0
            if kind == _STATUS and len(item) == 4:
                status = int.from_bytes(item)
            elif kind == _SAMPLE_TIME and len(item) == 4:
                if (ticks := int.from_bytes(item)) >= _TICKS_A_DAY:
                    self._wrap = 2**32
                telegram.tick = Tick(ticks, self._wrap, _TICK_S)
            elif kind == _COUNTER and len(item) == 2:
                telegram.tick = telegram.tick or Tick(int.from_bytes(item), 2**16, None)
            else:
                self._put(telegram, identifier, item, identifier & _FRAME if frame is None else frame)
        if status & _CLIPPED:
            telegram.invalidate()
        elif not status & _ORIENTATION_VALID and Channel.ROLL in telegram.values:
            telegram.invalidate([Channel.ROLL, Channel.PITCH, Channel.HEADING])
        return telegram

    def _put(self, telegram: Telegram, identifier: int, item: bytes, frame: int) -> None:
        kind = identifier & 0xFFF0
        turn = 1 if frame == _NED else -1  # the other frames have y to port and z up
        if kind in (_ACCELERATION, _RATE):
            x, y, z = _numbers(identifier, item, 3)
            put_vector(telegram, RATES if kind == _RATE else ACCELERATIONS, [x, turn * y, turn * z])
        elif kind in (_EULER, _QUATERNION):
            roll, pitch, yaw = (
                _numbers(identifier, item, 3) if kind == _EULER else _euler(_numbers(identifier, item, 4))
            )
            heading = (90 * (frame == _ENU) + turn * yaw) % 360
            put_orientation(telegram, roll, turn * pitch, heading, true_yaw=self._true_yaw)
