"""Every reader of files refuses what passes a stated limit, without holding it."""

import gzip
import struct
import tracemalloc
import zlib

import netCDF4
import pytest

from onboard import load_config
from onboard.errors import InputError
from onboard.records.options import ReadOptions
from onboard.records.tables.reference import read_reference
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.text.files import read_lines
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.learned import read_learned
from tests.support.inprocess import refusal

TABLE = b"time,elevation_m\n" + b"".join(b"%d.5,0.1\n" % second for second in range(400))
WIDE = b"time,hs_m,elevation_m" + b",c" * 2000 + b"\n" + (b"1" + b",2" * 2002 + b"\n") * 5


def raising(read):
    def message(path):
        with pytest.raises(InputError) as refused:
            read(path)
        return str(refused.value)

    return message


READERS = {
    "record": lambda path: refusal("analyze", path),
    "hfradar": lambda path: refusal("hfradar", path, "--frequency-mhz", 12),
    "rao": raising(read_rao_table),
    "reference": raising(lambda path: read_reference(path, ReadOptions())),
    "hull": raising(lambda path: read_learned(path, EXAMPLE_VESSEL, None)),
    "config": raising(load_config),
}


def repeated(start, piece, megabytes=200):
    return gzip.compress(start) + gzip.compress(piece * (10**6 // len(piece))) * megabytes


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("piece", [b"1", b"\n", b"\0"], ids=["endless line", "blank lines", "zeros"])
def test_endless_files(tmp_path, reader, piece):
    (path := tmp_path / "endless.gz").write_bytes(repeated(TABLE, piece))
    assert "limit" in READERS[reader](path)


def test_little_is_held_of_a_plain_file_that_is_too_large(tmp_path):
    (path := tmp_path / "rao.csv").write_bytes(b"# a\n" * 2_000_000)
    tracemalloc.start()
    try:
        assert "1,000,000 lines is too much" in READERS["rao"](path)
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("reader", ["record", "hfradar", "rao", "reference"])
def test_very_many_columns(tmp_path, reader):
    (path := tmp_path / "wide.csv").write_bytes(WIDE)
    assert "too many columns: the limit is 1,000" in READERS[reader](path)


@pytest.mark.parametrize("reader", ["hull", "config", "rao"])
def test_deep_nesting(tmp_path, reader):
    (path := tmp_path / "deep").write_text("[\n" * 5000)
    assert ("more than 16 deep" if reader == "config" else "deeper than the limit of 100") in READERS[reader](path)


@pytest.mark.parametrize(
    ("piece", "limit"),
    [(b"# " + b"word " * 99 + b"\n", "200,000 words"), (b"5," + b" " * 999 + b"0\n", "200 times its size")],
)
def test_a_table_that_goes_on_with_nothing_new(tmp_path, piece, limit):
    (path := tmp_path / "bomb.gz").write_bytes(repeated(TABLE, piece))
    assert limit in READERS["record"](path)


LOG = b"".join(b"%d $HEHDT,10.0,T*1E\n" % (1773482400 + second) for second in range(400))


@pytest.mark.parametrize(
    ("start", "piece", "count", "limit"),
    [
        (TABLE, b"\n" * 30_000 + b"x\n", 45, "1,100,000 lines"),
        (TABLE, b"5,0.1\n", 230_000, "stands still for 200,000 rows"),
        (LOG, b"x\n", 320_000, "no telegram has come for 250,000 lines"),
    ],
    ids=["nearly blank", "one time", "noise in a log"],
)
def test_a_plain_file_that_goes_on_with_nothing_new(tmp_path, start, piece, count, limit):
    (path := tmp_path / "endless").write_bytes(start + piece * count)
    assert limit in READERS["record"](path)


def test_a_learned_hull_with_an_endless_number(tmp_path):
    (path := tmp_path / "hull.json").write_text('{"version": ' + "1" * 9000 + "}")
    assert "not a learned hull" in READERS["hull"](path)


def test_sectors_that_a_power_cut_left_empty_are_no_long_line(tmp_path):
    (path := tmp_path / "log").write_bytes(b"one\n" * 20_000 + bytes(500_000) + b"two\n")
    assert list(read_lines(path))[-1].strip("\0") == "two\n"


def test_matlab_and_netcdf(tmp_path):
    head, path = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM", tmp_path / "record"
    path.write_bytes(head + b"".join(struct.pack("<II", 14, 8 * depth) for depth in range(50_000, -1, -1)))
    assert "20 levels of nesting" in READERS["record"](path)
    packed = zlib.compress(struct.pack("<II", 14, 2 * 10**9) + bytes(10**6))
    path.write_bytes(head + struct.pack("<II", 15, len(packed)) + packed)
    assert "over 256 MB, the limit" in READERS["record"](path)
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", 10**10)
        file.createVariable("time", "f8", ("time",), zlib=True)
    assert "limit" in READERS["record"](path)
    assert "limit" in READERS["rao"](path)
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts({f"note{number}": "word " * 200 for number in range(600)})
    assert "attributes pass the limit" in READERS["record"](path)
