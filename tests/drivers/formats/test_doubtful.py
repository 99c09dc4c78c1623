"""Sentences that say less than they seem to, or that need another's help."""

import math
import struct

import pytest

from drivers.compass import Compass
from drivers.decoder import MOST_UNUSED_NAMES
from drivers.intake import Intake
from drivers.reading import KNOT
from tests.drivers.formats.test_makers import ATTITUDE, INERTIAL, MOTIONS, PASHR, TILT, take, values
from tests.drivers.telegrams import floats, sensor, sentence, xsens

RMC = "GPRMC,120000,A,5000.0,N,00100.0,E,9.0,90.0,140326,{}"
MRU = "PSXN,10,019,8.7266463e-2,-3.4906585e-2,-1.250e+0,771598427,,"


@pytest.mark.parametrize(
    "body",
    [
        "GPRMC,000000.00,A,0.000,N,0.000,E,0.0,0.0,010101,0.0,E",
        "GPRMC,101010,A,0000.0000,N,00000.0000,W,0.0,0.0,140326,,",
        *(RMC.format("3.0,W").replace("140326", date) for date in ("060180", "010170", "010100", "000000")),
        "GPGGA,000000,0000.0000,N,00000.0000,E,1,00,,,M,,M,,",
        "GPGLL,0000.00,N,00000.00,E,000000,A",
        "GPZDA,000012,06,01,1980,,",
    ],
)
def test_a_placeholder_gives_nothing(body):
    telegram = Intake(sensor()).decoder.decode(sentence(body))
    assert (telegram.has_content, telegram.time_of_day, telegram.midnight) == (False, None, None)


@pytest.mark.parametrize(
    ("frame", "settings", "expected"),
    [
        ("GPGLL,0000.00,N,00130.00,W,000000,A", {}, {"latitude": 0, "longitude": -1.5}),
        ("VWVHW,,T,,M,-3.0,N,,K", {}, {"speed": -3 * KNOT}),
        ("VDVBW,-3.0,0.1,A,-4.0,3.0,A", {}, {"speed": -3 * KNOT, "ground_speed": -5 * KNOT}),
        ("IIXDR,A,5.0,D,HEEL,A,-2.0,D,TRIM", {}, TILT),
        ("IIXDR,A,5.0,D,Heel Angle,A,-2.0,D,M5_PITCH,A,9,D,TRIM TAB", {}, TILT),
        ("IIXDR,A,1.0,D,TRIM,A,-2.0,D,PITCH,A,5.0,D,ROLL,A,1.0,D,HEEL", {}, TILT),
        (PASHR.format(1), {"maker": "novatel"}, ATTITUDE),
        (PASHR.format(0), {"maker": "novatel"}, {}),
        (MRU, {"heave_positive": "down"}, MOTIONS),
        (MRU.replace(",10,", ",11,"), {}, {}),
        (
            MRU,
            {"quantities": [{"name": "PSXN1", "column": "pitch_deg", "scale": -0.4 * 180 / math.pi}]},
            {"pitch": TILT["pitch"]},
        ),
        ("PFEC,GPatt,350.0,-02.0,+05.0", {}, ATTITUDE),
        (b"$PFEC,GPatt,350.0,-02.0,+05.0", {}, ATTITUDE),
        ("PFEC,GPhve,-1.250,A", {"heave_positive": "down"}, {"heave": 1.25}),
        ("PFEC,GPhve,-1.250,V", {"heave_positive": "down"}, {}),
        ("PFEC,GPhve,-1.250,A", {}, {}),
        ("GPHEV,1.25,", {"heave_positive": "up"}, {"heave": 1.25}),
        (
            xsens({0x4020: floats(-0.3, -0.8, -9.7), 0x8020: floats(0.01, 0.02, 0.03), 0x2034: floats(5, -2, -10)}),
            {"format": "xsens"},
            TILT | INERTIAL,
        ),
    ],
)
def test_values(frame, settings, expected):
    assert values(frame, **settings) == pytest.approx(expected)


