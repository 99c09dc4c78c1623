"""Reports as a CF time series in NetCDF, written as they come, with their spectra as wavespectra expects them."""

from collections.abc import Iterable
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from onboard.messages.report import Report
from onboard.numerics import Floats
from onboard.records.output.curves import curve
from onboard.records.output.rows import flat
from onboard.waves.directions.spectrum import PolarGrid
from onboard.waves.regrid import direction_shares, frequency_shares

FORMAT = 1

_CHUNK = 100
# The estimators' grids differ, and may change within a record. This one is finer than theirs, and wider.
_GRID = PolarGrid(0.02, 2.2, 120, 72)
_SECTOR_DEG = 360 / _GRID.directions
_TEXT = {"method", "quality", "reasons", "channels", "system1_kind", "system2_kind", "system3_kind"}
_TEXT |= {"hull_source", "hull_since", "sensor_faults"}
_UNITS = {"m": "m", "s": "s", "deg": "degree", "kn": "knot"}
_PERIOD = "mean_period_from_variance_spectral_density_{}_frequency_moment"
_WAVE_NAMES = {
    "hs_m": "significant_height",
    "tp_s": "period_at_variance_spectral_density_maximum",
    "te_s": _PERIOD.format("inverse"),
    "tm01_s": _PERIOD.format("first"),
    "tm02_s": _PERIOD.format("second"),
    "direction_deg": "from_direction",
    "peak_direction_deg": "from_direction_at_variance_spectral_density_maximum",
    "spread_deg": "directional_spread",
}
_ATTRIBUTES = {name: {"standard_name": f"sea_surface_wave_{end}"} for name, end in _WAVE_NAMES.items()} | {
    "latitude_deg": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude_deg": {"standard_name": "longitude", "units": "degrees_east"},
}


def _variable(file: Any, name: str) -> Any:
    if name in _TEXT:
        return file.createVariable(name, str, ("time",))
    variable = file.createVariable(name, "f8", ("time",), fill_value=np.nan, zlib=True)
    unit = name.removesuffix("_low").removesuffix("_high").rpartition("_")[2]
    variable.setncatts({"long_name": name, "units": _UNITS.get(unit, "1")} | _ATTRIBUTES.get(name, {}))
    return variable


def _add_spectra(file: Any) -> None:
    axes = {
        "freq": (_GRID.frequency_hz, "sea_surface_wave_frequency", "Hz"),
        "dir": (_SECTOR_DEG * np.arange(_GRID.directions), "sea_surface_wave_from_direction", "degree"),
    }
    for name, (values, standard_name, units) in axes.items():
        file.createDimension(name, len(values))
        axis = file.createVariable(name, "f8", (name,))
        axis.setncatts({"standard_name": standard_name, "units": units})
        axis[:] = values
    efth = file.createVariable(
        "efth", "f4", ("time", *axes), fill_value=np.nan, zlib=True, chunksizes=(1, *_GRID.shape)
    )
    efth.set_var_chunk_cache(size=1 << 20)  # each chunk is written once
    efth.standard_name = "sea_surface_wave_directional_variance_spectral_density"
    efth.units = "m2 s degree-1"
    efth.comment = "Spread evenly where direction_deg is missing. Zero outside the frequencies that were estimated."


def _efth(report: Report) -> Floats:
    """m²/Hz/degree on the file's grid, or NaN if there is no sea."""
    if (spectrum := report.spectrum) is None or (whole := curve(report)) is None or report.hs_m is None:
        return np.full(_GRID.shape, np.nan)
    if report.direction_deg is None:
        frequency, density = whole.frequency_hz, whole.density_m2_hz[:, None]
    else:
        frequency, density = np.array(spectrum.frequency_hz), np.array(spectrum.density_m2_hz_deg)
    variance = frequency_shares(frequency, _GRID.edges_hz) @ (density * np.gradient(frequency)[:, None])
    variance = variance @ direction_shares(density.shape[1], _GRID.directions)
    variance *= (report.hs_m / 4) ** 2 / variance.sum()  # undoes the message's rounding and pooling
    return np.asarray(variance / _GRID.width_hz[:, None] / _SECTOR_DEG)


def write_netcdf(path: Path, reports: Iterable[Report]) -> None:
    import netCDF4

    rest = iter(reports)
    with netCDF4.Dataset(path, "w") as file:
        source = f"onboard-seastate {version('onboard-seastate')}"
        file.setncatts({"Conventions": "CF-1.8", "title": "Sea state", "source": source, "seastate_format": FORMAT})
        file.createDimension("time", None)
        time = file.createVariable("time", "f8", ("time",))
        time.setncatts({"standard_name": "time", "units": "seconds since 1970-01-01", "long_name": "end of the window"})
        while chunk := list(islice(rest, _CHUNK)):
            file.setncattr("platform", chunk[0].vessel)
            part, rows = slice(len(time), len(time) + len(chunk)), [flat(report) for report in chunk]
            time[part] = [report.time.timestamp() for report in chunk]
            for name in (name for name in rows[0] if name not in ("schema", "vessel", "time")):
                variable = file.variables[name] if name in file.variables else _variable(file, name)
                values = [row[name] or "" if name in _TEXT else row[name] for row in rows]
                variable[part] = np.array(values, object if name in _TEXT else float)
            if any(report.spectrum for report in chunk):  # stored reports have none
                if "efth" not in file.variables:
                    _add_spectra(file)
                file["efth"][part] = np.array([_efth(report) for report in chunk])
