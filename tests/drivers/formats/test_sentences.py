import math

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.decoder import Decoder, make_parser
from drivers.formats.nmea import NmeaParser
from drivers.formats.sentence import wrap
from drivers.framing import MAX_LINE_BYTES, LineFramer
from drivers.settings import SensorSettings, plain_sensor

KNOT = 1852 / 3600
MOTION = "PSXN,23,2.50,-0.75,181.00,1.25"
RMC = "GPRMC,235959.50,A,3330.0000,S,07115.0000,W,10.0,90.0,311224,,,A"
GGA = "GPGGA,120000,0130.0000,N,10345.0000,E,1,09,1.0,5.0,M,,M,,"


def sentence(body):
    return wrap(body).encode()


def nmea():
    return Decoder("unit", [NmeaParser(plain_sensor("nmea"))])


def line_parser(*fields, **settings):
    fields = fields or [{"column": "radar_range_m"}]
    return make_parser(SensorSettings(name="radar", url="file:x", format="line", fields=fields, **settings))


@pytest.mark.parametrize(
    ("body", "values"),
    [
        (GGA, {"latitude": 1.5, "longitude": 103.75}),
        ("GPGLL,0130.0000,S,10345.0000,E,120000,A,A", {"latitude": -1.5, "longitude": 103.75}),
        (RMC, {"latitude": -33.5, "longitude": -71.25, "ground_speed": 10 * KNOT, "course": math.pi / 2}),
        ("GPVTG,180.0,T,170.0,M,,N,36.0,K", {"ground_speed": 10.0, "course": math.pi}),
        ("INHDT,+090.00,T", {"heading": math.pi / 2}),
        ("HCHDG,358.0,1.0,W,5.0,E", {"heading": math.radians(2)}),
        ("HCHDG,358.0,1.0,W,,", {}),
        ("VWVHW,10.0,T,12.0,M,8.0,N,14.8,K", {"speed": 8 * KNOT}),
        ("HEHDT,,T", {}),
        ("SDMTW,12.0,C", {}),
        ("PSXN,23,,,,0.5", {"heave": -0.5}),
        (
            MOTION,
            {"roll": math.radians(2.5), "pitch": math.radians(-0.75), "heading": math.radians(181), "heave": -1.25},
        ),
    ],
)
def test_sentences_give_si_units_and_our_signs(body, values):
    assert nmea().decode(sentence(body)).values == pytest.approx(values)


@pytest.mark.parametrize("body", [RMC, "GPZDA,235959.50,31,12,2024,,"])
def test_time_is_utc(body):
    telegram = nmea().decode(sentence(body))
    assert telegram.midnight + telegram.time_of_day == 1735689599.5


@pytest.mark.parametrize(
    "body",
    [
        GGA.replace("E,1,", "E,0,"),
        GGA.replace("E,1,", "E,8,"),
        RMC.replace(",A,", ",V,"),
        RMC[:-1] + "N",
        "GPGLL,0130.0000,S,10345.0000,E,120000,V",
        "GPVTG,180.0,T,,M,5.0,N,,K,N",
    ],
)
def test_a_sentence_flagged_invalid_gives_no_values(body):
    decoder = nmea()
    assert decoder.decode(sentence(body)).values == {}
    assert decoder.tally.flagged_invalid == 1


@pytest.mark.parametrize(
    ("flags", "channels", "reduced"),
    [
        ("2,0,0,0", {"roll", "pitch", "heading", "heave"}, set()),
        ("0,2,1,0", {"roll", "pitch", "heading"}, {"heading"}),
        ("0,1,0,2", {"heading", "heave"}, {"heave"}),
        ("0,0,2,1", {"roll", "pitch", "heave"}, {"roll", "pitch"}),
    ],
)
def test_seapath_flags_govern_their_own_channels_until_the_next(flags, channels, reduced):
    decoder = nmea()
    decoder.decode(sentence(f"PSXN,20,{flags}"))
    readings = decoder.readings(decoder.decode(sentence(MOTION)), 0.0)
    assert {reading.channel for reading in readings} == channels
    assert {reading.channel for reading in readings if reading.reduced} == reduced
    decoder.decode(sentence("PSXN,20,0,0,0,0"))
    assert len(decoder.decode(sentence(MOTION)).values) == 4


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"$HEHDT,24", "malformed"),
        (sentence("HEHDT,24.0,T").replace(b"24", b"25"), "checksum"),
        *((sentence(f"HEHDT,{text},T"), "malformed") for text in ("3.4x", "nan", "inf", "1_0", "1e999")),
        (sentence("HEHDT,361,T"), "out_of_range"),
        (sentence(GGA.replace("0130.", "0170.")), "out_of_range"),
        (sentence(GGA.replace(",N,", ",,")), "malformed"),
        (sentence("GPZDA,120000,31,02,2024,,"), "malformed"),
        (sentence("PSXN"), "malformed"),
        (sentence("PSXN,23,1.0,2.0"), "malformed"),
        (sentence("PSXN,20,0,3,0,0"), "malformed"),
        (b"x" * (MAX_LINE_BYTES + 1), "too_long"),
    ],
)
def test_a_bad_telegram_is_counted_and_dropped(data, cause):
    decoder = nmea()
    assert decoder.decode(data) is None
    assert (decoder.tally.accepted, decoder.tally.rejected) == (0, {cause: 1})


