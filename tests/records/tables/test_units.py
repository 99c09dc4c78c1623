"""A unit or an axis that is given anywhere in a table is obeyed, and a guess is never a good report."""

from datetime import UTC, datetime

import numpy as np
import pytest

from drivers.reading import Channel
from onboard.conditioning.batch import Batch
from onboard.config import Config
from onboard.errors import InputError
from onboard.records.options import ReadOptions
from onboard.records.record import open_record
from tests.support.buoy import START, assert_the_sea, buoy, write
from tests.support.inprocess import refusal, reports, run

TIME, UP, NORTH, EAST = buoy()
FEW = slice(60)
FOOT = 0.3048
SHIP = {"vessel": {"length_m": 80, "breadth_m": 18, "draught_m": 6}}


@pytest.fixture
def read(tmp_path):
    """The values of each channel, and the reasons that any report would carry."""

    def read(head, *columns, config=None, tail=""):
        path = write(tmp_path / "record.csv", head, TIME[FEW], *(column[FEW] for column in columns), tail=tail)
        with open_record([path], Config.model_validate(config or {}), ReadOptions()) as record:
            series = {channel: samples[1] for (channel, _), samples in Batch.join(record.batches()).series.items()}
            return series, {g.reason.value for file in record.guesses for g in file.guesses if not g.usually_right}

    return read


@pytest.mark.parametrize(
    ("head", "size"),
    [
        ("time,elevationCm", 0.01),
        ("time,Elevation in centimetres", 0.01),
        ("time,eta/mm", 0.001),
        ("time,Water level (ft above MLLW)", FOOT),
        ("time,z (inches)", 0.0254),
        ('"TOA5","Pier"\n"TIMESTAMP","WaterLevel"\n"TS","feet"\n"","Smp"', FOOT),
        ("time,eta\nUTC,[cm]", 0.01),
        ("s,cm\ntime,eta", 0.01),
        ("# units: cm\ntime,elevation", 0.01),
        ("Units,feet\nStation,4\ntime,eta", FOOT),
        ("time,eta\n# units: s, mm", 0.001),
        ("# All values are in millimetres\ntime,wave", 0.001),
        ("% Surface elevation above the mean, in cm; water depth in m\ntime,eta", 0.01),
        ("# time in s, eta in ft\n# depth 30 m\ntime,eta", FOOT),
        ("# elevation_units = cm\ntime,elevation", 0.01),
        ("# Column 2: level [cm]\ntime,z", 0.01),
        ("# Gauge 4, elevation in feet, 2 Hz", FOOT),
        ("# elevation in cm, positive down\ntime,elevation", -0.01),
        ("# Einheit: cm\ntime,elevation", 0.01),
        ("# Sensor elevation (ft): 12\n# water depth 30 ft\ntime,elevation_m", 1),
        ("# logged in the North Sea, hh:mm is UTC\ntime,elevation", 1),
        ("time,elevation", 1),
        ("", 1),
    ],
)
def test_a_unit_anywhere_is_obeyed(read, head, size):
    series, reasons = read(head, UP / size)
    np.testing.assert_allclose(series[Channel.ELEVATION], UP[FEW], atol=1e-4)
    assert not reasons


def test_a_column_of_units_and_a_mapped_column(read):
    expected = pytest.approx(UP[FEW], abs=1e-4)
    assert read("time,elevation,unit", 100 * UP, ["cm"] * 60)[0][Channel.ELEVATION] == expected
    for head, name in (("time,Hub_cm", "Hub_cm"), ("# Hub in cm\ntime,Hub", "Hub"), ("time,Hub\nTS,cm", "Hub")):
        assert read(head, 100 * UP, config={"columns": {"heave_m": name}})[0][Channel.HEAVE] == expected


def test_notes_give_each_kind_of_column_its_unit_and_sign(read):
    head = "# Units: cm, rad, m/s\n# pitch is positive bow down\ntime,heave,roll (port down),pitch,speed"
    series, reasons = read(head, 100 * UP, -EAST / 10, -NORTH / 10, 6 + 0 * UP)
    found = [series[channel] for channel in (Channel.HEAVE, Channel.ROLL, Channel.PITCH, Channel.SPEED)]
    assert not reasons
    np.testing.assert_allclose(found, np.array([UP, EAST / 10, NORTH / 10, 6 + 0 * UP])[:, FEW], atol=1e-4)


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("time,east (m),north (m),up (m)", (EAST, NORTH, UP)),
        ("time,North [m],East [m],Down [m]", (NORTH, EAST, -UP)),
        ("time,n_m,e_m,d_m", (NORTH, EAST, -UP)),
        ("time,south_m,west_m,vertical_m", (-NORTH, -EAST, UP)),
        ("time,disp_north_m,disp_east_m,disp_up_m", (NORTH, EAST, UP)),
        ("time,x_north_m,y_west_m,z_up_m", (NORTH, -EAST, UP)),
        ("# x = north, y = west, z = up; x, y and z in m\ntime,x,y,z", (NORTH, -EAST, UP)),
        ("# frame: NED\ntime,x (m),y (m),z (m)", (NORTH, EAST, -UP)),
    ],
)
def test_axes_that_are_named(read, head, columns):
    series, reasons = read(head, *columns)
    found = [series[channel] for channel in (Channel.ELEVATION, Channel.NORTH, Channel.EAST)]
    np.testing.assert_allclose(found, np.array([UP, NORTH, EAST])[:, FEW], atol=1e-4)
    assert not reasons


