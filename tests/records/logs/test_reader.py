"""`seastate analyze` on logs of each format."""

import gzip
import json
import struct

import numpy as np
import pytest

from drivers.reading import Channel
from drivers.stamps import format_stamp
from onboard import Config
from onboard.conditioning.batch import Batch
from onboard.records.options import ReadOptions
from onboard.records.record import open_record
from tests.drivers.telegrams import NEW_YEAR, em3000, floats, kmb, sentence, tag, xsens
from tests.support.inprocess import refusal, reports, run
from tests.support.outside import shared

TIME = np.arange(0, 300, 0.25)
HEAVE = np.sin(2 * np.pi * TIME / 10)


def tss1(heave):
    return f":000000 {round(100 * heave): 05d}U 0000  0000".encode()


def stamped(time, telegram):
    return format_stamp(time).encode() + b" " + telegram + b"\n"


def write(path, telegram):
    path.write_bytes(b"".join(telegram(NEW_YEAR + time, heave) for time, heave in zip(TIME, HEAVE, strict=True)))
    return path


LOGS = {
    "tss1": lambda time, heave: stamped(time, tss1(heave)),
    "tss1 among ZDA": lambda time, heave: (
        (b"" if time % 1 else sentence(f"GPZDA,00{time // 60 % 60:02.0f}{time % 60:02.0f},01,01,2025,,") + b"\n")
        + tss1(heave)
        + b"\n"
    ),
    "smc": lambda time, heave: stamped(time, b"$PSMCS,+01.000,+01.000,%+06.2f" % heave),
    "tags in seconds": lambda time, heave: tag(f"c:{int(time)}") + sentence(f"PSXN,23,,,,{heave:.2f}") + b"\n",
    "kmb": lambda time, heave: kmb(0, time, heave),
    "kmb gzipped": lambda time, heave: gzip.compress(kmb(0, time, heave)),
}


@pytest.mark.parametrize("telegram", LOGS.values(), ids=LOGS)
def test_a_format_is_told_without_a_configuration(tmp_path, telegram):
    (report,) = reports(write(tmp_path / "log", telegram))
    assert report["time"] == "2025-01-01T00:05:00Z"
    assert report["motion"]["heave_significant_m"] == pytest.approx(4 * HEAVE.std(), rel=0.02)


def test_an_xsens_file_is_timed_by_its_ticks(tmp_path):
    def packet(time, roll):
        return xsens(
            {0x1060: struct.pack(">I", round(1e4 * (time - NEW_YEAR - 99)) % 2**32), 0x2030: floats(roll, 0, 0)}
        )

    (report,) = reports(write(tmp_path / "log", packet))
    assert report["time"] == "1970-01-01T00:05:00Z"
    assert report["motion"]["roll_rms_deg"] == pytest.approx(HEAVE.std(), rel=0.02)


def test_packets_without_a_time_are_refused(tmp_path):
    assert "carry no time" in refusal("analyze", write(tmp_path / "log", lambda _, heave: em3000(heave=heave)))


def test_a_radac_log_is_read_once_its_meaning_is_given(tmp_path):
    path = write(tmp_path / "log", lambda time, up: b"time=%d;sensor=a;H=%.1fcm;\n" % (1000 * time, 100 * up))
    assert "give its sensor quantities" in refusal("analyze", path)
    (config := tmp_path / "c.toml").write_text(
        "[[sensors]]\nname='a'\nurl='tcp://127.0.0.1:9'\nformat='radac'\nquantities=[{name='H', column='elevation_m'}]"
    )
    assert reports(path, "--config", config)[0]["hs_m"] == pytest.approx(4 * HEAVE.std(), rel=0.03)


def test_a_logs_sender_is_not_guessed_where_signs_differ(tmp_path):
    (config := tmp_path / "c.toml").write_text(
        "[[sensors]]\nname='fore'\nurl='tcp://127.0.0.1:9'\nformat='tss1'\n"
        "[[sensors]]\nname='aft'\nurl='tcp://127.0.0.1:9'\nformat='tss1'\ninvert=['heave']"
    )
    assert "fore or aft" in refusal("analyze", write(tmp_path / "log", LOGS["tss1"]), "--config", config)
    assert reports(write(tmp_path / "aft.log", LOGS["tss1"]), "--config", config)


