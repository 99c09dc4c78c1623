"""Computes `panel_method.csv`: the RAOs of the strip-theory hull's own form, in three dimensions, by Capytaine 3.0.0.

The form is a supply vessel's, at rest. Capytaine is no test dependency, because this takes it a minute.
"""

from pathlib import Path

import capytaine as cpt
import numpy as np
import xarray as xr
from capytaine.post_pro import rao

from onboard.vessel.strip.form import HullForm
from onboard.vessel.strip.sections import contours

FORM = HullForm(82.8, 19.2, 6.0, 0.65)
GRAVITY_UP_M = -0.5
OMEGA, BEARINGS_DEG, DEPTHS_M = np.arange(0.3, 1.15, 0.1), np.array([0, 45, 90, 135, 180]), [np.inf, 30.0]


def body():
    stations, points = FORM.stations, contours(FORM.stations, np.linspace(-np.pi / 2, np.pi / 2, 21))
    grid = np.stack([np.broadcast_to(stations.forward_m[:, None], points.shape), points.imag, -points.real], axis=-1)
    grid = np.concatenate([grid[:1] * [1, 1, 0], grid, grid[-1:] * [1, 1, 0]])  # closes the transom and the stem
    index = np.arange(grid[..., 0].size).reshape(grid.shape[:2])
    faces = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
    mesh = cpt.Mesh(grid.reshape(-1, 3), faces)
    centre = (mesh.center_of_buoyancy[0], 0, GRAVITY_UP_M)
    ship = cpt.FloatingBody(mesh, dofs=cpt.rigid_body_dofs(rotation_center=centre), center_of_mass=centre)
    ship.inertia_matrix = ship.compute_rigid_body_inertia(rho=1025.0)
    radii = np.array([1, 1, 1, 0.35 * FORM.breadth_m, FORM.length_m / 4, FORM.length_m / 4])
    ship.inertia_matrix.values = np.diag(1025.0 * mesh.volume * radii**2)
    return ship, centre[0]


if __name__ == "__main__":
    (ship, centre_m), rows = body(), []
    for depth in DEPTHS_M:
        # Its x is forward and its y to port, its waves go towards their direction, and its time runs backwards.
        problems = {"omega": OMEGA, "wave_direction": np.radians(180 - BEARINGS_DEG), "water_depth": depth}
        problems |= {"radiating_dof": list(ship.dofs), "rho": 1025.0}
        result = rao(cpt.BEMSolver().fill_dataset(xr.Dataset(coords=problems), ship)).conj()
        for omega in OMEGA:
            for bearing in BEARINGS_DEG:
                at = result.sel(omega=omega, wave_direction=np.radians(180 - bearing))
                heave, roll, bow_down = (complex(at.sel(radiating_dof=name)) for name in ("Heave", "Roll", "Pitch"))
                motions = np.array([heave + centre_m * bow_down, roll, -bow_down])
                rows.append([depth, omega, bearing, *motions.view(float)])
    header = "depth_m,omega,bearing_deg,heave_re,heave_im,roll_re,roll_im,pitch_re,pitch_im"
    np.savetxt(Path(__file__).with_name("panel_method.csv"), rows, "%.4g", ",", header=header)
