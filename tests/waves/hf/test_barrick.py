"""Barrick's inversion, against second-order theory, a closed form and a buoy."""

import numpy as np
import pytest
from scipy.io import loadmat

from onboard.errors import InputError
from onboard.waves import hf_radar_sea
from tests.support.outside import shared
from tests.support.sea_echo import DOPPLER_HZ, sea_echo

K0 = 2 * np.pi * 12e6 / 299_792_458
BRAGG_HZ = np.sqrt(2 * 9.81 * K0) / (2 * np.pi)


def crossed(hs_m, tp_s, frequency_mhz=12, towards_deg=0, **echo):
    return np.array([sea_echo(hs_m, tp_s, towards_deg + turn, frequency_mhz, **echo) for turn in (0, 90)])


def line(hertz, power):
    return power * np.exp(-0.5 * ((DOPPLER_HZ - hertz) / 0.005) ** 2)


def test_one_wave_train_gives_the_closed_form():
    """Sidebands at 0.81 and 1.19 Bragg frequencies, where the weights are 2.02 and 2.4."""
    echo = line(BRAGG_HZ, 1) + line(-BRAGG_HZ, 0.1) + line(0.81 * BRAGG_HZ, 0.01) + line(1.19 * BRAGG_HZ, 0.02)
    sea = hf_radar_sea(DOPPLER_HZ, 10 * np.log10(echo + 1e-6), 12)
    assert sea.hs_m == pytest.approx(4 * np.sqrt(2 * 0.6 * (0.01 / 2.02 + 0.02 / 2.4)) / K0, rel=0.01)
    assert (sea.quality, sea.reasons) == ("suspect", ("one_beam",))


@pytest.mark.parametrize(
    ("hs_m", "tp_s", "frequency_mhz", "towards_deg"),
    [(1, 6, 12, 0), (2, 8, 12, 45), (5, 12, 12, 200), (1, 6, 25, 120), (4, 10, 5, 0)],
)
def test_a_sea_by_second_order_theory(hs_m, tp_s, frequency_mhz, towards_deg):
    sea = hf_radar_sea(DOPPLER_HZ, crossed(hs_m, tp_s, frequency_mhz, towards_deg, current_m_s=0.6), frequency_mhz)
    assert sea.quality == "good"
    assert sea.hs_m == pytest.approx(hs_m, rel=0.15)
    assert sea.tm01_s == pytest.approx(0.772 * tp_s, abs=1)
    assert [beam.current_m_s for beam in sea.beams] == pytest.approx([0.6, 0.6], abs=0.07)


def test_real_events_against_their_buoy():
    errors = []
    for event in "ACDF":
        radar, buoy = (
            loadmat(shared(f"data/hfradar/{name}_{event}.mat"), simplify_cells=True)
            for name in ("dop_penper", "insitu")
        )
        sea = hf_radar_sea(radar["freq"], [radar["PXY1"], radar["PXY2"]], 12)
        m0, m1 = (np.trapezoid(buoy["Sf"] * buoy["fo"] ** n, buoy["fo"]) for n in (0, 1))
        errors.append(sea.hs_m - 4 * np.sqrt(m0))
        print(
            f"{event}: {sea.hs_m:.2f} m, {sea.tm01_s:.1f} s, {sea.quality}; buoy {4 * m0**0.5:.2f} m, {m0 / m1:.1f} s"
        )
        assert sea.quality != "good" or sea.tm01_s == pytest.approx(m0 / m1, abs=1)
    print(f"rms {(rms := np.sqrt(np.mean(np.square(errors)))):.2f} m")
    assert rms < 0.3


@pytest.mark.parametrize(
    ("sea", "told_mhz", "quality", "reason"),
    [
        ({"hs_m": 7.5, "tp_s": 13}, 12, "suspect", "near_saturation"),
        ({"hs_m": 10, "tp_s": 14}, 12, "bad", "saturated"),
        ({"hs_m": 2, "tp_s": 8, "snr_db": 8}, 12, "bad", "weak_first_order"),
        ({"hs_m": 1, "tp_s": 6, "snr_db": 20}, 12, "bad", "weak_second_order"),
        ({"hs_m": 2, "tp_s": 8}, 16, "suspect", "bragg_unconfirmed"),
        ({"hs_m": 2, "tp_s": 8}, 5, "bad", "no_bragg_peak"),
    ],
)
def test_limits_are_flagged(sea, told_mhz, quality, reason):
    found = hf_radar_sea(DOPPLER_HZ, crossed(**sea), told_mhz)
    assert (found.quality, reason in found.reasons, found.hs_m is None) == (quality, True, quality == "bad")


def test_noise_beside_a_bragg_peak_is_no_sea():
    for seed in range(50):
        noise = np.random.default_rng(seed).exponential(size=len(DOPPLER_HZ))  # with no averaging at all
        assert hf_radar_sea(DOPPLER_HZ, 10 * np.log10(noise + line(BRAGG_HZ, 300)), 12).hs_m is None


def test_a_dead_beam_is_left_out_and_the_land_is_ignored():
    beam = sea_echo(2, 8, 0, 12, current_m_s=1)
    with_land = 10 * np.log10(10 ** (beam / 10) + line(0, 100))
    sea = hf_radar_sea(DOPPLER_HZ, [with_land, np.zeros_like(beam)], 12)
    assert (sea.hs_m, sea.reasons) == (pytest.approx(2, rel=0.1), ("beam_lost", "one_beam"))


@pytest.mark.parametrize(
    ("doppler_hz", "frequency_mhz", "message"),
    [
        (DOPPLER_HZ, 12e6, "give it in MHz"),
        (DOPPLER_HZ + 2, 12, "must cover"),
        (DOPPLER_HZ * 1000, 12, "cannot show the sidebands"),
        (DOPPLER_HZ[::-1], 12, "even steps"),
        (DOPPLER_HZ * np.nan, 12, "missing values"),
    ],
)
def test_refusals(doppler_hz, frequency_mhz, message):
    with pytest.raises(InputError, match=message):
        hf_radar_sea(doppler_hz, np.zeros(len(doppler_hz)), frequency_mhz)
