"""Libraries that are installed only on request."""

from importlib.util import find_spec

from onboard.errors import InputError


def require_netcdf(purpose: str = "NetCDF", libraries: tuple[str, ...] = ("xarray", "netCDF4")) -> None:
    if not all(map(find_spec, libraries)):
        raise InputError(f"{purpose} needs the netcdf extra; in the project's folder, run: pip install '.[netcdf]'")
