"""NetCDF and MATLAB records, written by other libraries, and the formats that are only named."""

import bz2
import gzip
import io
import zipfile

import numpy as np
import pytest
import xarray
from scipy.io import savemat

from tests.support.buoy import START, assert_the_sea, buoy
from tests.support.inprocess import refusal, reports

TIME, UP, NORTH, EAST = buoy()
SINCE = ("time", TIME - START, {"units": "seconds since 2026-03-14 10:00:00"})
END = "2026-03-14T10:11:40Z"


def only_report(path, **expected):
    (report,) = reports(path)
    assert_the_sea(report, **expected)
    assert report["time"] == END


@pytest.mark.parametrize("engine", ["scipy", "netcdf4"])
def test_netcdf_with_units_packing_and_fill_values(tmp_path, engine):
    data = xarray.Dataset(
        {"eta": ("time", np.where(TIME[9] == TIME, np.nan, 100 * UP), {"units": "cm"})}, {"time": SINCE}
    )
    packed = {"eta": {"dtype": "int16", "scale_factor": 0.1, "_FillValue": -555}}
    data.to_netcdf(path := tmp_path / "gauge.nc", engine=engine, encoding=packed)
    only_report(path)
    (zipped := tmp_path / "gauge.gz").write_bytes(gzip.compress(path.read_bytes()))
    only_report(zipped)
    path.write_bytes(path.read_bytes()[:-900])
    assert "cut off" in refusal("analyze", path)


def test_netcdf_by_its_attributes(tmp_path):
    height = {"standard_name": "sea_surface_height_above_mean_sea_level", "units": "feet"}
    variables = {
        "wl": (("station", "time"), [UP / 0.3048], height),
        "x": ("time", NORTH, {"units": "m", "long_name": "northward displacement"}),
        "y": ("time", -EAST, {"units": "m", "long_name": "displacement, positive west"}),
        "battery": ("hour", [12.1, 12.0]),
    }
    xarray.Dataset(variables, {"time": SINCE}).to_netcdf(path := tmp_path / "buoy.nc")
    only_report(path, direction=True)


def test_cdip(tmp_path):
    flags = np.where(np.arange(len(UP)) == 40, 4, 1)
    series = {"X": NORTH, "Y": -EAST, "Z": np.where(flags == 4, 0.9, UP)}
    data = {f"xyz{axis}Displacement": ("xyzCount", values, {"units": "meter"}) for axis, values in series.items()}
    data |= {"xyzFlagPrimary": ("xyzCount", flags), "xyzSampleRate": 2.0, "xyzFilterDelay": 133.0}
    data["xyzStartTime"] = ((), START + 133, {"units": "seconds since 1970-01-01 00:00:00 UTC"})
    xarray.Dataset(data).to_netcdf(path := tmp_path / "067p1_xy.nc")
    only_report(path, direction=True)


def test_netcdf_kept_by_bursts(tmp_path):
    starts = ("time", [0, 1], {"units": "hours since 2026-03-14 10:00"})
    data = xarray.Dataset({"elevation": (("time", "sample"), [UP, -UP], {"units": "m"})}, {"time": starts})
    data.to_netcdf(path := tmp_path / "bursts.nc")
    assert "save each quantity as a vector" in refusal("analyze", path)
    data.assign_attrs(sample_rate="2 Hz").to_netcdf(path)
    assert [report["time"] for report in reports(path)] == [END, END.replace("T10", "T11")]


DATENUM = TIME / 86400 + 719529


@pytest.mark.parametrize(
    "content",
    [
        {"t": TIME, "eta_cm": 100 * UP},
        {"time": DATENUM[:, None], "eta": 100 * UP[:, None], "units": "cm"},
        {"gauge": {"time": TIME, "elevation": 1000 * UP, "units": {"elevation": "mm", "depth": "m"}, "depth": 20}},
        {"time": TIME, "eta": {"data": UP / 0.3048, "unit": "ft"}},
        {"record": np.transpose([TIME, UP])},
    ],
    ids=["suffix", "datenum", "struct", "struct for each", "matrix"],
)
def test_matlab(tmp_path, content):
    savemat(path := tmp_path / "gauge.mat", content, do_compression=len(content) > 1)
    only_report(path)


def test_matlab_with_a_rate_or_with_faults(tmp_path):
    savemat(path := tmp_path / "gauge.mat", {"eta": UP, "Fs": 2})
    assert_the_sea(reports(path)[0])
    path.write_bytes(path.read_bytes()[:-900])
    assert "cut off" in refusal("analyze", path)
    savemat(path, {"t": TIME, "pressure": 10 + UP})
    assert "is a pressure" in refusal("analyze", path)


def zipped(name):
    with zipfile.ZipFile(held := io.BytesIO(), "w") as archive:
        archive.writestr(name, "1")
    return held.getvalue()


OTHERS = {
    r"MATLAB v7.3 (HDF5) file; in MATLAB, save it again": b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n",
    "HDF5 data are damaged": b"\x89HDF\r\n\x1a\n" + bytes(500),
    ".xlsx": zipped("xl/workbook.xml"),
    "NumPy archive": zipped("eta.npy"),
    "Parquet file; save it as CSV": b"PAR1\x15\x04",
    "bzip2 archive; unpack it": bz2.compress(b"time,eta\n"),
}


@pytest.mark.parametrize("message", OTHERS)
def test_other_formats_are_named_with_their_cure(tmp_path, message):
    (path := tmp_path / "record").write_bytes(OTHERS[message])
    assert message in refusal("analyze", path)


def test_attributes_in_capitals_and_cfs_flags(tmp_path):
    time, up, *_ = buoy()
    bad = time > time[-1] - 60
    flags = ("time", np.where(bad, 4, 1), {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"})
    series = ("time", np.where(bad, 4, 1) * up / 0.3048, {"UNITS": "ft", "ancillary_variables": "qc"})
    xarray.Dataset({"eta": series, "qc": flags}, {"time": time}).to_netcdf(path := tmp_path / "gauge.nc")
    assert_the_sea(reports(path)[0])


def test_a_matlab_cell_of_units(tmp_path):
    time, up, *_ = buoy()
    savemat(path := tmp_path / "gauge.mat", {"t": time, "eta": up / 0.3048, "units": np.array(["s", "ft"], object)})
    assert_the_sea(reports(path)[0])


def test_formats_that_are_not_read_are_named(tmp_path):
    savemat(path := tmp_path / "gauge.mat", {"eta": np.arange(9.0)}, format="4")
    assert "version 4" in refusal("analyze", path)
    for name, content in {"JSON": b'{"eta": [1, 2]}', "XML": b"<?xml?>\n<a/>", "GRIB": b"GRIB\0\0\0\2"}.items():
        path.write_bytes(content)
        assert name in refusal("analyze", path)
