"""Whole estimates. The trials come from a simulator that shares no code with ours."""

import json
from functools import cache

import numpy as np
import pytest

from onboard.config.vessel import VesselConfig
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.outside import shared
from tests.support.voyages import MOTIONS, START, degrees_apart, reports_on, voyage

SEA = WaveSystem(3.0, 10.0, 250)


@cache
def trial(name):
    """Its columns, vessel and truth."""
    cases = shared("trials/cases")
    (case,) = (case for case in json.loads((cases / "index.json").read_text()) if case["file"].startswith(name))
    table = np.genfromtxt(cases / case["file"], delimiter=",", names=True)
    vessel = VesselConfig(**case["vessel"], rao_file=cases / case["rao"])
    return {name: table[name] for name in table.dtype.names}, vessel, case["truth"]


@cache
def under_way():
    return voyage([SEA], Track(215, 8))


@pytest.mark.parametrize("method", ["auto", "nonparametric", "parametric", "two-step", "kalman"])
@pytest.mark.parametrize("name", ["steady-00", "turning-01"])
def test_each_method_finds_an_independent_sea(name, method):
    columns, vessel, truth = trial(name)
    (report,) = reports_on(columns, vessel=vessel, method=method)
    assert report.method == ("nonparametric" if method == "auto" else method)
    assert report.hs_m == pytest.approx(truth["hs_m"], rel=0.18)
    assert report.tp_s == pytest.approx(truth["tp_s"], rel=0.09)
    assert degrees_apart(report.direction_deg, truth["direction_deg"]) < 12
    assert report.intervals.hs_m[0] < truth["hs_m"] < report.intervals.hs_m[1]
    listed = sum(system.hs_m**2 for system in report.systems) / report.hs_m**2
    assert 1 - report.extrapolated_share - 0.02 < listed < 1.02  # a sea that is only presumed is not listed
    spectrum = report.spectrum
    variance = np.array(spectrum.density_m2_hz_deg).sum(axis=1) @ spectrum.width_hz * 360 / len(spectrum.direction_deg)
    assert 4 * variance**0.5 == pytest.approx(report.hs_m, rel=0.01)


@pytest.mark.parametrize("method", ["nonparametric", "parametric", "kalman"])
def test_swell_and_wind_sea_are_told_apart(method):
    swell, wind_sea = WaveSystem(2.5, 14, 300, 4, 14), WaveSystem(2.0, 7.5, 170)
    (report,) = reports_on(voyage([swell, wind_sea], Track(215, 3)), (*MOTIONS, "radar_range_m"), method=method)
    found = {system.kind: system for system in report.systems}
    for kind, true in (("swell", swell), ("wind_sea", wind_sea)):
        assert found[kind].hs_m == pytest.approx(true.hs_m, rel=0.3)
        assert found[kind].tp_s == pytest.approx(true.tp_s, rel=0.15)
        assert degrees_apart(found[kind].direction_deg, true.direction_deg) < 25


@pytest.mark.parametrize("method", ["nonparametric", "kalman"])
@pytest.mark.parametrize(
    "channels",
    [("heave", "pitch", "sway"), ("heave", "pitch", "yaw"), ("heave", "roll", "pitch", "sway", "yaw", "radar")],
)
def test_any_channels_serve(method, channels):
    (report,) = reports_on(under_way(), (*MOTIONS, "sway_m", "radar_range_m"), method=method, channels=channels)
    assert report.channels == channels
    assert report.hs_m == pytest.approx(SEA.hs_m, rel=0.2)
    assert degrees_apart(report.direction_deg, SEA.direction_deg) < 20


def test_shallow_water_is_allowed_for():
    columns = voyage([WaveSystem(2.0, 12.0, 10, 3.3)], Track(0, 14), depth_m=15)
    (told,), (deep,) = (reports_on(columns, method="parametric", water_depth_m=depth) for depth in (15, None))
    assert told.tp_s == pytest.approx(12, rel=0.04)
    assert deep.tp_s < 0.93 * 12


def test_two_step_takes_its_direction_from_the_configuration():
    columns = under_way()
    (report,) = reports_on(columns, ("heave_m", "pitch_deg"), method="two-step", wave_direction_deg=250)
    assert report.direction_deg == pytest.approx(250, abs=0.1)
    assert report.hs_m == pytest.approx(SEA.hs_m, rel=0.12)


def test_two_step_says_when_another_method_answers_for_it():
    (report,) = reports_on(under_way(), ("roll_deg", "radar_range_m"), method="two-step")
    assert report.method == "parametric"
    assert "method_fell_back" in report.reasons


def test_auto_falls_back_when_sensors_are_lost_and_recovers():
    columns = voyage([SEA], Track(215, 8), duration_s=1500)
    lost = (columns["time"] > START + 300) & (columns["time"] < START + 1000)
    columns |= {name: np.where(lost, np.nan, columns[name]) for name in ("roll_deg", "pitch_deg")}
    before, _, during, _, after = reports_on(columns, window_s=300, every_s=300)
    assert before.channels == after.channels == ("heave", "roll", "pitch")
    assert during.hs_m == pytest.approx(SEA.hs_m, rel=0.35)
    assert (during.channels, during.direction_deg) == (("heave",), None)
    assert {"channel_lost", "direction_unknown"} <= set(during.reasons)
    assert degrees_apart(after.direction_deg, SEA.direction_deg) < 15


def test_warm_starts_keep_to_the_cold_answer():
    columns = under_way()
    (cold,), warm = reports_on(columns, method="nonparametric"), reports_on(columns, method="nonparametric", every_s=60)
    assert warm[-1].hs_m == pytest.approx(cold.hs_m, rel=0.02)
    assert degrees_apart(warm[-1].direction_deg, cold.direction_deg) < 2


def test_without_roll_her_two_sides_are_alike():
    (report,) = reports_on(voyage([SEA], Track(190, 8)), ("heave_m", "pitch_deg"))
    assert "port_starboard_ambiguous" in report.reasons


def test_a_sea_too_short_for_the_hull_is_not_good():
    (report,) = reports_on(voyage([WaveSystem(1.2, 4.2, 20, 3.3)], Track(0, 0)))
    assert {"short_waves", "calm"} & set(report.reasons)


def test_a_speed_beyond_the_table_is_named():
    columns, vessel, _ = trial("steady-00")
    (report,) = reports_on(columns | {"speed_kn": columns["speed_kn"] + 8}, vessel=vessel, method="parametric")
    assert "speed_outside_table" in report.reasons


@pytest.mark.parametrize(
    ("name", "factor", "reason"), [("heave_m", -1, "sign_reversed"), ("roll_deg", np.pi / 180, "model_misfit")]
)
def test_a_wrong_set_up_is_suspect(name, factor, reason):
    columns, vessel, _ = trial("steady-00")
    (report,) = reports_on(columns | {name: factor * columns[name]}, vessel=vessel)
    assert report.quality == "suspect"
    assert reason in report.reasons
