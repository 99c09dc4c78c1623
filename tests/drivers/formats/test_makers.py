"""Makers' formats. One state of the ship, written in each maker's signs, must come out the same."""

import math
import re
import struct
from binascii import crc_hqx

import pynmea2
import pytest
from scipy.spatial.transform import Rotation

from drivers.intake import Intake
from tests.drivers.telegrams import (
    HEADING,
    NEW_YEAR,
    PITCH,
    RADAC,
    ROLL,
    STATE,
    TSS1,
    em3000,
    floats,
    gill,
    kmb,
    sensor,
    sentence,
    tag,
    xsens,
)
from tests.support.outside import shared

KNOT = 1852 / 3600
PASHR = "PASHR,120000.10,350.0,T,5.0,-2.0,1.25,0.1,0.1,0.1,1,{}"
OCTANS = ["HEHDT,350.0,T", "PHTRO,2.0,P,5.0,T", "PHLIN,0.1,0.5,1.25", "PHSPD,0,0,0"]
VNYMR = "VNYMR,-10.0,-2.0,5.0,0.1,0.1,0.4,-0.3,-0.8,-9.7,0.01,0.02,0.03"
INERTIAL = {"accel_x": -0.3, "accel_y": -0.8, "accel_z": -9.7, "rate_x": 0.01, "rate_y": 0.02, "rate_z": 0.03}
TILT = {name: STATE[name] for name in ("roll", "pitch")}
MOTIONS = TILT | {"heave": STATE["heave"]}
ATTITUDE = TILT | {"heading": STATE["heading"]}
FIX = {"latitude": 60.5, "longitude": -4.25, "ground_speed": 5, "course": math.atan2(-4, 3) + math.tau}


def take(intake, *frames):
    return intake.take(100.0, [sentence(frame) if isinstance(frame, str) else frame for frame in frames])


def values(*frames, **settings):
    intake = Intake(sensor(**settings))
    readings = take(intake, *frames)
    assert not intake.decoder.tally.rejected, intake.decoder.tally.last_rejection
    return {reading.channel.value: reading.value for reading in readings}


@pytest.mark.parametrize(
    ("frame", "settings", "expected"),
    [
        (TSS1, {"format": "tss1", "roll_angle": "euler"}, MOTIONS),
        (em3000(), {"format": "em3000"}, STATE),
        (em3000(0), {"format": "em3000"}, STATE),
        (kmb(), {"format": "kmb"}, STATE | FIX),
        (PASHR.format(1), {"heave_positive": "up", "maker": "applanix"}, STATE),
        (PASHR.format(0), {"heave_positive": "down", "maker": "sbg"}, STATE | {"heave": -1.25}),
        ("PASHR,,350.0,T,5.0,-2.0,,,,,1", {}, ATTITUDE),
        ("PASHR,ATT,1,2,3,4,5,6", {}, {}),
        ("PRDID,-2.0,5.0,350.0", {}, ATTITUDE),
        (b"$PRDID,-2.0,5.0", {}, TILT),
        (b"$PSMCS,+05.000,+02.000,+01.25", {}, MOTIONS),
        ("PSMCE,+05.00,+02.00,-010.0,+01.25,+00.10,+00.50", {}, MOTIONS | {"sway": -0.5}),
        ("PSMCE,+05.00,+02.00,+350.0,+01.25,+00.10,+00.50", {"true_yaw": True}, STATE | {"sway": -0.5}),
        ("PSMCK,+01.25,0.3,0.4,+05.00,+02.00,17", {}, MOTIONS),
        ("YXXDR,C,9.0,C,AIR,A,-2.0,D,PTCH,A,5.0,D,Heel", {}, TILT),
        ("YXXDR,D,-125,M,HV", {"quantities": [{"name": "hv", "column": "heave_m", "scale": -0.01}]}, {"heave": 1.25}),
        ("IIHRM,5.0,11.0,4.0,4.0,A", {}, {"roll": STATE["roll"]}),
        ("HETHS,350.0,A", {}, {"heading": STATE["heading"]}),
        ("VDVBW,8.0,0.1,A,3.0,-4.0,A", {}, {"speed": 8 * KNOT, "ground_speed": 5 * KNOT}),
        ("VDVBW,8.0,0.1,A,3.0,4.0,V,,V,,V", {}, {"speed": 8 * KNOT}),
        ("SDDPT,20.0,6.0", {}, {"depth": 26}),
        ("SDDPT,20.0,-1.0", {}, {"depth": 20}),
        ("SDDPT,0.0,6.0", {}, {}),
        ("WIMWV,90.0,R,36.0,K,A", {}, {"wind_angle": math.pi / 2, "wind_speed": 10}),
        ("WIMWV,90.0,T,36.0,K,A", {}, {"true_wind_angle": math.pi / 2, "true_wind_speed": 10}),
        (gill(), {"format": "gill"}, {"wind_angle": math.pi / 2, "wind_speed": 20 * KNOT}),
        (VNYMR, {}, TILT | INERTIAL),
        (b"$%b*%04X" % (VNYMR.encode(), crc_hqx(VNYMR.encode(), 0)), {"true_yaw": True}, ATTITUDE | INERTIAL),
        (b"$%b*XX" % VNYMR.encode(), {"ignore": ["roll", "pitch"]}, INERTIAL),
        (b"time=1735689600500;sensor=bow;H=-1.5e2cm;Czz=1,2;", RADAC, {"radar_range": 11.5}),
        (b"time=1735689600500;sensor=aft;H=-150cm;", RADAC | {"source": "bow"}, {}),
        (b" -0150", RADAC | {"quantities": [{"name": "SESAM", "column": "elevation_m"}]}, {"elevation": -1.5}),
        (
            em3000(),
            {"format": "em3000", "invert": ["heave", "heading"], "ignore": ["pitch"]},
            {"roll": STATE["roll"], "heave": -1.25, "heading": math.radians(10)},
        ),
    ],
)
def test_values_are_in_si_units_and_our_signs(frame, settings, expected):
    assert values(frame, **settings) == pytest.approx(expected)


