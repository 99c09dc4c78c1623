"""Ships as they are found: an unsurveyed motion unit, small craft, and seas that change."""

import csv

import numpy as np
import pytest
from scipy.signal import csd

from onboard.config.vessel import Position, Positions, VesselConfig
from onboard.estimators.continuity import Continuity
from onboard.estimators.estimate import Estimate, Uncertainty
from onboard.estimators.inversion.forward import GRID
from onboard.simulation.as_found import Flaws, Weather, as_found
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.systems import WaveSystem, system_cells
from tests.support.inprocess import reports
from tests.support.outside import shared
from tests.support.voyages import MOTIONS, START, degrees_apart, reports_on, voyage

SEA = WaveSystem(3.0, 10.0, 250)
UNSURVEYED = EXAMPLE_VESSEL.model_copy(update={"positions": Positions()})
LAUNCH = VesselConfig(length_m=5, breadth_m=2, draught_m=0.4, block_coefficient=0.45, roll_period_s=2)


def flawed(columns, **flaws):
    return next(as_found([columns], Weather(0, 0, ()), Flaws(**flaws), np.random.default_rng(0)))


def holds(report, sea):
    (low, high), (first, last) = report.intervals.hs_m, report.intervals.direction_deg
    return low < sea.hs_m < high and (sea.direction_deg - first) % 360 < (last - first) % 360


@pytest.mark.parametrize("forward_m", [-20, 20])
def test_a_unit_far_from_amidships_with_a_filter_and_drift_in_a_current(forward_m):
    real = EXAMPLE_VESSEL.model_copy(update={"positions": Positions(motion=Position(forward_m=forward_m))})
    columns = flawed(voyage([SEA], Track(215, 8), vessel=real), lead_deg=10, drift_m=0.1, current_kn=1)
    (report,), (perfect,) = reports_on(columns, vessel=UNSURVEYED), reports_on(voyage([SEA], Track(215, 8)))
    assert report.hs_m == pytest.approx(perfect.hs_m, rel=0.07)
    assert holds(report, SEA)
    assert report.intervals.tp_s[0] < SEA.tp_s < report.intervals.tp_s[1]
    assert "model_misfit" not in report.reasons


def test_the_roll_period_may_be_left_out():
    (report,) = reports_on(voyage([SEA], Track(190, 8)), vessel=UNSURVEYED.model_copy(update={"roll_period_s": None}))
    assert holds(report, SEA)
    assert degrees_apart(report.direction_deg, SEA.direction_deg) < 12
    assert report.guidance.roll_period.configured_s is None


@pytest.mark.parametrize("factor", [0.4, 2.5])
def test_roll_that_differs_from_her_model_is_no_misfit(factor):
    columns = voyage([SEA], Track(190, 8))
    (report,) = reports_on(columns | {"roll_deg": factor * columns["roll_deg"]})
    assert "model_misfit" not in report.reasons
    assert holds(report, SEA)


@pytest.mark.parametrize("sea", [WaveSystem(0.3, 2.4, 70), WaveSystem(0.6, 4, 200), WaveSystem(1.2, 11, 320)])
def test_a_launch_whose_angles_lag_and_whose_heave_drifts(sea):
    columns = flawed(voyage([sea], Track(20, 2), vessel=LAUNCH), drift_m=0.06)
    for name in ("roll_deg", "pitch_deg"):
        columns[name] = 0.7 * np.fft.irfft(np.fft.rfft(columns[name]) * np.exp(-1j * np.radians(40)))
    (report,) = reports_on(columns, vessel=LAUNCH)
    assert report.hs_m == pytest.approx(sea.hs_m, rel=0.12)
    assert report.tp_s == pytest.approx(sea.tp_s, rel=0.1)
    assert degrees_apart(report.direction_deg, sea.direction_deg) < 15
    assert "model_misfit" not in report.reasons


def test_a_boat_with_roll_and_pitch_alone_has_a_sea_and_only_the_wind_says_from_which_end():
    sea = WaveSystem(0.8, 4.5, 70, 2, 28)
    columns, angles = voyage([sea], Track(20, 0), vessel=LAUNCH), ("roll_deg", "pitch_deg")
    (blind,) = reports_on(columns, angles, LAUNCH)
    assert holds(blind, sea)
    assert blind.quality == "suspect"
    wind = {"wind_speed_kn": 0 * columns["time"] + 13, "wind_direction_deg": 0 * columns["time"] + 80}
    (report,) = reports_on(columns | wind, (*angles, *wind), LAUNCH)
    assert report.hs_m == pytest.approx(sea.hs_m, rel=0.2)
    assert degrees_apart(report.direction_deg, sea.direction_deg) < 20


