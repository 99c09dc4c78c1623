import numpy as np
import pytest
from scipy.signal import lfilter

from drivers.reading import COLUMNS, Channel
from onboard import Config, Monitor
from onboard.conditioning.batch import Batch
from onboard.config.vessel import VesselConfig
from onboard.guidance.forecast import Forecaster
from onboard.records.options import ReadOptions
from onboard.records.record import open_record
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.waves.spectra.welch import welch
from onboard.waves.systems import WaveSystem
from tests.support.outside import shared
from tests.support.voyages import MOTIONS, START, voyage


@pytest.fixture(scope="module")
def columns():
    return voyage([WaveSystem(3, 11, 40)], Track(359, 10), 560)


def feed(monitor, columns, part, names=(*MOTIONS, "heading_deg", "speed_kn"), source=""):
    values = {COLUMNS[name][0]: columns[name][part] * COLUMNS[name][1] for name in names}
    monitor.feed_arrays(columns["time"][part], values, source=source)
    return monitor.live()


def started(columns, samples=4000):
    config = Config(vessel=EXAMPLE_VESSEL).with_estimator(method="kalman", every_s=300)
    monitor = Monitor(config, report_origin=START)
    return monitor, feed(monitor, columns, slice(samples))


def test_a_motion_that_copies_another_later_is_foretold_from_it():
    leader = lfilter([1], [1, -0.97], np.random.default_rng(0).normal(size=60_030))
    both = np.array([leader[30:], leader[:-30]])
    forecast = Forecaster(welch(both, 10), 0.1).forecast(both[:, :1000])
    assert forecast[1, :3] == pytest.approx(both[1, 1009:1030:10], abs=0.15 * leader.std())


def test_it_reaches_the_newest_sample_and_forecasts_only_with_an_estimate(columns):
    assert Monitor(Config()).live() is None
    _, view = started(columns, 1000)
    assert view.time.timestamp() == pytest.approx(START + 99.9, abs=1e-3)
    assert view.roll_deg.samples == pytest.approx(columns["roll_deg"][699:1000:2], abs=1e-3)
    assert view.heading_deg == pytest.approx(columns["heading_deg"][998], abs=0.2)
    assert (view.heave_m.forecast, view.heave_m.skill) == ((), None)


def test_the_skill_that_it_claims_is_the_skill_that_it_has(columns):
    monitor, first = started(columns)
    ends = np.arange(4010, 5500, 10)
    traces = [feed(monitor, columns, slice(end - 10, end)).heave_m for end in ends]
    happened = columns["heave_m"][ends + 49]
    skill = 1 - np.mean((happened - [trace.forecast[4] for trace in traces]) ** 2) / happened.var()
    assert (len(first.heave_m.forecast), traces[30].skill) == (10, None)
    assert skill > 0.75
    assert traces[-1].skill == pytest.approx(skill, abs=0.06)


@pytest.mark.parametrize(
    ("place", "size"), [(-1, 30), (-1, 0.3), (-6, 2), (slice(-8, -3), 5), (slice(-90, -60), np.nan)]
)
def test_a_spike_or_a_gap_hardly_moves_the_forecast(columns, place, size):
    heave = columns["heave_m"][:4000].copy()
    heave[place] += size
    clean, spoilt = (started(given)[1].heave_m for given in (columns, columns | {"heave_m": heave}))
    assert spoilt.forecast[:5] == pytest.approx(clean.forecast[:5], abs=0.5 * np.nanstd(heave[:3000]))


def test_a_silent_sensor_gets_no_forecast_and_a_spare_takes_over(columns):
    monitor, _ = started(columns)
    view = feed(monitor, columns, slice(4000, 4040), ("roll_deg", "pitch_deg"))
    assert (view.heave_m.samples[-1], view.heave_m.forecast, len(view.roll_deg.forecast)) == (None, (), 10)
    view = feed(monitor, columns, slice(3700, 4070), MOTIONS, source="spare")
    assert view.heave_m.samples[-1] == pytest.approx(columns["heave_m"][4069], abs=1e-3)
    monitor.advance(START + 415)
    assert monitor.live().roll_deg.forecast == ()
    monitor.advance(START + 440)
    assert monitor.live() is None


def test_heave_from_an_accelerometer_is_shown_late_and_not_foretold():
    time = np.arange(0, 200, 0.1)
    monitor = Monitor(Config())
    monitor.feed_arrays(time, {Channel.ACCEL_Z: -9.81 + 0.5 * np.sin(0.7 * time)})
    view = monitor.live()
    assert view.time.timestamp() == pytest.approx(189.9)
    assert np.std(view.heave_m.samples) == pytest.approx(0.5 / 0.7**2 / 2**0.5, rel=0.15)


def test_a_real_ships_heave_is_foretold_from_her_log_at_1_hz():
    palmer = VesselConfig(length_m=85, breadth_m=18.3, draught_m=6.8, block_coefficient=0.6, roll_period_s=11)
    config = Config(vessel=palmer).with_estimator(method="kalman", every_s=200)
    with open_record([shared("data/ship/NBP1406_seap-2014-08-01")], config, ReadOptions()) as record:
        batch = Batch.join(record.batches())
    monitor, (first, last) = Monitor(config), batch.span
    for until in np.arange(first + 400, last, 2):
        part, batch = batch.split(until)
        monitor.feed(part)
        view = monitor.live()
    assert view.heave_m.skill > 0.75