def test_the_reference_examples_all_describe_one_state():
    """They were composed and checked apart from these parsers."""
    text = shared("wire-formats.md").read_text()
    state = {"roll": math.radians(3.4), "pitch": math.radians(-1.2), "heave": 0.56, "heading": math.radians(245.3)}
    examples = [
        (name, bytes.fromhex(re.search(rf"^{start}(?:\s[0-9A-F]{{2}}\b)+", text, re.M)[0]))
        for name, start in [("em3000", "90 90"), ("kmb", "23 4B"), ("xsens", "FA FF")]
    ]
    examples += [("tss1", re.search(r"^:.{24}", text, re.M)[0].encode())]
    lines = re.findall(r"^\$(?:PSXN,23|PASHR|PRDID|PSMC.|YXXDR|VNYMR|HETHS|IIHRM),\S+", text, re.M)
    assert len(lines) == 9
    for name, frame in [*examples, *(("nmea", line.encode()) for line in lines)]:
        settings = {"nmea": {"true_yaw": True, "heave_positive": "down"}, "xsens": {"true_yaw": True}}.get(name, {})
        found = {key: value for key, value in values(frame, format=name, **settings).items() if key in state}
        assert found, frame
        assert found == pytest.approx({key: state[key] for key in found}, rel=1e-3), frame


def test_tss_roll_is_measured_from_the_horizontal():
    port = Rotation.from_euler("ZYX", [0, 20, 30], degrees=True).apply([0, -1, 0])
    frame = b":000000  0000U %04d  2000" % round(100 * math.degrees(math.asin(-port[2])))
    assert values(frame, format="tss1")["roll"] == pytest.approx(math.radians(30), abs=2e-4)


