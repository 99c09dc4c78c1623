"""An xarray Dataset as named arrays, with what its CF attributes say."""

from collections.abc import Collection, Hashable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from onboard.errors import InputError
from onboard.records.arrays.variables import ArrayTable, Variables, header_of, is_rate, refuse_many
from onboard.records.tables.headers import interpret
from onboard.records.tables.units import words_in

if TYPE_CHECKING:
    from xarray import Dataset, Variable

_MOST_VALUES = 25_000_000  # of a variable that is kept by bursts, and so has to be loaded whole
_STANDARD_NAMES = {
    "time": "time",
    "sea_surface_elevation": "elevation",
    "sea_surface_height": "elevation",
    "water_surface_height": "elevation",
    "platform_heave": "heave",
    "platform_roll": "roll",
    "platform_pitch": "pitch",
    "platform_sway": "sway",
    "platform_orientation": "heading",
    "platform_course": "course",
    "platform_speed_wrt_sea_water": "speed",
    "platform_speed_wrt_ground": "ground speed",
    "wind_speed": "wind speed",
    "wind_from_direction": "wind direction",
    "latitude": "latitude",
    "longitude": "longitude",
}
_CDIP = {"xyzZDisplacement": "elevation", "xyzXDisplacement": "north", "xyzYDisplacement": "west"}
_CDIP_UNSOUND = range(3, 10)  # these flags mark a sample that is doubtful, bad or missing
_UNSOUND = {"bad", "fail", "failed", "invalid", "missing"}  # in the meanings of CF's flags


def _meaning(header: str) -> str | None:
    with suppress(InputError):
        return column.name if (column := interpret(header)) and not column.axis else None
    return None


def _is_known(name: str) -> bool:
    with suppress(InputError):
        return interpret(name) is not None
    return True


def _header(name: Hashable, variable: "Variable") -> str:
    """Its own name, or else its standard or long name if we know that."""
    attributes = {str(key).lower(): value for key, value in variable.attrs.items()}
    standard = str(attributes.get("standard_name", ""))
    unit = None if variable.dtype.kind in "MmO" else attributes.get("units", attributes.get("unit"))
    for start, ours in _STANDARD_NAMES.items():
        if standard.startswith(start) and not {"rate", "error", "flag", "gust"} & set(
            rest := words_in(standard[len(start) :])
        ):
            sense = " ".join(rest) if start.startswith("platform") and rest else attributes.get("positive")
            if _meaning(header := header_of(ours, unit, sense)):
                return header_of(name, unit, sense) if _meaning(str(name)) else header
    if not _is_known(str(name)) and _meaning(header_of(attributes.get("long_name"), unit)):
        name = attributes["long_name"]
    if "pressure" in standard and not unit:
        unit = "dbar"
    return header_of(name, unit, attributes.get("positive"))


def _rate_hz(data: "Dataset") -> float | None:
    scalars = {name: variable.values for name, variable in data.variables.items() if variable.size == 1}
    for name, value in (dict(data.attrs) | scalars).items():
        if is_rate(name):
            with suppress(ValueError, TypeError):
                return float(str(np.squeeze(value)).lower().removesuffix("hz"))
    return None


def _seconds(values: Any) -> Any:
    if values.dtype.kind in "Mm":
        return (values - np.zeros((), values.dtype)) / np.timedelta64(1, "s")
    return values.astype(float)


class _Flagged:
    """A series without the samples that its flags mark."""

    def __init__(self, values: "Variable", flags: "Variable", unsound: Collection[float]) -> None:
        self._values, self._flags, self._unsound = values, flags, list(unsound)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, rows: slice) -> Any:
        return np.where(np.isin(self._flags[rows].values, self._unsound), np.nan, self._values[rows].values)


def _without_flagged(data: "Dataset", variable: "Variable") -> Any:
    """The series, with gaps where one of its `ancillary_variables` says that it is bad."""
    for name in str(variable.attrs.get("ancillary_variables", "")).split():
        if (flags := data.variables.get(name)) is not None and flags.dims == variable.dims:
            values, meanings = np.ravel(flags.attrs.get("flag_values", ())), str(flags.attrs.get("flag_meanings", ""))
            pairs = zip(values, meanings.split(), strict=False)
            unsound = [value for value, meaning in pairs if _UNSOUND & {*words_in(meaning)}]
            if unsound and variable.dtype.kind in "fiu":
                return _Flagged(variable, flags, unsound)
    return variable


