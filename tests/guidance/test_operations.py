"""Operations, judged on regular motions whose measures are known."""

import numpy as np
import pytest

from drivers.reading import Channel
from onboard import Config, Monitor
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.guidance.test_adviser import feed
from tests.support.voyages import voyage

OMEGA = 2 * np.pi / 10
AT_THE_BOW = 0.5 + 40 * np.radians(1)  # the amplitude, in metres


def judged(limits, duration_s=700, silent_s=0, lately=1):
    time = np.arange(0, duration_s, 0.1)
    wave = np.sin(OMEGA * time) * np.where(time > duration_s - 120, lately, 1)
    settings = {"vessel": {}, "places": {"bow": {"forward_m": 40}}, "operations": [{"name": "Work"} | limits]}
    monitor = Monitor(Config.model_validate(settings).with_estimator(every_s=duration_s - 10))
    values = {Channel.HEAVE: 0.5 * wave, Channel.PITCH: np.radians(wave), Channel.ROLL: np.radians(2 * wave)}
    reports = monitor.feed_arrays(time, values) + monitor.advance(duration_s + silent_s)
    return reports[-1].operations.operations[0]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("roll_max_deg", 2),
        ("pitch_max_deg", 1),
        ("inclination_max_deg", 5**0.5),
        ("roll_rms_deg", 2**0.5),
        ("heave_significant_m", 8**0.5 * AT_THE_BOW),
        ("heave_rate_ms", 2**0.5 * OMEGA * AT_THE_BOW),
        ("downward_velocity_ms", OMEGA * AT_THE_BOW),
        ("vertical_rms_g", OMEGA**2 * AT_THE_BOW / 2**0.5 / 9.81),
    ],
)
def test_each_measure_at_a_place_with_no_hull(name, value):
    operation = judged({"place": "bow", name: 100})
    assert operation.deciding.value == pytest.approx(value, rel=0.03)
    assert (operation.status, operation.workable) == ("go", None)


@pytest.mark.parametrize(("limit", "status"), [(3, "go"), (2.2, "marginal"), (1.9, "no_go")])
def test_the_worst_limit_decides(limit, status):
    operation = judged({"pitch_max_deg": 5, "roll_max_deg": limit})
    assert (operation.status, operation.deciding.name) == (status, "roll_max_deg")


def test_a_motion_that_has_just_grown_past_its_limit_is_not_go():
    operation = judged({"roll_rms_deg": 3.5}, lately=3)
    assert operation.deciding.value < 0.8 * 3.5
    assert operation.status == "marginal"


def test_nothing_is_go_that_is_not_known():
    assert judged({"roll_max_deg": 3, "wind_speed_kn": 30}).status == "unknown"
    assert judged({"roll_max_deg": 3}, duration_s=200).status == "unknown"
    assert judged({"roll_max_deg": 1}, duration_s=200).status == "no_go"
    assert judged({"roll_max_deg": 3}, silent_s=700).status == "unknown"


@pytest.mark.parametrize(
    ("operation", "cause"), [({"name": "Lift"}, "has no limit"), ({"name": "Lift", "place": "jib", "hs_m": 2}, "jib")]
)
def test_an_operation_that_cannot_be_judged_is_refused(operation, cause):
    with pytest.raises(ValueError, match=cause):
        Config.model_validate({"operations": [operation]})


def test_work_that_her_roll_stops_is_workable_head_to_sea():
    columns = voyage([WaveSystem(3, 9.5, 90, 3.3, 15)], Track(0, 4), 700)
    limit = 0.8 * columns["roll_deg"].std()
    config = Config(vessel=EXAMPLE_VESSEL, operations=[{"name": "Lift", "roll_rms_deg": limit}])
    report = feed(Monitor(config.with_estimator(every_s=100)), columns, 700)[-1]
    (operation,), polar = report.operations.operations, report.guidance.polar
    row = operation.workable[polar.speed_kn.index(4)]
    assert (operation.status, row[polar.heading_deg.index(0)], row[polar.heading_deg.index(90)]) == ("no_go", "0", "1")
