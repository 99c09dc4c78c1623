"""One call from a record to its reports, and from those to xarray."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from onboard.config import Config
from onboard.config.diagnostics import first_fault
from onboard.errors import InputError
from onboard.extras import require_netcdf
from onboard.messages.report import Report
from onboard.records.analysis import analyse
from onboard.records.arrays.python import of_python
from onboard.records.arrays.variables import mapped_names
from onboard.records.extra_columns import open_with_extra_columns
from onboard.records.options import ReadOptions
from onboard.records.output.netcdf import write_netcdf
from onboard.records.record import Inputs

if TYPE_CHECKING:
    from xarray import Dataset


def _inputs(data: Any, config: Config) -> Inputs:
    paths = list(data) if isinstance(data, list | tuple) else [data]
    if paths and all(isinstance(path, str | os.PathLike) for path in paths):
        return [Path(path) for path in paths]
    return of_python(data, mapped_names(config))


def _settings(vessel: Mapping[str, Any] | None, config: Config | None) -> Config:
    if config is not None and not isinstance(config, Config):
        raise InputError("config must be a Config; read a file with onboard.load_config")
    if vessel is None:
        return config or Config()
    try:
        described = Config.model_validate({"vessel": dict(vessel) if isinstance(vessel, Mapping) else vessel})
    except ValidationError as error:
        raise InputError(first_fault(error)) from None
    return (config or described).model_copy(update={"vessel": described.vessel})


def analyze(
    data: Any,
    vessel: Mapping[str, Any] | None = None,
    *,
    config: Config | None = None,
    every_s: float | None = None,
    rate_hz: float | None = None,
    jobs: int | None = None,
) -> list[Report]:
    """The reports on a record, oldest first, as `seastate analyze` gives them. Each has its `spectrum`.

    `data` is a path or a list of paths, a mapping of column names to arrays, a pandas DataFrame or an xarray Dataset.
    Names are those of a table, such as `time`, `heave_m` and `roll_deg`. A unit may end a name, stand in brackets, or
    be a `units` attribute. Times are Unix seconds or dates, in UTC unless they have a zone.

    `vessel` has the keys of [vessel], and takes the place of the one in `config`. `every_s` gives rolling reports.
    `rate_hz` is for data with no times. A long record is shared among `jobs` processes, by default one for each core.

    It raises `InputError` for what cannot be used. Warnings go to the `onboard` logger.
    """
    if every_s is not None and not 1 <= every_s <= 1e6:
        raise InputError(f"every_s must be from 1 to a million seconds, not {every_s:g}")
    if rate_hz is not None and not 0 < rate_hz <= 1e4:
        raise InputError(f"rate_hz must be above 0 and at most 10000, not {rate_hz:g}")
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be at least 1, not {jobs}")
    settings = _settings(vessel, config)
    try:
        with open_with_extra_columns(_inputs(data, settings), settings, ReadOptions(rate_hz, jobs=jobs)) as (
            record,
            extra,
        ):
            return list(analyse(record, settings, every_s, extra=extra))
    except InputError as error:
        raise InputError(str(error).replace("give --rate in Hz", "give rate_hz")) from None


def to_xarray(reports: Iterable[Report]) -> "Dataset":
    """What `seastate analyze --output` writes to NetCDF: each field along `time`, and the spectra.

    `efth(time, freq, dir)` is in m²/Hz/°, by the direction that waves come from, as wavespectra expects it.
    It needs the netcdf extra.
    """
    require_netcdf("to_xarray")
    import xarray

    with tempfile.TemporaryDirectory() as folder:
        write_netcdf(path := Path(folder, "reports.nc"), [reports] if isinstance(reports, Report) else reports)
        data = xarray.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    data.encoding.pop("source", None)
    return data
