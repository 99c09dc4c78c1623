"""Bursts get a report each, and the cores share a long record without changing a report."""

import os
import subprocess
from datetime import datetime

import numpy as np
import pytest

from onboard.records import analysis, parts, record
from onboard.records.stretches import stretches_of
from onboard.simulation.example import EXAMPLE_VESSEL
from tests.support.buoy import START, assert_the_sea, buoy, write
from tests.support.inprocess import refusal, reports, run


def ends(found):
    return [round(datetime.fromisoformat(report["time"]).timestamp() - START) for report in found]


def test_bursts_in_one_file_or_in_many(tmp_path):
    bursts = [(time + 1800 * n, up) for n in range(3) for time, up, *_ in [buoy(1024, seed=n)]]
    found = reports(write(tmp_path / "all.csv", "time,elevation_m", *np.concatenate(bursts, axis=1)))
    assert ends(found) == [1024, 2824, 4624]
    for report in found:
        assert_the_sea(report)
    assert (
        reports(*(write(tmp_path / f"{n}.csv", "time,elevation_m", *burst) for n, burst in enumerate(bursts))) == found
    )


def test_bursts_between_which_the_wind_is_logged(tmp_path):
    time, up, *_ = buoy(3600)
    up = np.where((time - START) % 1200 < 512, up, np.nan)
    found = reports(write(tmp_path / "pier.csv", "time,elevation_m,wind_speed_kn", time, up, 10 + 0 * time))
    assert ends(found) == [512, 1712, 2912]
    assert all(report["hs_m"] for report in found)


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([(0, 400), (700, 1200)], [(0, 1200)]),
        ([(0, 1024), (1200, 2224)], None),
        ([(0, 200), (900, 1200)], None),
        ([(100, 300), (600, 900), (1200, 1500), (1800, 2100)], None),
        ([(-9e8, -9e8), (0, 1200), (1500, 1501)], [(0, 1200)]),
        ([(0, 0), (3600, 3600), (7200, 7200)], [(0, 7200)]),
        ([(0, 1740), (1800, 3540), (3600, 5340)], None),
        ([(0, 260), (300, 560), (600, 860), (900, 1160)], [(0, 1160)]),
    ],
    ids=[
        "a dropout",
        "long bursts",
        "a break",
        "regular short bursts",
        "stray rows",
        "hourly samples",
        "29 minutes in 30",
        "regular dropouts",
    ],
)
def test_stretches(runs, expected):
    assert stretches_of(runs) == (expected or runs)


@pytest.fixture
def started(monkeypatch):
    """The workers, for records that would be too short to have any."""
    monkeypatch.setattr(analysis, "_WORTH_SHARING_S", 0)
    monkeypatch.setattr(record, "_WORTH_SHARING_BYTES", 0)
    monkeypatch.setattr(parts, "_LONGEST_PART_S", 700)
    monkeypatch.setitem(os.environ, "OPENBLAS_NUM_THREADS", "1")
    processes, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: processes.append(start(*a, **k)) or processes[-1])
    return processes


def test_workers_give_the_reports_and_warnings_of_one_core(tmp_path, started):
    run("simulate", "--duration", 1500, "--turn", 60, "--output", tmp_path / "voyage.csv")
    header, *rows = (tmp_path / "voyage.csv").read_text().replace("heave_m", "heave").splitlines(keepends=True)
    for n in range(3):
        (tmp_path / f"{n}.csv").write_text(header + "".join(rows[5000 * n : 5000 * (n + 1) : 2]))
    hull = EXAMPLE_VESSEL.model_dump(include={"length_m", "breadth_m", "draught_m"}) | {"roll_period_s": 12}
    text = "[estimator]\nwindow_s = 600\n[vessel]\n" + "".join(f"{key} = {value}\n" for key, value in hull.items())
    (config := tmp_path / "ship.toml").write_text(text)
    command = "analyze", *sorted(tmp_path.glob("?.csv")), "--config", config, "--every", 300, "--json", "--jobs"
    alone = run(*command, 1)
    assert (started, alone[0].count("nonparametric"), alone[1].count("no unit")) == ([], 5, 3)
    assert run(*command, 2) == alone
    assert [process.returncode is not None for process in started] == [True, True]


@pytest.mark.parametrize("every", [170, 600])
def test_cuts_neither_lose_nor_repeat_a_report(tmp_path, monkeypatch, every):
    time, up, *_ = buoy(5000)
    kept = (time < START + 1500) | (time > START + 3300)
    path = write(tmp_path / "gauge.csv", "time,elevation_m", time[kept], up[kept])
    whole = reports(path, "--every", every)
    monkeypatch.setattr(parts, "_LONGEST_PART_S", 900)
    cut = reports(path, "--every", every)
    assert ends(cut) == ends(whole)
    assert [r["hs_m"] or 0 for r in cut] == pytest.approx([r["hs_m"] or 0 for r in whole], rel=0.02)


def test_a_workers_refusal_is_the_usual_one(tmp_path, started):
    good = write(tmp_path / "good.csv", "time,elevation_m", *buoy()[:2])
    bad = write(tmp_path / "bad.csv", "time,elevation_m", *buoy()[:2], tail="1,high\n")
    assert refusal("analyze", good, bad, "--jobs", 2) == refusal("analyze", good, bad, "--jobs", 1)
    assert len(started) == 2


def test_the_work_of_a_dead_worker_is_done_all_the_same(tmp_path, started, monkeypatch):
    monkeypatch.setattr("onboard.records.workers._START", "raise SystemExit")
    time, up, *_ = buoy()
    paths = [write(tmp_path / f"{n}.csv", "time,elevation_m", time + 3600 * n, up) for n in range(2)]
    assert ends(reports(*paths, "--jobs", 2)) == [700, 4300]
    assert len(started) == 2