def test_a_cut_off_sentence_does_not_spoil_the_next():
    assert nmea().decode(b"\xff$PSXN,23,1." + sentence(MOTION)).values["heave"] == -1.25


def test_checksums_agree_with_pynmea2_in_either_case():
    text = str(pynmea2.HDT("HE", "HDT", ("218.19", "T")))
    assert text == wrap("HEHDT,218.19,T")
    assert nmea().decode(text[:-1].encode() + text[-1].lower().encode()).values


@given(
    st.sampled_from([GGA, RMC, MOTION, "GPZDA,120000,01,02,2024,,", "HCHDG,358.0,1.0,W,5.0,E"]),
    st.integers(1, 12),
    st.text("0123456789.+-eEnaif_ NSW,", max_size=12),
)
def test_any_field_under_a_right_checksum_is_refused_or_finite(body, index, text):
    fields = body.split(",")
    fields[min(index, len(fields) - 1)] = text
    decoder = nmea()
    telegram = decoder.decode(sentence(",".join(fields)))
    assert decoder.tally.accepted + decoder.tally.rejected.total() == 1
    assert telegram is None or all(map(math.isfinite, telegram.values.values()))


@given(st.lists(st.binary(max_size=20) | st.sampled_from([b"\r", b"\n", b"\r\n"])))
def test_framing_does_not_depend_on_the_chunks(chunks):
    framer = LineFramer()
    lines = [line for chunk in chunks for line in framer.push(chunk)] + framer.flush()
    assert lines == [line for line in b"".join(chunks).splitlines() if line]


def test_an_endless_line_is_given_up_at_once_and_the_next_is_whole():
    framer = LineFramer()
    assert [[len(line) for line in framer.push(b"9" * 4096)] for _ in range(3)] == [[MAX_LINE_BYTES + 1], [], []]
    assert framer.push(b"99\n12.5\n") == [b"12.5"]


RANGE = {"column": "radar_range_m", "index": 1}


@pytest.mark.parametrize(
    ("field", "settings", "data", "value"),
    [
        (RANGE, {}, b"\x02 7  12.5 \x03", 12.5),
        (RANGE, {}, b"; 12.5;3", 12.5),
        (RANGE, {"separator": "\t"}, b"\t12.5\t3", 12.5),
        (RANGE | {"scale": -0.01, "offset": 20}, {}, b"R,+0750", 12.5),
        (RANGE | {"invalid": [9999]}, {}, b"R,9999.0", None),
        (RANGE | {"invalid": ["ERR"]}, {}, b"R,ERR", None),
        (RANGE, {"checksum": True}, sentence("PRNG,12.5"), 12.5),
        (RANGE, {"pattern": r"id=(\w+);d=(\S+?)m"}, b"id=fore;d=1.25e1m;", 12.5),
        (RANGE, {"pattern": r"id=(\w+);d=(\S+?)m"}, b"id=fore;d=NaNm;", None),
        ({"column": "roll_deg"}, {}, b"90", math.pi / 2),
    ],
)
def test_line_format(field, settings, data, value):
    telegram = line_parser(field, **settings).parse(data)
    assert list(telegram.values.values()) == ([] if value is None else [pytest.approx(value)])
    assert telegram.flagged_invalid == (value is None)


@pytest.mark.parametrize(
    ("settings", "data"),
    [({}, b"R"), ({}, b"R,1.2.3"), ({"checksum": True}, b"$PRNG,12.5"), ({"pattern": "(a)=(.+)"}, b"b=1")],
)
def test_a_bad_line_is_counted(settings, data):
    decoder = Decoder("radar", [line_parser(RANGE, **settings)])
    assert decoder.decode(data) is None
    assert decoder.tally.rejected == {"malformed": 1}


@pytest.mark.parametrize("body", ["GPZDA,000012,01,02,2024,,", "GPVTG,12.0,T,,M,5.0,N,,K,N"])
def test_an_understood_sentence_is_not_read_again_as_a_line(body):
    decoder = Decoder("log", [NmeaParser(plain_sensor("nmea")), line_parser(RANGE, checksum=True)])
    assert decoder.decode(sentence(body)).values == {}
    assert decoder.decode(sentence("PRNG,12.5")).values == {"radar_range": 12.5}
