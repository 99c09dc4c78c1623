"""Files that Capytaine wrote: see barges/compute.py. Their RAO variable is from capytaine.post_pro.rao."""

import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.hull import Mode
from onboard.vessel.loading import load_ship
from onboard.vessel.surface import surface_motions
from tests.support.hulls import strip_hull

BARGES = Path(__file__).parent / "barges"
MODELLED = strip_hull(40, 10, 2, 1, 4.3)


def changed(tmp_path, name, change):
    change(xr.load_dataset(BARGES / name)).drop_encoding().to_netcdf(path := tmp_path / "barge.nc")
    return path


@pytest.mark.parametrize("name", ["at_rest.nc", "origin_aft.nc", "under_way.nc"])
def test_every_motion_agrees_with_strip_theory_in_long_waves(name):
    ship = load_ship(VesselConfig(rao_file=BARGES / name, length_m=40))
    assert ship.faults == ()
    ours, modelled = (
        h.motions(np.array([0.2, 0.45]), np.radians([45, 135, 225, 315]), 0, None) for h in (ship.hull, MODELLED)
    )
    np.testing.assert_allclose(ours, modelled, rtol=0.15)


@pytest.mark.parametrize("name", ["at_rest.nc", "under_way.nc"])
def test_the_solved_rao_is_capytaines_own(tmp_path, name):
    data = xr.load_dataset(BARGES / name).isel(forward_speed=-1, missing_dims="ignore")
    data[["RAO"]].to_netcdf(tmp_path / "alone.nc")
    shuffled = changed(tmp_path, name, lambda data: data.drop_vars("RAO").isel(influenced_dof=[3, 1, 5, 0, 2, 4]))
    np.testing.assert_allclose(
        read_rao_table(shuffled).values[-1], read_rao_table(tmp_path / "alone.nc").values[0], atol=1e-9
    )


def test_the_origin_of_the_mesh_does_not_matter():
    aft, middle = (read_rao_table(BARGES / name).values for name in ("origin_aft.nc", "at_rest.nc"))
    np.testing.assert_allclose(aft, middle, atol=1e-4)


def test_a_wave_that_she_overtakes_still_lifts_her_bow_on_its_slope():
    omega, astern = np.array([0.7, 1.0]), np.array([np.pi])  # at 12 m/s she overtakes the second
    ours = read_rao_table(BARGES / "under_way.nc").motions(omega, astern, 12, None)
    lag = np.angle(ours[:, 0, Mode.PITCH] / surface_motions(omega, astern, None)[:, 0, Mode.PITCH], deg=True)
    assert np.abs(lag).max() < 45


def test_a_saved_rao_wins_and_limits_of_frequency_are_dropped(tmp_path):
    def change(data):
        return data.assign(RAO=data.RAO / 2).reindex(omega=[0, *data.omega.values, np.inf])

    halved = read_rao_table(changed(tmp_path, "at_rest.nc", change))
    np.testing.assert_allclose(2 * halved.values, read_rao_table(BARGES / "at_rest.nc").values)


def test_an_unknown_rotation_centre_far_from_the_origin_is_noticed(tmp_path):
    path = changed(tmp_path, "origin_aft.nc", lambda data: data.drop_vars("rotation_center"))
    (fault,) = load_ship(VesselConfig(rao_file=path, length_m=40)).faults
    assert "20 m apart; save rotation_center" in fault


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("origin_aft.nc", lambda d: d.drop_vars("inertia_matrix"), "no RAO, and no inertia_matrix"),
        ("at_rest.nc", lambda d: d.drop_vars("rho").expand_dims(rho=[1000, 1025]), "several values of rho"),
        ("at_rest.nc", lambda d: d.assign(RAO=abs(d.RAO.isel(complex=0, drop=True))), "no phases"),
        ("at_rest.nc", lambda d: d.where(d.omega != 0.7), "no result at omega 0.7"),
        ("at_rest.nc", lambda d: d.assign_coords(radiating_dof=["a__Heave", "b__Heave", *"cdef"]), "one hull"),
        ("at_rest.nc", lambda d: d.isel(wave_direction=0), "must cover head to following"),
        ("under_way.nc", lambda d: d.assign(RAO=d.RAO / 2), "0.01 in place of 0"),
        ("at_rest.nc", lambda d: xr.Dataset({"hs": ("time", [1.0])}), "no omega"),
    ],
)
def test_a_result_that_cannot_be_used_is_refused(tmp_path, name, change, message):
    with pytest.raises(InputError, match=rf"barge\.nc: .*{message}"):
        read_rao_table(changed(tmp_path, name, change))


@pytest.mark.parametrize("name", ["at_rest.nc", "origin_aft.nc"])
@pytest.mark.parametrize("share", [0.1, 0.6, 0.9])
def test_a_cut_off_file_is_refused(tmp_path, name, share):
    whole = (BARGES / name).read_bytes()
    (path := tmp_path / name).write_bytes(whole[: int(share * len(whole))])
    with pytest.raises(InputError, match="cut off"):
        read_rao_table(path)


def test_the_extra_is_named_where_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"pip install '\.\[netcdf\]'"):
        read_rao_table(BARGES / "at_rest.nc")
