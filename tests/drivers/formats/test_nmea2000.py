"""NMEA 2000 against the `nmea2000` package on real buses, and each gateway against the layouts."""

import gzip
import math
import struct
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from nmea2000 import NMEA2000Decoder

from drivers.decoder import Decoder, make_parser
from drivers.formats.nmea2000.ngt1 import START_RECEIVING, read_packet
from drivers.formats.nmea2000.pgns import READERS
from drivers.formats.senders import MOST_SENDERS
from drivers.intake import Intake
from drivers.stamps import split_stamp
from tests.drivers.buses import GATEWAYS, attitude, gnss_frames, heading, heave, sent, speed
from tests.drivers.invariants import check_stream, frames_of
from tests.drivers.telegrams import HEADING, HEAVE, PITCH, ROLL, STATE, sensor, sentence
from tests.support.outside import shared

LOGS = {  # whether each has whole messages, and how many values it must give at least
    "actisense-w2k-n2k.raw.gz": (True, 8),
    "candumpSample3.txt.gz": (False, 500),
    "furuno-130842-figure8-fast.raw.gz": (True, 30_000),
    "merrimac-ydwg-2020.raw.gz": (False, 200),
    "scx20.raw.gz": (True, 1000),
}
# The package's names for our channels.
FIELDS = {
    127257: {"roll": "roll", "pitch": "pitch"},
    127252: {"heave": "heave"},
    65280: {"heave": "heave"},
    128259: {"speed": "speedWaterReferenced", "ground_speed": "speedGroundReferenced"},
    129025: {"latitude": "latitude", "longitude": "longitude"},
    129029: {"latitude": "latitude", "longitude": "longitude"},
    129026: {"course": "cog", "ground_speed": "sog"},
}
WINDS = {
    "Apparent": ("wind_angle", "wind_speed"),
    "True (ground referenced to North)": ("true_wind_direction", "true_wind_speed"),
    "True (boat referenced)": ("true_wind_angle", "true_wind_speed"),
    "True (water referenced)": ("true_wind_angle", "true_wind_speed"),
}


def expected(message):
    """What the package finds, under our names."""
    fields = {field.id: field.value for field in message.fields}
    values = {ours: fields.get(theirs) for ours, theirs in FIELDS.get(message.PGN, {}).items()}
    if message.PGN == 127250 and fields["reference"] == "True":
        values["heading"] = fields["heading"]
    elif message.PGN == 127250 and fields["heading"] is not None:
        values["magnetic_heading"] = fields["heading"] + (fields["deviation"] or 0)
    elif message.PGN == 130306 and fields["reference"] in WINDS:
        values |= zip(WINDS[fields["reference"]], (fields["windAngle"], fields["windSpeed"]), strict=True)
    elif message.PGN == 128267 and fields["depth"]:
        values["depth"] = fields["depth"] + max(fields["offset"] or 0, 0)
    if message.PGN in (127250, 127258):
        values["variation"] = fields["variation"]
    if message.PGN in (126992, 129029) and (time := fields["time"]) is not None:
        values["second"] = 3600 * time.hour + 60 * time.minute + time.second
        values["day"] = fields["date"] and fields["date"].toordinal() - 719_163
    if message.PGN == 129029 and fields["method"] in ("no GNSS", None):
        return {}
    return {name: value for name, value in values.items() if value is not None}


def found(telegram):
    values = {**telegram.values, "magnetic_heading": telegram.magnetic_heading, "variation": telegram.variation}
    if telegram.time_of_day is not None:
        values |= {"second": int(telegram.time_of_day + 1e-6), "day": telegram.midnight and telegram.midnight / 86400}
    return {str(name): value for name, value in values.items() if value is not None}


