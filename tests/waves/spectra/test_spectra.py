import numpy as np
import pytest
from nitime.algorithms import multi_taper_csd
from scipy.signal import csd

from onboard.errors import InputError
from onboard.waves import multitaper, welch
from onboard.waves.spectra.welch import RollingWelch


def noise(channels, length):
    record = np.random.default_rng(3).normal(size=(channels, length))
    return record + np.roll(record[0], 2) + 5  # coherent, out of phase, and off zero


def scipy_cross(record, rate_hz, length, overlap):
    return csd(record[:, None], record[None], rate_hz, nperseg=length, noverlap=overlap)


@pytest.mark.parametrize(("length", "overlap"), [(256, 0.5), (255, 0.75), (100, 0.0)])
def test_welch_agrees_with_scipy(length, overlap):
    record = noise(3, 3000)
    spectrum = welch(record, 2.0, segment_s=length / 2, overlap=overlap)
    frequency, cross = scipy_cross(record, 2.0, length, int(overlap * length))
    np.testing.assert_allclose(spectrum.frequency_hz, frequency)
    np.testing.assert_allclose(spectrum.cross, cross, rtol=0, atol=1e-12)


def test_rolling_welch_follows_the_window_and_transforms_each_segment_once(monkeypatch):
    record, rfft, transforms = noise(3, 4000), np.fft.rfft, []
    monkeypatch.setattr(np.fft, "rfft", lambda rows: transforms.append(len(rows)) or rfft(rows))
    rolling = RollingWelch(3, 10.0, length=128, hop=32, window=1000)
    for end in range(100, 4001, 100):
        rolling.push(record[:, end - 100 : end])
        if end > 100:
            start = 32 * int(np.ceil(max(end - 1000, 0) / 32))
            _, cross = scipy_cross(record[[2, 0], start:end], 10.0, 128, 96)
            np.testing.assert_allclose(rolling.spectrum([2, 0]).cross, cross, rtol=0, atol=1e-12)
    assert sum(transforms) == 3 * ((4000 - 128) // 32 + 1)


def test_a_long_gap_costs_only_its_own_segments_of_its_own_channel():
    record = noise(2, 1000)
    record[1, 425:475] = np.nan
    rolling = RollingWelch(2, 1.0, length=100, hop=100, window=1000)
    rolling.push(record)
    _, cross = scipy_cross(np.delete(record, np.s_[400:500], axis=1), 1.0, 100, 0)
    np.testing.assert_allclose(rolling.spectrum([0, 1]).cross, cross, atol=1e-12)
    assert [rolling.spectrum([channel]).duration_s for channel in (0, 1)] == [1000, 900]


def test_multitaper_agrees_with_nitime():
    record = noise(2, 1000)
    spectrum = multitaper(record, 2.0, bandwidth_hz=0.016)  # NW = 4
    frequency, cross = multi_taper_csd(record, Fs=2.0, NW=4, low_bias=True, adaptive=False, sides="onesided")
    np.testing.assert_allclose(spectrum.frequency_hz, frequency)
    # nitime conjugates the other channel, and weighs its 7 tapers by their eigenvalues, which run from 0.94 to 1.
    scale = np.sqrt(np.einsum("iik,jjk->ijk", cross, cross).real)
    assert (np.abs(spectrum.cross - cross.conj()) / scale).max() < 0.04
    assert spectrum.density.sum() == pytest.approx(cross[0, 0].real.sum(), rel=0.002)


@pytest.mark.parametrize("estimator", [welch, multitaper])
@pytest.mark.parametrize("gap", [0, 1500])
def test_white_noise_has_its_level_and_scatters_as_stated(estimator, gap):
    record = np.random.default_rng(4).normal(size=12000)
    record[4000 : 4000 + gap] = np.nan
    spectrum = estimator(record, 10.0)
    density = spectrum.density[spectrum.frequency_hz > 0.05][:-1]
    assert density.mean() == pytest.approx(2 / 10, rel=0.04)
    assert density.std() / density.mean() == pytest.approx(spectrum.relative_uncertainty, rel=0.1)


@pytest.mark.parametrize("estimator", [welch, multitaper])
def test_a_sine_has_its_variance_and_the_stated_half_power_width(estimator):
    spectrum = estimator(2 * np.sin(2 * np.pi * 0.125 * np.arange(2400) / 2), 2.0)
    step = spectrum.frequency_hz[1]
    assert spectrum.density.sum() * step == pytest.approx(2, rel=0.005)
    width = step * np.count_nonzero(spectrum.density > spectrum.density.max() / 2)
    assert width == pytest.approx(spectrum.bandwidth_hz, abs=2 * step if estimator is multitaper else step / 2)


@pytest.mark.parametrize("estimator", [welch, multitaper])
@pytest.mark.parametrize(
    ("samples", "rate_hz", "message"),
    [
        (np.ones(50), 1, "the record has no"),
        (np.full(500, np.nan), 1, "the record has no"),
        (np.full(500, np.inf), 1, "infinite"),
        (np.ones((500, 2)), 1, "shape"),
        (np.ones(500), 0, "sampling rate"),
    ],
)
def test_a_record_that_cannot_be_used_is_explained(estimator, samples, rate_hz, message):
    with pytest.raises(InputError, match=message):
        estimator(samples, rate_hz)
