import re
from dataclasses import asdict

import numpy as np
import pytest
import wavespectra
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import iv

from onboard import InputError
from onboard.waves import CircularMoments, array_moments, buoy_moments, slope_moments, spectrum_moments, welch
from tests.support.directional_sea import ANGLE, RATE_HZ, RING, Sea, lobe, turn
from tests.support.outside import shared

SKEWED = 0.7 * lobe(340, 15) + 0.3 * lobe(60, 15)
INSTRUMENTS = {
    "buoy": (Sea.buoy, buoy_moments),
    "slopes": (Sea.slopes, slope_moments),
    "ring": (Sea.gauges, lambda spectrum, **band: array_moments(spectrum, RING.real, RING.imag, **band)),
}


def of(first, second):
    return CircularMoments([0.1], [1.0], [first], [second])


def test_the_parameters_are_the_integrals_that_define_them():
    found = spectrum_moments([0.1], np.degrees(ANGLE), [SKEWED]).parameters
    angle = ANGLE - np.angle(SKEWED @ np.exp(1j * ANGLE))
    sine, chord = np.sin(angle), 4 * np.sin(angle / 2) ** 2  # Stansberg's equation 4
    assert found.spread_deg[0] == pytest.approx(np.degrees(np.sqrt(SKEWED @ chord)))
    assert found.skewness[0] == pytest.approx(SKEWED @ (sine * chord) / (SKEWED @ sine**2) ** 1.5)
    assert found.kurtosis[0] == pytest.approx(SKEWED @ chord**2 / (SKEWED @ chord) ** 2)
    assert found.skewness[0] > 0.5  # the tail is clockwise


@given(st.floats(0, 360), st.floats(25, 180), st.sampled_from([-1, 1]), st.floats(0.03, 0.47), st.floats(5, 40))
def test_two_gaussian_peaks_are_recovered(main, apart, side, share, width):
    weights = (1 - share) * lobe(main, width) + share * lobe(main + side * apart, width)
    found = spectrum_moments([0.1], np.degrees(ANGLE), [weights]).parameters
    assert turn(found.main_direction_deg - main) == pytest.approx(0, abs=0.5)
    assert turn(found.second_direction_deg - main - side * apart) == pytest.approx(0, abs=0.5)
    assert found.second_share == pytest.approx(share, abs=0.01)
    assert found.peak_width_deg == pytest.approx(width, abs=0.1)


@given(st.complex_numbers(max_magnitude=1.3), st.complex_numbers(max_magnitude=1.3))
def test_any_moments_become_those_of_a_distribution(first, second):
    moments = of(first, second)
    (one,), (two,) = moments.first, moments.second
    toeplitz = np.array([[1, one, two], [one.conj(), 1, one], [two.conj(), one.conj(), 1]])
    assert np.linalg.eigvalsh(toeplitz).min() > -1e-9
    assert not moments.parameters.kurtosis[0] < 1 - 1e-6
    back = spectrum_moments([0.1], np.arange(0, 360, 5), moments.maximum_entropy())
    assert (back.density[0], back.first[0], back.second[0]) == pytest.approx((1, one, two), abs=0.006)


def test_maximum_entropy_gives_back_von_mises():
    mean, angle = np.radians(200), np.radians(np.arange(0, 360, 5))
    moments = of(*(iv(m, 6) / iv(0, 6) * np.exp(1j * m * mean) for m in (1, 2)))
    assert moments.maximum_entropy()[0] == pytest.approx(np.exp(6 * np.cos(angle - mean)) / iv(0, 6) / 360, abs=1e-5)
    assert moments.uncertainty is moments.maximum_entropy_uncertainty() is None


@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_each_instrument_is_unbiased_and_knows_its_scatter(instrument):
    measure, estimate = INSTRUMENTS[instrument]
    seas = (Sea((3, 10, SKEWED), seed=seed) for seed in range(40))
    found = [estimate(welch(measure(sea), RATE_HZ, segment_s=400), band_hz=(0.09, 0.17), step_hz=0.02) for sea in seas]
    for name, true in asdict(spectrum_moments([0.1], np.degrees(ANGLE), [SKEWED]).parameters).items():
        error = turn([getattr(moments.parameters, name) - true for moments in found])
        stated = np.median([getattr(moments.uncertainty, name) for moments in found])
        assert abs(np.median(error)) < 0.5 * stated, name
        assert np.ptp(np.percentile(error, [16, 84])) / 2 == pytest.approx(stated, rel=0.3), name
    scatter = np.std([moments.maximum_entropy()[0, 68] / moments.density[0] for moments in found])
    stated = np.median([moments.maximum_entropy_uncertainty()[0, 68] / moments.density[0] for moments in found[:8]])
    assert scatter == pytest.approx(stated, rel=0.4)


