"""Compass, log, GPS and sounder against each other, on tracks whose true heading and speed are known exactly."""

import numpy as np
import pytest

from drivers.reading import KNOT, Channel
from onboard.conditioning.signals import Signal
from onboard.messages.reasons import Reason
from onboard.reporting.plausibility import fault_reasons, sensor_faults
from tests.conditioning.windows import conditioned

DURATION_S = 900
TIME = np.arange(DURATION_S + 10.0)


def ramp(start, end, at_s=400, over_s=120):
    return np.interp(TIME, [at_s, at_s + over_s], [start, end])


def sailing(heading_deg=40.0, speed_kn=12.0, current_kn=0j, skid_deg=0.0, seed=0):
    """What sound instruments read, with yaw and noise. The current is north + i east."""
    noise = np.random.default_rng(seed).normal(size=(4, len(TIME)))
    heading = np.radians(heading_deg + np.sin(TIME / 1.6) + 0.05 * noise[0])
    ground = (speed_kn * np.exp(1j * (heading - np.radians(skid_deg))) + current_kn) * KNOT
    ground = ground + 0.05 * (noise[1] + 1j * noise[2])
    return {
        ("gyro", Channel.HEADING): heading % (2 * np.pi),
        ("log", Channel.SPEED): speed_kn * np.cos(np.radians(skid_deg)) * KNOT + 0.03 * noise[3],
        ("gps", Channel.COURSE): np.angle(ground) % (2 * np.pi),
        ("gps", Channel.GROUND_SPEED): np.abs(ground),
    }


def checked(readings):
    return conditioned([(source, c, TIME, values) for (source, c), values in readings.items()], DURATION_S)


def named(window):
    return {(fault.source, fault.quantity, fault.finding) for fault in sensor_faults(window)}


def stuck(values, at_s=200):
    return np.where(at_s > TIME, values, values[at_s])


def heading_error_deg(window, true_deg):
    apart = np.degrees(window.samples[Signal.HEADING, ::10]) - (true_deg + 0 * TIME)[:DURATION_S]
    return np.abs((apart + 180) % 360 - 180).max()


def speed_error_kn(window, true_kn):
    return np.abs(window.samples[Signal.SPEED, ::10] / KNOT - (true_kn + 0 * TIME)[:DURATION_S]).max()


SOUND = {
    "a cross tide": sailing(0, 6, 4j),
    "a foul tide": sailing(0, 9, -4),
    "stemming a tide that sets her back": sailing(0, 1, -4),
    "a turn in a tide": sailing(ramp(0, 180, over_s=240), 10, 3.5j),
    "into a tide": sailing(0, 8, 1j * ramp(0, 4)),
    "a hard turn": sailing(ramp(0, 540, over_s=300), 18, skid_deg=ramp(0, 25, 400, 20) - ramp(0, 25, 700, 20)),
    "on DP in a stream": sailing(90, 3, -3j),
    "turning on DP": sailing(ramp(0, 120), 0),
    "drifting beam on": sailing(0, 0, 3.5j),
    "slowing down": sailing(200, ramp(20, 0, over_s=200)),
    "astern with a log that says so": sailing(10, -6),
}


@pytest.mark.parametrize("case", SOUND)
def test_sound_instruments_raise_no_alarm(case):
    assert fault_reasons(checked(SOUND[case])) == set()


def test_a_log_too_coarse_to_change_is_not_stuck_in_a_turn_through_a_tide():
    readings = sailing(ramp(0, 180, over_s=240), 10, 3) | {("log", Channel.SPEED): np.full(len(TIME), 10 * KNOT)}
    assert fault_reasons(checked(readings)) == set()


@pytest.mark.parametrize(("speed_kn", "error_deg"), [(12, 180), (12, -90), (12, 30), (5, 90)])
def test_the_course_replaces_a_gyro_that_is_out_over_the_whole_window(speed_kn, error_deg):
    readings = sailing(40, speed_kn)
    readings["gyro", Channel.HEADING] += np.radians(error_deg)
    window = checked(readings)
    assert named(window) == {("gyro", "heading", "disagrees")}
    assert Reason.SENSORS_DISAGREE in fault_reasons(window)
    assert heading_error_deg(window, 40) < 6


def test_a_turn_shows_a_gyro_error_that_a_tide_could_explain():
    readings = sailing(true := ramp(0, 100), 9)
    readings["gyro", Channel.HEADING] += np.radians(22)
    window = checked(readings)
    assert named(window) == {("gyro", "heading", "disagrees")}
    assert heading_error_deg(window, true) < 4