def _of_cdip(data: "Dataset") -> ArrayTable:
    """The Coastal Data Information Program's buoys have x north and y west, and times by a start and a rate."""
    flags, delay = data.variables.get("xyzFlagPrimary"), data.variables.get("xyzFilterDelay")
    columns = {
        header_of(ours, series.attrs.get("units")): series if flags is None else _Flagged(series, flags, _CDIP_UNSOUND)
        for name, ours in _CDIP.items()
        if (series := data.variables.get(name)) is not None
    }
    start = _seconds(data["xyzStartTime"].values) - (0 if delay is None else _seconds(delay.values))
    return ArrayTable(columns, float(data["xyzSampleRate"]), float(start))


def _of_bursts(data: "Dataset", dimensions: tuple[Hashable, ...], members: dict[str, "Variable"]) -> ArrayTable | None:
    """Variables of (burst, sample), timed by each sample, or by each burst's start and the seconds after it."""
    if not any(map(_meaning, members)):
        return None
    if (size := next(iter(members.values())).size) * len(members) > _MOST_VALUES:
        raise InputError(f"its bursts hold over {_MOST_VALUES:,} values, which is the limit; save fewer in each file")
    if any(variable.dtype.kind == "M" for variable in members.values()):
        return ArrayTable({header: variable.values.ravel() for header, variable in members.items()})
    for burst, sample in (dimensions, dimensions[::-1]):
        starts = [v for v in data.variables.values() if v.dims == (burst,) and v.dtype.kind == "M"]
        timed = (v for v in data.variables.values() if v.dims == (sample,))
        offsets = [v.values for v in timed if v.dtype.kind == "m" or v.attrs.get("units") in ("s", "seconds")]
        if rate_hz := _rate_hz(data):
            offsets.append(np.arange(data.sizes[sample]) / rate_hz)
        if starts and offsets:
            time = (_seconds(starts[0].values)[:, None] + _seconds(offsets[0])).reshape(size)
            return ArrayTable(
                {"time (s)": time} | {h: v.transpose(burst, sample).values.ravel() for h, v in members.items()}
            )
    return None


def of_dataset(data: "Dataset", mapped: Collection[str] = ()) -> Variables:
    """A table for each dimension that has series along it. Those of a file are not loaded here.

    A variable that the configuration has `mapped` keeps its own name.
    """
    import xarray

    refuse_many(len(data.variables))
    with suppress(ValueError, OverflowError):  # the unit is then refused by name
        data = xarray.decode_cf(data, decode_timedelta=False)
    if {"xyzZDisplacement", "xyzStartTime", "xyzSampleRate"} <= data.variables.keys():
        return Variables([_of_cdip(data)])
    groups: dict[tuple[Hashable, ...], dict[str, Variable]] = {}
    for name, variable in data.variables.items():
        variable = (
            variable.isel({name: 0 for name, size in variable.sizes.items() if size == 1})
            if 1 in variable.shape
            else variable
        )
        group, header = groups.setdefault(variable.dims, {}), _header(name, variable)
        taken = any(_meaning(other) == _meaning(header) for other in group) if _meaning(header) else False
        group[header_of(name, variable.attrs.get("units")) if taken or name in mapped else header] = variable
    tables, left_out = list[ArrayTable](), list[str]()
    for dimensions, members in groups.items():
        if len(dimensions) == 1:
            tables.append(ArrayTable({h: _without_flagged(data, v) for h, v in members.items()}, _rate_hz(data)))
        elif len(dimensions) == 2 and (bursts := _of_bursts(data, dimensions, members)):
            tables.append(bursts)
        elif dimensions:
            left_out += members
    notes = [
        f"{key}: {value}" for key, value in data.attrs.items() if not str(key).startswith(("geospatial", "history"))
    ]
    described = ((name, v.attrs.get(key)) for name, v in data.variables.items() for key in ("long_name", "comment"))
    notes += [f"{name}: {text}" for name, text in described if text]
    return Variables(tables, tuple(notes), tuple(left_out))
