"""The stamps of the usual loggers."""

import pytest

from drivers.clocks.stamp_survey import survey_stamps
from drivers.decoder import Decoder, make_parser
from drivers.formats.sentence import wrap
from drivers.intake import Intake
from drivers.logs import read_log
from drivers.stamps import find_stamp
from tests.drivers.telegrams import TSS1, sensor, sentence, tag

MOMENT = 1773497730.25  # 2026-03-14T14:15:30.250Z
HEADING = wrap("HEHDT,10.0,T")


@pytest.mark.parametrize(
    "layout",
    [
        "03/14/2026,14:15:30.250,{}",  # SCS
        "14/03/2026 14:15:30.250 {}",
        "14.03.26 14:15:30,250;{}",
        "3/14/2026 2:15:30.250 PM\t{}",
        "gyr1 2026-03-14T14:15:30.250000Z {}",  # OpenRVDAS
        "gyro\t2026:073:14:15:30.2500\t{}",  # LDS
        "NAV 2026/03/14 14:15:30.250 GYRO {}",  # WHOI
        "1773497730250;N;{}",  # Signal K
        '2026-03-14T14:15:30.250Z,NMEA0183,,"{}"',  # OpenCPN's VDR
        "[2026-03-14 14:15:30.250] {}",  # Tera Term
        "[Sat Mar 14 14:15:30.250 2026] {}",
        "14-Mar-2026 14:15:30.250 {}",
        "2026-03-14 15:15:30.250 +01:00 {}",
        "2026-03-14 10:45:30.250-0330 {}",
        "2026-03-14 14:15:30.250 UTC: {}",
        "20260314T141530.250Z {}",
        "20260314 141530.25,{}",
        "(1773497730.25) {}",
        "2026 073 14 15 30.250 {}",
        "2026,073,14:15:30.250,{}",
        "2026,03,14,14,15,30.25,{}",
        "2026_03_14_14_15_30_250 {}",
        "2026-03-14 14:15:30:250 {}",
        "14 March 2026 14:15:30.250 {}",
        "Mar 14, 2026 14:15:30.250 {}",
        'DATA, 2026-03-14T14:15:30.250Z, "{}"',
        "1773497730250000 {}",
        "{},1773497730.25",
        "{},r003669,1773497730250",
        "{} 2026-03-14 14:15:30.250",
        tag("s:kplex,c:1773497730250").decode() + "{}",
        tag("c:1773497730.25").decode() + "{}",
    ],
)
def test_a_stamp_times_its_line_in_a_log_and_live(layout):
    lines = [layout.format(HEADING).strip('"').encode()] * 2
    decoder = Decoder("log", [make_parser(sensor())])
    assert [reading.time for reading in read_log(lines, decoder)] == [MOMENT] * 2
    assert decoder.tally.advice is None
    for clock, time in [("stamp", MOMENT), ("arrival", MOMENT - 18)]:
        intake = Intake(sensor(clock=clock))
        assert [reading.time for reading in intake.take(MOMENT - 18, lines)] == [time] * 2
        assert intake.decoder.tally.clock_skew_s == 18


@pytest.mark.parametrize("layout", [b"03/14/2026,14:15:30.250,%b", b"mru 2026:073:14:15:30.25 %b", b"%b 1773497730.25"])
def test_stamps_around_a_telegram_that_is_no_sentence(layout):
    assert find_stamp(layout % TSS1)[:2] == (MOMENT, TSS1)


def test_a_sensors_own_line_keeps_its_fields():
    radar = sensor(format="line", fields=[{"column": "radar_range_m", "index": 2}])
    assert [reading.value for reading in Intake(radar).take(0, [b"03/14/2026,14:15:30.250,12.5"])] == [12.5]


def test_a_time_of_day_is_dated_by_gps():
    lines = [b"[15:15:30.250] " + sentence(body) for body in ("HEHDT,1,T", "GPZDA,141530.25,14,03,2026,,")]
    assert [reading.time for reading in read_log(lines, Decoder("log", [make_parser(sensor())]))] == [MOMENT]


def test_a_loggers_labels_keep_two_gyros_apart():
    lines = [f"gyr{n} 2026-03-14T14:15:30Z {HEADING}".encode() for n in (1, 2)]
    assert len({reading.source for reading in read_log(lines, Decoder("log", [make_parser(sensor())]))}) == 2


@pytest.mark.parametrize(
    ("date", "body", "day_first", "ambiguous"),
    [
        ("03/04/2026 ", "HEHDT,1,T", None, True),
        ("03/04/2026,", "HEHDT,1,T", None, False),
        ("04/04/2026 ", "HEHDT,1,T", None, False),
        ("13/04/2026 ", "HEHDT,1,T", True, False),
        ("03/04/2026 ", "GPZDA,120000,03,04,2026,,", True, False),
        ("03/04/2026 ", "GPZDA,120000,04,03,2026,,", False, False),
    ],
)
def test_the_order_of_day_and_month_is_not_guessed(date, body, day_first, ambiguous):
    survey = survey_stamps([f"{date}12:00:00.000,{wrap(body)}".encode()])
    assert (survey.day_first, bool(survey.ambiguous)) == (day_first, ambiguous)


def test_a_spreadsheets_count_of_days():
    assert find_stamp(f"46095.59410012\t{HEADING}".encode()).time == pytest.approx(MOMENT, abs=1e-3)