@pytest.mark.parametrize(
    ("frame", "settings", "left"),
    [
        (TSS1.replace(b"U", b"u"), {"format": "tss1"}, set()),
        (TSS1.replace(b"U", b"H"), {"format": "tss1", "maker": "novatel"}, set()),
        (em3000(0x9A), {"format": "em3000"}, set()),
        (kmb(0b1001), {"format": "kmb"}, ATTITUDE.keys()),
        (kmb(0b0111), {"format": "kmb"}, {"heave"}),
        (PASHR.format(0), {"maker": "applanix"}, set()),
        (PASHR.format(1), {"maker": "sbg"}, set()),
        (b"$PSMCS,+00.000,+00.000,+00.00", {}, set()),
        ("HETHS,350.0,V", {}, set()),
        ("HETHS,350.0,S", {}, set()),
        ("VDVBW,8.0,0.1,V,3.0,4.0,A", {}, {"ground_speed"}),
        ("WIMWV,90.0,R,36.0,K,V", {}, set()),
        ("IIHRM,5.0,11.0,4.0,4.0,V", {}, set()),
        (gill("Q,090,020.00,N,04,"), {"format": "gill"}, set()),
        (b"time=1735689600500;sensor=bow;H=NaNcm;", RADAC, set()),
        (b"A+9999", RADAC | {"quantities": [{"name": "SESAM", "column": "elevation_m"}]}, set()),
        (xsens({0x4020: floats(0, 0, 99), 0xE020: b"\0\0\4\3"}), {"format": "xsens"}, set()),
        (
            xsens({0x2030: floats(1, 2, 3), 0x8020: floats(0, 0, 0), 0xE020: bytes(4)}),
            {"format": "xsens"},
            {"rate_x", "rate_y", "rate_z"},
        ),
    ],
)
def test_validity_flags_are_obeyed(frame, settings, left):
    intake = Intake(sensor(**settings))
    assert {reading.channel for reading in take(intake, frame)} == left
    assert intake.decoder.tally.flagged_invalid == 1


@pytest.mark.parametrize(
    ("frame", "name", "reduced"),
    [(em3000(0x95), "em3000", STATE.keys()), (kmb(1 << 19), "kmb", {"heave"}), ("HETHS,1.0,E", "nmea", {"heading"})],
)
def test_reduced_accuracy_is_passed_on(frame, name, reduced):
    assert {reading.channel for reading in take(Intake(sensor(format=name)), frame) if reading.reduced} == reduced


def test_what_makers_disagree_on_is_not_guessed():
    intake = Intake(sensor())
    assert {(r.channel, r.reduced) for r in take(intake, PASHR.format(1))} == {(name, True) for name in ATTITUDE}
    assert re.search("heave_positive.*maker", intake.decoder.tally.advice)


@pytest.mark.parametrize(
    ("frames", "name", "cause"),
    [
        ([b"$PSMCS,+05.000,+02.000,+01"], "nmea", "malformed"),
        (["PRDID,-2.0,5.0,350.0", b"$PRDID,-2.0,5.0"], "nmea", "malformed"),
        ([b"$HEHDT,24.0,T*XX"], "nmea", "malformed"),
        ([b"$%b*0000" % VNYMR.encode()], "nmea", "checksum"),
        (["IIXDR,C,C,10.0,C,AIR,A,0.5,D,HEEL"], "nmea", "malformed"),
        ([tag("s:HE0001").replace(b"01", b"02") + sentence("HEHDT,1,T")], "nmea", "checksum"),
        ([TSS1[:-1]], "tss1", "malformed"),
        ([gill().replace(b"090", b"091")], "gill", "checksum"),
        ([xsens({0x4020: floats(0, 0, math.nan)})], "xsens", "out_of_range"),
        ([xsens({0x1020: b"ab"}).replace(b"ab", b"ac")], "xsens", "checksum"),
    ],
)
def test_damage_is_refused(frames, name, cause):
    intake = Intake(sensor(format=name))
    take(intake, *frames[:-1])
    assert take(intake, frames[-1]) == []
    assert intake.decoder.tally.rejected == {cause: 1}


@pytest.mark.parametrize(
    ("status", "lost"),
    [(0, set()), (1, {"heading"}), (6, {"roll", "pitch"}), (8, {"heave", "sway"}), (0x200, {*STATE, "sway"})],
)
def test_an_octans_status_judges_the_values_before_it(status, lost):
    intake = Intake(sensor())
    take(intake, *OCTANS, "PHINF,00000000")
    assert take(intake, *OCTANS) == []
    found = {reading.channel: reading.value for reading in take(intake, f"PHINF,{status:08X}")}
    assert found == pytest.approx({key: value for key, value in (STATE | {"sway": -0.5}).items() if key not in lost})


