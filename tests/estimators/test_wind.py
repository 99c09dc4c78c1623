"""The wind as evidence. However wrong it is, it must not spoil what the motions show."""

from functools import cache

import numpy as np
import pytest

from drivers import Channel
from drivers.reading import KNOT
from onboard.config.vessel import VesselConfig
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.command import PALMER
from tests.support.inprocess import reports
from tests.support.outside import shared
from tests.support.voyages import MOTIONS, START, degrees_apart, reports_on, voyage

TANKER = VesselConfig(length_m=246, breadth_m=46, draught_m=10, block_coefficient=0.82, roll_period_s=13)
WIND = ("wind_speed_kn", "wind_direction_deg")
SWELL, BREEZE_SEA = WaveSystem(1.6, 14, 30, 4, 15), WaveSystem(1.4, 6, 160, 2, 30)  # 18 knots raise the second
GALE_SEA = WaveSystem(3.9, 10, 250, 2, 28)  # and 29 knots this
TOO_HIGH = pytest.mark.xfail(strict=True, reason="a known limit: twice the true wind raises Hs by 8 %")


@cache
def tanker():
    return voyage([SWELL, BREEZE_SEA], Track(0, 0), vessel=TANKER)


@cache
def gale():
    return voyage([GALE_SEA], Track(215, 6))


def blowing(columns, speed_kn, from_deg):
    ones = np.ones_like(columns["time"])
    return columns | {"wind_speed_kn": speed_kn * ones, "wind_direction_deg": from_deg * ones}


@pytest.mark.parametrize("method", ["auto", "parametric", "kalman", "two-step"])
def test_the_wind_supplies_the_sea_that_she_cannot_feel(method):
    (report,) = reports_on(blowing(tanker(), 18, 160), (*MOTIONS, *WIND), TANKER, method=method)
    assert report.hs_m == pytest.approx(np.hypot(1.6, 1.4), rel=0.15)
    assert 0.2 < report.wind_share <= report.extrapolated_share < 0.55
    found = {system.kind: system for system in report.systems}
    assert degrees_apart(found["wind_sea"].direction_deg, 160) < 25
    assert found["swell"].tp_s == pytest.approx(14, rel=0.1)


def test_with_no_wind_the_interval_reaches_up_to_a_sea_that_she_could_be_missing():
    unseen = WaveSystem(1.2, 5, 160, 2, 30)
    (report,) = reports_on(voyage([WaveSystem(1.2, 14, 30, 4, 15), unseen], Track(0, 0), vessel=TANKER), vessel=TANKER)
    assert report.wind_share is None
    assert 1.2 < report.hs_m < 1.2 * 2**0.5 < report.intervals.hs_m[1]
    assert report.quality == "suspect"


@pytest.mark.parametrize(
    ("speed_kn", "from_deg"),
    [(29, 250), (29, 70), pytest.param(56, 250, marks=TOO_HIGH), (10, 280), (0, 0)],
    ids=["right", "reversed vane", "knots read as m/s", "sheltered", "dead"],
)
def test_a_wrong_anemometer_does_not_spoil_what_the_motions_show(speed_kn, from_deg):
    (alone,), (report,) = reports_on(gale()), reports_on(blowing(gale(), speed_kn, from_deg), (*MOTIONS, *WIND))
    assert report.hs_m == pytest.approx(alone.hs_m, rel=0.06)
    assert report.tp_s == pytest.approx(alone.tp_s, rel=0.04)
    assert degrees_apart(report.direction_deg, alone.direction_deg) < 6


def test_a_seized_anemometer_is_no_following_wind():
    """It reads nothing, which less her own speed would be a wind from astern."""
    still = np.zeros_like(gale()["time"])
    (report,) = reports_on(gale(), more={Channel.WIND_SPEED: still, Channel.WIND_ANGLE: still})
    assert (report.navigation.wind_speed_kn, report.wind_share) == (None, None)


@pytest.mark.parametrize("known_for_s", [1200, 3 * 3600])
def test_a_wind_that_has_just_risen_has_no_sea_yet(known_for_s):
    columns, time = voyage([SWELL], Track(0, 0), vessel=TANKER), np.arange(1200 - known_for_s, 1200.0)
    wind = {Channel.TRUE_WIND_SPEED: np.where(time < 900, 5, 30) * KNOT, Channel.TRUE_WIND_DIRECTION: 0 * time + 3}
    report = reports_on(columns, vessel=TANKER, earlier=(START + time, wind | {Channel.HEADING: 0 * time}))[-1]
    assert report.navigation.wind_speed_kn == 30
    assert report.hs_m == pytest.approx(SWELL.hs_m, rel=0.15)
    assert degrees_apart(report.direction_deg, SWELL.direction_deg) < 15


def test_wave_age_tells_swell_from_wind_sea():
    def kind(*wind):
        return reports_on(blowing(gale(), *wind), (*MOTIONS, *WIND), method="parametric")[0].systems[0].kind

    assert (kind(29, 250), kind(29, 70), kind(10, 250)) == ("wind_sea", "swell", "swell")


def test_a_high_anemometer_reads_more_than_the_wind_at_ten_metres():
    high = TANKER.model_copy(update={"anemometer_height_m": 50})
    (low,), (same,) = (
        reports_on(blowing(tanker(), speed_kn, 160), (*MOTIONS, *WIND), vessel, method="parametric")
        for speed_kn, vessel in ((18, TANKER), (18 * 5**0.11, high))
    )
    assert same.hs_m == pytest.approx(low.hs_m, rel=0.005)


def test_three_systems_are_found():
    seas = [WaveSystem(2.2, 16, 300, 5, 12), WaveSystem(1.9, 10.5, 60, 4, 14), WaveSystem(1.6, 6.3, 180, 2, 28)]
    (report,) = reports_on(blowing(voyage(seas, Track(215, 0)), 19, 180), (*MOTIONS, *WIND))
    found = sorted(report.systems, key=lambda system: -system.tp_s)
    assert [system.kind for system in found] == ["swell", "swell", "wind_sea"]
    for system, true in zip(found, seas, strict=True):
        assert system.hs_m == pytest.approx(true.hs_m, rel=0.25)
        assert degrees_apart(system.direction_deg, true.direction_deg) < 20


def test_the_palmer_shows_no_ghost_against_her_wind_and_her_two_units_agree(tmp_path):
    (config := tmp_path / "palmer.toml").write_text(PALMER)
    heights = []
    for units in (["seap"], ["s330"], ["seap", "s330"]):
        logs = [shared(f"data/ship/NBP1406_{name}-2014-08-01") for name in (*units, "gyr1", "mwx1")]
        (report,) = reports(*logs, "--config", config)
        heights.append(report["hs_m"])
        for system in report["systems"][1:]:
            assert degrees_apart(system["direction_deg"], report["navigation"]["wind_direction_deg"]) < 45
            assert system["hs_m"] < 1.3  # 13 knots raise no more
    assert max(heights) < 1.05 * min(heights)
