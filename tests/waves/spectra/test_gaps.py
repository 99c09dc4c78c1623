"""Records with gaps, against the same records whole."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import welch as scipy_welch

from drivers.reading import Channel
from onboard import Config, Monitor
from onboard.simulation.voyage import Track
from onboard.waves import welch
from onboard.waves.shapes import jonswap
from onboard.waves.systems import WaveSystem
from tests.support.outside import shared
from tests.support.voyages import MOTIONS, degrees_apart, reports_on, voyage

TIME = np.arange(12000) / 10


@cache
def sea(tp_s=9.0):
    """Hs 7 m exactly."""
    frequency = np.fft.rfftfreq(len(TIME), 0.1)[1:]
    phase = np.exp(2j * np.pi * np.random.default_rng(3).random(len(frequency)))
    elevation = np.fft.irfft(np.append(0, np.sqrt(jonswap(frequency, tp_s, 3.3) * (frequency * tp_s < 4)) * phase))
    return 1.75 * elevation / elevation.std()


def losing(values, lost_s, every_s, time=TIME):
    return np.where((time + 20) % every_s < lost_s, np.nan, values)


def gauged(time, elevation, **estimator):
    monitor = Monitor(Config().with_estimator(every_s=1e6, **estimator), report_origin=time[0])
    (report,) = monitor.feed_arrays(time, {Channel.ELEVATION: elevation}) + monitor.finish()
    return report


def width(report):
    return np.log(report.intervals.hs_m[1] / report.intervals.hs_m[0])


@pytest.mark.parametrize(("lost_s", "every_s"), [(4, 55), (3, 15), (12, 70)])
def test_gaps_leak_nothing_into_the_tail(lost_s, every_s):
    frequency, whole = scipy_welch(sea(), 10, nperseg=1280, noverlap=1120)
    found = welch(losing(sea(), lost_s, every_s), 10, overlap=0.875)
    assert found.density.sum() == pytest.approx(whole.sum(), rel=0.08)
    tail = (frequency > 0.25) & (frequency < 0.4)
    assert found.density[tail].sum() == pytest.approx(whole[tail].sum(), rel=0.15)
    assert found.density[frequency > 0.5].max() < 1e-4 * whole.max()
    assert found.duration_s == pytest.approx(1200 * (1 - lost_s / every_s), rel=0.03)


def test_a_sensor_that_comes_back_with_a_new_zero_adds_no_swell():
    found = welch(np.where(np.abs(TIME - 600) < 4, np.nan, sea() + 20 * (TIME > 600)), 10, overlap=0.875)
    assert 4 * np.sqrt(found.density.sum() * found.frequency_hz[1]) == pytest.approx(7, rel=0.05)


@pytest.mark.parametrize("spectrum", ["welch", "multitaper", "arma"])
def test_a_gauge_that_drops_out_every_minute_gives_the_sea(spectrum):
    report = gauged(TIME, losing(sea(), 4, 60), spectrum=spectrum)
    assert report.quality == "good"
    assert report.hs_m == pytest.approx(gauged(TIME, sea()).hs_m, rel=0.03)


def test_the_interval_is_as_wide_as_the_sound_data_make_it():
    whole, half = gauged(TIME, sea()), gauged(TIME, losing(sea(), 45, 90))
    assert width(half) / width(whole) == pytest.approx(np.sqrt(2), rel=0.15)
    assert half.intervals.hs_m[0] < 7 < half.intervals.hs_m[1]
    assert "gaps" in half.reasons


@pytest.mark.parametrize("step", [1, 4, 5])
@pytest.mark.parametrize("seed", range(3))
def test_bridging_invents_no_wave(step, seed):
    """A laser's last sample before it loses the surface is often wrong."""
    rng, time, elevation = np.random.default_rng(seed), TIME[::step], sea()[::step].copy()
    for start in range(100, len(time) - 100, 130 // step):
        elevation[start - 1] += rng.normal(0, 0.5)
        elevation[start : start + rng.integers(10, 21) // step] = np.nan
    assert gauged(time, elevation).zero_crossing.hmax_m < 1.05 * gauged(TIME, sea()).zero_crossing.hmax_m


def test_a_real_record_keeps_its_height_and_period():
    time, elevation = np.loadtxt(shared("data/elevation/sea.dat")).T
    whole, broken = gauged(time, elevation), gauged(time, losing(elevation, 5, 70, time))
    assert (broken.hs_m, broken.tm02_s) == pytest.approx((whole.hs_m, whole.tm02_s), rel=0.03)
    assert broken.zero_crossing.hmax_m <= 1.01 * whole.zero_crossing.hmax_m


@cache
def ship():
    columns = voyage([WaveSystem(3.0, 9.0, 250)], Track(215, 10))
    return columns, reports_on(columns)[-1]


@pytest.mark.parametrize("together", [True, False])
def test_a_ship_on_a_bad_link_gives_the_same_sea(together):
    columns, whole = ship()
    lost = {name: losing(columns[name], 5, 80, TIME + (0 if together else 25 * i)) for i, name in enumerate(MOTIONS)}
    (report,) = reports_on(columns | lost)
    assert (report.method, report.quality) == (whole.method, whole.quality)
    assert (report.hs_m, report.te_s) == pytest.approx((whole.hs_m, whole.te_s), rel=0.04)
    assert degrees_apart(report.direction_deg, whole.direction_deg) < 5