@pytest.mark.parametrize(
    ("name", "held", "dropped"),
    [
        ("ship/NBP1406_mwx1-2014-08-01", "wind", "1667 of 5000"),  # its MET lines
        ("ship/LMG1903_lgyr.d085", "heading", ""),
        ("wire/SKQ201822S_speedlog-2018-12-06", "speed", ""),
        ("wire/gofree-merrimac.log", "heading, speed, position, wind, depth", "283 of"),
    ],
)
def test_a_real_log_without_motions_is_read_and_says_so(name, held, dropped):
    out, err = run("analyze", "--json", shared(f"data/{name}"))
    assert f"has no motions or waves, only {held};" in err
    assert dropped in err
    assert (json.loads(out)["hs_m"], json.loads(out)["quality"]) == (None, "bad")


def test_the_barges_table_is_read_by_its_makers_names():
    (report,) = reports(shared("data/ship/barge-imu.csv"))
    assert report["motion"]["heave_significant_m"] == pytest.approx(0.75, rel=0.03)


def test_a_stamp_that_cannot_be_read_is_named(tmp_path):
    path = write(
        tmp_path / "log", lambda t, up: b"%d " % (1000 * (t - NEW_YEAR)) + sentence(f"PSXN,23,,,,{up:.2f}") + b"\n"
    )
    assert "'74750' in front of a sentence" in refusal("analyze", path)


def test_dates_that_can_be_read_in_two_ways_need_the_option(tmp_path):
    path = write(tmp_path / "log", lambda time, up: b"03/04/2026 " + stamped(time, tss1(up))[11:])
    assert "--dates" in refusal("analyze", path)
    assert reports(path, "--dates", "dmy")[0]["time"] == "2026-04-03T00:05:00Z"


def test_unused_motion_and_a_loggers_wrong_clock_are_told(tmp_path):
    def lines(time, up):
        bodies = [
            f"IIXDR,A,{up:.2f},D,HEEL,D,1.0,M,HEAVE",
            f"GPZDA,01{time // 60 % 60:02.0f}{time % 60:05.2f},01,01,2025,,",
        ]
        return b"".join(stamped(time, sentence(body)) for body in bodies)

    err = " ".join(run("analyze", write(tmp_path / "log", lines))[1].split())
    assert "not used: XDR HEAVE" in err
    assert "-3600 s from the GPS time" in err


def test_a_compass_takes_the_variation_from_another_file(tmp_path):
    compass = write(tmp_path / "compass", lambda time, _: stamped(time, sentence("HCHDM,10.0,M")))
    rmc = sentence("GPRMC,000000,A,5000.0,N,00100.0,E,9.0,90.0,010125,15.0,W")
    gps = write(tmp_path / "gps", lambda time, _: stamped(time, rmc))
    assert "without the variation" in refusal("analyze", compass)
    with open_record([compass, gps], Config(), ReadOptions()) as record:
        headings = [reading.value for reading in Batch.join(record.batches()) if reading.channel is Channel.HEADING]
    assert np.degrees(headings) == pytest.approx([355] * len(TIME))


def test_times_of_day_are_dated_by_the_same_loggers_gps_file(tmp_path):
    def clock(time, hour):
        return f"{hour:02}:{time // 60 % 60:02.0f}:{time % 60:05.2f}"

    def fix(time, _):
        body = f"GPRMC,{clock(time, 23).replace(':', '')},A,5000.0,N,00100.0,E,9.0,90.0,311224,,"
        return f"{clock(time, 1)} ".encode() + sentence(body) + b"\n"

    motion = write(tmp_path / "mru", lambda time, up: f"{clock(time, 1)} ".encode() + tss1(up).strip() + b"\n")
    (report,) = reports(motion, write(tmp_path / "gps", fix))
    assert report["time"].startswith("2024-12-31T23:")
    assert report["navigation"]["latitude_deg"] == 50


def test_a_file_from_another_time_is_named(tmp_path):
    motion = write(tmp_path / "mru", lambda time, up: stamped(time, tss1(up)))
    gyro = write(tmp_path / "gyro", lambda time, _: stamped(time + 7200, sentence("HEHDT,10.0,T")))
    assert "gyro: not used, because it shares no time" in run("analyze", motion, gyro)[1]


def test_an_angle_of_an_unknown_name_is_named_and_a_rudders_is_not(tmp_path):
    body = "IIXDR,A,1.0,D,ROLL,A,2.0,D,STAMPFEN,A,3.0,D,RUDDER"
    assert (
        "not used: XDR STAMPFEN; name"
        in run("analyze", write(tmp_path / "log", lambda t, _: stamped(t, sentence(body))))[1]
    )


def test_an_endless_line_is_refused(tmp_path):
    path = write(tmp_path / "log", lambda time, up: gzip.compress(stamped(time, sentence(f"PSXN,23,,,,{up:.2f}"))))
    path.write_bytes(path.read_bytes() + gzip.compress(b"1" * 10**7) * 100)
    assert "long" in refusal("analyze", path)
