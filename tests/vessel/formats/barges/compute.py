"""Computes the files beside it: a barge of 40 by 10 by 2 m. They were made with Capytaine 3.0.0 and netCDF4.

Capytaine is no test dependency, because its first run spends most of a minute on tables.
"""

from pathlib import Path

import capytaine as cpt
import numpy as np
import xarray as xr
from capytaine.io.xarray import separate_complex_values
from capytaine.post_pro import rao

HERE = Path(__file__).parent
OMEGA = [0.2, 0.3, 0.45, 0.7, 1.0, 1.2, 1.4, 1.7]


def solve(middle_x=0.0, **conditions):
    mesh = cpt.mesh_parallelepiped(size=(40, 10, 4), center=(middle_x, 0, 0), resolution=(16, 4, 4))
    centre = (middle_x, 0, -0.5)
    body = cpt.FloatingBody(mesh, dofs=cpt.rigid_body_dofs(rotation_center=centre), center_of_mass=centre)
    problems = {"wave_direction": np.radians([0, 45, 90, 135, 180]), "radiating_dof": list(body.dofs), "rho": 1025.0}
    result = cpt.BEMSolver().fill_dataset(xr.Dataset(coords=problems | conditions), body.immersed_part())
    return result.drop_vars(["diffraction_force", "Froude_Krylov_force"])


def with_rao(result):
    return result.assign(RAO=rao(result))


if __name__ == "__main__":
    cpt.export_dataset(HERE / "at_rest.nc", with_rao(solve(omega=OMEGA)))
    cpt.export_dataset(HERE / "under_way.nc", with_rao(solve(omega=[0.2, 0.45, 0.7, 1.0], forward_speed=[0.0, 12.0])))
    # The origin at her stern, periods for frequencies, no RAO variable, and NetCDF 3.
    moved = separate_complex_values(solve(middle_x=20.0, period=2 * np.pi / np.array(OMEGA)))
    moved = moved.assign_coords({name: moved[name].astype(str) for name in ("radiating_dof", "influenced_dof")})
    moved.to_netcdf(HERE / "origin_aft.nc", engine="scipy")
