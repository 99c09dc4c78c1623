"""A mapping of arrays, a pandas DataFrame or an xarray Dataset as named arrays."""

import sys
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from onboard.errors import InputError
from onboard.records.arrays.datasets import of_dataset
from onboard.records.arrays.variables import ArrayTable, Variables, header_of
from onboard.records.tables.headers import is_time
from onboard.records.tables.units import UNITS, unit_of, words_in


def _is_a(data: object, package: str, *kinds: str) -> bool:
    """Without importing the package: if that has not been done, nobody has such an object."""
    module = sys.modules.get(package)
    return module is not None and isinstance(data, tuple(getattr(module, kind) for kind in kinds))


def _unit(values: Any) -> object:
    """Of a DataArray or a Series, or of a quantity of pint or astropy."""
    attributes = getattr(values, "attrs", {})
    unit = attributes.get("units", attributes.get("unit"))
    return unit if hasattr(values, "attrs") else getattr(values, "units", getattr(values, "unit", None))


def _array(name: object, values: Any) -> Any:
    if _is_a(values, "pandas", "Series", "Index"):
        if getattr(values.dtype, "tz", None):
            return values.to_numpy(f"datetime64[{values.dtype.unit}]")
        return values.to_numpy(float, na_value=np.nan) if values.dtype.kind in "fiu" else values.to_numpy()
    with suppress(ValueError):
        array = values if np.ma.isMaskedArray(values) else np.asarray(getattr(values, "magnitude", values))
        if array.size == max(array.shape, default=1):
            return array.ravel() if array.ndim else array
    raise InputError(f"{name!r} is no series of one dimension; give each quantity an array of its own")


def _of_columns(given: list[tuple[Any, Any]], units: Mapping[Any, Any], notes: tuple[str, ...] = ()) -> Variables:
    """A single number holds for the whole record, as her speed or heading may."""
    arrays = {}
    for name, values in given:
        array = _array(name, values)
        own = _unit(values) if array.dtype.kind not in "Mm" else None
        unit = units.get(name) or (None if isinstance(own, Mapping) else own)
        label = header_of(name[0], *name[1:]) if isinstance(name, tuple) else name  # two rows of header
        if (header := header_of(label, unit)) in arrays:
            raise InputError(f"two columns are named {header!r}; remove one")
        arrays[header] = array
    lengths = {header: len(array) for header, array in arrays.items() if array.ndim}
    if len(set(lengths.values())) > 1:
        short, long = (pick(lengths, key=lengths.__getitem__) for pick in (min, max))
        raise InputError(
            f"{short!r} has {lengths[short]} values and {long!r} has {lengths[long]}; give them one length"
        )
    if not (count := max(lengths.values(), default=0)):
        raise InputError("it has no samples; give arrays under names such as time and heave_m")
    columns = {header: array if array.ndim else np.broadcast_to(array, count) for header, array in arrays.items()}
    return Variables([ArrayTable(columns)], notes)


def _of_frame(frame: Any) -> Variables:
    """Its index is the time if it holds times or is named so. `attrs["units"]` may map columns to their units."""
    attributes, index = frame.attrs, frame.index
    frame = frame.copy(deep=False)
    frame.attrs = {}  # or each column would inherit them
    columns = list(frame.items())
    timed = any(is_time(name) or values.dtype.kind == "M" for name, values in columns)
    if not timed and (index.dtype.kind in "Mm" or is_time(index.name) or (index.dtype.kind == "f" and not index.name)):
        columns.insert(0, (index.name if is_time(index.name) else "time", index.to_series()))
    units = attributes.get("units") if isinstance(attributes.get("units"), Mapping) else {}
    own = {k: v for k, v in attributes.items() if isinstance(v, str) and unit_of(words_in(v)) in UNITS}
    notes = tuple(f"{key}: {value}" for key, value in attributes.items() if isinstance(value, str))
    return _of_columns(columns, own | dict(units), notes)


def of_python(data: Any, mapped: Collection[str]) -> Variables:
    try:
        if _is_a(data, "xarray", "Dataset", "DataArray"):
            return of_dataset(
                data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "unnamed"), mapped
            )
        if _is_a(data, "pandas", "DataFrame", "Series"):
            frame = data if data.ndim == 2 else data.to_frame()
            frame.attrs = data.attrs
            return _of_frame(frame)
        if isinstance(data, np.ndarray) and data.dtype.names:
            data = {name: data[name] for name in data.dtype.names}
        if isinstance(data, Mapping):
            return _of_columns(list(data.items()), {})
    except InputError as error:
        raise InputError(f"data: {error}") from None
    raise InputError(
        f"data: a {type(data).__name__} has no names; give a path, a DataFrame, a Dataset, "
        "or a mapping such as {'time': seconds, 'elevation_m': heights}"
    )
