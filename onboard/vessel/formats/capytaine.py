"""Capytaine's results, saved as NetCDF.

Capytaine has x forward, y to port and z up. A direction is where the waves go, in radians anticlockwise from the bow.
Time runs as exp(-i |we| t). Motions are those of the rotation centre, and phases refer to the wave at x = y = 0.
"""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from onboard.errors import InputError
from onboard.extras import require_netcdf
from onboard.numerics import Complexes, Floats
from onboard.vessel.hull import FROM_PORT_AXES, Mode, encounter_frequency
from onboard.vessel.table import RaoTable
from onboard.waves.dispersion import wavenumber

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

# By a file's first four bytes. The netCDF4 library reads version 3 too, but fills a cut-off file with zeros.
NETCDF_ENGINES = {b"CDF\x01": "scipy", b"CDF\x02": "scipy", b"\x89HDF": "netcdf4"}

_LARGEST_MB = 200
_AXES = ("forward_speed", "wave_direction", "omega")
_MATRIX = ("influenced_dof", "radiating_dof")
_MATRICES = ("inertia_matrix", "added_mass", "radiation_damping", "hydrostatic_stiffness")


def _open(path: Path, engine: str) -> "Dataset":
    require_netcdf()
    import netCDF4
    import xarray

    try:
        with netCDF4.Dataset(path) as file:
            size = sum(8 * int(variable.size) for variable in file.variables.values())
        if size <= _LARGEST_MB * 1e6:
            return xarray.load_dataset(path, engine=engine, decode_times=False, decode_timedelta=False)
    except (OSError, ValueError, RuntimeError, LookupError, TypeError):
        raise InputError("the NetCDF data are damaged or cut off; export them again") from None
    raise InputError(f"it unpacks to over {_LARGEST_MB} MB, the limit for an RAO table; save the RAOs alone")


def _on_our_axes(data: "Dataset") -> "Dataset":
    """With a dimension for each of `_AXES`, and without the limits of zero and infinite frequency."""
    if missing := [name for name in ("omega", "wave_direction", "radiating_dof") if name not in data.coords]:
        raise InputError(f"it has no {missing[0]}; save Capytaine's whole result with capytaine.export_dataset")
    if "forward_speed" not in data.coords:
        data = data.assign_coords(forward_speed=0.0)
    for name in _AXES:
        if name not in data.dims:  # it has one value, or the waves were given by period or length
            data = data.swap_dims({data[name].dims[0]: name}) if data[name].dims else data.expand_dims(name)
    for other in data.sizes.keys() - {*_AXES, *_MATRIX, "complex", "space_coordinate"}:
        if data.sizes[other] == 1:
            data = data.squeeze(other)
        elif other in ("water_depth", "rho", "g", "body", "body_name"):
            raise InputError(f"it holds several values of {other}; choose one with .sel() and save it again")
    if np.abs(data["wave_direction"].values).max() > 4 * np.pi:
        raise InputError("its wave directions seem to be degrees, and Capytaine takes radians; compute it again")
    return data.isel(omega=np.isfinite(data["omega"].values) & (data["omega"].values > 0))


def _array(variable: "DataArray", *last: str) -> Complexes:
    """In the shape (speed, direction, omega, *last), with length 1 along an axis on which it does not depend."""
    if "complex" in variable.dims:
        variable = variable.sel(complex="re", drop=True) + 1j * variable.sel(complex="im", drop=True)
    variable = variable.expand_dims([name for name in _AXES if name not in variable.dims])
    if set(variable.dims) != {*_AXES, *last} or variable.dtype.kind not in "fic":
        raise InputError(f"{variable.name} is not laid out as Capytaine does it; save it with capytaine.export_dataset")
    return np.asarray(variable.transpose(*_AXES, *last).values, complex)


