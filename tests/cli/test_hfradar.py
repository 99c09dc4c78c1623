"""`seastate hfradar` and its two readers."""

import csv
import json
import statistics
from pathlib import Path

import numpy as np
import pytest

from onboard.cli.hfradar import hfradar
from onboard.errors import InputError
from onboard.records.hf.seasonde import read_seasonde
from onboard.records.plots.hf import seasonal_counts
from tests.support.command import seastate
from tests.support.hf_files import HEADER, ROWS, SPECTRUM, WLS
from tests.support.outside import shared
from tests.support.sea_echo import DOPPLER_HZ


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, **options):
        (path := tmp_path / "radar.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        hfradar(path, json=True, **options)
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return run


def test_the_command_prints_writes_and_draws(tmp_path):
    (path := tmp_path / "echo.csv").write_text(SPECTRUM.replace("power_db_2", "=$power_db_{$"))
    output, plot = tmp_path / "sea.csv", tmp_path / "sea.png"
    printed = seastate("hfradar", path, "--frequency-mhz", 12, "--output", output, "--plot", plot).stdout
    (row,) = csv.DictReader(output.read_text().splitlines())
    assert float(row["hs_m"]) == pytest.approx(2, rel=0.1)
    assert printed.splitlines()[1].split() == [
        "sea",
        f"{float(row['hs_m']):.2f}",
        f"{float(row['tm01_s']):.1f}",
        "good",
    ]
    assert "=" not in output.read_text()
    assert plot.read_bytes().startswith(b"\x89PNG")


SAVED = {
    "UTF-16": SPECTRUM.encode("utf-16"),
    "decimal comma": SPECTRUM.replace(",", ";").replace(".", ","),
    "spaces": "# " + SPECTRUM.replace(",", "  "),
    "title and units": "Site 1\n\nDoppler,Power A,Power B\nHz,dB,dB\n" + "".join(ROWS) + "Mean,-150,-150\n",
    "joined and reversed": HEADER + "".join(ROWS[::-1]) + SPECTRUM,
    "a fill value": HEADER + "".join(ROWS[:9]) + f"{DOPPLER_HZ[9]:.3f},-999,\n" + "".join(ROWS[10:]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_spectrum_gives_the_clean_sea(run, form):
    (clean,), (saved,) = (run(content, frequency_mhz=12) for content in (SPECTRUM, SAVED[form]))
    assert saved | {"beams": None} == clean | {"beams": None}


def test_each_seasonde_table_has_its_own_columns(run):
    names = ("time", "range_cell", "hs_m", "tm01_s", "direction_deg", "quality", "reasons")
    assert [tuple(row[name] for name in names) for row in run(WLS)] == [
        ("2024-12-31T10:00:00Z", 4, 0.3, 4.0, 180, "suspect", ["near_noise", "flagged"]),
        ("2025-07-01T00:00:00Z", 3, 1.2, 5.5, 355, "good", []),
        ("2025-07-01T00:30:00Z", 3, None, None, None, "bad", ["no_data"]),
        ("2025-07-01T01:00:00Z", 3, 3.0, 7.0, 90, "suspect", ["near_saturation"]),
        ("2025-07-01T01:30:00Z", 3, None, None, None, "bad", ["saturated"]),  # 2/k0 is 3.82 m
    ]


def test_roses_count_by_season_height_and_direction():
    counts = seasonal_counts(read_seasonde(Path("site.wls"), WLS.splitlines(keepends=True), None))
    assert np.argwhere(counts).tolist() == [[0, 0, 8], [2, 2, 0], [2, 5, 4]]


def test_a_real_month(run, tmp_path):
    rows = run(shared("data/hfradar/WVLM_SEAB_2019_01_01_0000.wls").read_bytes(), plot=tmp_path / "roses.png")
    heights = [row["hs_m"] for row in rows if row["hs_m"] is not None]
    assert (len(rows), len(heights), statistics.median(heights)) == (1407, 875, 1.14)
    assert (tmp_path / "roses.png").stat().st_size > 10_000


REFUSED = {
    "".join(ROWS): "no line names one doppler_hz column",
    HEADER: "no rows of numbers",
    SPECTRUM: "give --frequency-mhz",
    SPECTRUM + "3,loud,1\n": "line 1026: 'loud' is not a number",
    SPECTRUM + "3,1,5,1,5\n": "line 1026: 5 cells where 3",
    SPECTRUM + "3,,1\n4,,1\n": "'power_db_1' has no value in 2 bins",
    WLS.replace("1.20", "high"): "line 8: MWHT is 'high'",
    WLS.replace("1.20", ""): "line 8: 7 values where .* names 8",
    WLS.replace("12 31", "13 31"): "line 15: the row has no possible time",
    WLS.replace("MWHT", "VELO"): "give a SeaSonde wave file",
}


@pytest.mark.parametrize(("content", "message"), REFUSED.items(), ids=REFUSED.values())
def test_a_bad_file_is_refused_with_its_cure(run, content, message):
    with pytest.raises(InputError, match=rf"^\S+radar\.txt: .*{message}"):
        run(content)
