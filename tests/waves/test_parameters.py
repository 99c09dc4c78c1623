from math import gamma

import numpy as np
import pytest
from scipy.signal import periodogram
from wavespectra.construct import frequency as peer

from onboard.errors import InputError
from onboard.waves import sea_parameters, welch
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid, direction_and_spread
from onboard.waves.dispersion import wavenumber
from onboard.waves.parameters import sea_state_code
from onboard.waves.shapes import cos_2s, jonswap, spreading_exponent
from tests.support.outside import shared


@pytest.mark.parametrize("frequency", [np.arange(0.002, 8, 0.002), np.geomspace(0.03, 8, 300)])
def test_pierson_moskowitz_has_its_closed_form_parameters(frequency):
    hs, tp = 4.0, 10.0
    density = 5 / 16 * hs**2 * tp * (frequency * tp) ** -5 * np.exp(-1.25 * (frequency * tp) ** -4)
    found = sea_parameters(frequency, density)
    assert found.hs_m == pytest.approx(hs, rel=1e-3)
    assert found.te_s == pytest.approx(tp * gamma(1.25) / 1.25**0.25, rel=1e-3)
    assert found.tm01_s == pytest.approx(tp / (gamma(0.75) * 1.25**0.25), rel=1e-3)
    assert found.tm02_s == pytest.approx(tp / (1.25 * np.pi) ** 0.25, rel=1e-3)
    assert found.tp_s == pytest.approx(tp, rel=0.015)


def test_jonswap_and_its_parameters_agree_with_wavespectra():
    frequency = np.arange(0.035, 0.6, 0.005)
    theirs = peer.jonswap(freq=frequency, fp=1 / 12, gamma=3.3, hs=3.0)
    ours = jonswap(frequency, 12, 3.3)
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), atol=1e-9)
    found = sea_parameters(frequency, theirs.values)
    expected = [float(value) for value in (theirs.spec.hs(tail=False), theirs.spec.tm01(), theirs.spec.tm02())]
    assert [found.hs_m, found.tm01_s, found.tm02_s] == pytest.approx(expected, rel=1e-6)
    assert found.tp_s == pytest.approx(float(theirs.spec.tp()), rel=0.01)


def test_the_period_of_two_peaks_is_the_higher_ones():
    frequency = np.arange(0.03, 0.5, 0.002)
    density = jonswap(frequency, 15, 5) + 0.9 * jonswap(frequency, 6, 5)
    assert sea_parameters(frequency, density).tp_s == pytest.approx(15, rel=0.01)


def test_a_real_record_gives_its_published_height_and_the_period_of_its_plain_periodogram():
    elevation = np.loadtxt(shared("data/elevation/sea.dat"))[:, 1]
    spectrum = welch(elevation, 4.0)
    found = sea_parameters(spectrum.frequency_hz, spectrum.density)
    frequency, density = periodogram(elevation, 4.0)
    assert found.hs_m == pytest.approx(1.9, rel=0.01)
    assert found.tm02_s == pytest.approx(np.average(frequency**2, weights=density) ** -0.5, rel=0.02)


@pytest.mark.parametrize(
    ("frequency", "density", "message"),
    [
        ([0.1, 0.2], [0, 0], "no energy"),
        ([0.2, 0.1], [1, 1], "rising"),
        ([0.1, 0.2], [1, -1], "negative"),
        ([0.1, 0.2], [1, np.nan], "non-finite"),
    ],
)
def test_a_bad_spectrum_is_explained(frequency, density, message):
    with pytest.raises(InputError, match=message):
        sea_parameters(frequency, density)


def test_a_height_on_a_wmo_boundary_takes_the_lower_code():
    assert [sea_state_code(hs) for hs in (0, 0.05, 0.5, 1.26, 4, 4.01, 14, 20)] == [0, 1, 2, 4, 5, 6, 8, 9]


def test_a_spread_sea_across_north_gives_back_its_height_direction_and_spread():
    grid, direction, spread = PolarGrid(0.04, 0.5, 44, 36), np.radians(355), np.radians(25)
    variance = np.outer(
        jonswap(grid.frequency_hz, 10, 3.3) * grid.width_hz,
        cos_2s(grid.direction - direction, spreading_exponent(spread)),
    )
    spectrum = DirectionalSpectrum(grid, variance / variance.sum())
    assert (spectrum.parameters.hs_m, spectrum.parameters.tp_s) == pytest.approx((4, 10), rel=0.01)
    assert direction_and_spread(spectrum.moment) == pytest.approx((direction, spread))
    assert spectrum.peak_direction == pytest.approx(direction)


@pytest.mark.parametrize("depth", [0.5, 20, 5000])
def test_wavenumber_solves_the_dispersion_relation(depth):
    omega = np.geomspace(0.01, 20, 200)
    k = wavenumber(omega, depth)
    np.testing.assert_allclose(9.81 * k * np.tanh(k * depth), omega**2, rtol=1e-12)


def test_a_ten_second_wave_is_156_m_long_in_deep_water():
    assert 2 * np.pi / wavenumber(np.array([2 * np.pi / 10])) == pytest.approx(156.1, abs=0.05)