@pytest.mark.parametrize("confirmed", [{}, {"heave_positive": "down"}])
def test_an_mrus_variables_count_as_reduced_until_they_are_confirmed(confirmed):
    intake = Intake(sensor(**confirmed))
    assert [reading.reduced for reading in take(intake, MRU)] == [not confirmed] * 3
    assert bool(intake.decoder.tally.advice) != bool(confirmed)


def test_an_mrus_checksum_may_lack_its_leading_zero():
    whole = next(
        line for n in range(999) if b"*0" in (line := sentence(MRU + "p" * (n % 2) + "A" * (n // 2 % 2) + str(n)))
    )
    assert values(whole.replace(b"*0", b"*"), heave_positive="down") == pytest.approx(MOTIONS)
    assert Intake(sensor()).decoder.decode(whole.replace(b"*0", b"*").replace(b"1.25", b"1.35")) is None


@pytest.mark.parametrize("wrap", [864_000_000, 2**32])
def test_either_xsens_clock_wraps(wrap):
    decoder = Intake(sensor(format="xsens")).decoder
    before, after = (decoder.decode(xsens({0x1060: struct.pack(">I", ticks)})).tick for ticks in (wrap - 40, 60))
    assert after.since(before) == 100


@pytest.mark.parametrize(
    ("body", "names"),
    [
        ("PSAT,HPR,120000,1.0,2.0,3.0,N", ["PSAT,HPR"]),
        ("PASHR,ATT,1,2,3", ["PASHR,ATT"]),
        ("PFEC,GPhve,0.1,A", ["PFEC,GPhve"]),
        ("VNQMR,1,2,3", ["VNQMR"]),
        ("IIXDR,D,0.5,M,Heave,G,0.1,,ROLL,A,1,D,RUDDER,A,9,D,PROP PITCH", ["XDR HEAVE", "XDR ROLL"]),
        ("IIXDR,A,190,D,WAVDIR,A,20,D,CURRENT DIRECTION,A,9,D,BEARING,A,2,D,ANGLE1", ["XDR ANGLE1"]),
        ("GPGSV,1,1,00", []),
        ("PSXN,22,0.1,0.2", []),
    ],
)
def test_unused_motion_is_named(body, names):
    take(intake := Intake(sensor()), body, body)
    assert intake.decoder.tally.unused_motion == names


def test_the_names_are_bounded():
    take(intake := Intake(sensor()), *(f"IIXDR,D,1,M,HEAVE{n}" for n in range(99)))
    assert len(intake.decoder.tally.unused_motion) == MOST_UNUSED_NAMES


@pytest.mark.parametrize(
    ("others", "body", "heading"),
    [
        ([], "HCHDM,10.0,M", None),
        ([RMC.format("15.0,W")], "HCHDM,10.0,M", 355),
        ([RMC.format("15.0,W")], "HCHDG,10.0,2.0,E,,", 357),
        ([RMC.format("15.0,W")], "HCHDG,10.0,,,0.0,E", 355),
        ([RMC.format("15.0,W")], "HCHDG,10.0,,,14.0,W", 356),
        ([RMC.format("15.0,W"), RMC.format("0.0,E").replace("GP", "II")], "HCHDM,10.0,M", 355),
        ([RMC.format("999.9,E")], "HCHDM,10.0,M", None),
        ([RMC.format("15.0,W"), "HEHDT,350.0,T"], "HCHDM,10.0,M", None),
    ],
)
def test_a_compass_takes_the_variation_from_another_sensor_unless_there_is_a_gyro(others, body, heading):
    compass = Compass()
    take(Intake(sensor(name="gps"), compass), *others)
    found = [math.degrees(reading.value) for reading in take(Intake(sensor(), compass), body)]
    assert found == pytest.approx([heading] * bool(heading))