@pytest.mark.parametrize(("factor", "reason"), [(1, None), (2.2, "sea_rising"), (0.5, "sea_falling")])
@pytest.mark.parametrize("gauge", [False, True])
def test_a_sea_that_changes_fast_is_said_to(factor, reason, gauge):
    columns = voyage([SEA], Track(215, 0))
    growth = np.interp(columns["time"] - START, [800, 950], [1, factor])
    columns |= {name: growth * columns[name] for name in MOTIONS}
    (report,) = reports_on(columns | {"elevation_m": columns["heave_m"]}, ["elevation_m"] if gauge else MOTIONS)
    assert {"sea_rising", "sea_falling"} & set(report.reasons) == {reason} - {None}
    heave = columns["heave_m"]
    assert report.recent_hs_m / report.hs_m == pytest.approx(
        heave[-3000:].std() / heave.std(), rel=0.15
    )  # pitch counts too


def test_a_turn_is_no_change_of_sea():
    (report,) = reports_on(voyage([WaveSystem(3, 7.5, 0)], Track(0, 10, turn_deg=90, turn_at_s=780)))
    assert not {"sea_rising", "sea_falling"} & set(report.reasons)


def test_a_direction_that_jumps_takes_the_earlier_one_into_its_interval():
    def doubt(direction_deg, minute):
        sea = DirectionalSpectrum(GRID, system_cells(GRID, WaveSystem(2, 9, direction_deg).row)[0][0])
        estimate = Estimate("", sea, Uncertainty(0.1, 0.1, np.radians(5), 0.1), np.ones(GRID.shape))
        return np.degrees(continuity.widened(estimate, 600 * minute).uncertainty.direction)

    continuity = Continuity()
    found = [doubt(350, 0), doubt(10, 20), doubt(130, 40), doubt(130, 60)]
    assert found == pytest.approx([5, 5, 120 / 1.645, 5])


@pytest.mark.parametrize("name", ["humboldt", "morro"])
def test_real_buoys_agree_with_their_own_wave_sensors(tmp_path, name):
    vessel = "length_m = 6\nbreadth_m = 3.1\ndraught_m = 1.5\nblock_coefficient = 0.4\nroll_period_s = 3.2"
    (config := tmp_path / "buoy.toml").write_text(f"[vessel]\n{vessel}\n")
    report = reports(shared(f"data/imu/{name}.csv.gz"), "--config", config, "--every", 1200)[0]
    rows = csv.DictReader(shared(f"data/imu/{name}.waves.csv").read_text().splitlines())
    (own,) = (row for row in rows if row["DataTimeStamp"] == report["time"][:-1].replace("T", " "))
    print(report["hs_m"], own["HM0"], report["direction_deg"], own["MeanDirection"])
    assert report["hs_m"] == pytest.approx(float(own["HM0"]), rel=0.06)
    assert degrees_apart(report["direction_deg"], float(own["MeanDirection"])) < 10
    assert report["quality"] == "good"


def test_a_semi_submersible_in_a_basin_agrees_with_the_probe(tmp_path):
    """Her RAO is measured in each sea in turn, and the next is estimated with it."""
    seas = [np.loadtxt(shared(f"data/basin/sea-{n}.csv.gz"), delimiter=",", skiprows=1) for n in (1, 2, 3)]
    (config := tmp_path / "rig.toml").write_text('[vessel]\nlength_m = 100\nrao_file = "rao.csv"\n')
    errors = []
    for measured, other in zip(seas, seas[1:] + seas[:1], strict=True):
        time, probe, heave = measured.T
        (frequency, waves), (_, heaves) = (csd(x, x, 1 / time[1], nperseg=256) for x in (probe, heave))
        gains = zip(frequency[3:60], np.sqrt(heaves.real / waves.real)[3:60], strict=True)
        rows = [f"0,{bearing},{hz},{gain},0" for hz, gain in gains for bearing in range(0, 181, 45)]
        header = "speed_kn,relative_direction_deg,frequency_hz,heave_m_per_m,heave_phase_deg"
        (tmp_path / "rao.csv").write_text("\n".join([header, *rows]))
        np.savetxt(tmp_path / "sea.csv", other[:, [0, 2]], delimiter=",", header="time,heave_m", comments="")
        for report in reports(tmp_path / "sea.csv", "--config", config)[:8]:
            end = np.datetime64(report["time"][:-1], "s").astype(float)
            errors.append(report["hs_m"] / 4 / other[(other[:, 0] > end - 1200) & (other[:, 0] < end), 1].std() - 1)
    print(np.percentile(np.abs(errors), [50, 90]))
    assert np.median(np.abs(errors)) < 0.1
