import io

import numpy as np
import pytest

from tests.support.command import PALMER
from tests.support.inprocess import refusal, reports, run
from tests.support.outside import ROOT


def voyage(*flags):
    return np.genfromtxt(io.StringIO(run("simulate", *flags)[0]), delimiter=",", names=True)


def test_the_voyage_is_the_one_asked_for():
    rows = voyage("--duration", 242, "--heading", 350, "--turn", 40, "--speed", 12, "--start", "2026-02-25T06:00:00")
    assert (len(rows), rows["time"][0]) == (2420, 1771999200)
    assert np.median(rows["heading_deg"][:1000]) == pytest.approx(350, abs=1)
    assert np.median(rows["heading_deg"][-500:]) == pytest.approx(30, abs=1)
    assert rows["speed_kn"].mean() == pytest.approx(12, abs=0.05)


def test_the_radar_sees_both_systems():
    rows = voyage("--radar", "--hs", 3, "--tp", 7, "--swell", "4,12,300")
    elevation = rows["heave_m"] + 38 * np.sin(np.radians(rows["pitch_deg"])) - rows["radar_range_m"]
    assert 4 * elevation.std() == pytest.approx(5, rel=0.12)


def test_the_seed_decides_the_waves():
    first, again, other = (run("simulate", "--duration", 5, "--seed", seed)[0] for seed in (1, 1, 2))
    assert first == again != other


def test_table_and_log_are_analysed_to_the_same_sea(tmp_path):
    (config := tmp_path / "ship.toml").write_text(PALMER)
    found = []
    for path in (tmp_path / "voyage.csv", tmp_path / "voyage.log"):
        run("simulate", "--config", config, "--tp", 12, "--direction", 50, "--duration", 600, "--output", path)
        found += reports(path, "--config", config, "--method", "kalman")
    table, log = found
    assert table["hs_m"] == pytest.approx(3, rel=0.25)
    assert table["direction_deg"] == pytest.approx(50, abs=20)
    assert log["hs_m"] == pytest.approx(table["hs_m"], rel=0.02)
    assert log["direction_deg"] == pytest.approx(table["direction_deg"], abs=3)


@pytest.mark.parametrize(
    ("flags", "cure"),
    [
        (["--swell", "2,14"], "as in 2,14,300"),
        (["--heading", "nan"], "finite"),
        (["--output", "voyage.nc"], "use .csv"),
        (["--output", "voyage.log", "--radar"], "write a .csv"),
        (["--config", "empty.toml"], "give [vessel]"),
        (["--config", "ship.toml", "--radar"], "[vessel.positions]"),
    ],
)
def test_refusals(tmp_path, monkeypatch, flags, cure):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.toml").touch()
    (tmp_path / "ship.toml").write_text(PALMER)
    assert cure in refusal("simulate", *flags)


@pytest.mark.parametrize("name", ["voyage.csv", "voyage.log"])
def test_a_ship_as_found_in_a_wind(tmp_path, name):
    run("simulate", "--hs", 2, "--tp", 13, "--wind", "22,200", "--as-found", "--output", tmp_path / name)
    (report,) = reports(tmp_path / name, "--config", ROOT / "config.toml")
    assert report["navigation"]["wind_speed_kn"] == pytest.approx(22, rel=0.3)
    assert {system["kind"] for system in report["systems"]} == {"swell", "wind_sea"}
    assert report["intervals"]["hs_m"][0] < np.hypot(2, 0.17 * 11.3**2 / 9.81) < report["intervals"]["hs_m"][1]
