"""Several sensors of one channel: voting and failing over."""

import numpy as np
import pytest

from drivers.reading import Channel
from onboard import Config, Monitor
from onboard.conditioning.signals import Signal
from onboard.numerics import wrap
from tests.conditioning.windows import conditioned
from tests.support.command import PALMER
from tests.support.inprocess import reports
from tests.support.outside import shared

TIME = np.arange(4100) / 10
OMEGA = np.linspace(0.45, 1.0, 40)


def waves(seed, late_s=0.0):
    """An irregular motion of unit standard deviation."""
    phase = np.random.default_rng(seed).uniform(0, 7, len(OMEGA))
    return np.cos(np.outer(TIME - late_s, OMEGA) + phase).sum(axis=1) / np.sqrt(len(OMEGA) / 2)


HEAVE, PITCH = waves(1), 0.02 * waves(2)


def window_of(channel, sensors=(), **sources):
    return conditioned([(name, channel, TIME, values) for name, values in sources.items()], 400, sensors)


def until(time_s, values, afterwards=np.nan):
    return np.where(time_s > TIME, values, afterwards)


@pytest.mark.parametrize("fault", [-HEAVE, 2 * HEAVE, waves(3), HEAVE + (TIME - 200) / 10])
def test_the_odd_one_of_three_is_dropped(fault):
    window = window_of(Channel.HEAVE, a=until(200, HEAVE, fault), b=HEAVE + 0.3, c=HEAVE - 0.2)
    assert np.std((window.samples[Signal.HEAVE] - HEAVE[:4000])[2400:]) < 0.01
    assert window.share(Signal.HEAVE, "disputed") == 0


def test_an_outvoted_sensor_is_not_trusted_for_outliving_the_others():
    window = window_of(Channel.HEAVE, a=2 * HEAVE, b=until(100, HEAVE), c=until(100, HEAVE))
    assert window.share(Signal.HEAVE, "disputed") > 0.7


def test_two_telegrams_of_one_sensor_are_one_vote():
    window = window_of(Channel.HEADING, **{"gps/HDT": 1.0, "gps/THS": 1.0, "gyro/HDT": 2.0})
    assert window.share(Signal.HEADING, "disputed") > 0.9


@pytest.mark.parametrize(("other", "disagree"), [(-HEAVE, True), (1.6 * HEAVE, True), (1.1 * HEAVE + 2, False)])
def test_two_that_disagree_are_reported(other, disagree):
    monitor = Monitor(Config().with_estimator(every_s=1e6))
    for start in range(0, len(TIME), 20):
        for source, values in (("a", HEAVE), ("b", other)):
            monitor.feed_arrays(TIME[start : start + 20], {Channel.HEAVE: values[start : start + 20]}, source=source)
    assert ("sensors_disagree" in monitor.finish()[-1].reasons) == disagree


def test_a_unit_that_is_elsewhere_and_late_does_no_harm():
    units = {"main": (HEAVE, PITCH), "bow": (waves(1, 0.6) + 50 * 0.02 * waves(2, 0.6), 0.02 * waves(2, 0.6))}
    streams = [
        (f"{name}/PSXN", channel, TIME, values)
        for name, motions in units.items()
        for channel, values in zip((Channel.HEAVE, Channel.PITCH), motions, strict=True)
    ]
    window = conditioned(streams, 400, sensors=["main", "bow"])
    np.testing.assert_allclose(window.samples[[Signal.HEAVE, Signal.PITCH]], [HEAVE[:4000], PITCH[:4000]], atol=1e-6)
    assert window.share(Signal.HEAVE, "disputed") == window.share(Signal.PITCH, "disputed") == 0


@pytest.mark.parametrize("fails_s", [100, 103.3, 109.9])
def test_failing_over_and_back_leaves_no_step(fails_s):
    first = np.where((fails_s <= TIME) & (TIME < 160), np.nan, HEAVE)
    spare = waves(1, 0.5) + 3
    heave = window_of(Channel.HEAVE, a=first, b=spare).samples[Signal.HEAVE]
    assert np.abs(np.diff(heave - HEAVE[:4000])).max() < 1.2 * np.abs(np.diff(spare - HEAVE)).max()
    assert abs(np.mean((heave - HEAVE[:4000])[1200:])) < 0.1


def test_a_spare_compass_takes_over_smoothly_through_north_and_comes_to_its_own_reading():
    truth, offset = 0.02 * waves(4) - 0.03, np.radians(4)
    window = window_of(Channel.HEADING, a=until(55, truth % (2 * np.pi)), b=(truth + offset) % (2 * np.pi))
    error = wrap(window.samples[Signal.HEADING] - truth[:4000])
    assert np.abs(np.diff(error)).max() < np.radians(0.01)
    assert error[-1] == pytest.approx(offset, rel=0.1)


def test_the_palmers_two_units_together_give_what_one_does(tmp_path):
    (config := tmp_path / "palmer.toml").write_text(PALMER)
    logs = [shared(f"data/ship/NBP1406_{unit}-2014-08-01") for unit in ("seap", "s330")]
    (one,), (both,) = (reports(*files, "--config", config, "--method", "nonparametric") for files in (logs[:1], logs))
    assert "sensors_disagree" not in both["reasons"]
    assert both["hs_m"] == pytest.approx(one["hs_m"], rel=0.05)
    for name in ("heave_significant_m", "roll_rms_deg", "pitch_rms_deg"):
        assert both["motion"][name] == pytest.approx(one["motion"][name], rel=0.03)
    for name in ("roll_max_deg", "pitch_max_deg"):  # single swings, on which the two units differ more
        assert both["motion"][name] == pytest.approx(one["motion"][name], abs=0.3)
