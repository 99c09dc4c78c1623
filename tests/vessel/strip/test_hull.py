"""The strip-theory hull against Ursell's half circle, Capytaine's panel method and real ships' tables."""

from pathlib import Path

import numpy as np
import pytest

from onboard import Config
from onboard.config.vessel import VesselConfig
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.hull import Mode, RollMode
from onboard.vessel.loading import load_ship
from onboard.vessel.strip.form import HullForm, Stations
from onboard.vessel.strip.hull import StripHull
from onboard.vessel.strip.sections import HEAVE, SWAY, solve_sections
from tests.support.hulls import strip_hull
from tests.support.outside import shared

SUPPLY = {"length_m": 82.8, "breadth_m": 19.2, "draught_m": 6.0}
AHEAD_TO_ASTERN = np.radians(np.arange(0, 181, 30))


def error(ours, theirs):
    """Of complex RAOs, as a share of their rms over frequencies and bearings."""
    return np.linalg.norm(ours - theirs, axis=(0, 1)) / np.linalg.norm(theirs, axis=(0, 1))


def test_a_half_circle_has_ursells_added_mass():
    half_circle = Stations(*np.array([[0], [2], [1], [np.pi / 2]]))
    added = solve_sections(half_circle, np.array([0.7, 1e-3])).added_mass[:, 0] / (np.pi / 2)
    assert added[0, HEAVE, HEAVE].real == pytest.approx(0.60, abs=0.01)
    assert added[1, SWAY, SWAY] == pytest.approx(1, abs=0.01)  # under a rigid lid, as a whole circle in open water


@pytest.mark.parametrize("block", [0.35, 0.5, 0.65, 0.8, 0.95, 1.0])
def test_the_form_has_her_volume_and_waterplane(block):
    form = HullForm(100, 16, 5, block, block + 0.4 * (1 - block))
    assert form.integral(form.stations.area_m2) / 8000 == pytest.approx(block, abs=0.015)
    assert form.integral(form.stations.breadth_m) / 1600 == pytest.approx(form.waterplane_coefficient, abs=0.015)


@pytest.mark.parametrize(("index", "depth_m"), [(0, None), (1, 30.0)])
def test_it_agrees_with_capytaine_on_the_same_form(index, depth_m):
    rows = np.loadtxt(Path(__file__).with_name("panel_method.csv"), delimiter=",").reshape(2, 9, 5, 9)[index]
    omega, theirs = rows[:, 0, 1], np.ascontiguousarray(rows[..., 3:]).view(complex)
    hull = StripHull(HullForm(82.8, 19.2, 6.0, 0.65), RollMode(9.0, 0.005), gm_m=2.64)
    ours = hull.motions(omega, np.radians(rows[0, :, 2]), 0, depth_m)[..., Mode.HEAVE : Mode.YAW]
    heave, _, pitch = error(ours, theirs)
    undamped = np.abs(omega - 0.7) < 0.05  # the panel method has no viscosity to hold her at resonance
    roll = error(ours[~undamped], theirs[~undamped])[1]
    print(f"heave {heave:.2f}, roll {roll:.2f}, pitch {pitch:.2f}")
    assert (heave < 0.13, roll < 0.3, pitch < 0.23) == (True,) * 3


@pytest.mark.parametrize(
    ("name", "dimensions", "speed", "limits"),
    [
        ("gunnerus.csv.gz", (33.9, 9.6, 2.79, 0.62), 0, (0.1, 0.2)),
        ("gunnerus.csv.gz", (33.9, 9.6, 2.79, 0.62), 5.1, (0.15, 0.4)),
        ("supply.re1", (82.8, 19.2, 6, 0.65), 0, (0.1, 0.2)),
        ("s175.re1", (175, 25.4, 9.5, 0.57), 0, (0.1, 0.2)),
        ("s175.re1", (175, 25.4, 9.5, 0.57), 7.7, (0.15, 0.2)),
        ("tanker.4", (246, 46, 10, 0.82), 0, (0.1, 0.2)),
    ],
)
def test_heave_and_pitch_are_near_those_of_real_tables(name, dimensions, speed, limits):
    omega = np.sqrt(9.81 * np.geomspace(1, 14, 25) / dimensions[0])
    hulls = strip_hull(*dimensions, 10), read_rao_table(shared(f"data/rao/{name}"))
    errors = error(
        *(hull.motions(omega, AHEAD_TO_ASTERN, speed, None)[..., [Mode.HEAVE, Mode.PITCH]] for hull in hulls)
    )
    print(errors.round(2))
    assert (errors < limits).all()


@pytest.mark.parametrize("speed", [0, 8])
def test_in_short_waves_her_response_dies_away(speed):
    motions = strip_hull(175, 25.4, 9.5, 0.57, 20).motions(np.geomspace(2.7, 6, 200), AHEAD_TO_ASTERN, speed, None)
    assert np.abs(motions[..., Mode.HEAVE : Mode.YAW] * [1, 12, 87]).max() < 0.005


def test_any_hull_that_can_be_configured_has_finite_motions():
    rng, omega = np.random.default_rng(0), np.geomspace(0.1, 12, 40)
    for _ in range(25):
        length = np.exp(rng.uniform(np.log(2), np.log(500)))
        breadth = np.clip(length / rng.uniform(1, 12), 0.5, 150)
        vessel = VesselConfig(
            length_m=length,
            breadth_m=breadth,
            draught_m=np.clip(breadth * rng.uniform(0.05, 1.5), 0.1, 40),
            block_coefficient=rng.uniform(0.2, 1),
        )
        depth_m = rng.choice([None, 1.0, 3 * vessel.draught_m])
        assert np.isfinite(load_ship(vessel).hull.motions(omega, AHEAD_TO_ASTERN, rng.uniform(0, 15), depth_m)).all()


def test_what_an_owner_knows_moves_the_hull_the_right_way():
    def size(mode, omega, bearing, speed=0.0, **keys):
        hull = load_ship(VesselConfig(**SUPPLY, roll_period_s=10, **keys)).hull
        return abs(hull.motions(np.array([omega]), np.radians([bearing]), speed, None)[0, 0, mode])

    resonance = Mode.ROLL, 2 * np.pi / 10, 90
    assert size(*resonance, stabilisers="tanks") < 0.5 * size(*resonance)
    assert size(*resonance, 7, stabilisers="fins") < 0.5 * size(*resonance, 7)
    assert size(*resonance, stabilisers="fins") > 0.8 * size(*resonance)
    assert size(Mode.HEAVE, 0.7, 0, waterplane_coefficient=0.95) < size(Mode.HEAVE, 0.7, 0, waterplane_coefficient=0.7)
    assert size(Mode.PITCH, 0.7, 0, pitch_gyradius_m=25) > size(Mode.PITCH, 0.7, 0, pitch_gyradius_m=17)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"waterplane_coefficient": 0.5}, "are they swapped"), ({"pitch_gyradius_m": 0.25}, "a quarter of length_m")],
)
def test_absurd_particulars_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        Config(vessel=SUPPLY | keys)
