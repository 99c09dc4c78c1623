"""Opens a NetCDF or MATLAB file, gzipped or not."""

import tempfile
import warnings
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from onboard.errors import InputError
from onboard.extras import require_netcdf
from onboard.records.arrays.datasets import of_dataset
from onboard.records.arrays.matlab import LARGEST_MB, of_matlab
from onboard.records.arrays.variables import Variables, refuse_many
from onboard.text.files import reading, refuse_bomb, unpacked
from onboard.text.signatures import MATLAB, NETCDF

_BLOCK_BYTES = 1 << 20
_MOST_PACKING, _PACKING_FROM_MB = 200, 100  # a variable that was declared and never written takes no room at all
_DAMAGED = "the NetCDF or HDF5 data are damaged, cut off or of another kind; export them again as NetCDF or CSV"


def _start(path: Path) -> bytes:
    if not path.is_file():  # a pipe can be read only once
        return b""
    with reading(path) as raw:
        return unpacked(raw).read(32)


def holds_arrays(path: Path) -> bool:
    return _start(path).startswith((*NETCDF, *MATLAB))


def _blocks(path: Path) -> Iterator[bytes]:
    with reading(path) as raw:
        stream, size = unpacked(raw), 0
        while block := stream.read(_BLOCK_BYTES):
            refuse_bomb(path, raw, size := size + len(block))
            yield block


def _matlab_bytes(path: Path) -> bytes:
    if (start := _start(path)).startswith(b"MATLAB 7.3"):
        return start
    if any(count * _BLOCK_BYTES > LARGEST_MB * 1e6 for count, _ in enumerate(_blocks(path))):
        raise InputError(f"it is over {LARGEST_MB} MB, the limit for a MATLAB file; save it in parts")
    return b"".join(_blocks(path))


@contextmanager
def _netcdf(path: Path, mapped: Collection[str]) -> Iterator[Variables]:
    require_netcdf()
    import xarray

    with ExitStack() as stack:
        with reading(path) as raw:
            zipped = unpacked(raw) is not raw
        if zipped:
            plain = stack.enter_context(tempfile.NamedTemporaryFile(suffix=".nc"))
            plain.writelines(_blocks(path))
            plain.flush()
            path = Path(plain.name)
        try:
            with warnings.catch_warnings(action="ignore"):
                if _start(path).startswith(NETCDF[:2]) and _is_cut_off(path):
                    raise InputError(_DAMAGED)
                _refuse_excess(path)
                data = stack.enter_context(xarray.open_dataset(path, engine="netcdf4", decode_cf=False, cache=False))
                variables = of_dataset(data, mapped)
            yield variables
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError, LookupError, TypeError, OverflowError):
            raise InputError(_DAMAGED) from None


def _is_cut_off(path: Path) -> bool:
    """The netCDF4 library would fill such a file of version 3 with zeros."""
    from scipy.io import netcdf_file

    with suppress(ValueError, LookupError, TypeError), netcdf_file(path):
        return False
    return True


def _refuse_excess(path: Path) -> None:
    """Before xarray loads the coordinates."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        refuse_many(len(file.variables))
        if file.groups and not file.variables:
            raise InputError(
                f"this NetCDF or HDF5 file keeps its variables in groups, such as {next(iter(file.groups))!r}; "
                "open the right one with xarray.open_dataset(name, group=...), and give it to onboard.analyze"
            )
        size = sum(4 * int(variable.size) for variable in file.variables.values())
    if size > max(_PACKING_FROM_MB * 1e6, _MOST_PACKING * path.stat().st_size):
        raise InputError(
            f"it unpacks to more than {_MOST_PACKING} times its size, which is the limit; is it the right file?"
        )


@contextmanager
def open_arrays(path: Path, mapped: Collection[str]) -> Iterator[Variables]:
    """Of a file that `holds_arrays`."""
    if _start(path).startswith(MATLAB):
        yield of_matlab(_matlab_bytes(path))
        return
    with _netcdf(path, mapped) as variables:
        yield variables