@pytest.mark.parametrize("turn_deg", [20, -90, 180])
def test_a_gyro_that_sticks_is_found_at_the_next_turn(turn_deg):
    readings = sailing(true := ramp(350, 350 + turn_deg))
    readings["gyro", Channel.HEADING] = stuck(readings["gyro", Channel.HEADING])
    window = checked(readings)
    assert named(window) == {("gyro", "heading", "stuck")}
    assert heading_error_deg(window, true) < 4


def test_the_gps_settles_which_of_two_gyros_is_right():
    readings = sailing(current_kn=2j)
    readings["another", Channel.HEADING] = readings["gyro", Channel.HEADING] + np.radians(70)
    window = checked(readings)
    assert (named(window), fault_reasons(window)) == ({("another", "heading", "disagrees")}, {Reason.COMPASS_FAULT})
    assert heading_error_deg(window, 40) < 2


def test_a_gyro_that_has_been_set_right_is_used_again():
    readings = sailing()
    readings["gyro", Channel.HEADING] += np.pi * (TIME < 400)
    window = checked(readings)
    assert named(window) == set()
    assert heading_error_deg(window, 40) < 4


@pytest.mark.parametrize(
    ("speed_kn", "spoil", "finding"),
    [
        (12, lambda log: 0 * log, "stuck"),
        (4, lambda log: 0 * log, "stuck"),
        (14, lambda log: 0.5 * log, "disagrees"),
        (9, lambda log: log / KNOT, "disagrees"),
        (ramp(12, 8), stuck, "stuck"),
        (ramp(12, 0), stuck, "stuck"),
    ],
)
def test_the_speed_over_ground_replaces_a_log_that_lies(speed_kn, spoil, finding):
    readings = sailing(speed_kn=speed_kn)
    readings["log", Channel.SPEED] = spoil(readings["log", Channel.SPEED])
    window = checked(readings)
    assert named(window) == {("log", "speed", finding)}
    assert speed_error_kn(window, speed_kn) < 0.5


def test_a_gps_that_holds_its_last_fix_is_blamed_and_not_the_gyro_or_the_log():
    readings = sailing(heading := ramp(40, 130), speed := ramp(14, 6))
    readings |= {key: stuck(values) for key, values in readings.items() if key[0] == "gps"}
    window = checked(readings)
    assert named(window) == {("gps", "course", "stuck"), ("gps", "ground_speed", "stuck")}
    assert heading_error_deg(window, heading) < 2
    assert speed_error_kn(window, speed) < 0.5


@pytest.mark.parametrize("with_log", [True, False])
def test_going_astern_gives_a_negative_speed_and_keeps_the_gyro(with_log):
    readings = sailing(speed_kn=-4)
    log = readings.pop(("log", Channel.SPEED))
    window = checked(readings | ({("log", Channel.SPEED): np.abs(log)} if with_log else {}))
    assert fault_reasons(window) == {Reason.GOING_ASTERN}
    assert speed_error_kn(window, -4) < 0.5
    assert heading_error_deg(window, 40) < 2


@pytest.mark.parametrize(("speed_kn", "held"), [(10, True), (0, False)])
def test_a_depth_that_does_not_change_is_held_only_if_she_moves(speed_kn, held):
    depth = stuck(25 + np.round(np.sin(TIME), 1), at_s=60)
    window = checked(sailing(speed_kn=speed_kn) | {("sounder", Channel.DEPTH): depth})
    assert named(window) == ({("sounder", "depth", "stuck")} if held else set())
    assert np.isnan(window.samples[Signal.DEPTH, 700:]).all() == held


@pytest.mark.parametrize(("wrong", "finding"), [((0, 0), "placeholder"), ((52.3, 4.8), "jumped")])
def test_a_false_position_gives_way_to_a_sound_one(wrong, finding):
    true = {Channel.LATITUDE: 50 + TIME * 5e-5, Channel.LONGITUDE: (359.99 + TIME * 5e-5) % 360 - 180}
    false = {("a", c): np.where(TIME < 700, values, bad) for (c, values), bad in zip(true.items(), wrong, strict=True)}
    window = checked(false | {("b", channel): values for channel, values in true.items()})
    assert named(window) == {("a", "position", finding)}
    assert window.latest[Channel.LATITUDE].values[-1] == pytest.approx(50.045, abs=1e-3)
    assert np.isnan(checked(false).latest[Channel.LATITUDE].values[-1])