@pytest.mark.parametrize(
    ("head", "columns", "expected"),
    [
        ("time,x,y,z", (EAST, NORTH, UP), {"units_assumed", "axes_assumed"}),
        ("time,x (m),y (m),z (m)", (EAST, NORTH, UP), {"axes_assumed"}),
        ("time,x (m/s2),y (m/s2),z (m/s2)", (EAST, NORTH, UP), {"axes_assumed"}),
        ("time,z (m),roll_deg", (UP, EAST), {"axes_assumed"}),
        ("time,z", (UP,), {"units_assumed"}),
        ("time,WaterLevel", (UP,), {"units_assumed"}),
        ("time,elevation", (np.round(30 * UP),), {"units_assumed"}),
        ("time,elevation,depth (ft)", (UP, UP), {"units_assumed"}),
        ("# water depth 30 ft\ntime,elevation", (UP,), {"units_assumed"}),
        ("# elevation in cm\ntime,elevation_m", (UP,), {"units_assumed"}),
        ("time,heave,roll,heading", (UP, EAST / 10, 2 + 0 * UP), {"units_assumed"}),
        ("# units: imperial\ntime,elevation", (UP,), {"units_assumed"}),
        ("# bottom pressure recorder\ntime,water level (m)", (UP,), {"units_assumed"}),
        ("# from pressure, by linear theory\ntime,water level (m)", (UP,), set()),
        ("time,heave,speed", (UP, 6 + 0 * UP), {"units_assumed"}),
        ("time,heave,roll,heading,stw", (UP, EAST / 10, 140 + 0 * UP, 6 + 0 * UP), set()),
        ("time,heave_m,x,y,z,up", (UP, EAST, NORTH, UP, UP), set()),
    ],
)
def test_guesses_that_could_be_wrong(read, head, columns, expected):
    assert read(head, *columns)[1] == expected


def test_down_beside_roll_is_a_ships_heave(read):
    series, reasons = read("time,north_m,east_m,down_m,roll_deg", NORTH, EAST, -UP, EAST, config=SHIP)
    assert (series.keys(), reasons) == ({Channel.HEAVE, Channel.ROLL}, set())
    np.testing.assert_allclose(series[Channel.HEAVE], UP[FEW], atol=1e-4)


def test_a_guess_makes_the_report_suspect_until_it_is_settled(tmp_path):
    path = write(tmp_path / "buoy.csv", "time,x (m),y (m),z (m)", TIME, NORTH, -EAST, UP)
    out, err = run("analyze", path)
    assert "suspect (axes_assumed" in out
    assert "name the columns north_m" in err
    (config := tmp_path / "axes.toml").write_text("[columns]\nnorth_m = 'x'\neast_m = {header = 'y', scale = -1}")
    assert_the_sea(reports(path, "--config", config)[0], direction=True)


def test_an_elevation_with_no_unit_is_doubted_if_its_sea_is_unlikely(tmp_path):
    assert_the_sea(reports(write(tmp_path / "metres.csv", "time,elevation", TIME, UP))[0])
    out, err = run("analyze", write(tmp_path / "feet.csv", "time,elevation", TIME, 2.5 * UP / FOOT))
    assert "suspect (units_assumed" in out
    assert "put the unit in the header" in err


@pytest.mark.parametrize(
    ("head", "config"),
    [
        ("time,pressure (dbar)", None),
        ("time,P_psi", None),
        ("time,depth (m)", None),
        ("time,water level (kPa)", None),
        ("time,WaterLevel\nTS,dbar", None),
        ("# bottom pressure, dbar", None),
        ("time,Pressure", {"columns": {"elevation_m": "Pressure"}}),
    ],
)
def test_a_pressure_is_refused_with_no_advice_to_rename_it(read, head, config):
    with pytest.raises(InputError, match="is a pressure") as refused:
        read(head, 10 + UP, config=config)
    assert not any(word in str(refused.value).partition("csv")[2] for word in ("elevation", "[columns]"))


