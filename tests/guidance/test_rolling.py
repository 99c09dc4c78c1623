"""What her roll alone shows, with no hull and no sea estimate."""

import numpy as np
import pytest

from drivers.reading import Channel
from onboard import Config, Monitor
from onboard.config.vessel import VesselConfig

TIME = np.arange(0, 800, 0.1)
ROLL_S, ONSET_S = 20.0, 600.0


def reports(roll_deg, pitch_deg):
    monitor = Monitor(Config(vessel=VesselConfig()).with_estimator(every_s=10))
    return monitor.feed_arrays(TIME, {Channel.ROLL: np.radians(roll_deg), Channel.PITCH: np.radians(pitch_deg)})


def first(code, reports):
    return next((r.time.timestamp() for r in reports if code in {a.code for a in r.alerts.alerts}), None)


def wave(period_s):
    return np.sin(2 * np.pi * TIME / period_s)


def growing():
    """From 1° it doubles with each roll, up to 30°."""
    return np.clip(2 ** ((TIME - ONSET_S) / ROLL_S), 1, 30) * wave(ROLL_S)


def test_parametric_roll_is_an_alarm_before_twenty_degrees_and_the_only_one():
    found = reports(growing(), 2 * wave(ROLL_S / 2))
    assert ONSET_S < first("parametric_roll", found) < ONSET_S + ROLL_S * np.log2(20)
    assert [(a.code, a.level) for a in found[-1].alerts.alerts if a.category == "sea"] == [("parametric_roll", "alarm")]


def test_a_roll_that_grows_with_one_pitch_to_each_is_only_heavy():
    found = reports(growing(), 2 * wave(ROLL_S))
    assert first("parametric_roll", found) is None
    assert first("roll", found) > ONSET_S


def test_one_deep_roll_passes_its_own_limit():
    amplitude = 1 + 27 * np.exp(-(((TIME - 700) / 9) ** 2))
    (alert,) = [a for a in reports(amplitude * wave(10), wave(9))[-1].alerts.alerts if a.category == "sea"]
    assert alert.text.startswith("Heavy rolling: up to 2")


def test_a_change_of_list_is_not_roll():
    found = reports(wave(10) + np.interp(TIME, [550, 650], [0, 18]), wave(9))
    assert first("roll", found) is None


def test_the_roll_period_of_a_large_ship_is_that_of_a_gyradius_of_four_tenths_of_her_breadth():
    vessel = VesselConfig(length_m=350, breadth_m=48, draught_m=14, gm_m=2)
    assert vessel.natural_roll_period_s == pytest.approx(2 * np.pi * 0.4 * 48 / (9.81 * 2) ** 0.5, rel=0.01)
