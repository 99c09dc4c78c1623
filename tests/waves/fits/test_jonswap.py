"""JONSWAP fits and confidence bands. The seas come from wavespectra, or from the papers' formula."""

import re
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chi2
from wavespectra.construct import frequency as peer

from benchmarks.papers.common import record
from onboard.errors import InputError
from onboard.waves import Jonswap, Spectrum, fit_jonswap, multitaper, welch

FREQUENCY = np.arange(1, 1000) / 1000


def exact(*systems):
    density = sum(peer.jonswap(freq=FREQUENCY, fp=1 / tp, gamma=gamma, hs=hs).values for hs, tp, gamma in systems)
    cross = density.astype(complex)[None, None]
    return Spectrum(frequency_hz=FREQUENCY, cross=cross, bandwidth_hz=0.001, relative_uncertainty=0.1, duration_s=3600)


@pytest.mark.parametrize("sea", [(5, 11.6, 1), (2, 6.1, 2.5), (3, 16, 7)])
def test_an_exact_spectrum_gives_its_own_sea(sea):
    spectrum = exact(sea)
    assert Jonswap(*sea).density(FREQUENCY) == pytest.approx(spectrum.density, rel=0.005, abs=1e-6)
    for method, tolerance in (("least-squares", 0.01), ("iterative", 0.05)):
        fit = fit_jonswap(spectrum, method=method)
        assert (fit.method, len(fit.systems)) == (method, 1)
        assert astuple(fit.systems[0]) == pytest.approx(sea, rel=tolerance)


@pytest.mark.parametrize("method", ["least-squares", "iterative"])
def test_two_peaks_are_always_by_least_squares(method):
    fit = fit_jonswap(exact((3, 16, 5), (4, 8, 1)), method=method)
    assert fit.method == "least-squares"
    assert [astuple(system) for system in fit.systems] == pytest.approx(np.array([(4, 8, 1), (3, 16, 5)]), rel=0.02)


def test_a_peak_too_sharp_for_the_iteration_gives_way():
    fit = fit_jonswap(exact((2, 14, 15)), method="iterative")
    assert (fit.method, fit.systems[0].gamma) == ("least-squares", pytest.approx(15, rel=0.03))


@pytest.mark.parametrize("estimator", [welch, multitaper])
def test_the_estimators_blur_does_not_lower_gamma(estimator):
    fits = [fit_jonswap(estimator(record([(3, 14, 5)], 3600, 1, seed), 1)) for seed in range(5)]
    assert np.median([fit.systems[0].gamma for fit in fits]) == pytest.approx(5, rel=0.08)


def test_scatter_makes_no_second_system():
    records = (record([(3, 9, 1)], 600, 1, seed, gaussian=True) for seed in range(30))
    assert {len(fit_jonswap(welch(x, 1)).systems) for x in records} == {1}


@pytest.mark.parametrize(
    ("spectrum", "options", "message"),
    [
        (lambda: welch(np.sin(np.arange(3600)), 1), {}, "no JONSWAP"),
        (lambda: welch(np.random.default_rng(0).standard_normal(3600).cumsum(), 1), {}, "no JONSWAP"),
        (lambda: welch(np.zeros(3600), 1), {}, "needs energy"),
        (lambda: exact((2, 8, 2)), {"peaks": 2}, "no second peak"),
        (lambda: exact((2, 8, 2)), {"method": "newton"}, "least-squares"),
    ],
)
def test_what_is_no_jonswap_sea_is_refused(spectrum, options, message):
    with pytest.raises(InputError, match=message):
        fit_jonswap(spectrum(), **options)


@pytest.mark.parametrize("estimator", [welch, multitaper])
def test_the_band_holds_the_density_of_white_noise_nine_times_in_ten(estimator):
    x = np.random.default_rng(0).standard_normal((40, 2400))
    x[:, 1000:1100] = np.nan
    low, high = np.array([estimator(row, 2).confidence_band() for row in x]).swapaxes(0, 1)[..., 10:-10]
    assert ((low < 1) & (high > 1)).mean() == pytest.approx(0.9, abs=0.02)


def test_the_band_is_chi_squared():
    spectrum = exact((2, 8, 2))
    assert spectrum.confidence_band(0.95)[1] == pytest.approx(spectrum.density * 200 / chi2.ppf(0.025, 200))
    with pytest.raises(InputError, match="between 0 and 1"):
        spectrum.confidence_band(90)


def test_the_manuals_examples_run_as_written():
    page = (Path(__file__).parents[3] / "docs/analysis/laboratory.md").read_text()
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})
