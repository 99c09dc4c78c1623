"""Depth and wind."""

import numpy as np
import pytest

from drivers.formats.navigation import parse_standard
from drivers.reading import COLUMNS, DEGREE, KNOT, Channel
from onboard import Config, Monitor
from onboard.reporting.depth import Sounding
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.conditioning.windows import conditioned
from tests.support.voyages import MOTIONS, voyage

TIME = np.arange(200.0)


def navigation(**values):
    monitor = Monitor(Config().with_estimator(every_s=1e6))
    monitor.feed_arrays(TIME, {Channel(name): np.broadcast_to(value, TIME.shape) for name, value in values.items()})
    return monitor.finish()[-1].navigation


@pytest.mark.parametrize(
    ("motion", "speed_kn", "direction_deg"),
    [
        ({"heading": 350 * DEGREE, "speed": 12 * KNOT}, 16, 80),  # a triangle of 3, 4 and 5
        ({"heading": 0, "speed": 5, "course": np.arctan2(3, 12), "ground_speed": np.hypot(3, 12) * KNOT}, 13, 90),
        ({"speed": 12 * KNOT}, 16, None),
        ({"heading": 0}, None, None),
    ],
)
def test_the_true_wind_is_the_apparent_wind_less_her_own_motion(motion, speed_kn, direction_deg):
    found = navigation(wind_speed=20 * KNOT, wind_angle=np.arctan2(4, 3), **motion)
    assert (found.wind_speed_kn, found.wind_direction_deg) == (speed_kn, direction_deg)


@pytest.mark.parametrize(
    "sentence", ["WIMWD,80.0,T,85.0,M,16.0,N,8.2,M", "WIMWD,80.0,T,,M,,N,8.23,M", "WIMWV,90.0,T,16.0,N,A"]
)
def test_a_true_wind_is_taken_as_it_is_sent(sentence):
    telegram = parse_standard(sentence.split(","))
    found = navigation(heading=350 * DEGREE, speed=12 * KNOT, **{c.value: v for c, v in dict(telegram.values).items()})
    assert (found.wind_speed_kn, found.wind_direction_deg) == (16, 80)


def test_a_vane_that_swings_through_the_bow_is_averaged_as_a_direction():
    found = navigation(wind_speed=10, wind_angle=0.1 * np.sin(TIME) % (2 * np.pi), heading=1, speed=0)
    assert found.wind_direction_deg == pytest.approx(57.3, abs=0.5)


@pytest.mark.parametrize(("sounded", "reported"), [(31.26, 31.3), (0, None), (np.where(TIME < 20, 30, np.nan), None)])
def test_the_depth_is_reported_while_the_bottom_is_found(sounded, reported):
    assert navigation(depth=sounded, heading=0).depth_m == reported


def test_the_estimators_depth_moves_in_steps_and_not_in_deep_water():
    sounding = Sounding(draught_m=6)
    windows = (conditioned([("", Channel.DEPTH, TIME, depth)], 20) for depth in (30, 31.7, 29, 40, 900, 4))
    first, *same, deeper, deep, false = map(sounding.depth_m, windows)
    assert same == [first, first]
    assert [first, deeper] == pytest.approx([30, 40], rel=0.05)
    assert deep is false is None


def test_a_sounder_stands_in_for_a_configured_depth():
    columns = voyage([WaveSystem(2.0, 12.0, 20)], Track(0, 12), 400, depth_m=20)

    def period(sounded_m, configured_m):
        monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(every_s=1e6, water_depth_m=configured_m))
        values = {COLUMNS[n][0]: columns[n] * COLUMNS[n][1] for n in (*MOTIONS, "heading_deg", "speed_kn")}
        monitor.feed_arrays(columns["time"], values | {Channel.DEPTH: np.full(len(columns["time"]), sounded_m)})
        return monitor.finish()[-1].te_s

    configured = period(3000, 20)
    assert period(20, None) == pytest.approx(configured, rel=0.005)
    assert period(3000, None) < 0.97 * configured
