from dataclasses import replace

import numpy as np
import pytest

from drivers.reading import KNOT
from onboard.config.estimator import RESPONSES
from onboard.config.guidance import GuidanceConfig
from onboard.config.vessel import Position, Positions
from onboard.guidance.measured import Measured
from onboard.guidance.outlook import Outlook
from onboard.guidance.ways_out import Doubt, ways_out
from onboard.guidance.what_if import WhatIf, sickness_percent
from onboard.guidance.zones import Circular
from onboard.vessel.errors import STRIP_ERRORS
from onboard.vessel.response import Ship
from onboard.vessel.surface import surface_motions
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.systems import WaveSystem

GRID = PolarGrid(0.099, 0.101, 1, 72)
OMEGA = 0.2 * np.pi
K = OMEGA**2 / 9.81


class Raft:
    def motions(self, omega, bearing, speed, depth_m):
        return surface_motions(omega, bearing, depth_m)


RAFT = Ship(Raft(), 100, STRIP_ERRORS, Positions(), RESPONSES)


def in_swell(ship=RAFT, rms_m=1.0):
    """Waves of 10 s from 030°."""
    variance = np.zeros(GRID.shape)
    variance[0, 6] = rms_m**2
    return WhatIf.of_sea(ship, DirectionalSpectrum(GRID, variance), 24, None)


def at(what_if, heading, speed):
    return what_if.motions(np.array([float(heading)]), np.array([float(speed)]))


def test_a_raft_has_the_slope_and_the_acceleration_of_the_water():
    head, beam, quarter = (at(in_swell(), heading, 10) for heading in (30, 120, 167))
    assert head.pitch_rms_deg == pytest.approx(np.degrees(K), rel=0.01)
    assert head.vertical_rms_g == pytest.approx((OMEGA + K * 10 * KNOT) ** 2 / 9.81, rel=0.01)
    assert beam.roll_rms_deg == pytest.approx(np.degrees(K), rel=0.01)
    assert quarter.roll_rms_deg == pytest.approx(np.degrees(K) * np.sin(np.radians(137)), rel=0.01)
    assert head.roll_rms_deg < 0.03 * beam.roll_rms_deg


def test_on_a_raft_apparent_gravity_is_square_to_the_deck_and_up_a_mast_it_is_not():
    assert at(in_swell(), 120, 0).lateral_rms_g < 1e-4
    masted = replace(RAFT, positions=Positions(bridge=Position(up_m=20)))
    assert at(in_swell(masted), 120, 0).lateral_rms_g == pytest.approx(OMEGA**2 * 20 * K / 9.81, rel=0.01)


def test_sickness_is_a_third_at_a_tenth_of_g_and_the_worst_frequency():
    assert sickness_percent(np.array(0.1 / 0.798), np.array(2 * np.pi * 0.17)) == pytest.approx(32, abs=1)


@pytest.mark.parametrize(("heading", "factor"), [(120, 1.5), (31, 1.0)])
def test_measured_roll_corrects_the_table_only_on_a_heading_where_she_should_roll(heading, factor):
    what_if, unknown = in_swell(), np.array([np.nan])
    roll = np.radians(1.5 * at(what_if, heading, 6).roll_rms_deg) ** 2
    measured = Measured(np.radians([heading]), np.array([6 * KNOT]), roll, unknown, None, None, None)
    before, after = at(what_if, 75, 12), at(what_if.calibrated(measured), 75, 12)
    assert after.roll_rms_deg / before.roll_rms_deg == pytest.approx(factor, abs=0.02)
    assert after.pitch_rms_deg == before.pitch_rms_deg


def outlook(system, roll_period=None, ship=RAFT, rms_m=0.1, **settings):
    return Outlook(ship, Circular(100, roll_period, GuidanceConfig(**settings)), (system,), in_swell(ship, rms_m))


def ways(outlook, heading, speed):
    dangers = outlook.expected(heading, speed).dangers
    found = ways_out(outlook, heading, speed, dangers, Doubt()) if dangers else ()
    return [(way.heading_deg, way.speed_kn) for way in found]


def test_a_change_of_speed_comes_before_the_least_turn():
    # With the margin she surf-rides above 16.9 kn along the waves: at 20 kn, within 32.2° of their course.
    surfing = outlook(WaveSystem(3, 8, 0))
    assert ways(surfing, 170, 20) == [(170, 17), (145, 20)]
    assert ways(surfing, 170, 12) == []


def test_no_way_out_asks_for_a_speed_that_she_cannot_steer_at():
    assert ways(outlook(WaveSystem(3, 8, 0), steerage_speed_kn=18), 180, 20) == [(215, 20)]


def test_a_zone_of_resonance_is_no_danger_while_she_hardly_rolls():
    gentle, heavy = (outlook(WaveSystem(3, 10, 30), 10, rms_m=rms_m).expected(120, 8) for rms_m in (0.1, 2))
    assert "synchronous_roll" in gentle.zones
    assert gentle.dangers == ()
    assert "synchronous_roll" in heavy.dangers


def test_heavy_rolling_is_left_by_bringing_the_sea_nearer_the_bow():
    beam_sea = outlook(WaveSystem(3, 10, 30), rms_m=3, vertical_rms_g=1, lateral_rms_g=1)
    present = beam_sea.expected(120, 4)
    (way,) = ways_out(beam_sea, 120, 4, present.dangers, Doubt())  # a raft rolls alike at any speed
    assert 0 <= way.heading_deg < 80
    assert way.roll_rms_deg < 0.75 * present.roll_rms_deg


def test_no_turn_is_offered_that_the_mirrored_sea_would_punish():
    bow_sea = outlook(WaveSystem(3, 10, 30), rms_m=5, vertical_rms_g=1, lateral_rms_g=1)
    assert ways_out(bow_sea, 70, 4, ["roll"], Doubt())
    assert ways_out(bow_sea, 70, 4, ["roll"], Doubt(mirrored=True)) == ()


def test_a_mere_zone_is_not_left_by_rolling_much_more():
    surfing = outlook(WaveSystem(3, 8, 30), rms_m=1.5)
    assert ways(surfing, 210, 20) == [(210, 16)]  # and no turn, which would double her roll


def test_the_polar_has_the_roll_limit_where_a_raft_would_pass_it():
    polar = outlook(WaveSystem(1, 10, 30), roll_rms_deg=np.degrees(K) * np.sin(np.radians(62)), rms_m=1).polar()
    inside = [heading for heading, mark in zip(polar.heading_deg, polar.zones["roll"][3], strict=True) if mark == "1"]
    assert inside == [*range(95, 150, 5), *range(275, 330, 5)]


def test_a_motion_that_her_table_lacks_is_unknown():
    rigid = outlook(WaveSystem(3, 10, 0), ship=replace(RAFT, channels=("heave", "pitch")))
    assert rigid.expected(90, 5).roll_rms_deg is None
    assert rigid.polar().roll_rms_deg == ()
