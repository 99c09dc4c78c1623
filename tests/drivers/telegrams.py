"""Composes telegrams from the makers' layouts. Unless told otherwise, each describes `STATE`."""

import math
import struct

from drivers.formats.sentence import checksum, wrap
from drivers.settings import SensorSettings
from tests.drivers.buses import BUS_SAMPLES

ROLL, PITCH, HEAVE, HEADING = 5.0, -2.0, 1.25, 350.0  # starboard down, bow down, up
STATE = {"roll": math.radians(ROLL), "pitch": math.radians(PITCH), "heave": HEAVE, "heading": math.radians(HEADING)}
NEW_YEAR = 1735689600
TSS1 = b":00FFF0  0125U 0500 -0200"
RADAC = {"format": "radac", "quantities": [{"name": "H", "column": "radar_range_m", "scale": -1, "offset": 10}]}


def sensor(**settings):
    return SensorSettings(**{"name": "unit", "url": "tcp://127.0.0.1:9"} | settings)


def sentence(body):
    return wrap(body).encode()


def tag(text):
    return b"\\%b*%02X\\" % (text.encode(), checksum(text.encode()))


def gill(text="Q,090,020.00,N,00,"):
    return b"\x02%b\x03%02X" % (text.encode(), checksum(text.encode()))


def em3000(status=0x90, heave=HEAVE):
    return struct.pack("<BBhhhH", status, 0x90, 500, -200, round(100 * heave), 35000)


def kmb(status=0, time=NEW_YEAR, heave=HEAVE):
    floats = [30, ROLL, PITCH, HEADING, -heave, 0, 0, 0, 3, -4, 0, *[-1] * 7, 0, 0, 0]
    clock = int(time), round(time % 1 * 1e9)
    return struct.pack("<4sHHIIIdd21fIIf", b"#KMB", 132, 1, *clock, status, 60.5, -4.25, *floats, 0, 0, 0)


def xsens(items):
    payload = b"".join(struct.pack(">HB", key, len(data)) + data for key, data in items.items())
    length = bytes([len(payload)]) if len(payload) < 255 else struct.pack(">BH", 255, len(payload))
    body = b"\xff\x36" + length + payload
    return b"\xfa" + body + bytes([-sum(body) % 256])


def floats(*values):
    return struct.pack(f">{len(values)}f", *values)


SENTENCES = [
    "GPGGA,120000,0130.0000,N,10345.0000,E,1,09,1.0,5.0,M,,M,,",
    "GPRMC,235959.50,A,3330.0000,S,07115.0000,W,10.0,90.0,311224,,,A",
    "GPZDA,120000,01,02,2024,,",
    "HCHDG,358.0,1.0,W,5.0,E",
    "PSXN,20,0,1,0,0",
    "PSXN,23,5.0,-2.0,350.0,-1.25",
    "PASHR,120000.10,350.0,T,5.0,-2.0,1.25,0.1,0.1,0.1,1,1",
    "PRDID,-2.0,5.0,350.0",
    "PHTRO,2.0,P,5.0,T",
    "PHLIN,0.1,0.5,1.25",
    "PHINF,00000000",
    "PSMCE,+05.00,+02.00,+350.0,+01.25,+00.10,+00.50",
    "PSMCK,+01.25,0.1,0.1,+05.00,+02.00,17",
    "YXXDR,A,-2.0,D,PTCH,A,5.0,D,ROLL",
    "HETHS,350.0,A",
    "VDVBW,8.0,0.1,A,3.0,4.0,A",
    "SDDPT,20.0,6.0",
    "WIMWV,90.0,R,36.0,K,A",
    "PSXN,10,019,8.727e-2,-3.491e-2,-1.250e+0,771598427,,",
    "PFEC,GPatt,350.0,-02.0,+05.0",
    "PFEC,GPhve,1.250,A",
    "GPHEV,1.25,",
    "HCHDM,358.0,M",
    "VNYMR,-10.0,-2.0,5.0,0.1,0.1,0.4,-0.3,-0.8,-9.7,0.01,0.02,0.03",
]
# For each format: its settings, and sound telegrams as they are on the wire.
SAMPLES = {
    **BUS_SAMPLES,
    "nmea": (
        {"heave_positive": "up", "maker": "applanix", "true_yaw": True},
        [
            *(sentence(body) + b"\r\n" for body in SENTENCES),
            tag("s:HE0001,c:1735689600") + sentence("HEHDT,1,T") + b"\n",
        ],
    ),
    "line": ({"fields": [{"column": "radar_range_m", "index": 1, "scale": 100}]}, [b"R,12.5,OK\r\n"]),
    "tss1": ({}, [TSS1 + b"\r\n"]),
    "radac": (RADAC, [b"time=1735689600500;sensor=bow;H=-150cm;\n", b"\n -0150\r"]),
    "gill": ({}, [gill() + b"\r\n"]),
    "em3000": ({}, [em3000(), em3000(0x91, -3)]),
    "kmb": ({}, [kmb(), kmb(1 << 17)]),
    "xsens": (
        {"true_yaw": True},
        [
            xsens({0x1060: bytes(4), 0x2010: floats(1, 0, 0, 0), 0x4020: floats(0, 0, 9.8), 0x8021: bytes(12)}),
            xsens({0x1020: bytes(2), 0x2034: floats(5, -2, -10), 0x4022: bytes(18), 0xE020: b"\0\0\0\3"}),
        ],
    ),
}
