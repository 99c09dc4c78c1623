"""ARMA models, against processes whose coefficients are known and against the paper's seas."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.papers.berardengo import SEAS, misfits
from benchmarks.papers.common import record
from onboard.errors import InputError
from onboard.waves import arma, sea_parameters
from onboard.waves.spectra.arma import significant_lags
from onboard.waves.spectra.prony import prony_poles, prune

AR, MA = [1, -1.4, 0.85], [1, -0.4, -0.4]  # like a sea, it has little at the lowest frequencies
LAGS = np.arange(60)


def process(length, seed=0):
    return lfilter(MA, AR, 0.3 * np.random.default_rng(seed).standard_normal(length))


def parameters(model):
    return sea_parameters(model.spectrum.frequency_hz, model.spectrum.density)


def test_the_coefficients_of_a_known_process_are_recovered():
    model = arma(process(200_000), 1.0, order=2)
    assert model.ar == pytest.approx(AR, abs=0.01)
    assert model.ma == pytest.approx(MA, abs=0.05)
    assert model.noise_variance == pytest.approx(0.09, rel=0.05)
    z = np.exp(2j * np.pi * (frequency := np.linspace(0.05, 0.5, 30)))
    assert model.density(frequency) == pytest.approx(0.18 * abs(np.polyval(MA, z) / np.polyval(AR, z)) ** 2, rel=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_a_model_is_stable_and_invertible_and_has_the_records_variance(seed):
    x = record([(3, 6 + seed, 1 + seed)], 600 + 200 * seed, 2, seed, gaussian=True)
    model = arma(x, 2)
    assert abs(np.roots(model.ar)).max() < 1
    assert abs(np.roots(model.ma)).max() < 1
    response = lfilter(model.ma, model.ar, np.eye(1, 5000)[0])
    assert model.noise_variance * response @ response == pytest.approx(x.var(), rel=0.05)


@pytest.mark.parametrize("sea", SEAS)
def test_berardengos_seas(sea):
    systems, limit, _ = SEAS[sea]
    assert np.median(misfits(systems, 3600, range(40))) <= limit


def test_an_unstable_pole_is_reflected():
    (pole,) = prony_poles(1.1**LAGS * np.cos(0.7 * LAGS), 2)
    assert pole == pytest.approx(np.exp(0.7j) / 1.1)


def test_a_weak_pole_is_pruned():
    covariance = 0.9**LAGS * (np.cos(0.7 * LAGS) + 0.1 * np.cos(2 * LAGS))  # a hundredth of the energy
    poles = prony_poles(covariance, 4)
    assert len(prune(covariance, poles, 0.005)) == 2
    assert prune(covariance, poles, 0.02) == pytest.approx([0.9 * np.exp(0.7j)])


def test_lags_end_where_the_correlation_stays_in_the_band():
    covariance = 0.9**LAGS
    covariance[50] = 0.2
    assert significant_lags(covariance, 900, 10) == int(np.log(0.1) / np.log(0.9))


@pytest.mark.parametrize(("tp_s", "rate_hz"), [(12, 10), (4, 4), (1.2, 50)])
def test_gaps_a_tide_and_the_sampling_rate_do_not_matter(tp_s, rate_hz):
    x = record([(1, tp_s, 3.3)], 1800, rate_hz, 1)
    x += 20 + 2 * np.sin(2 * np.pi * np.arange(len(x)) / rate_hz / 44700)
    x[np.arange(len(x)) // rate_hz % 100 < 10] = np.nan  # Welch would find no whole segment
    found = parameters(arma(x, rate_hz))
    assert (found.hs_m, found.tp_s) == pytest.approx((1, tp_s), rel=0.05)


def test_the_forecast_is_nearly_as_good_as_the_true_models_and_knows_its_error():
    x = process(9000) + 5
    model = arma(x[:3600], 1)
    ends = range(3600, 8990, 18)
    forecasts = [model.forecast(x[end - 300 : end], 1, seconds=4) for end in ends]
    error = np.sqrt(np.mean([(f.elevation_m - x[e : e + 4]) ** 2 for f, e in zip(forecasts, ends, strict=True)], 0))
    least = 0.3 * np.sqrt(np.cumsum(lfilter(MA, AR, np.eye(1, 4)[0]) ** 2))
    assert error[1:] == pytest.approx(least[1:], rel=0.2)
    assert (error < 1.2 * forecasts[0].deviation_m).all()
    x[3597:3600] = np.nan
    assert model.forecast(x[:3600], 1).deviation_m[0] == pytest.approx(forecasts[0].deviation_m[3], rel=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: arma(np.ones(500), 1), "constant"),
        (lambda x: arma(x * np.nan, 1), "0 samples"),
        (lambda x: arma(x[:40], 1), "too short"),
        (lambda x: arma([x, x], 1), "one channel"),
        (lambda x: arma(x, 1, order=2.5), "whole number"),
        (lambda x: arma(np.random.default_rng(0).standard_normal(2000), 1), "white noise"),
        (lambda x: arma(x, 1).forecast(x, 1.5), "multiple"),
        (lambda x: arma(x, 1).forecast(x, 1, seconds=0), "reaches"),
        (lambda x: arma(x, 1).forecast(np.append(x, np.full(200, np.nan)), 1), "gap"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call(process(2000))