def test_an_octans_with_no_status_or_a_rare_one_loses_one_cycle():
    intake = Intake(sensor())
    for status, heaves in [([], 4), (["PHINF,00000000"], 5), (["PHINF,00000008"], 0)]:
        assert [r.channel for r in take(intake, *status, *OCTANS * 5)].count("heave") == heaves
    assert values(*OCTANS, "PHINF,FFFFFFFF", maker="phins") == pytest.approx(STATE | {"sway": -0.5})


@pytest.mark.parametrize(
    ("frame", "world"),
    [
        (0, [[0, 1, 0], [1, 0, 0], [0, 0, -1]]),
        (4, [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
        (8, [[1, 0, 0], [0, -1, 0], [0, 0, -1]]),
    ],
)
def test_xsens_frames_agree_with_scipys_rotations(frame, world):
    body = Rotation.from_euler("X", 0 if frame == 4 else 180, degrees=True)  # from its axes to ours
    turn = Rotation.from_matrix(world) * Rotation.from_euler("ZYX", [HEADING, PITCH, ROLL], degrees=True) * body
    x, y, z, w = turn.as_quat()
    accel, rate = body.apply([-0.3, -0.8, -9.7]), body.apply([0.01, 0.02, 0.03])
    for key, numbers in [(0x2010, (w, x, y, z)), (0x2030, turn.as_euler("ZYX", degrees=True)[::-1])]:
        packet = xsens({key | frame: floats(*numbers), 0x4020 | frame: floats(*accel), 0x8020 | frame: floats(*rate)})
        assert values(packet, format="xsens", true_yaw=True) == pytest.approx(ATTITUDE | INERTIAL, rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "number"),
    [(1, struct.pack(">i", -0x140000)), (2, b"\xc0\0\0\0\xff\xfe"), (3, struct.pack(">d", -1.25))],
)
def test_xsens_number_formats_in_a_long_packet(kind, number):
    packet = xsens({0x7770: bytes(250), 0x4020 | kind: number * 3})
    assert values(packet, format="xsens") == {"accel_x": -1.25, "accel_y": 1.25, "accel_z": 1.25}


def test_tag_sources_are_kept_apart_and_can_be_chosen():
    frames = [
        b"UdPbC\0" + tag("s:IN0001,n:7") + sentence("PSXN,20,0,2,0,0"),
        *(tag("g:1-1-9") + tag(f"s:IN000{unit}") + sentence(f"PSXN,23,,,,-{unit}") for unit in (1, 2, 3)),
    ]
    assert [(r.source, r.value) for r in take(Intake(sensor()), *frames)] == [
        ("unit/IN0002:PSXN23", 2),
        ("unit/IN0003:PSXN23", 3),
    ]
    assert values(*frames, source="IN0002") == {"heave": 2}


@pytest.mark.parametrize(
    ("frame", "name"), [(kmb(time=NEW_YEAR + 0.5), "kmb"), (tag("c:1735689600500") + sentence("HEHDT,1,T"), "nmea")]
)
def test_latency_is_taken_off_the_arrival_or_the_senders_own_time(frame, name):
    for clock, time in [("arrival", 99.75), ("stamp", NEW_YEAR + 0.25)]:
        assert {r.time for r in take(Intake(sensor(format=name, clock=clock, latency_s=0.25)), frame, frame)} == {time}


@pytest.mark.parametrize(
    ("name", "kind", "channel", "expected"),
    [
        ("SKQ201822S_speedlog-2018-12-06", "VBW", "speed", lambda s: float(s.lon_water_spd) * KNOT),
        ("gofree-merrimac.log", "DPT", "depth", lambda s: float(s.depth + s.offset)),
        ("gofree-merrimac.log", "MWV,[^,]*,R", "wind_speed", lambda s: float(s.wind_speed) * KNOT),
    ],
)
def test_real_speed_depth_and_wind_agree_with_pynmea2(name, kind, channel, expected):
    lines = re.findall(rf"\$..{kind}.*", shared(f"data/wire/{name}").read_text())
    found = [r.value for r in take(Intake(sensor()), *map(str.encode, lines)) if r.channel == channel]
    assert len(found) > 100
    assert found == pytest.approx([expected(pynmea2.parse(line)) for line in lines])
