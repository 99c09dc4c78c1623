"""Composes NMEA 2000 messages as each gateway sends them, and Signal K deltas."""

import json
import math
import struct
from datetime import UTC, datetime

from drivers.formats.sentence import wrap

NOON = 1735732800.0


def attitude(roll_deg, pitch_deg):
    return 127257, struct.pack(
        "<BhhhB", 16, 0x7FFF, *(round(math.radians(a) * 1e4) for a in (pitch_deg, roll_deg)), 255
    )


def heave(metres, delay=0xFFFF):
    return 127252, struct.pack("<BhH3s", 16, round(100 * metres), delay, b"\xff" * 3)


def heading(degrees, reference=0, deviation=0x7FFF, variation=0x7FFF):
    return 127250, struct.pack("<BHhhB", 0, round(math.radians(degrees) * 1e4), deviation, variation, 0xFC | reference)


def speed(metres_a_second):
    return 128259, struct.pack("<BHH3s", 0, round(100 * metres_a_second), 0xFFFF, b"\x00\xff\xff")


def system_time(time):
    return 126992, struct.pack("<BBHI", 0, 0xF0, int(time // 86400), round(time % 86400 * 1e4))


def gnss_frames(latitude, longitude, method=1, sequence=0):
    data = struct.pack(
        "<BHIqqqB", 0, 20089, 432_000_000, round(latitude * 1e16), round(longitude * 1e16), 0, method << 4
    )
    data = bytes([43]) + data + b"\xff" * 16
    return [(129029, bytes([sequence << 5 | n]) + data[7 * n : 7 * n + 7]) for n in range(7)]


def identifier(pgn, source):
    return 3 << 26 | pgn << 8 | source


def _clock(time, layout):
    return datetime.fromtimestamp(round(time, 3), UTC).strftime(layout + ".%f")[:-3]


def ngt1(pgn, data, source, time):
    content = struct.pack("<B3sBBIB", 3, pgn.to_bytes(3, "little"), 255, source, round(time * 1000) % 2**32, len(data))
    body = bytes([0x93, len(content + data)]) + content + data
    return b"\x10\x02" + (body + bytes([-sum(body) % 256])).replace(b"\x10", b"\x10\x10") + b"\x10\x03"


_LINES = {
    "candump": lambda p, d, s, t: f"({t:.6f}) can0 {identifier(p, s):08X}#{d.hex().upper()}",
    "candump screen": lambda p, d, s, t: f"  can0  {identifier(p, s):08X}   [{len(d)}]  {d.hex(' ').upper()}",
    "Yacht Devices": lambda p, d, s, t: f"{_clock(t, '%H:%M:%S')} R {identifier(p, s):08X} {d.hex(' ').upper()}",
    "canboat": lambda p, d, s, t: f"{_clock(t, '%Y-%m-%dT%H:%M:%S')}Z,3,{p},{s},255,{len(d)},{d.hex(',')}",
    "old canboat": lambda p, d, s, t: f"{_clock(t, '%Y-%m-%d-%H:%M:%S')},3,{p},{s},255,{len(d)},{d.hex(',')}",
    "Actisense": lambda p, d, s, t: f"A{_clock(t, '%H%M%S')} {s:02X}FF3 {p:05X} {d.hex().upper()}",
    "PCDIN": lambda p, d, s, t: wrap(f"PCDIN,{p:06X},00000000,{s:02X},{d.hex().upper()}"),
    "MXPGN": lambda p, d, s, t: wrap(f"MXPGN,{p:06X},38{s:02X},{d[::-1].hex().upper()}"),
    "MXPGN forwards": lambda p, d, s, t: wrap(f"MXPGN,{p:06X},38{s:02X},{d.hex().upper()}"),
}
GATEWAYS = (*_LINES, "NGT-1")


def sent(gateway, message, source=16, time=NOON):
    if gateway == "NGT-1":
        return ngt1(*message, source, time)
    return _LINES[gateway](*message, source, time).encode() + b"\r\n"


def update(values, source="can0.16", time=NOON):
    items = [{"path": path, "value": value} for path, value in values.items()]
    return {"$source": source, "timestamp": _clock(time, "%Y-%m-%dT%H:%M:%S") + "Z", "values": items}


def delta(*updates, context="vessels.self"):
    return json.dumps({"context": context, "updates": updates}).encode() + b"\n"


_MESSAGES = [attitude(5, -2), heave(1.25), heading(350), speed(4), system_time(NOON)]
_MESSAGES += [(130306, b"\x00\xe8\x03\x10\x27\xfa\xff\xff"), (128267, b"\x00\xd0\x07\x00\x00\xf4\x01\xff")]
BUS_SAMPLES = {
    "nmea2000": (
        {"heave_positive": "up"},
        [
            *(sent(gateway, message) for gateway, message in zip(_LINES, _MESSAGES * 2, strict=False)),
            *(sent("Yacht Devices", frame) for frame in gnss_frames(60.5, -4.25)),
        ],
    ),
    "ngt1": ({"heave_positive": "up"}, [sent("NGT-1", message) for message in _MESSAGES]),
    "signalk": (
        {"heave_positive": "down"},
        [
            delta(update({"navigation.attitude": {"roll": 0.1, "pitch": None}, "environment.heave": 1})),
            delta(update({"navigation.position": {"latitude": 60, "longitude": -4}}), context="vessels.urn:a"),
            delta(update({"environment.wind.angleApparent": -1.0, "navigation.headingMagnetic": 1.0})),
        ],
    ),
}
