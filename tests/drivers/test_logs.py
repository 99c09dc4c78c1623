import asyncio

import numpy as np
import pynmea2
import pytest

from drivers.decoder import Decoder
from drivers.formats.nmea import NmeaParser
from drivers.formats.sentence import wrap
from drivers.logs import read_log
from drivers.reading import Channel, Reading
from drivers.replay import replay
from drivers.settings import plain_sensor
from drivers.stamps import format_stamp, split_stamp
from drivers.telegram import Telegram
from tests.support.outside import shared

NEW_YEAR = 1735689600  # 2025-01-01T00:00:00Z
HEADING = wrap("HEHDT,10.0,T")


def read(lines, channel=Channel.HEADING):
    """The times and values of one channel, and the tally."""
    decoder = Decoder("log", [NmeaParser(plain_sensor("nmea"))])
    readings = read_log((line if isinstance(line, bytes) else line.encode() for line in lines), decoder)
    rows = [(reading.time, reading.value) for reading in readings if reading.channel is channel]
    return *np.reshape(rows, (-1, 2)).T, decoder.tally


def lines_of(name):
    return shared(f"data/{name}").read_bytes().splitlines()


@pytest.mark.parametrize(
    ("line", "seconds", "rest"),
    [
        (b"2025-01-01T00:00:01.2500Z $A", 1.25, b"$A"),
        (b"[2025/01/01 02:00:01+02:00]$A", 1, b"$A"),
        (b"2025-01-01 00:00:01,250 $A", 1.25, b"$A"),
        (b"2025-01-01 00:00:01,250;7", 1.25, b"7"),
        (b"2025-01-01 00:00:01,250,7", 1, b"250,7"),
        (b"2025-01-01 00:00:01,12.5", 1, b"12.5"),
        (b"2025-01-01T00:00:01Z,,7", 1, b",7"),
        (b"25+002:00:00:01.5 $A", 86401.5, b"$A"),
        (b"1735689601.5\t7", 1.5, b"7"),
        (b"1735689601500, 7", 1.5, b"7"),
    ],
)
def test_stamps(line, seconds, rest):
    assert split_stamp(line) == (NEW_YEAR + seconds, rest)


@pytest.mark.parametrize(
    "line",
    [
        b"$A",
        b"12.5 7",
        b"2025-13-01T00:00:00Z $A",
        b"(1700000000.123) can0 09F10DCC#FC",
        b"00:29:58.617 R 0DFF180D A2",
        b"A000057.055 09FF7 0FF00 3F",
    ],
)
def test_a_line_without_a_stamp_is_left_whole(line):
    assert split_stamp(line) == (None, line)


def test_a_stray_stamp_is_dropped_and_a_real_jump_is_kept():
    seconds = [0, 1, 90000, 3, 4, 600, 601]
    time, _, tally = read([f"{format_stamp(NEW_YEAR + second)} {HEADING}" for second in seconds] + ["", HEADING])
    assert list(time - NEW_YEAR) == [0, 1, 3, 4, 600, 601]
    assert tally.rejected == {"stray_time": 1, "malformed": 1}


def test_without_stamps_telegrams_are_spread_between_gps_times_through_midnight():
    gga = "GPGGA,{},0130.0,N,10345.0,E,1,09,1.0,5.0,M,,M,,"
    marks = [gga.format("235958"), gga.format("235959"), "GPZDA,000000,01,01,2025,,", gga.format("000001")]
    time, _, _ = read([line for mark in marks for line in (wrap(mark), *[HEADING] * 4)])
    assert time - NEW_YEAR == pytest.approx(np.arange(-2, 2, 0.25))


