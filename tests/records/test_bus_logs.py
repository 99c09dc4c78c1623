"""NMEA 2000 and Signal K logs through `analyze`, as files and as the daemon's raw log."""

import math
from datetime import datetime
from functools import cache

import pytest

from drivers.reading import KNOT
from drivers.settings import SensorSettings
from onboard.simulation.voyage import Track
from tests.drivers import buses
from tests.drivers.invariants import frames_of
from tests.support.bench import AURORA, SEA, sensor, write_past
from tests.support.inprocess import reports, run
from tests.support.outside import shared
from tests.support.voyages import START, degrees_apart, reports_on, voyage

DURATION_S = 400


@cache
def columns():
    return voyage([SEA], Track(215, 8), duration_s=DURATION_S)


@cache
def direct():
    return reports_on(columns())[-1]


def script(gateway, source=16, roll=1.0):
    """Times and bytes at 2.5 Hz, with heave positive down."""
    names = ("time", "heave_m", "roll_deg", "pitch_deg", "heading_deg", "speed_kn")
    for step, (time, up, heel, pitch, heading, knots) in enumerate(
        zip(*(columns()[name][::4].tolist() for name in names), strict=True)
    ):
        if gateway == "Signal K":
            state = {"navigation.attitude": {"roll": math.radians(heel), "pitch": math.radians(pitch)}}
            state |= {"navigation.headingTrue": math.radians(heading), "navigation.speedThroughWater": knots * KNOT}
            yield time, buses.delta(buses.update(state | {"environment.heave": -up}, time=time))
            continue
        messages = [buses.system_time(time), buses.speed(knots * KNOT)] * (step % 5 == 0)
        for message in [*messages, buses.attitude(roll * heel, pitch), buses.heave(-up), buses.heading(heading)]:
            yield time, buses.sent(gateway, message, source, time)


def configured(folder, wire_format, more="heave_positive = 'down'"):
    (path := folder / "ship.toml").write_text(AURORA + sensor("bus", "file:other", f"format = '{wire_format}'\n{more}"))
    return "--config", path


def assert_the_same_sea(report):
    assert report["hs_m"] == pytest.approx(direct().hs_m, rel=0.04)
    assert degrees_apart(report["direction_deg"], direct().direction_deg) < 5
    assert datetime.fromisoformat(report["time"]).timestamp() == pytest.approx(START + DURATION_S, abs=3)


@pytest.mark.parametrize(
    ("gateway", "wire_format"),
    [("Yacht Devices", "nmea2000"), ("PCDIN", "nmea2000"), ("NGT-1", "ngt1"), ("Signal K", "signalk")],
)
def test_a_log_gives_the_sea_of_its_columns(tmp_path, gateway, wire_format):
    (log := tmp_path / "voyage.log").write_bytes(b"".join(data for _, data in script(gateway)))
    assert_the_same_sea(*reports(log, *configured(tmp_path, wire_format)))


@pytest.mark.parametrize(("gateway", "wire_format"), [("NGT-1", "nmea2000"), ("Signal K", "signalk")])
def test_the_raw_log_replays_and_heaves_sign_can_be_given_afterwards(tmp_path, gateway, wire_format):
    end, settings = START + DURATION_S, SensorSettings(name="bus", url="tcp://127.0.0.1:9", format=wire_format)
    lines = [(time - end, "bus", *frames_of(wire_format, [data])) for time, data in script(gateway)]
    write_past(tmp_path, [settings], end, lines)
    assert_the_same_sea(*reports(tmp_path / "state", *configured(tmp_path, wire_format)))


def test_two_units_on_one_bus_are_compared(tmp_path):
    lines = sorted([*script("candump", 27, roll=3.0), *script("candump", 52)], key=lambda line: line[0])
    (log := tmp_path / "voyage.log").write_bytes(b"".join(data for _, data in lines))
    assert "sensors_disagree" in reports(log, *configured(tmp_path, "nmea2000"))[0]["reasons"]
    (chosen,) = reports(log, *configured(tmp_path, "nmea2000", "heave_positive = 'down'\nmotion_source = 52"))
    assert "sensors_disagree" not in chosen["reasons"]
    assert_the_same_sea(chosen)


@pytest.mark.parametrize(
    ("name", "latitude_deg", "has_heave"),
    [
        ("actisense-w2k-n2k.raw.gz", 53.18, True),
        ("candumpSample3.txt.gz", 46.00, False),
        ("merrimac-ydwg-2020.raw.gz", 14.60, True),
        ("scx20.raw.gz", 12.51, True),
    ],
)
def test_a_real_log_is_recognised_and_says_what_its_heave_needs(name, latitude_deg, has_heave):
    log = shared(f"data/nmea2000/{name}")
    warnings = run("analyze", log)[1]
    assert ("heave_positive" in warnings, "dropped" in warnings) == (has_heave, False)
    assert reports(log)[0]["navigation"]["latitude_deg"] == pytest.approx(latitude_deg, abs=0.01)


def test_the_compass_whose_heave_is_all_drift_gives_no_sea(tmp_path):
    yacht = "[vessel]\nlength_m = 12\nbreadth_m = 4\ndraught_m = 1.5\nblock_coefficient = 0.45\n"
    (config := tmp_path / "yacht.toml").write_text(yacht + sensor("bus", "can://can0", "heave_positive = 'up'"))
    (report,) = reports(shared("data/nmea2000/furuno-130842-figure8-fast.raw.gz"), "--config", config)
    assert (report["hs_m"], report["window_s"]) == (None, 357)
    assert report["quality"] != "good"
    assert report["motion"]["heave_significant_m"] < 0.5  # four deviations of what it sends are 3.6 m
