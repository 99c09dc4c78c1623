"""A gauge's or buoy's report, by every method."""

import numpy as np
import pytest

from benchmarks.papers.common import record
from drivers import Channel
from onboard import Config, Monitor
from tests.support.inprocess import reports, run
from tests.support.outside import shared

SPECTRA = ["welch", "multitaper", "arma"]
TIME = np.arange(0, 1800, 0.5)


def report_on(channels, **settings):
    monitor = Monitor(Config.model_validate({"estimator": {"window_s": 1790, "every_s": 1e5, **settings}}))
    sound = np.isfinite(channels[Channel.ELEVATION])
    return (monitor.feed_arrays(TIME[sound], {c: x[sound] for c, x in channels.items()}) + monitor.finish())[-1]


@pytest.mark.parametrize("spectrum", SPECTRA)
def test_sea_dat_gives_both_of_its_peaks(spectrum):
    (report,) = reports(shared("data/elevation/sea.dat"), "--spectrum", spectrum, "--fit", "iterative")
    assert [system["kind"] for system in report["systems"]] == ["wind_sea", "swell"]
    assert [system["tp_s"] for system in report["systems"]] == pytest.approx([5.6, 11.5], rel=0.05)
    assert (report["analysis"]["spectrum"], report["analysis"]["fit"]) == (spectrum, "least-squares")
    assert (report["quality"], report["reasons"]) == ("good", ["fit_fell_back"])


def test_the_table_for_people_has_the_fit_the_waves_and_the_forecast():
    printed = run("analyze", shared("data/elevation/sea.dat"), "--spectrum", "arma")[0]
    assert all(word in printed for word in ("swell", "least-squares fit", "H1/3 1.8", "forecast"))


@pytest.mark.parametrize("fit", ["least-squares", "iterative"])
@pytest.mark.parametrize("spectrum", SPECTRA)
def test_a_single_peaked_sea_with_gaps(spectrum, fit):
    x = record([(3, 9, 3.3)], 1800, 2, 0)
    x[900:960] = x[2500:2540] = np.nan
    report = report_on({Channel.ELEVATION: x}, spectrum=spectrum, fit=fit)
    (system,) = report.systems
    assert (report.analysis.spectrum, report.analysis.fit, report.quality) == (spectrum, fit, "good")
    assert (system.hs_m, system.tp_s) == pytest.approx((3, 9), rel=0.05)
    assert report.gamma == pytest.approx(3.3, rel=0.25)
    assert system.direction_deg is None
    assert 0.9 * 3 < report.zero_crossing.h13_m < 3 < report.zero_crossing.hmax_m < 6
    measured = report.spectrum.measured
    assert (np.diff([measured.low_m2_hz, measured.density_m2_hz, measured.high_m2_hz], axis=0) > 0).all()
    assert 4 * np.trapezoid(measured.fitted_m2_hz, measured.frequency_hz) ** 0.5 == pytest.approx(system.hs_m, rel=0.02)
    assert (report.analysis.arma is not None) == (spectrum == "arma")


def test_each_system_of_a_buoy_has_its_own_direction():
    swell, wind_sea = record([(2, 15, 5)], 1800, 2, 0), record([(1.5, 6, 3)], 1800, 2, 1)
    # A quarter period after a crest the water is furthest downwave: the swell is from the west, the rest from north.
    east, south = (np.fft.irfft(-1j * np.fft.rfft(x)) for x in (swell, wind_sea))
    report = report_on({Channel.ELEVATION: swell + wind_sea, Channel.NORTH: -south, Channel.EAST: east})
    off = np.array([system.direction_deg for system in report.systems]) - [270, 0]
    assert (off + 180) % 360 - 180 == pytest.approx([0, 0], abs=3)


def test_a_regular_wave_has_a_height_and_no_gamma():
    report = report_on({Channel.ELEVATION: np.cos(2 * np.pi * TIME / 8)})
    assert (report.gamma, report.systems, report.analysis.fit) == (None, (), None)
    assert "no_jonswap_fit" in report.reasons
    assert report.zero_crossing.hmax_m == pytest.approx(2, rel=0.01)


def test_an_arma_model_that_misses_the_sea_gives_way_to_welch():
    harbour = record([(0.5, 7, 2)], 1800, 2, 0) + 0.5 * np.sin(2 * np.pi * TIME / 70)  # with a seiche
    report = report_on({Channel.ELEVATION: harbour}, spectrum="arma")
    assert "spectrum_fell_back" in report.reasons
    assert (report.analysis.spectrum, report.spectrum.measured.estimator) == ("welch", "welch")
    assert report.hs_m == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize("log", [Channel.SPEED, Channel.GROUND_SPEED])
