"""Guidance and alerts as the monitor gives them."""

import numpy as np
import pytest

from drivers.reading import COLUMNS, Channel
from onboard import Config, Monitor
from onboard.config.vessel import Position, Positions, VesselConfig
from onboard.guidance import adviser
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.voyages import MOTIONS, START, reports_on, voyage

SETTINGS = {"method": "kalman", "window_s": 600, "every_s": 60}


def codes(report):
    return {alert.code for alert in report.alerts.alerts}


def feed(monitor, columns, until_s, names=(*MOTIONS, "heading_deg", "speed_kn")):
    part = columns["time"] < START + until_s
    return monitor.feed_arrays(
        columns["time"][part], {COLUMNS[name][0]: columns[name][part] * COLUMNS[name][1] for name in names}
    )


@pytest.fixture(scope="module")
def beam_then_head():
    """She meets the waves at her roll period, and after 700 s turns into them."""
    return voyage([WaveSystem(3, 9.5, 90, 3.3, 15)], Track(0, 12, 90, 700), 1080)


def test_a_turn_out_of_a_zone_clears_its_alert_and_was_foretold(beam_then_head):
    reports = reports_on(beam_then_head, **SETTINGS)
    before, after = reports[10], reports[-1]
    assert "synchronous_roll" in codes(before) & set(before.guidance.present.dangers)
    assert before.guidance.ways_out
    assert not any(way.dangers for way in before.guidance.ways_out)
    assert (after.alerts.alerts, after.guidance.ways_out) == ((), ())
    polar = before.guidance.polar
    foretold = polar.pitch_rms_deg[polar.speed_kn.index(12)][polar.heading_deg.index(90)]
    assert foretold == pytest.approx(beam_then_head["pitch_deg"][8200:].std(), rel=0.3)
    assert all(alert.doubtful == (r.quality != "good") for r in reports[:11] for alert in r.alerts.alerts)
    assert not {"guidance", "alerts"} & before.model_dump().keys()


def test_a_dead_sensor_is_no_all_clear(beam_then_head):
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(**SETTINGS))
    standing = next(a for a in feed(monitor, beam_then_head, 400)[-1].alerts.alerts if a.code == "synchronous_roll")
    assert [a.id for a in monitor.acknowledge(standing.id).alerts if a.acknowledged] == [standing.id]
    assert monitor.acknowledge("none") is None
    report = monitor.advance(START + 900)[-1]
    alerts = {alert.code: alert for alert in report.alerts.alerts}
    assert (report.guidance.present, report.guidance.polar) == (None, None)
    assert alerts["synchronous_roll"].doubtful
    assert "cannot be checked" in alerts["synchronous_roll"].text
    assert alerts["no_estimate"].category == "system"
    assert "dead" in alerts["no_estimate"].text


def test_without_a_compass_it_says_that_the_zones_are_not_watched(beam_then_head):
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(**SETTINGS))
    report = feed(monitor, beam_then_head, 300, (*MOTIONS, "speed_kn"))[-1]
    assert report.guidance.polar is None
    assert [alert.text for alert in report.alerts.alerts] == ["Danger zones are not being watched: no heading."]


@pytest.mark.parametrize("hs_m", [0.02, 0.7])
def test_a_calm_or_slight_sea_raises_nothing_even_at_her_roll_period(hs_m):
    reports = reports_on(voyage([WaveSystem(hs_m, 9.5, 90)], Track(0, 12), 400), **SETTINGS)
    assert [report.alerts.alerts for report in reports] == [()] * 7


def test_limits_are_judged_on_what_is_measured_even_with_no_hull():
    time, omega = np.arange(0, 400, 0.1), 2 * np.pi / 7
    wave = np.sqrt(2) * np.sin(omega * time)
    vessel = VesselConfig(positions=Positions(bridge=Position(forward_m=30)))
    monitor = Monitor(Config(vessel=vessel).with_estimator(every_s=390))
    values = {Channel.HEAVE: wave, Channel.PITCH: 0.05 * wave, Channel.ROLL: np.radians(10) * wave}
    (report,) = monitor.feed_arrays(time, values)
    assert report.guidance is None
    # The bridge moves 1 + 30 × 0.05 m rms, and 2.5 ω² is 0.205 g.
    assert [(alert.level, alert.text, alert.doubtful) for alert in report.alerts.alerts] == [
        ("alarm", "Heavy rolling: 10.0° rms, limit 6°.", False),
        ("warning", "High vertical acceleration at the bridge: 0.21 g rms, limit 0.15 g.", False),
    ]


def test_a_roll_period_that_is_not_the_configured_one_is_pointed_out():
    columns = voyage([WaveSystem(3, 11, 90)], Track(0, 0), 1200)
    told = EXAMPLE_VESSEL.model_copy(update={"roll_period_s": 14})
    (report,) = reports_on(columns, vessel=told, method="kalman")
    assert report.guidance.roll_period.configured_s == 14
    assert report.guidance.roll_period.observed_s == pytest.approx(9.5, rel=0.07)
    assert "roll_period" in codes(report)


def test_guidance_can_be_left_out(beam_then_head):
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(**SETTINGS), guidance=False)
    report = feed(monitor, beam_then_head, 240)[-1]
    assert report.hs_m
    assert (report.guidance, report.alerts, monitor.acknowledge("roll")) == (None, None, None)


def test_no_advice_is_given_during_a_turn(beam_then_head):
    reports = reports_on(beam_then_head, **SETTINGS | {"every_s": 10})
    turning = [report.guidance for report in reports if report.guidance.withheld == "turning"]
    assert turning
    assert all(700 < guidance.time.timestamp() - START < 900 and not guidance.ways_out for guidance in turning)
    for report in reports:
        sea = {alert.code for alert in report.alerts.alerts if alert.category == "sea"}
        assert len(sea & {"roll", "synchronous_roll", "parametric_roll"}) <= 1
        assert not report.guidance.present or set(report.guidance.present.dangers) == sea


@pytest.mark.parametrize("part", ["Outlook", "measure"])
def test_a_fault_in_the_guidance_costs_no_estimate_and_is_an_alert(beam_then_head, monkeypatch, part):
    monkeypatch.setattr(adviser, part, lambda *_: 1 / 0)
    report = feed(Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(**SETTINGS)), beam_then_head, 400)[-1]
    assert report.hs_m == pytest.approx(3, rel=0.3)
    assert report.window_s == report.time.timestamp() - START > 300
    assert "Danger zones are not being watched: the calculation failed." in [a.text for a in report.alerts.alerts]
