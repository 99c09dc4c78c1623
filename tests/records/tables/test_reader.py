"""A table as people save it gives the clean table's samples, or a message that names the doubt."""

import gzip
import math
import tracemalloc
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from drivers.reading import Channel
from onboard.conditioning.batch import Batch
from onboard.config import Config
from onboard.errors import InputError
from onboard.records.options import ReadOptions
from onboard.records.record import open_record
from onboard.records.tables.headers import interpret

START = datetime(2026, 2, 25, 23, 57, tzinfo=UTC)  # the record runs through midnight
SECONDS = np.arange(400)
TIME = START.timestamp() + SECONDS
HEAVE = np.round(1.5 * np.sin(0.6 * SECONDS), 3)
ROLL = np.round(4 * np.cos(0.5 * SECONDS), 2)
HEADER = "time,heave_m,roll_deg\n"
ROWS = [f"{t:.1f},{h},{r}\n" for t, h, r in zip(TIME, HEAVE, ROLL, strict=True)]
BODY = "".join(ROWS)
CLEAN = HEADER + BODY


@pytest.fixture
def read(tmp_path):
    def read(content, config=None, name="record.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_record([path], Config.model_validate(config or {}), ReadOptions(**options)) as record:
            return {channel: samples[:2] for (channel, _), samples in Batch.join(record.batches()).series.items()}

    return read


def dated(spelling, header="time"):
    rows = (f"{spelling(START + timedelta(seconds=int(s)))},{h}\n" for s, h in zip(SECONDS, HEAVE, strict=True))
    return f"{header},heave_m\n" + "".join(rows)


DEGREE_SIGN = "Time (s),Heave [m],Roll (°)\n" + BODY
SAVED = {
    "clean": CLEAN,
    **{code: DEGREE_SIGN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "stray byte": b"# Bj\xf8rn\n" + DEGREE_SIGN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "decimal comma but in time": HEADER.replace(",", ";")
    + "".join(row[:12] + row[12:].replace(",", ";").replace(".", ",") for row in ROWS),
    "quoted": "".join('"' + row.replace(",", '","') + '"\n' for row in CLEAN.splitlines()),
    "title and footer": "Trial 4, leg 2\nShip,Aurora\n\n" + CLEAN + "End of data\n",
    "units row": "TIME,Heave,Roll\ns,m,deg\n" + BODY,
    "units twice": HEADER + ",m,deg\n" + BODY,
    "blank rows": HEADER + "\n,,\n".join(ROWS),
    "empty first columns": "note,flag," + HEADER + "".join(f",,{row}" for row in ROWS),
    "joined files": HEADER + "".join(ROWS[:200]) + HEADER + "".join(ROWS[190:]),
    "units in cells": HEADER + "".join(f"{t} s,{h} m,{r}°\n" for t, h, r in zip(TIME, HEAVE, ROLL, strict=True)),
    "a unit in one cell": HEADER + ROWS[0].replace("\n", " deg\n") + "".join(ROWS[1:]),
    "units in cells alone": "time;heave;roll\n"
    + "".join(f"{t};{100 * h:.1f}cm;{r}\n" for t, h, r in zip(TIME, HEAVE, ROLL, strict=True)).replace(".", ","),
    "full-width digits": HEADER + BODY.translate({ord(mark): 0xFEE0 + ord(mark) for mark in "0123456789.-"}),
    "totals": CLEAN + "Total,3.5,12\nMean:,0.01,0.03\n,3.5,12\n",
    "a note that reads like a total": "note," + HEADER + "".join(f"max,{row}" for row in ROWS),
    "newest first": HEADER + "".join(ROWS[::-1]),
    "shuffled": HEADER + "".join(np.random.default_rng(0).permutation(ROWS)),
    "each row twice": HEADER + "".join(row + row for row in ROWS),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_table_gives_the_clean_samples(read, form):
    series = read(SAVED[form])
    np.testing.assert_allclose(series[Channel.HEAVE], [TIME, HEAVE], rtol=0, atol=1e-9)
    np.testing.assert_allclose(series[Channel.ROLL], [TIME, np.radians(ROLL)], rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("time", datetime.isoformat),
        ("time", lambda t: t.astimezone(timezone(timedelta(hours=5.5))).isoformat()),
        ("time", "{:%Y-%m-%d %H:%M:%S.000Z}".format),
        ("time", lambda t: t.astimezone(timezone(timedelta(hours=t.second % 2))).isoformat()),
        ("time", "{:%d/%m/%Y %H:%M:%S}".format),
        ("time", "{:%m/%d/%y %I:%M:%S %p}".format),
        ("time", "{:%d-%b-%Y %H:%M:%S}".format),
        ("time", "{:%Y%m%d%H%M%S}".format),
        ("Time (UTC)", lambda t: int(1000 * t.timestamp())),
        ("time", lambda t: t.timestamp() / 86400 + 25569),
        ("Date,Time", "{:%d.%m.%Y,%H:%M:%S}".format),
        ("Date,Time", lambda t: f"{int(t.timestamp() // 86400) + 25569},{t:%H:%M:%S}"),
        ("Date,Time (hhmmss)", lambda t: f"{t:%Y-%m-%d},{int(f'{t:%H%M%S}')}"),
        ("year,month,day,hour,min,sec", "{:%Y,%m,%d,%H,%M,%S}".format),
        ("date,hour,min,sec", "{:%d.%m.%Y,%H,%M,%S}".format),
        ("date,hour,min,sec", "{:%Y-%m-%d 00:00:00,%H,%M,%S}".format),
        ("year,month,day,time", "{:%Y,%m,%d,%H:%M:%S}".format),
    ],
)
def test_spellings_of_time(read, header, spelling):
    np.testing.assert_allclose(read(dated(spelling, header))[Channel.HEAVE], [TIME, HEAVE], rtol=0, atol=1e-4)


def test_hours_with_no_date_run_on_through_midnight(read, monkeypatch):
    monkeypatch.setattr("onboard.records.tables.rows._CHUNK_ROWS", 90)  # so that one chunk begins at midnight
    time, heave = read(dated("{:%H,%M,%S}".format, "hour,min,sec"))[Channel.HEAVE]
    np.testing.assert_allclose([time - time[0], heave], [SECONDS, HEAVE])


def test_a_rate_that_is_not_used_is_warned_of(read, caplog):
    np.testing.assert_allclose(read(CLEAN, rate_hz=10)[Channel.HEAVE][0], TIME)
    assert "--rate is not used" in caplog.text


def test_an_ambiguous_date_needs_the_option(read):
    table = dated(lambda t: f"{t - timedelta(days=22):%d/%m/%Y %H:%M:%S}")
    with pytest.raises(InputError, match=r"line 2: .*--dates dmy"):
        read(table)
    assert read(table, day_first=True)[Channel.HEAVE][0, 0] == TIME[0] - 22 * 86400


def test_rows_that_share_a_stamp_are_spread_over_it(read):
    table = "time,heave_m\n" + "".join(f"{index // 4},{heave}\n" for index, heave in enumerate(HEAVE))
    np.testing.assert_allclose(read(table)[Channel.HEAVE], [SECONDS / 4, HEAVE])


@pytest.mark.parametrize(
    ("header", "name", "factor"),
    [
        ("elevation_m (m)", "elevation_m", 1),
        ("Elevation (m) (m)", "elevation_m", 1),
        ("ETA [mm]", "elevation_m", 0.001),
        ("Heave\uff08cm\uff09", "heave_m", 0.01),
        ("MRU heave (ft, positive down)", "heave_m", -0.3048),
        ("pitch_rad", "pitch_deg", 1),
        ("Pitch (degs)", "pitch_deg", math.pi / 180),
        ("Gyro X (°/s)", "rate_x_dps", math.pi / 180),
        ("Speed (m/s)", "speed_kn", 1),
        ("SOG [km/h]", "ground_speed_kn", 1 / 3.6),
        ("acc z (m/s²)", "accel_z_ms2", 1),
        ("Heading", "heading_deg", math.pi / 180),
    ],
)
def test_headers(header, name, factor):
    column = interpret(header)
    assert (column.name, column.factor) == (name, pytest.approx(factor))


@pytest.mark.parametrize("header", ["heave rate (m/s)", "wave height (m)", "roll_std", "roll_deg_s", "temperature"])
def test_other_quantities_are_not_taken_for_ours(header):
    assert interpret(header) is None


@pytest.mark.parametrize("fill", ["", "NaN", "n/a", "#DIV/0!", "-999", "9999.99", "-99.9"])
@pytest.mark.parametrize(("header", "scale"), [("heave_m", 1), ("heave_down_m", -1)])
def test_missing_values_are_gaps(read, fill, header, scale):
    cells = [fill if index < 350 else scale * heave for index, heave in enumerate(HEAVE)]
    table = f"time,{header}\n" + "".join(f"{index},{cell}\n" for index, cell in enumerate(cells))
    np.testing.assert_allclose(read(table)[Channel.HEAVE], [SECONDS[350:], HEAVE[350:]])


def test_999_is_a_height_in_millimetres_and_9999_is_not(read):
    cells = [999, -9999, *np.round(1000 * HEAVE[2:])]
    time, heave = read("t,heave_mm\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells)))[Channel.HEAVE]
    assert (list(time[:2]), heave[0]) == ([0, 2], pytest.approx(0.999))


def test_mapped_columns(read):
    config = {"columns": {"time": "Zeit", "heave_m": {"header": "Hub", "scale": -0.01, "offset": 2}}}
    series = read("Zeit,Hub,Rollen\n" + BODY, config)
    assert series.keys() == {Channel.HEAVE}
    np.testing.assert_allclose(series[Channel.HEAVE][1], 2 - HEAVE / 100)


@pytest.mark.parametrize(
    ("mapped", "factor"), [("Hub", 0.3048), ("Hub (ft)", 0.3048), ({"header": "Hub", "scale": 1}, 1)]
)
def test_a_mapped_column_keeps_its_own_unit_unless_it_is_given_a_scale(read, mapped, factor):
    series = read("time,Hub (ft),Rollen\n" + BODY, {"columns": {"heave_m": mapped}})
    np.testing.assert_allclose(series[Channel.HEAVE][1], factor * HEAVE)


def test_a_bare_column_needs_its_rate(read):
    np.testing.assert_allclose(read("\n".join(map(str, HEAVE)), rate_hz=4)[Channel.ELEVATION], [SECONDS / 4, HEAVE])


def test_datawell_is_dated_by_its_name_with_west_turned_and_bad_samples_dropped(read):
    series = read(" 0, 10, 20, 30\n 3, 11, 21, 31\n 1, -12, 22, -32\n", name="buoy_2005-07-01T00h30Z.raw")
    start = datetime(2005, 7, 1, 0, 30, tzinfo=UTC).timestamp()
    np.testing.assert_allclose(series[Channel.ELEVATION] - [[start], [0]], [[0, 2 / 1.28], [0.1, -0.12]])
    np.testing.assert_allclose(series[Channel.EAST][1], [-0.3, 0.32])


@pytest.mark.parametrize("order", ["shuffled", "one step back"])
def test_a_long_table_out_of_order_is_streamed(tmp_path, monkeypatch, order):
    monkeypatch.setattr("onboard.records.spool._IN_MEMORY_BYTES", 1)
    monkeypatch.setattr("onboard.records.tables.rows._CHUNK_ROWS", 2000)
    count = 60_000
    times = np.random.default_rng(0).permutation(count) if order == "shuffled" else np.roll(np.arange(count), 5000)
    (path := tmp_path / "long.csv").write_text("time,heave_m\n" + "".join(f"{t},{t % 7}\n" for t in times))
    shares, seen = [], 0
    tracemalloc.start()
    try:
        with open_record([path], Config(), ReadOptions(), lambda activity, share: shares.append(share)) as record:
            for batch in record.batches():
                ((time, heave, _),) = batch.series.values()
                assert np.array_equal([time, heave], [seen + np.arange(len(time)), time % 7])
                seen += len(time)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert seen == count
    assert peak < 2 * count * 3 * 8  # joining the whole takes two copies of its three rows
    assert (shares == sorted(shares), len(set(shares)) > 3, shares[-1]) == (True, True, 1)


GROUPED = "t;heave_mm\n" + "".join(f"{i};{1000 * h:,.0f}\n" for i, h in enumerate(HEAVE))
REFUSED = {
    "": "the file is empty",
    HEADER: "no rows of numbers .* give a table",
    CLEAN + "1772064300,high,1\n": "line 402: 'high' is not a number; correct it",
    "time,heave_m\n0,about 1\n1,2\n2,3\n3,1\n": "line 2: 'about 1' is not a number",
    CLEAN + "1772064300,1,5,2,5\n": "line 402: 5 cells where 3 .* semicolons",
    CLEAN + "time,roll_deg,heave_m\n" + BODY: "line 402: a header with other columns .* split",
    CLEAN + "1772064300,12 cm,1\n": "line 402: '12 cm' is not in its column's unit; use one",
    "time,heave_m\n0,1 cm\n1,2 cm\n2,3 cm\n": "line 1: .* two units",
    "time,heave_m\n" + "2026-02-25T00:00:00Z,1\n" * 3 + "2026-02-30T00:00:00Z,1\n": "line 5: ",
    BODY: "line 1: 3 columns have no header; add",
    "a,b,c\n\n" + BODY: r"line 1: none of the columns .* \[columns\]",
    "n,heave_m,roll_deg\n" + BODY: "line 1: the table has no time column; .* --rate",
    "time,heave (fathoms),roll\n" + BODY: "line 1: .* not known; use one of m",
    "time,heave_m,Roll (deg/s)\n" + BODY: "line 1: .* not known; use one of deg",
    CLEAN + "1772064300,1,2 °/s\n": "line 402: '2 °/s' is not in its column's unit",
    "time,heave_m (cm),roll\n" + BODY: "line 1: .* two units; keep",
    "time,heave,heave_m\n" + BODY: "line 1: .* both give heave_m; remove one",
    GROUPED: "line 2: .* decimals or thousands",
    GROUPED.replace(",", "."): "line 2: .* decimals or thousands",
    CLEAN + "".join(f"{t + 0.5},{-h},0\n" for t, h in zip(TIME, HEAVE, strict=True)): "time goes back .* split",
    b"PK\x03\x04": "workbook .* save it as CSV",
    gzip.compress(CLEAN.encode())[:-40]: "cut off",
}


@pytest.mark.parametrize(("content", "message"), REFUSED.items(), ids=REFUSED.values())
def test_a_bad_table_is_refused_with_its_cure(read, content, message):
    with pytest.raises(InputError, match=rf"^\S+record\.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("header", "start", "step", "warned"),
    [("", 0, 1, True), ("time", 0, 250, True), ("time_s", 0, 1, False), ("time", 0, 0.5, False), ("t", 17e8, 1, False)],
)
def test_times_that_may_be_a_count_are_read_with_a_warning(
    read: Callable[[str], object],
    caplog: pytest.LogCaptureFixture,
    header: str,
    start: float,
    step: float,
    warned: bool,
) -> None:
    rows = "".join(f"{start + i * step},{height}\n" for i, height in enumerate(HEAVE))
    read((f"{header},elevation_m\n" if header else "") + rows)
    assert (f"rise by {step}, which is read as seconds" in caplog.text) == warned


@pytest.mark.parametrize(
    ("content", "cure"),
    [
        ("".join(f"{height}\n" for height in HEAVE), "give --rate"),
        ("%CTF: 1.00\n%TableColumnTypes: TIME MWHT\n0 1.2\n1800 1.3\n", "seastate hfradar"),
    ],
    ids=["one column", "seasonde"],
)
def test_a_file_that_needs_a_flag_or_another_command_says_which(
    read: Callable[[str], object], content: str, cure: str
) -> None:
    with pytest.raises(InputError, match=cure):
        read(content)