@pytest.mark.parametrize("name", LOGS)
def test_real_logs_agree_with_the_nmea2000_package(name):
    whole, fewest = LOGS[name]
    theirs = NMEA2000Decoder(already_combined=whole, include_pgns=list(READERS))
    ours, compared = make_parser(sensor(format="nmea2000", heave_positive="up")), Counter()
    for line in filter(None, gzip.decompress(shared(f"data/nmea2000/{name}").read_bytes()).splitlines()):
        telegram = ours.parse(split_stamp(line)[1])
        message = None if line.startswith(b"#") else theirs.decode(line.decode())
        mine, wanted = found(telegram), expected(message) if message else {}
        assert mine.keys() == wanted.keys(), line
        assert all(abs(mine[key] - wanted[key]) < 1e-6 for key in mine), (line, mine, wanted)
        assert not mine or telegram.kind.startswith(f"{message.source}:{message.PGN}")
        compared.update(mine.keys())
    assert compared.total() >= fewest, compared


def heard(data, **settings):
    intake = Intake(sensor(**{"format": "nmea2000", "heave_positive": "up"} | settings))
    return intake.take(100.0, frames_of("nmea2000", [data])), intake.decoder.tally


def values(data, **settings):
    return {str(reading.channel): reading.value for reading in heard(data, **settings)[0]}


@pytest.mark.parametrize("gateway", GATEWAYS)
def test_each_gateway_brings_the_same_state(gateway):
    data = b"".join(sent(gateway, message) for message in (attitude(ROLL, PITCH), heave(HEAVE), heading(HEADING)))
    assert values(data) == pytest.approx(STATE, abs=1e-4)
    assert {reading.source for reading in heard(data)[0]} == {"unit/16:127257", "unit/16:127252", "unit/16:127250"}


@pytest.mark.parametrize("gateway", [name for name in GATEWAYS if name not in ("MXPGN forwards", "NGT-1")])
def test_the_package_reads_our_made_up_lines_as_we_do(gateway):
    message = NMEA2000Decoder(already_combined=True).decode(sent(gateway, attitude(ROLL, PITCH)).decode().strip())
    assert expected(message) == pytest.approx({"roll": STATE["roll"], "pitch": STATE["pitch"]}, abs=1e-4)


@pytest.mark.parametrize("gateway", GATEWAYS)
def test_a_message_that_is_cut_off_gives_no_wrong_value(gateway):
    whole = sent(gateway, attitude(ROLL, PITCH)).rstrip()
    for part in (*(whole[:at] for at in range(len(whole))), *(whole[at:] for at in range(len(whole)))):
        assert values(part) in ({}, values(whole)), part


def test_the_ngt1_is_started_by_a_sound_packet_and_a_wrong_checksum_is_counted():
    assert read_packet(START_RECEIVING) is None
    assert heard(sent("NGT-1", heave(1.0)).replace(b"\x64", b"\x65"))[1].rejected == {"checksum": 1}


def test_heave_waits_for_its_sign():
    data = sent("candump", heave(HEAVE)) + sent("candump", attitude(ROLL, PITCH))
    assert values(data, heave_positive="down")["heave"] == -HEAVE
    assert values(data, heave_positive=None).keys() == {"roll", "pitch"}
    assert 'until heave_positive is "up" or "down"' in heard(data, heave_positive=None)[1].advice
    assert heard(data, heave_positive=None, ignore=["heave"])[1].advice is None


def test_one_device_can_be_chosen():
    data = b"".join(
        sent("candump", m, source) for source in (27, 52) for m in (heave(source / 100), speed(source / 10))
    )
    assert [r.value for r in heard(data, motion_source=27)[0]] == pytest.approx([0.27, 2.7, 5.2])
    assert [r.value for r in heard(data, source=27)[0]] == pytest.approx([0.27, 2.7])


@pytest.mark.parametrize("code", [0x7FFF, 0x7FFE, 0x7FFD])
def test_the_top_values_are_no_data(code):
    assert values(sent("candump", (127257, struct.pack("<BhhhB", 0, 0, code, 1000, 255)))) == {"roll": 0.1}


@pytest.mark.parametrize("message", [attitude(120, 0), heave(200), heave(1, delay=15_000), speed(300)])
def test_what_cannot_be_is_counted(message):
    readings, tally = heard(sent("candump", message))
    assert (readings, tally.rejected) == ([], {"out_of_range": 1})


