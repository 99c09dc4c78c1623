"""The core on whole voyages: when it reports, and what it says of bad data."""

import numpy as np
import pytest

from drivers import Channel, Reading
from onboard import Config, InputError, Monitor
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.voyages import MOTIONS, START, reports_on, voyage


@pytest.fixture(scope="module")
def columns():
    return voyage([WaveSystem(3.0, 10.0, 250)], Track(215, 8))


def without(columns, names, start_s, end_s):
    gone = (columns["time"] >= START + start_s) & (columns["time"] < START + end_s)
    return columns | {name: np.where(gone, np.nan, columns[name]) for name in names}


def test_a_long_gap_is_left_out_and_not_filled_with_zeros(columns):
    (whole,), (holed,) = reports_on(columns), reports_on(without(columns, MOTIONS, 300, 700))
    assert holed.hs_m == pytest.approx(whole.hs_m, rel=0.1)  # zeros would lower it by 18 %
    assert "gaps" in holed.reasons


def test_a_dead_sensor_gives_no_sea(columns):
    (report,) = reports_on(without(columns, MOTIONS, 900, 1200))
    assert (report.hs_m, report.quality) == (None, "bad")
    assert "sensor_dead" in report.reasons


def test_a_sensor_at_one_hertz_gives_the_same_sea(columns):
    (fast,), (slow,) = reports_on(columns), reports_on({name: values[::10] for name, values in columns.items()})
    assert slow.hs_m == pytest.approx(fast.hs_m, rel=0.04)


def test_without_a_compass_only_the_relative_direction_is_given(columns):
    (report,) = reports_on({name: values for name, values in columns.items() if name != "heading_deg"})
    assert report.direction_deg is None
    assert report.relative_direction_deg == pytest.approx(35, abs=20)
    assert "no_heading" in report.reasons


def test_the_radar_gives_the_height_and_the_encounter_period(columns):
    (report,) = reports_on(columns, (*MOTIONS, "radar_range_m"))
    omega = 2 * np.pi / 10
    met = omega + omega**2 / 9.81 * 8 * 1852 / 3600 * np.cos(np.radians(35))
    assert report.radar.hs_m == pytest.approx(3.0, rel=0.1)
    assert report.radar.encounter_tp_s == pytest.approx(2 * np.pi / met, rel=0.08)


def test_a_drifting_sensor_adds_nothing_to_the_significant_heave(columns):
    time = columns["time"] - START
    (report,) = reports_on(columns | {"heave_m": columns["heave_m"] + 1.2 * np.sin(time / 70) + 0.004 * time})
    assert report.motion.heave_significant_m == pytest.approx(4 * columns["heave_m"].std(), rel=0.03)


def test_the_slow_heave_of_a_following_sea_is_not_taken_for_drift():
    running = voyage([WaveSystem(3.0, 8.0, 180)], Track(0, 22))
    (report,) = reports_on(running)
    assert report.motion.heave_significant_m == pytest.approx(4 * running["heave_m"].std(), rel=0.01)


def test_readings_one_at_a_time_give_what_arrays_give(columns):
    short = {name: values[:2400] for name, values in columns.items()}
    monitor, reports = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(every_s=60), report_origin=START), []
    for time, heave in zip(short["time"], short["heave_m"], strict=True):
        reports += monitor.feed([Reading(time, Channel.HEAVE, heave)])
    alone = {name: short[name] for name in ("time", "heave_m")}
    assert reports + monitor.finish() == reports_on(alone, every_s=60)
    assert reports[-1].hs_m > 0


@pytest.mark.parametrize("tenths", range(10))
@pytest.mark.parametrize("origin", ["whole second", "first sample"])
def test_reports_a_second_apart_count_up_by_one_whenever_the_sensor_starts(columns, tenths, origin):
    time, heave = (columns[name][tenths : tenths + 200] for name in ("time", "heave_m"))
    config = Config(vessel=EXAMPLE_VESSEL).with_estimator(every_s=1)
    monitor = Monitor(config, report_origin=time[0] if origin == "first sample" else START)
    reports = monitor.feed_arrays(time, {Channel.HEAVE: heave})
    assert set(np.diff([report.window_s for report in reports])) == {1}
    assert set(np.diff([report.time.timestamp() for report in reports])) == {1}


def test_a_time_that_is_no_time_is_refused():
    with pytest.raises(InputError, match="Unix seconds"):
        Monitor(Config()).feed([Reading(1.7e15, Channel.HEAVE, 0.0)])
