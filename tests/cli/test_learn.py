"""`seastate learn` and `seastate compare`."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support.bench import AURORA
from tests.support.history import FORWARD_M, LEAD_DEG, ROLL_PERIOD_S, WATCH_S, history, watch, write_table
from tests.support.inprocess import refusal, reports, run

DAYS = range(20, 24)


def configured(folder, text=AURORA, learned=None):
    if learned:
        text = text.replace("[vessel]", f"[vessel]\nlearned_file = '{learned}'")
    (path := folder / "config.toml").write_text(text)
    return path


def reference(path, numbers, factor=1.0):
    rows = ["time,hs_m,tp_s,direction_deg"]
    for sea, columns in map(watch, numbers):
        middle = datetime.fromtimestamp(columns["time"][0] + WATCH_S / 2, UTC)
        rows.append(f"{middle:%FT%TZ},{factor * sea.hs_m:.2f},{sea.tp_s:.1f},{sea.direction_deg % 360}")
    path.write_text("\n".join(rows))
    return path


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    """The learned file, and what was printed. A spell in port and one with a frozen sensor come last."""
    folder, columns, rng = tmp_path_factory.mktemp("lesson"), history(range(10)), np.random.default_rng(0)
    for name in ("heave_m", "roll_deg", "pitch_deg"):
        columns[name][-4800:-2400] = rng.normal(0, 0.003, 2400)
    columns["pitch_deg"][-1500:] = 0.4
    table = write_table(folder / "history.csv", columns)
    files = "--output", folder / "hull.json", "--plot", folder / "hull.png"
    return folder / "hull.json", run("learn", table, "--config", configured(folder), *files)[0]


def test_it_finds_the_installation_and_her_roll_and_says_so(lesson):
    path, printed = lesson
    hull = json.loads(path.read_text())
    assert (hull["version"], len(path.read_text()) < 4000) == (1, True)
    assert hull["unit_forward_m"] == pytest.approx(FORWARD_M, abs=0.03 * 82.8)
    assert hull["heave_lead_deg"] == pytest.approx(LEAD_DEG, abs=3)
    assert hull["roll_period_s"] == pytest.approx(ROLL_PERIOD_S, rel=0.06)
    for words in (
        "8 of 8 used",
        "0.3 h in port",
        "0.3 h with a faulty sensor",
        "m forward of amidships",
        "2 of 2 watches",
    ):
        assert words in printed
    assert path.with_suffix(".png").stat().st_size > 20_000

    # On other days the report says what is in use, and the intervals are narrower and still hold.
    days, widths = write_table(path.with_name("days.csv"), history(DAYS)), []
    for learned in (None, path):
        found = [r for r in reports(days, "--config", configured(path.parent, learned=learned)) if r["hs_m"]]
        widths.append(np.mean([np.diff(r["intervals"]["direction_deg"]) % 360 for r in found]))
    assert widths[1] < 0.9 * widths[0]
    assert found[0]["hull"] | {"roll_period_s": 0} == {
        "source": "dimensions",
        "learned": True,
        "since": hull["until"],
        "roll_period_s": 0,
    }
    assert "dimensions_only" not in found[0]["reasons"]
    arguments = (
        days,
        "--config",
        path.with_name("config.toml"),
        "--reference",
        reference(path.with_name("buoy.csv"), DAYS),
    )
    scores = json.loads(run("compare", *arguments, "--json")[0])
    assert [scores[name]["all"]["coverage"] >= 0.75 for name in ("hs_m", "tp_s", "direction_deg")] == [True] * 3
    assert "m forward of amidships" in run("check", "--config", path.with_name("config.toml"), "--listen", 0)[0]


@pytest.mark.parametrize(
    ("columns", "lacking"),
    [
        ({"numbers": range(3)}, "more time in a sea"),
        ({"turn_deg": 0}, "turns in a sea"),
        ({"heave_m": 0.01}, "in port"),
    ],
)
def test_with_too_little_it_says_what_is_missing_and_writes_nothing(tmp_path, columns, lacking):
    table = write_table(tmp_path / "history.csv", history(**columns))
    assert lacking in refusal("learn", table, "--config", configured(tmp_path), "--output", tmp_path / "hull.json")
    assert not (tmp_path / "hull.json").exists()


@pytest.mark.parametrize("name", ["heave_m", "roll_deg", "pitch_deg"])
def test_a_reversed_motion_is_named_with_the_key_to_change(tmp_path, name):
    table = write_table(tmp_path / "history.csv", history(**{name: -1}))
    message = refusal("learn", table, "--config", configured(tmp_path), "--output", tmp_path / "hull.json")
    assert f'invert = ["{name.partition("_")[0]}"]' in message


def test_a_reference_fixes_the_scale(tmp_path):
    """Its heights are a fifth above what her motions suggest, as if she moved less than her model."""
    table, buoy = write_table(tmp_path / "history.csv", history()), reference(tmp_path / "buoy.csv", range(8), 1.2)
    run("learn", table, "--config", configured(tmp_path), "--output", tmp_path / "hull.json", "--reference", buoy)
    days, later = write_table(tmp_path / "days.csv", history(DAYS)), reference(tmp_path / "later.csv", DAYS, 1.2)
    before, after = (
        json.loads(
            run("compare", days, "--config", configured(tmp_path, learned=file), "--reference", later, "--json")[0]
        )
        for file in (None, "hull.json")
    )
    assert before["hs_m"]["all"]["bias"] < -12
    assert abs(after["hs_m"]["all"]["bias"]) < 8


def test_compare_gives_a_gauges_bias_and_scatter_and_a_plot(tmp_path):
    time = np.arange(0, 7200, 0.5)
    waves = sum(0.25 * np.cos(omega * time + 9 * omega**3) for omega in np.linspace(0.5, 1, 8))  # Hs is 2 m
    gauge = write_table(tmp_path / "gauge.csv", {"time": time + 1_772_000_400, "elevation_m": waves})
    (buoy := tmp_path / "buoy.csv").write_text("Time;Hm0 (cm)\n2026-02-25 06:00;250,0\n2026-02-25 09:00;250,0\n")
    printed = run("compare", gauge, "--reference", buoy, "--plot", tmp_path / "c.png")[0]
    count, bias, scatter = printed.splitlines()[1].split()[3:6]
    assert (int(count), float(bias), float(scatter)) == pytest.approx((6, -20, 0), abs=1)
    assert (tmp_path / "c.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,height\n0,1\n", "no column gives the significant height"),
        ("time,hs_m\n2026-02-25T06:00Z,250\n", "hs_m is 250"),
        ("time,hs_m\n2020-01-01T00:00Z,2\n", "covers no report"),
    ],
)
def test_a_bad_reference_is_refused(tmp_path, text, message):
    (buoy := tmp_path / "buoy.csv").write_text(text)
    days = write_table(tmp_path / "days.csv", history([0]))
    assert message in refusal("compare", days, "--config", configured(tmp_path), "--reference", buoy)
