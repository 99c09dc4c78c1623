"""A calm, a frozen sensor and motions that no ship makes, as the report tells them apart."""

from functools import cache

import numpy as np
import pytest

from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.voyages import MOTIONS, degrees_apart, reports_on, voyage


@cache
def at_sea(speed_kn=0):
    return voyage([WaveSystem(3.0, 10.0, 250)], Track(215, speed_kn), duration_s=700)


def lying(speed_kn=0.0, **motions):
    still = {"heave_m": 0.0, "roll_deg": 1.2, "pitch_deg": 0.3, "speed_kn": speed_kn} | motions
    return at_sea() | {name: value + np.zeros(7000) for name, value in still.items()}


@pytest.mark.parametrize("roll_deg", [1.2, np.round(1.2 + 0.08 * np.sin(np.arange(7000) / 20), 1)])
def test_a_quiet_berth_is_a_calm_with_no_warning(roll_deg):
    (report,) = reports_on(lying(roll_deg=roll_deg))
    assert set(report.reasons) == {"calm", "provisional"}
    assert report.motion.heave_significant_m == 0
    assert report.alerts.alerts == ()


@pytest.mark.parametrize("still", [{"speed_kn": 12.0}, {"heave_m": 0.8}, {"roll_deg": 0.0, "pitch_deg": 0.0}])
def test_values_that_no_ship_at_rest_gives_are_frozen(still):
    (report,) = reports_on(lying(**still))
    assert (report.quality, "sensor_frozen" in report.reasons) == ("bad", True)


def test_a_unit_that_stopped_dead_in_a_seaway_stays_frozen_after_the_sea_has_left_the_window():
    columns = at_sea()
    moment = 1000 + np.argmin(np.abs(columns["heave_m"][1000:1200]))
    held = {name: np.where(np.arange(7000) < moment, columns[name], columns[name][moment]) for name in MOTIONS}
    (report,) = reports_on(columns | held, window_s=300)
    assert "sensor_frozen" in report.reasons
    assert "calm" not in report.reasons


@pytest.mark.parametrize(
    ("name", "factor", "offset"),
    [("pitch_deg", 10, 0), ("roll_deg", 57.3, 0), ("heave_m", 100, 0), ("roll_deg", 1, 80), ("roll_deg", -1, 180)],
)
def test_motions_that_no_ship_makes_are_bad(name, factor, offset):
    (report,) = reports_on(at_sea() | {name: factor * at_sea()[name] + offset})
    assert (report.quality, report.hs_m, "impossible_motion" in report.reasons) == ("bad", None, True)


def test_a_great_storm_is_possible():
    (report,) = reports_on(voyage([WaveSystem(14.0, 14.0, 250)], Track(215, 3), duration_s=700))
    assert report.hs_m == pytest.approx(14, rel=0.2)


def test_the_sea_is_right_when_she_goes_astern():
    (report,) = reports_on(at_sea(-5))
    assert report.tp_s == pytest.approx(10, rel=0.06)
    assert degrees_apart(report.direction_deg, 250) < 12


def test_a_placeholder_costs_only_its_channel_and_angles_may_run_to_360():
    (whole,) = reports_on(at_sea(), ("heave_m", "pitch_deg"))
    (report,) = reports_on(at_sea() | {"roll_deg": np.full(7000, -9999.0), "pitch_deg": at_sea()["pitch_deg"] % 360})
    assert "channel_lost" in report.reasons
    assert report.hs_m == pytest.approx(whole.hs_m, rel=0.01)