def test_a_ring_works_through_the_zeros_of_bessel_functions_and_says_where_it_fails():
    sea = Sea((3, 6, lobe(130, 25)), duration_s=7200)
    moments = array_moments(welch(sea.gauges(), RATE_HZ, segment_s=512), RING.real, RING.imag, band_hz=(0.12, 0.9))
    kr = (2 * np.pi * moments.frequency_hz) ** 2 / 9.81 * 20
    assert turn(moments.parameters.direction_deg[kr < 7.5] - 130) == pytest.approx(0, abs=8)  # zeros: 3.8, 5.1 and 7.0
    assert np.isnan(moments.first[kr > 16]).all()
    assert np.ptp(moments.maximum_entropy()[-1]) == 0


def test_datawells_own_parameters_are_met_by_a_spectrum_with_their_moments():
    """Datawell's manual defines skewness and kurtosis as Kuik does, so its files must lie in the feasible region."""
    rows = np.vstack([np.loadtxt(path, delimiter=",", skiprows=12) for path in shared("data/spectra").glob("*.spt")])
    frequency, density, direction, spread, skewness, kurtosis = rows.T
    length, turned = 1 - np.radians(spread) ** 2 / 2, np.exp(1j * np.radians(direction))
    real = (kurtosis * np.radians(spread) ** 4 - 6 + 8 * length) / 2
    second = (real - 1j * skewness * ((1 - real) / 2) ** 1.5) * turned**2
    moments = CircularMoments(frequency, density, length * turned, second)
    found = spectrum_moments(frequency, np.arange(0, 360, 2), moments.maximum_entropy(180)).parameters
    assert turn(found.direction_deg - direction) == pytest.approx(0, abs=0.1)
    assert np.array([found.spread_deg, found.skewness, found.kurtosis]) == pytest.approx(rows.T[3:], abs=0.05)


def test_ndbc_moments_give_a_spectrum_in_which_wavespectra_finds_ndbcs_figures():
    folder = shared("data/spectra")

    def first_row(ending):
        line = (folder / f"41010.{ending}").read_text().splitlines()[1]
        return np.array(re.findall(r"(\S+) \((\S+)\)", line), float).T

    density, frequency = first_row("data_spec")
    r1, r2, alpha1, alpha2 = (first_row(ending)[0] for ending in ("swr1", "swr2", "swdir", "swdir2"))
    known = r1 < 999
    first, second = r1 * np.exp(1j * np.radians(alpha1)), r2 * np.exp(2j * np.radians(alpha2))
    efth = CircularMoments(frequency, density, *np.where(known, [first, second], np.nan)).maximum_entropy(36)
    theirs = wavespectra.read_ndbc_ascii(
        [folder / f"41010.{ending}" for ending in ("data_spec", "swdir", "swdir2", "swr1", "swr2")]
    ).efth.sel(time="2020-06-08T03:50")
    ours = theirs.copy(data=efth)
    assert (ours.dir == np.arange(0, 360, 10)).all()
    assert efth.min() >= 0
    for name in ("hs", "dm", "dspr", "dpm"):
        assert float(getattr(ours.spec, name)()) == pytest.approx(float(getattr(theirs.spec, name)()), rel=0.002)
    assert spectrum_moments(frequency, ours.dir, efth).parameters.spread_deg[known & (density > 0)] == pytest.approx(
        theirs.spec.fdspr().values[known & (density > 0)], abs=0.2
    )


def test_a_still_buoy_has_no_direction():
    moments = buoy_moments(welch(Sea((3, 10, SKEWED)).buoy() * [[1], [0], [0]], RATE_HZ))
    assert np.isnan([*asdict(moments.parameters).values(), *asdict(moments.uncertainty).values()]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda spectrum: array_moments(spectrum, [0, 1, 2], [0, 1, 2]), "not all in one line"),
        (lambda spectrum: array_moments(spectrum, RING.real, RING.imag), "of 8 channels, not of 3"),
        (lambda spectrum: array_moments(spectrum, [0, 1, 2], [0, 1]), "for each gauge"),
        (lambda spectrum: slope_moments(spectrum, depth_m=-5), "depth"),
        (lambda spectrum: buoy_moments(spectrum, band_hz=(3, 4)), "between 3 and 4 Hz"),
        (lambda spectrum: buoy_moments(spectrum).maximum_entropy(2), "from 8"),
        (lambda _: spectrum_moments([0.1], ANGLE, [SKEWED]), "in degrees"),
        (lambda _: spectrum_moments([0.1], np.degrees(ANGLE), [-SKEWED]), "negative"),
        (lambda _: CircularMoments([0.1, 0.2], [1], [0], [0]), "one length"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(welch(np.random.default_rng(1).normal(size=(3, 1000)), RATE_HZ))