def test_what_is_not_heard_from_the_bus_is_not_used():
    transmitted = sent("Yacht Devices", heave(1)).replace(b" R ", b" T ")
    other_maker = sent("candump", (65280, b"\x13\x99\x01\x00\x00\x00\xff\xff"))
    assert values(transmitted + other_maker + sentence("MXPGN,01F114,B810,FFFFFFFFFF006410")) == {}


def test_fast_packets_of_two_senders_interleave_and_a_lost_frame_spoils_only_its_own():
    one, other = gnss_frames(60.5, -4.25), gnss_frames(-33.0, 151.0, sequence=3)
    data = b"".join(sent("candump", a, 1) + sent("candump", b, 2) for a, b in zip(one, other, strict=True))
    assert [r.value for r in heard(data)[0]] == pytest.approx([60.5, -4.25, -33.0, 151.0])
    readings, tally = heard(b"".join(sent("candump", frame) for frame in one[:3] + other[3:] + other))
    assert [r.value for r in readings] == pytest.approx([-33.0, 151.0])
    assert tally.rejected == {"malformed": 1}


@pytest.mark.parametrize("method", [0, 7, 8])
def test_a_position_without_a_fix_is_invalid(method):
    readings, tally = heard(b"".join(sent("candump", frame) for frame in gnss_frames(60.5, -4.25, method)))
    assert (readings, tally.flagged_invalid) == ([], 1)


def test_a_magnetic_heading_needs_the_variation():
    compass = sent("candump", heading(10, reference=1, deviation=-175))
    assert values(compass) == {}
    variation = sent("candump", (127258, struct.pack("<BBHhH", 0, 0xF0, 0, -3491, 0xFFFF)), source=3)
    assert math.degrees(values(variation + compass)["heading"]) == pytest.approx(349, abs=0.02)


def test_heaves_own_delay_is_added_to_the_sensors_latency():
    intake = Intake(sensor(format="nmea2000", heave_positive="up", latency_s=0.25))
    (reading,) = intake.take(100.0, [sent("PCDIN", heave(1, delay=50)).strip()])
    assert reading.time == 99.25


@pytest.mark.parametrize("gateway", ["Yacht Devices", "Actisense", "NGT-1"])
def test_a_gateways_time_since_switching_on_is_no_skew(gateway):
    assert heard(sent(gateway, heave(1)))[1].clock_skew_s is None


def test_a_multiplexer_mixes_both_nmeas():
    assert values(sentence("HEHDT,350.0,T") + b"\r\n" + sent("MXPGN", heave(1))).keys() == {"heading", "heave"}


def test_two_buses_in_one_dump_stay_apart():
    line = sent("candump", heave(1))
    assert len({reading.source for reading in heard(line + line.replace(b"can0", b"can1"))[0]}) == 2


def test_the_number_of_senders_is_limited():
    readings, tally = heard(b"".join(sent("candump", heave(1), source) for source in range(250)))
    assert (len(readings), tally.rejected) == (MOST_SENDERS, {"out_of_range": 250 - MOST_SENDERS})


MESSAGES = st.tuples(st.sampled_from(list(READERS)), st.binary(min_size=8, max_size=8) | st.binary(max_size=50))


@given(st.lists(st.tuples(st.sampled_from(GATEWAYS), MESSAGES), max_size=12), st.lists(st.integers(0, 900), max_size=6))
def test_any_content_in_a_sound_envelope(messages, cuts):
    check_stream("nmea2000", b"".join(sent(gateway, message) for gateway, message in messages), cuts)


@given(MESSAGES)
def test_gateways_of_whole_messages_agree_on_any_content(message):
    telegrams = (
        Decoder("", [make_parser(sensor(format="nmea2000"))]).decode(sent(gateway, message).removesuffix(b"\r\n"))
        for gateway in ("canboat", "Actisense", "PCDIN", "NGT-1")
    )
    assert len({str(telegram and found(telegram)) for telegram in telegrams}) == 1