@pytest.mark.parametrize(("speed", "quality"), [(0.5, "good"), (6.0, "suspect"), (-3.0, "suspect")])
def test_a_gauge_that_is_under_way_does_not_vouch_for_its_periods(log, speed, quality):
    report = report_on({Channel.ELEVATION: record([(3, 9, 3.3)], 1800, 2, 0), log: np.full(len(TIME), speed)})
    assert (report.quality, "gauge_under_way" in report.reasons) == (quality, quality == "suspect")
    assert report.hs_m == pytest.approx(3, rel=0.05)


def test_a_buoy_with_noise_on_one_axis_gives_no_direction():
    sea = record([(2, 9, 3.3)], 1800, 2, 0)
    along, noise = np.fft.irfft(-1j * np.fft.rfft(sea)), np.random.default_rng(0).normal(0, 0.3, len(TIME))
    report = report_on({Channel.ELEVATION: sea, Channel.NORTH: 0.7 * along, Channel.EAST: noise})
    assert (report.direction_deg, report.channels) == (None, ("elevation",))
    assert "channel_lost" in report.reasons
    assert report.hs_m == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("east_scale", [0, 0.002, 100])
def test_a_buoy_with_a_dead_axis_or_mixed_units_gives_no_direction(east_scale: float) -> None:
    sea = record([(0.5, 9, 3.3)], 1800, 2, 0)
    along = 0.7 * np.fft.irfft(-1j * np.fft.rfft(sea))
    report = report_on({Channel.ELEVATION: sea, Channel.NORTH: along, Channel.EAST: east_scale * along})
    assert (report.direction_deg, report.reasons) == (None, ("channel_lost",))
    assert report.hs_m == pytest.approx(0.5, rel=0.05)


@pytest.mark.parametrize(("hs_m", "tp_s"), [(20, 4), (40, 18)])
def test_centimetres_read_as_metres_give_no_sea(hs_m: float, tp_s: float) -> None:
    report = report_on({Channel.ELEVATION: record([(hs_m, tp_s, 3.3)], 1800, 2, 0)})
    assert (report.hs_m, report.quality, report.reasons) == (None, "bad", ("impossible_sea",))


@pytest.mark.parametrize(("hs_m", "tp_s"), [(2, 4), (19, 16)])
def test_the_steepest_and_highest_real_seas_are_good(hs_m: float, tp_s: float) -> None:
    report = report_on({Channel.ELEVATION: record([(hs_m, tp_s, 3.3)], 1800, 2, 0)})
    assert (report.hs_m, report.quality) == (pytest.approx(hs_m, rel=0.05), "good")


@pytest.mark.parametrize("spectrum", SPECTRA)
@pytest.mark.parametrize(("low", "high"), [(-0.6, 0.6), (-0.5, 9), (-9, 0.6)])
def test_a_gauge_that_runs_out_of_range_is_suspect(low: float, high: float, spectrum: str) -> None:
    report = report_on({Channel.ELEVATION: record([(2, 7, 2)], 1800, 2, 0).clip(low, high)}, spectrum=spectrum)
    assert report.quality == "suspect"
    assert "sensor_clipped" in report.reasons


@pytest.mark.parametrize("spectrum", SPECTRA)
def test_a_regular_wave_is_not_taken_for_clipped(spectrum: str) -> None:
    phase = 2 * np.pi * TIME / 7.3
    report = report_on({Channel.ELEVATION: np.cos(phase) + 0.2 * np.cos(2 * phase)}, spectrum=spectrum)
    assert report.quality == "good"


@pytest.mark.parametrize(("low", "high"), [(-9, 0.8), (-0.7, 9), (-0.9, 0.9)])
def test_a_gauge_that_drops_out_at_the_peaks_is_suspect(low, high):
    x = record([(2, 7, 2)], 1800, 2, 0)
    assert "sensor_clipped" in report_on({Channel.ELEVATION: np.where((low < x) & (x < high), x, np.nan)}).reasons


@pytest.mark.parametrize("seed", range(4))
def test_gaps_at_random_are_not_taken_for_lost_peaks(seed):
    lost = np.repeat(np.random.default_rng(seed).random(len(TIME) // 3) < 0.02 * (1 + seed), 3)
    assert report_on({Channel.ELEVATION: np.where(lost, np.nan, record([(2, 7, 2)], 1800, 2, seed))}).quality == "good"