def _solve(data: "Dataset", encounter: Floats) -> Complexes:
    """The equation of motion, (-we² (M + A) - i |we| B + C) X = F."""
    if "excitation_force" not in data and "diffraction_force" in data and "Froude_Krylov_force" in data:
        data = data.assign(excitation_force=data["diffraction_force"] + data["Froude_Krylov_force"])
    if missing := [name for name in (*_MATRICES, "excitation_force") if name not in data]:
        raise InputError(
            f"it has no RAO, and no {missing[0]} to solve for one; give the body a center_of_mass, "
            "and solve both radiation and diffraction"
        )
    if not set(data["radiating_dof"].values) <= set(data["influenced_dof"].values):
        raise InputError("its radiating_dof and influenced_dof differ; compute it again with the same in both")
    data = data.sel(influenced_dof=data["radiating_dof"].values)
    for name in ("added_mass", "radiation_damping"):
        if "wave_direction" in data[name].dims:  # among other speeds, those at rest are kept under one direction alone
            data[name] = data[name].fillna(data[name].mean("wave_direction").where(data["forward_speed"] == 0))
    mass, added, damping, stiffness = (_array(data[name], *_MATRIX) for name in _MATRICES)
    omega = np.abs(encounter)[..., None, None]
    impedance = -(omega**2) * (mass + added) - 1j * omega * damping + stiffness
    try:
        return np.linalg.solve(impedance, _array(data["excitation_force"], "influenced_dof")[..., None])[..., 0]
    except np.linalg.LinAlgError:
        raise InputError("its equations of motion have no solution; check inertia_matrix") from None


def _responses(data: "Dataset", encounter: Floats) -> Complexes:
    """The saved RAO, which may hold damping that its author added; failing that, the solved one."""
    name = next((name for name in data.data_vars if str(name).lower() == "rao"), None)
    if name is None:
        return _solve(data, encounter)
    if "complex" not in data[name].dims:
        raise InputError(f"{name} has no phases; save the complex RAO with capytaine.export_dataset")
    saved = _array(data[name], "radiating_dof")
    known = np.isfinite(saved)
    if known.all() or "added_mass" not in data:
        return saved
    solved = _solve(data, encounter)
    if solved.shape == saved.shape and np.allclose(solved[known], saved[known]):
        return solved
    raise InputError(
        f"{name} has gaps, which Capytaine leaves at rest when there are other speeds too; "
        "compute it again with a forward_speed of 0.01 in place of 0"
    )


def _rigid_modes(names: list[str]) -> dict[Mode, int]:
    """The place of each rigid motion among the degrees of freedom, which may be named as "hull__Heave"."""
    short = [name.rpartition("__")[2].upper() for name in names]
    modes = {mode: short.index(mode.name) for mode in Mode if mode.name in short}
    if not modes or any(short.count(mode.name) > 1 for mode in modes):
        raise InputError(f"its motions are {', '.join(names)}; compute one hull with capytaine.rigid_body_dofs")
    return modes


def read_capytaine(path: Path, engine: str) -> RaoTable:
    """The table refers to the rotation centre, which is taken to be at x = y = 0 if the file does not give it."""
    data = _on_our_axes(_open(path, engine))
    speed, direction, omega = (data[name].values.astype(float) for name in _AXES)
    depth = float(data["water_depth"]) if "water_depth" in data and np.isfinite(data["water_depth"]) else None
    k, bearing = wavenumber(omega, depth), np.pi - direction
    encounter = np.array([encounter_frequency(omega, k, bearing[:, None], each) for each in speed])

    theirs = _responses(data, encounter)
    values = np.zeros((*encounter.shape, len(Mode)), complex)
    for mode, place in _rigid_modes([str(name) for name in data["radiating_dof"].values]).items():
        values[..., mode] = theirs[..., place]
    if len(failed := np.argwhere(~np.isfinite(values))):
        raise InputError(f"it has no result at omega {omega[failed[0, 2]]:g}; leave that frequency out")

    # A wave that the ship overtakes has a negative we, so that Capytaine's exp(-i |we| t) is our exp(i we t) already.
    values = np.where(encounter[..., None] < 0, values, values.conj()) * FROM_PORT_AXES
    x, y, _ = np.nan_to_num(data["rotation_center"].values) if "rotation_center" in data else (0, 0, 0)
    wave_at_centre = np.exp(1j * k * (x * np.cos(bearing) - y * np.sin(bearing))[:, None])
    return RaoTable.build(speed, bearing, omega, values / wave_at_centre[..., None], depth_m=depth, source="Capytaine")