@pytest.mark.parametrize(
    ("after", "placed", "lost"), [([], 12, 400), ([103, 104], 20, 400)], ids=["for good", "for a time"]
)
def test_telegrams_after_the_gps_has_stopped_are_counted_and_not_crowded_into_a_second(after, placed, lost):
    def seconds(marks):
        return [line for s in marks for line in (wrap(f"GPZDA,00{s // 60:02}{s % 60:02},01,01,2025,,"), *[HEADING] * 4)]

    time, _, tally = read([*seconds([0, 1, 2]), *[HEADING] * 400, *seconds(after)])
    assert (len(time), tally.rejected) == (placed, {"stray_time": lost})
    assert np.diff(time).min() == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("name", "significant_heave"),
    [
        ("ship/NBP1406_seap-2014-08-01", 4.38),
        ("ship/NBP1406_s330-2014-08-01", 4.48),
        ("ship/LMG1903_lsep.d085", 0.35),
        ("wire/SKQ201822S_ins_seapath_position-2018-12-06", 0.04),
    ],
)
def test_real_seapath_logs_with_and_without_their_stamps(name, significant_heave):
    lines = lines_of(name)
    time, heave, tally = read(lines, Channel.HEAVE)
    assert (tally.accepted, tally.rejected) == (len(lines), {})
    assert 4 * heave.std() == pytest.approx(significant_heave, abs=0.005)
    by_gps, _, _ = read([split_stamp(line)[1] for line in lines], Channel.HEAVE)
    assert len(by_gps) >= len(time) - 1
    assert np.abs(by_gps - time[-len(by_gps) :]).max() < 1


@pytest.mark.parametrize(
    "name", ["ship/NBP1406_gyr1-2014-08-01", "ship/LMG1903_lgyr.d085", "wire/SKQ201822S_gyro_1-2018-12-06"]
)
def test_real_gyro_logs_agree_with_pynmea2(name):
    lines = lines_of(name)
    expected = [float(pynmea2.parse(line.split()[1].decode()).heading) for line in lines if b"HDT" in line]
    _, heading, tally = read(lines)
    assert not tally.rejected
    np.testing.assert_allclose(np.degrees(heading), expected)


def test_a_yachts_untidy_log_is_read_around_its_bad_lines():
    lines = lines_of("wire/gofree-merrimac.log")
    _, latitude, tally = read(lines, Channel.LATITUDE)
    assert tally.rejected.total() == sum(line.count(b"$") > 1 or b"XDR" in line for line in lines)
    assert np.median(latitude) == pytest.approx(53.18, abs=0.01)


def test_replay_merges_logs_by_time_in_bounded_steps():
    logs = [[Reading(start + step, Channel.HEAVE, 0.0) for step in range(60)] for start in (0.0, 0.5)]
    deliveries = []

    async def deliver(readings):
        deliveries.append([reading.time for reading in readings])

    asyncio.run(replay(logs, 1e4, deliver))
    assert np.concatenate(deliveries).tolist() == np.arange(0, 60, 0.5).tolist()
    assert max(map(np.ptp, deliveries)) < 10


class Gateway:
    """Its lines are a time of day, a bus address, and then a heading, a Unix time from GPS, or part of a message."""

    def parse(self, data):
        clock, address, kind, value = data.decode().split()
        telegram = Telegram(f"{address}:{kind}", stamp_of_day=float(clock))
        if kind == "heading":
            telegram.put(Channel.HEADING, float(value))
        elif kind == "time":
            telegram.time_of_day, telegram.midnight = float(value) % 86400, float(value) // 86400 * 86400
        return telegram


@pytest.mark.parametrize(
    ("gps", "start"), [(None, 86399), (NEW_YEAR + 0.4, NEW_YEAR - 1), (NEW_YEAR + 51, NEW_YEAR + 50)]
)
def test_a_gateways_time_of_day_times_its_log_through_midnight(gps, start):
    lines = [
        "86399 1 heading 1",
        "86399.5 2 part 0",
        *[f"0 3 time {gps}"] * bool(gps),
        "0.5 2 heading 2",
        "1 1 heading 3",
    ]
    readings = read_log(map(str.encode, lines), Decoder("bus", [Gateway()]))
    assert [(r.time - start, r.source) for r in readings] == [
        (0, "bus/1:heading"),
        (1.5, "bus/2:heading"),
        (2, "bus/1:heading"),
    ]
