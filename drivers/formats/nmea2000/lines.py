"""The lines of text that gateways and loggers write."""

import re
import struct

from drivers.formats.nmea2000.frame import FRAME_BYTES, Frame, from_can
from drivers.formats.nmea2000.pgns import ATTITUDE
from drivers.formats.sentence import require, unwrap
from drivers.reading import DAY_S
from drivers.stamps import split_stamp
from drivers.telegram import TelegramError, Tick


def _pattern(text: bytes) -> re.Pattern[bytes]:
    """In which H stands for a hexadecimal digit."""
    return re.compile(text.replace(b"H", b"[0-9A-Fa-f]"))


_CANDUMP = _pattern(rb"(?:\(([^)]{1,32})\) +)?([\w.-]{1,15}) +(H{8})(?:#((?:HH)*)(?: [RT])?| +\[(\d)\]((?: +HH)*))")
_YACHT_DEVICES = _pattern(rb"(?:(\d\d):([0-5]\d):([0-5]\d\.\d{1,6}) )?([RT]) (H{8})((?: HH)*)")
_ACTISENSE = _pattern(rb"A(\d\d)([0-5]\d)([0-5]\d(?:\.\d{1,6})?) (HH)HHH (H{5}) ((?:HH)+)")
_CANBOAT = _pattern(rb"[0-7], *(\d{1,6}), *(\d{1,3}), *\d{1,3}, *(\d{1,3})((?:,HH)*)")
_PCDIN = _pattern(rb"PCDIN,(H{6}),H{1,8},(HH),((?:HH)+)")
_MXPGN = _pattern(rb"MXPGN,(H{6}),(HH)(HH),((?:HH){1,8})")

SENTENCES = (b"$PCDIN,", b"$MXPGN,")
SIGNATURE = _pattern(
    rb" H{8}(?:#HH| +\[\d\] +HH)|\.\d{3} [RT] H{8} HH|A\d{6}(?:\.\d+)? H{5} H{5} HH|\$(?:PCDIN|MXPGN),"
    # A row of whole numbers in a table must not pass for canboat's, so the PGN is a real one and a byte has a letter.
    rb"|(?:^|,)[0-7],(?:[56]\d{4}|1[23]\d{4}),\d{1,3},\d{1,3},\d{1,3}(?=[,\d]*[A-Fa-f])(?:,HH){3,}\s*$"
)

_EARLIEST_DATE = 1e9  # candump's smaller stamps count from its own start
_RESERVED_BYTES = {ATTITUDE: 1, 127258: 2, 129026: 2, 130306: 2}  # at the end of each, all ones
_MOST_EVIDENCE = 20
_RIGHT_ANGLE = 15_708


class Lines:
    def __init__(self) -> None:
        self._first_bus: bytes | None = None
        self._reversed = 0  # the evidence that $MXPGN has its bytes in reverse, as real units send them

    def read(self, line: bytes) -> Frame | None:
        """None for a frame that was sent to the gateway, and not heard by it."""
        if match := _CANDUMP.fullmatch(line):
            return self._candump(*match.groups())
        if match := _YACHT_DEVICES.fullmatch(line):
            frame = from_can(int(match[5], 16), bytes.fromhex(match[6].decode()))
            if match[4] == b"T":
                return None
            return _at_time_of_day(frame, *match.groups()[:3]) if match[1] else frame
        if match := _ACTISENSE.fullmatch(line):
            frame = Frame(int(match[5], 16), str(int(match[4], 16)), bytes.fromhex(match[6].decode()))
            return _at_time_of_day(frame, *match.groups()[:3])
        if b"$" in line:
            return self._sentence(line)
        time, rest = split_stamp(line)  # a second logger may have put its stamp before canboat's
        if match := _CANBOAT.fullmatch(rest):
            data = _counted(match[4].replace(b",", b""), match[3])
            return Frame(int(match[1]), str(int(match[2])), data, time)
        raise TelegramError("malformed", "no whole line of an NMEA 2000 gateway")

    def _candump(
        self, stamp: bytes | None, bus: bytes, identifier: bytes, packed: bytes | None, count: bytes, spaced: bytes
    ) -> Frame:
        data = _counted(spaced, count) if packed is None else bytes.fromhex(packed.decode())
        frame = from_can(int(identifier, 16), data)
        self._first_bus = self._first_bus or bus
        if bus != self._first_bus:  # each bus has its own addresses
            frame.sender = f"{bus.decode()}.{frame.sender}"
        if stamp is not None:
            time = float(stamp) if re.fullmatch(rb"\d{1,10}\.\d+", stamp) else split_stamp(stamp + b" ")[0]
            if time is None:
                raise TelegramError("malformed", "candump's time cannot be read")
            frame.tick = Tick(time)
            frame.time, frame.stamp_of_day = (time, None) if time > _EARLIEST_DATE else (None, time % DAY_S)
        return frame

    def _sentence(self, line: bytes) -> Frame | None:
        require(fields := unwrap(line), 3)
        body = ",".join(fields).encode()
        if match := _PCDIN.fullmatch(body):  # makers differ on the unit of its time, so that is not used
            return Frame(int(match[1], 16), str(int(match[2], 16)), bytes.fromhex(match[3].decode()))
        if not (match := _MXPGN.fullmatch(body)):
            raise TelegramError("malformed", f"the fields of {fields[0]} are not as they should be")
        if int(match[2], 16) & 0x80:
            return None
        pgn, data = int(match[1], 16), bytes.fromhex(match[4].decode())
        evidence = self._reversed + _looks_right(pgn, data[::-1]) - _looks_right(pgn, data)
        self._reversed = max(-_MOST_EVIDENCE, min(evidence, _MOST_EVIDENCE))
        return Frame(pgn, str(int(match[3], 16)), data[::-1] if self._reversed >= 0 else data)


def _looks_right(pgn: int, data: bytes) -> bool:
    if len(data) != FRAME_BYTES or not data.endswith(b"\xff" * _RESERVED_BYTES.get(pgn, 0)):
        return False
    return pgn != ATTITUDE or all(abs(a) <= _RIGHT_ANGLE or a == 0x7FFF for a in struct.unpack_from("<hh", data, 3))


def _counted(digits: bytes, count: bytes) -> bytes:
    if len(data := bytes.fromhex(digits.decode())) != int(count):
        raise TelegramError("malformed", f"{len(data)} bytes of data, where it says {int(count)}")
    return data


def _at_time_of_day(frame: Frame, hours: bytes, minutes: bytes, seconds: bytes) -> Frame:
    frame.stamp_of_day = (3600 * int(hours) + 60 * int(minutes) + float(seconds)) % DAY_S
    frame.tick = Tick(frame.stamp_of_day, DAY_S)
    return frame
