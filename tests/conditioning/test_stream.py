"""Glitch filter and resampling, judged against the analytic signal behind the samples."""

import numpy as np
import pytest

from drivers.reading import Channel
from onboard.conditioning.glitches import _running_median
from onboard.conditioning.stream import Stream
from onboard.waves.shapes import jonswap
from tests.support.outside import shared

GRID = np.arange(100, 2900) / 10  # the times that are judged
FREQUENCY = np.linspace(0.04, 0.4, 150)
PHASE = np.random.default_rng(0).uniform(0, 2 * np.pi, len(FREQUENCY))


def sea(time):
    """Hs 3 m, Tp 10 s."""
    density = jonswap(FREQUENCY, 10, 3.3)
    return np.cos(2 * np.pi * np.outer(time, FREQUENCY) + PHASE) @ (0.75 * np.sqrt(2 * density / density.sum()))


def sampled(rate_hz, signal=sea):
    """Five minutes, with 5 mm of noise, rounded to a centimetre."""
    time = np.arange(300 * rate_hz) / rate_hz
    return time, np.round(signal(time) + np.random.default_rng(1).normal(0, 0.005, len(time)), 2)


def clean(time, value, channel=Channel.ELEVATION, end=290):
    """The values from 10 s on, and the counts of glitches and frozen samples. Samples come as they would live."""
    stream, blocks = Stream(channel), []
    samples = np.array([time, value, np.zeros(len(time))])
    stream.add(samples[:, time < 16])
    for start in range(10, end, 10):
        stream.add(samples[:, (time >= start + 6) & (time < start + 16)])
        blocks.append(stream.block(start, 100))
    values = np.concatenate([block.values for block in blocks])
    return values, sum(block.glitches for block in blocks), sum(block.frozen for block in blocks)


def error(values, signal=sea):
    return np.abs(values - signal(GRID)).max()


@pytest.mark.parametrize("rate_hz", [1, 2, 10, 25])
def test_a_true_extreme_wave_is_kept(rate_hz):
    def with_rogue(time):  # a crest of 2.5 Hs
        lag = time - 150
        return sea(time) + np.exp(-((lag / 6) ** 2)) * (6 * np.cos(0.7 * lag) + 1.5 * np.cos(1.4 * lag))

    values, glitches, frozen = clean(*sampled(rate_hz, with_rogue))
    assert (glitches, frozen) == (0, 0)
    assert error(values, with_rogue) < 0.06


@pytest.mark.parametrize(("rate_hz", "height", "tolerance"), [(1, 3, 0.4), (2, -1.5, 0.05), (10, 0.75, 0.05)])
def test_spikes_are_removed_and_counted(rate_hz, height, tolerance):
    time, value = sampled(rate_hz)
    value[13 * rate_hz :: 17 * rate_hz] += height
    values, glitches, _ = clean(time, value)
    assert glitches == 17
    assert error(values) < tolerance


@pytest.mark.parametrize(("rate_hz", "seconds", "height"), [(10, 1, 3), (4, 1, -3), (10, 2, 10), (2, 2, 10)])
def test_clusters_are_removed_even_across_blocks(rate_hz, seconds, height):
    time, value = sampled(rate_hz)
    bad = (time + 0.5) % 100 < seconds
    values, glitches, _ = clean(time, value + height * bad * (time > 50))
    assert glitches == 2 * seconds * rate_hz
    assert error(values) < 0.3


def test_impossible_values_are_glitches():
    time, value = sampled(10)
    value[[500, 900]] = np.inf, -9999
    values, glitches, _ = clean(time, value)
    assert glitches == 2
    assert error(values) < 0.05


@pytest.mark.parametrize("rate_hz", [1, 10])
def test_a_frozen_stretch_is_left_out(rate_hz):
    time, value = sampled(rate_hz)
    value[108 * rate_hz : 140 * rate_hz] = value[108 * rate_hz]
    values, _, frozen = clean(time, value)
    assert frozen == pytest.approx(32 * rate_hz, abs=2)
    assert np.isnan(values[(GRID > 108) & (GRID < 139)]).all()
    assert np.abs(values - sea(GRID))[(GRID < 106) | (GRID > 141)].max() < 0.06


