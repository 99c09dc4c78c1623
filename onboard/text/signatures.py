"""Files that are not text, known by their first bytes, and what to do with each."""

import re

NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n")  # NetCDF 4 is HDF5
MATLAB = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")

# A matrix's type, its rows and columns, no imaginary part, and its name.
_MATLAB_4 = re.compile(rb"[\x00\x0a]\0{3}.{8}\0{4}[\x02-\x40]\0{3}[A-Za-z]\w*\0", re.DOTALL)
_AS_CSV = "save the table as CSV"
_FROM_PYTHON = "save it as CSV, or load it in Python and give it to onboard.analyze"
_UNPACK = "unpack it, since only gzip is read as it is"
_KINDS: dict[tuple[bytes, ...], tuple[str, str]] = {
    NETCDF: ("a NetCDF or HDF5 file", f"give the file itself to seastate analyze, or {_AS_CSV}"),
    MATLAB: ("a MATLAB file", f"give the file itself to seastate analyze, or {_AS_CSV}"),
    (b"\xd0\xcf\x11\xe0",): ("an Excel workbook (.xls)", "save it as CSV"),
    (b"PAR1\x15",): ("a Parquet file", _FROM_PYTHON),
    (b"ARROW1\x00",): ("an Arrow or Feather file", _FROM_PYTHON),
    (b"\x93NUMPY",): ("a NumPy array (.npy)", _FROM_PYTHON),
    (b"SQLite format 3\x00",): ("an SQLite database", "export the table as CSV"),
    (b"TDSm\x0e", b"TDSm\x06"): ("a LabVIEW TDMS file", "export it as CSV"),
    (b"MDF     ",): ("an ASAM MDF file", "export it as CSV"),
    (b'"TOB1"', b'"TOB2"', b'"TOB3"'): ("a Campbell logger's binary table", "convert it to TOA5 with CardConvert"),
    (b"%PDF-",): ("a PDF document", "give the table itself, as CSV"),
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): ("a bzip2 archive", _UNPACK),
    (b"\xfd7zXZ\x00",): ("an xz archive", _UNPACK),
    (b"\x28\xb5\x2f\xfd",): ("a Zstandard archive", _UNPACK),
    (b"7z\xbc\xaf\x27\x1c",): ("a 7-Zip archive", _UNPACK),
    (b"Rar!\x1a\x07",): ("a RAR archive", _UNPACK),
    (b"\x1f\x8b\x08",): ("gzipped twice", "unpack it once"),
}


def why_not_text(head: bytes) -> str | None:
    """The format of a file that starts so, and the cure. None if it may be text."""
    if head.startswith(b"PK\x03\x04"):
        if b".npy" in head:
            return f"this is a NumPy archive (.npz); {_FROM_PYTHON}"
        return "this is a workbook (Excel .xlsx, or .ods) or a zip archive; save it as CSV, or unpack it"
    if head[257:262] == b"ustar" and b"\x00" in head[:100]:
        return f"this is a tar archive; {_UNPACK}"
    if _MATLAB_4.match(head):
        return "this is a MATLAB file of version 4; save it again with save(name, '-v7')"
    if head.startswith(b"GRIB") and b"\x00" in head[:16]:
        return f"this is a GRIB file; {_FROM_PYTHON}"
    return next((f"this is {kind}; {cure}" for starts, (kind, cure) in _KINDS.items() if head.startswith(starts)), None)