def test_a_unit_that_cannot_be_obeyed_is_refused(read, tmp_path):
    with pytest.raises(InputError, match="not known"):
        read("time,elevation\nTS,mV", UP)
    late = write(tmp_path / "late.csv", "time,elevation", TIME, 100 * UP, tail="# elevation in cm\n")
    assert "line 1402: this gives the unit cm" in refusal("analyze", late)


@pytest.mark.parametrize(("layout", "rate_hz"), [("%M:%S.%f", 2), ("%M:%S", 1), ("%M:%S", 4)])
def test_minutes_and_seconds_run_on_through_the_hour(tmp_path, layout, rate_hz):
    time, up, *_ = buoy(rate_hz=rate_hz)
    stamps = [datetime.fromtimestamp(t + 3300, UTC).strftime(layout)[:7] for t in time]
    (report,) = reports(write(tmp_path / "gauge.csv", "time,eta (m)", stamps, up))
    assert_the_sea(report)
    assert report["window_s"] == pytest.approx(700, abs=1)


def test_hours_and_minutes_stay_so_at_sixty_rows_to_a_stamp(tmp_path):
    time, up, *_ = buoy(720, rate_hz=1)
    stamps = [f"{datetime.fromtimestamp(t, UTC):%H:%M}" for t in time]
    assert_the_sea(reports(write(tmp_path / "gauge.csv", "time,eta (m)", stamps, up))[0])


def test_a_spotters_card(tmp_path):
    head = "millis,GPS_Epoch_Time(s),outx(mm),outy(mm),outz(mm)"
    time, up, north, east = buoy(900, 2.5)
    settling = time < START + 130  # longer than the lines by which a table is judged
    columns = np.array([1000 * (time - START), time, 1000 * east, 1000 * north, np.where(settling, 9000, 1000) * up])
    flags = np.where(settling, "I", "")
    write(tmp_path / "0000_FLT.csv", head)
    write(tmp_path / "0001_FLT.csv", head, *columns[:, :1000], flags[:1000])
    write(tmp_path / "0002_FLT.CSV", head, *columns[:, 1000:])
    places = write(
        tmp_path / "0001_LOC.csv", "GPS_Epoch_Time(s),lat(deg),lat(min*1e5),long(deg),long(min*1e5)", *columns
    )
    (messages := tmp_path / "0001_SYS.log").write_text("12t [SYS] [INFO] starting\n")
    (report,) = reports(*tmp_path.iterdir())
    assert_the_sea(report, direction=True)
    assert (report["time"], report["window_s"]) == ("2026-03-14T10:15:00Z", 770)
    assert reports(tmp_path) == [report]
    for other in (places, messages):
        assert "give those named like 0001_FLT.csv" in refusal("analyze", other)


def test_a_note_gives_a_unit_to_all_angles_beside_one_to_heave(read):
    series, reasons = read("# angles in radians, heave in cm\ntime,heave,roll", 100 * UP, EAST / 10)
    np.testing.assert_allclose([series[Channel.HEAVE], series[Channel.ROLL]], [UP[FEW], EAST[FEW] / 10], atol=1e-4)
    assert not reasons


@pytest.mark.parametrize(
    ("head", "cell"), [("time,uom,eta", "ft,{}"), ("time,eta,flag,units", "{},0,feet"), ("time,eta", "{}'")]
)
def test_a_unit_among_the_cells(read, head, cell):
    series, reasons = read(head, [cell.format(round(value / FOOT, 4)) for value in UP])
    np.testing.assert_allclose(series[Channel.ELEVATION], UP[FEW], atol=1e-4)
    assert not reasons


def test_a_unit_in_the_files_name_is_a_doubt(tmp_path):
    assert "units_assumed" in reports(write(tmp_path / "pier_ft.csv", "time,elevation", TIME, UP))[0]["reasons"]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("time (UTC+2)", "2026-03-14 12:00:0{}"),
        ('"Date Time, GMT-05:30"', "03/14/26 04:30:0{} AM"),
        ("# Time zone: UTC+11\ndate,hour,min,sec", "2026-03-14,21,0,{}"),
        ("# Time zone: UTC+11\ntime", "2026-03-14T10:00:0{}Z"),
        ("# Time zone: UTC+11\ntime", "177348240{}"),
        ("# Exported at 09:00 UTC+11\ntime", "2026-03-14 10:00:0{}"),
    ],
)
def test_a_time_zone_for_all_rows(tmp_path, head, row):
    path = write(tmp_path / "gauge.csv", f"{head},eta (m)", [row.format(second) for second in range(9)], UP[:9])
    with open_record([path], Config(), ReadOptions()) as record:
        assert record.span[0] == datetime(2026, 3, 14, 10, tzinfo=UTC).timestamp()
