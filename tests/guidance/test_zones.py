"""Cases worked out from the formulas of IMO MSC.1/Circ.1228, with the waves from north."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from onboard.config.guidance import GuidanceConfig
from onboard.guidance.zones import CLEAR, EXACT, HOLDING, Circular
from onboard.waves.systems import WaveSystem

SURF, HIGH, SYNCHRONOUS, PARAMETRIC = "surf_riding", "successive_high_waves", "synchronous_roll", "parametric_roll"


def dangers(systems, heading, speed, roll_period=None, margin=EXACT):
    """Of a ship of 100 m: 1.8 √L is 18 kn, 0.8 L is 80 m, and 0.04 L is 4 m."""
    circular = Circular(100, roll_period, GuidanceConfig())
    zones = circular.zones(systems, np.array([float(heading)]), np.array([float(speed)]), margin)
    return {danger for danger, zone in zones.items() if zone[0]}


@pytest.mark.parametrize(
    ("hs", "period", "heading", "speed", "roll_period", "expected"),
    [
        (3, 8, 180, 17.9, None, set()),
        (3, 8, 180, 18.1, None, {SURF}),
        (3, 8, 150, 20.7, None, set()),  # 18 / cos 30° = 20.78
        (3, 8, 210, 20.9, None, {SURF}),
        (3, 8, 134, 30, None, set()),  # outside the sector
        (3, 8, 0, 30, None, set()),
        (5, 8, 180, 10.6, None, set()),  # TE = 192 / (24 − V) is 1.8 TW at 10.67 kn, and 3 TW at 16 kn
        (5, 8, 180, 10.8, None, {HIGH}),
        (5, 8, 180, 15.9, None, {HIGH}),
        (5, 8, 180, 16.1, None, set()),
        (5, 8, 140, 14, None, {HIGH}),  # 14 cos 40° = 10.72
        (5, 8, 130, 20, None, set()),
        (3.9, 8, 180, 13, None, set()),
        (5, 7.1, 180, 13, None, set()),  # 78.6 m long
        (5, 7.2, 180, 13, None, {HIGH}),  # 80.9 m
        (3, 10, 90, 15, 10, {SYNCHRONOUS, PARAMETRIC}),  # on the beam TE = TW
        (3, 10, 90, 15, 11.5, set()),  # 13 % off
        (3, 10, 120, 20, 15, {SYNCHRONOUS, PARAMETRIC}),  # 300 / (30 − 10) = 15 s
        (3, 12, 0, 7.2, 20, {PARAMETRIC}),  # 432 / (36 + 7.2) = 10 s
        (3, 12, 0, 2.3, 20, set()),  # 11.25 s at 2.4 kn
        (3, 12, 0, 13.3, 20, {PARAMETRIC}),  # 8.75 s at 13.37 kn
        (3, 12, 0, 13.5, 20, set()),
        (2, 4, 180, 16, 12, {SYNCHRONOUS, PARAMETRIC}),  # she overtakes a wave every 48 / 4 = 12 s
        (2, 4, 180, 12, 12, set()),  # and here keeps pace with them
        (1.25, 10, 180, 25, 60, set()),  # a slight sea
    ],
)
def test_the_circulars_cases(hs, period, heading, speed, roll_period, expected):
    assert dangers([WaveSystem(hs, period, 0)], heading, speed, roll_period) == expected


def test_each_system_has_its_own_zones():
    systems = [WaveSystem(4, 7, 0), WaveSystem(2, 14, 270)]
    assert dangers(systems, 180, 19, 14) == {SURF, SYNCHRONOUS, PARAMETRIC}
    assert dangers(systems[:1], 180, 19, 14) == {SURF}


@given(st.floats(0.5, 9), st.floats(4, 18), st.floats(0, 360), st.floats(0, 30), st.floats(5, 30))
def test_a_wider_margin_holds_every_danger_of_a_narrower(hs, period, heading, speed, roll_period):
    found = [dangers([WaveSystem(hs, period, 0)], heading, speed, roll_period, m) for m in (EXACT, HOLDING, CLEAR)]
    assert found[0] <= found[1] <= found[2]


def test_successive_high_waves_counts_all_that_comes_from_astern():
    one, other = WaveSystem(3, 8, 0), WaveSystem(3, 12, 20)  # together 4.2 m
    assert dangers([one], 180, 13) == set()
    assert dangers([one, other], 180, 13) == {HIGH}
    assert dangers([one, WaveSystem(3, 12, 180)], 180, 13) == set()