@pytest.mark.parametrize("rate_hz", [1, 10, 25])
def test_short_gaps_are_bridged_and_long_ones_left_out(rate_hz):
    time, value = sampled(rate_hz)
    kept = (np.abs(time - 60) > 0.7) & (np.abs(time - 150) > 10)
    values, glitches, _ = clean(time[kept], value[kept])
    assert glitches == 0
    assert np.isnan(values[np.abs(GRID - 150) < 10]).all()
    assert np.abs(values - sea(GRID))[np.abs(GRID - 150) > 12].max() < 0.2


def test_a_slow_sensors_samples_beside_a_gap_are_not_taken_for_spikes():
    time, value = sampled(1)
    for pair in range(15):  # two samples are lost every 30 s, at each place in turn
        kept = time % 30 // 2 != pair
        assert clean(time[kept], value[kept])[1] == 0


def test_uneven_times_are_resampled_without_delay():
    time = np.arange(0, 300, 1 / 7) + np.random.default_rng(2).uniform(-0.04, 0.04, 2100)
    assert error(clean(time, sea(time))[0]) < 0.001


def test_samples_that_arrive_in_bursts_are_moved_back():
    time, value = sampled(10)
    assert error(clean(np.repeat(time[4::5], 5), value)[0]) < 0.03


@pytest.mark.parametrize(("rate_hz", "vibration_hz"), [(25, 9.9), (50, 19.9), (100, 10.1)])
def test_vibration_does_not_fold_into_the_wave_band(rate_hz, vibration_hz):
    time = np.arange(300 * rate_hz) / rate_hz
    assert error(clean(time, sea(time) + 0.1 * np.sin(2 * np.pi * vibration_hz * time))[0]) < 0.002


def test_a_sensor_too_slow_for_waves_gives_nothing():
    time = np.arange(0, 300, 2.0)
    assert np.isnan(clean(time, sea(time))[0]).all()


@pytest.mark.parametrize("rate_hz", [1, 10])
def test_heading_goes_through_north_and_a_spike_adds_no_turn(rate_hz):
    def heading(time):
        return np.radians(-30 + 0.2 * time + 3 * np.sin(0.6 * time))

    time = np.arange(300 * rate_hz) / rate_hz
    value = heading(time)
    value[150 * rate_hz] += np.pi
    values, glitches, _ = clean(time, value % (2 * np.pi), Channel.HEADING)
    assert glitches == 1
    assert np.degrees(np.abs(np.angle(np.exp(1j * (values - heading(GRID)))))).max() < 0.2


def test_a_constant_speed_is_not_frozen_and_is_held_for_half_a_minute():
    time = np.arange(0, 101, 5.0)
    values, _, frozen = clean(time, np.full(len(time), 6.0), Channel.SPEED)
    assert frozen == 0
    assert (values[GRID < 130] == 6).all()
    assert np.isnan(values[GRID > 130]).all()


def test_a_real_sea_passes_untouched():
    time, value = np.loadtxt(shared("data/elevation/sea.dat")).T
    values, glitches, frozen = clean(time, value, end=2370)
    assert (glitches, frozen) == (0, 0)
    assert values.std() == pytest.approx(value[(time >= 10) & (time < 2370)].std(), rel=0.002)


@pytest.mark.parametrize(("count", "half", "first"), [(200, 10, 0), (200, 10, 57), (7, 10, 0), (50, 2, 49), (9, 2, 9)])
def test_the_running_median_is_that_of_sorting(count, half, first):
    x = np.random.default_rng(count).integers(0, 12, count).astype(float)
    windows = (np.sort(x[max(i - half, 0) : i + half + 1]) for i in range(first, count))
    assert _running_median(x, half, first).tolist() == [*x[:first], *(window[len(window) // 2] for window in windows)]
