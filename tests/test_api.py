"""`onboard.analyze` and `onboard.to_xarray`."""

import json
import subprocess
import sys

import numpy as np
import pandas
import pytest
import xarray

import onboard
from onboard.records.analysis import analyse
from onboard.records.options import ReadOptions
from onboard.records.record import open_record
from onboard.simulation.example import EXAMPLE_VESSEL
from tests.support.buoy import assert_the_sea, buoy, write
from tests.support.inprocess import reports, run

TIME, UP, *_ = buoy()
DATES = pandas.to_datetime(TIME, unit="s")
VESSEL = EXAMPLE_VESSEL.model_dump(exclude_defaults=True)


def with_attrs(data, **attributes):
    data.attrs = attributes
    return data


FORMS = {
    "arrays": lambda: {"time": TIME, "elevation_m": UP},
    "lists": lambda: {"Time (ms)": list(1000 * TIME), "eta [cm]": list(100 * UP), "note": ["ok"] * len(UP)},
    "masked": lambda: {"stamp": DATES.to_numpy(), "elevation_m": np.ma.masked_array(UP, TIME[7] == TIME)},
    "texts": lambda: {"time": DATES.strftime("%Y-%m-%dT%H:%M:%S.%fZ"), "elevation_m": UP.astype(object)},
    "index": lambda: pandas.DataFrame({"elevation_ft": UP / 0.3048}, DATES),
    "zone": lambda: pandas.DataFrame({"when": DATES.tz_localize("UTC").tz_convert("Asia/Tokyo"), "eta_m": UP}),
    "nullable": lambda: pandas.DataFrame({"time": TIME, "eta_m": pandas.array([None, *UP[1:]], "Float64")}),
    "frame's attrs": lambda: with_attrs(pandas.DataFrame({"t": TIME, "eta": 100 * UP}), units={"eta": "cm"}),
    "series": lambda: with_attrs(pandas.Series(100 * UP, DATES, name="eta"), units="cm"),
    "dataset": lambda: xarray.Dataset({"eta": ("time", 1000 * UP, {"units": "mm"})}, {"time": DATES}),
    "data array": lambda: xarray.DataArray(100 * UP, {"time": DATES}, name="elevation", attrs={"units": "cm"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_data_gives_the_sea(form):
    (report,) = onboard.analyze(FORMS[form]())
    assert_the_sea(report.model_dump())
    assert f"{report.time:%FT%T}" == "2026-03-14T10:11:40"


@pytest.fixture(scope="module")
def voyage(tmp_path_factory):
    run("simulate", "--duration", 700, "--output", path := tmp_path_factory.mktemp("api") / "voyage.csv")
    return path


def test_a_ships_motions_give_what_the_command_prints_and_writes(voyage, tmp_path):
    plain = {key: value for key, value in VESSEL.items() if key != "positions"}
    (config := tmp_path / "ship.toml").write_text("[vessel]\n" + "".join(f"{k} = {v!r}\n" for k, v in plain.items()))
    printed = reports(voyage, "--config", config, "--output", tmp_path / "sea.nc")
    found = onboard.analyze(pandas.read_csv(voyage), vessel=plain)
    assert [json.loads(report.model_dump_json()) for report in found] == printed
    assert onboard.analyze(str(voyage), config=onboard.load_config(config)) == found
    spectrum = found[0].spectrum
    variance = np.sum(spectrum.width_hz @ np.array(spectrum.density_m2_hz_deg)) * 360 / len(spectrum.direction_deg)
    assert 4 * variance**0.5 == pytest.approx(found[0].hs_m, rel=0.01)
    xarray.testing.assert_identical(onboard.to_xarray(found), xarray.load_dataset(tmp_path / "sea.nc"))


def test_the_fitted_motion_spectra_hold_the_measured_variance(voyage):
    drawn, config = [], onboard.Config(vessel=EXAMPLE_VESSEL)
    with open_record([voyage], config, ReadOptions()) as record:
        list(analyse(record, config, None, on_motions=drawn.append))
    (motions,) = drawn
    assert {signal.name for signal in motions.traces} >= {"HEAVE", "ROLL", "PITCH", "HEADING"}
    for channel in ("heave", "roll", "pitch"):
        fitted, measured = motions.fitted[channel], motions.measured[channel]
        assert (fitted.sum() / measured.sum()) ** 0.5 == pytest.approx(1, abs=0.15)
        assert fitted @ motions.frequency_hz / fitted.sum() == pytest.approx(
            measured @ motions.frequency_hz / measured.sum(), rel=0.1
        )


def test_a_rate_rolling_reports_and_a_constant():
    found = onboard.analyze({"elevation_m": UP, "latitude_deg": 60}, rate_hz=2, every_s=350)
    assert [(report.window_s, report.navigation.latitude_deg) for report in found] == [(350, 60), (700, 60)]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (UP, {}, "has no names; give a path"),
        ({}, {}, "no samples"),
        ({"time": TIME, "heave_m": UP[1:]}, {}, "'heave_m' has 1399 values"),
        ({"time": TIME, "heave_m": [UP, UP]}, {}, "no series of one dimension"),
        ({"heave_m": UP}, {}, "^data: the table has no time column; .* rate_hz"),
        ({"time": TIME, "Hub": UP}, {}, "^data: none of the columns"),
        ({"time": [0, 1], "heave_m": ["0.1", "high"]}, {}, "index 1: 'high' is not a number"),
        ({"time": TIME, "heave_m": UP}, {"vessel": {"draft_m": 6}}, "did you mean 'draught_m'"),
        ("absent.csv", {}, "check the path"),
    ],
)
def test_bad_input_is_one_error(data, options, message):
    with pytest.raises(onboard.InputError, match=message):
        onboard.analyze(data, **options)


def test_a_script_with_no_main_guard_runs_once_and_imports_lazily(tmp_path):
    time, up, *_ = buoy(3000, rate_hz=1)
    write(
        tmp_path / "long.csv", "time,elevation_m", np.concatenate([time + 4000 * n for n in range(4)]), np.tile(up, 4)
    )
    (script := tmp_path / "script.py").write_text(
        f"import os, sys\nsys.path[:0] = {sys.path!r}\nimport onboard\nprint('numpy' in sys.modules)\n"
        "print(len(onboard.analyze('long.csv', jobs=2)), os.times().children_user > 0.2)\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout == "False\n4 True\n", done.stderr
