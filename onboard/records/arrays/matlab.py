"""A MATLAB file up to version 7 as named arrays: its vectors, also within structs, and its texts as notes."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np

from onboard.errors import InputError
from onboard.records.arrays.variables import ArrayTable, Variables, header_of, is_rate, refuse_many
from onboard.records.tables.units import words_in

LARGEST_MB = 256  # unpacked. SciPy loads it whole
_DEEPEST = 20  # structs or cells within each other. SciPy reads them by recursion
_MOST_ARRAYS = 100_000
_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DAMAGED = "the MATLAB data are damaged or cut off; save them again"


def _refuse_nesting(data: bytes | memoryview, order: str) -> None:
    """Walks the tags of one variable."""
    ends: list[int] = []
    place = arrays = 0
    while place + 8 <= len(data):
        ends = [end for end in ends if end > place]
        kind, size = struct.unpack_from(f"{order}II", data, place)
        place += 8
        if kind == _MATRIX:
            ends.append(place + size)
            if len(ends) > _DEEPEST or (arrays := arrays + 1) > _MOST_ARRAYS:
                raise InputError(
                    f"its structs or cells pass the limit of {_DEEPEST} levels of nesting or {_MOST_ARRAYS:,} arrays; "
                    "save the record as plain vectors"
                )
        elif kind == 0:
            raise InputError(_DAMAGED)
        elif not kind >> 16:  # a small element lies within its tag
            place += size + -size % 8


def _refuse_excess(data: bytes) -> None:
    order, place, total, count = "<" if data[126:128] == b"IM" else ">", _HEADER_BYTES, 0, 0
    while place + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, place)
        variable: bytes | memoryview = memoryview(data)[place : place + 8 + size]
        place += 8 + size
        if kind == _COMPRESSED:
            size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(variable[8:1024], 8))[1]
        if (total := total + size) > LARGEST_MB * 1e6:
            raise InputError(f"it unpacks to over {LARGEST_MB} MB, the limit for a MATLAB file; save it in parts")
        refuse_many(count := count + 1)
        _refuse_nesting(
            zlib.decompressobj().decompress(variable[8:], size + 8) if kind == _COMPRESSED else variable, order
        )


def _leaves(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if not isinstance(value, dict):
        yield path, value
        return
    for name, member in value.items():
        if not name.startswith("__"):
            yield from _leaves(member, (*path, name))


def _name(path: tuple[str, ...]) -> str:
    """A series may be a struct of its values and its unit, as in heave.data and heave.units."""
    return path[-2] if len(path) > 1 and path[-1].lower() in ("data", "value", "values") else path[-1]


def of_matlab(data: bytes) -> Variables:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a MATLAB v7.3 (HDF5) file; in MATLAB, save it again with save(name, '-v7')")
    from scipy.io import loadmat  # slow to import, and seldom needed

    try:
        _refuse_excess(data)
        with warnings.catch_warnings(action="ignore"):
            leaves = dict(_leaves(loadmat(BytesIO(data), simplify_cells=True)))  # type: ignore[arg-type]
    except InputError:
        raise
    except Exception:  # SciPy raises many kinds
        raise InputError(_DAMAGED) from None
    refuse_many(len(leaves))
    numeric = {
        path: array
        for path, v in leaves.items()
        if not isinstance(v, list) and (array := np.asarray(v)).dtype.kind in "fiu"
    }
    texts = {path: value for path, value in leaves.items() if isinstance(value, str)}
    units = {
        "".join(word for word in words if word not in ("unit", "units")): text
        for path, text in texts.items()
        for words in (words_in(path[-1]), words_in(" ".join(path[-2:])))
        if {"unit", "units"} & set(words)
    }
    rates = (float(a) for p, a in numeric.items() if not a.ndim and is_rate(p[-1]))
    rate_hz = next(rates, None)
    groups: dict[tuple[object, ...], dict[str, Any]] = {}
    for path, array in numeric.items():
        if array.ndim == 1 and len(array):
            name = _name(path)
            parent = path[: -1 if name == path[-1] else -2]
            groups.setdefault((parent, len(array)), {})[header_of(name, units.get("".join(words_in(name))))] = array
    left_out = [path[-1] for path in leaves if path not in texts and (path not in numeric or numeric[path].ndim > 1)]
    if not groups and len(pairs := [a for a in numeric.values() if a.ndim == 2 and min(a.shape) == 2]) == 1:
        time, elevation = pairs[0] if len(pairs[0]) == 2 else pairs[0].T  # as in a text file with no header
        groups[()], left_out = {"time": time, "elevation": elevation}, []
    cells = {p: v for p, v in leaves.items() if isinstance(v, np.ndarray) and p not in numeric}
    texts |= {p: ", ".join(v) for p, v in cells.items() if v.ndim == 1 and all(isinstance(one, str) for one in v)}
    notes = tuple(f"{' '.join(path)}: {text}" for path, text in texts.items())
    return Variables([ArrayTable(group, rate_hz) for group in groups.values()], notes, tuple(left_out))
