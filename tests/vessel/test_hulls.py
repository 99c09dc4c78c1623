"""Hull models against what any ship does in long waves, and the Veres reader."""

from dataclasses import replace

import numpy as np
import pytest

from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.vessel.checks import long_wave_faults
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.hull import Mode
from onboard.vessel.loading import load_ship
from onboard.vessel.table import RaoTable
from tests.support.hulls import strip_hull
from tests.support.outside import shared

MODELLED = strip_hull(82.8, 19.2, 6.0, 0.65, 9.5)
OMEGA = 0.2
K = OMEGA**2 / 9.81


def veres(name):
    return read_rao_table(shared(f"data/rao/{name}.re1"))


@pytest.mark.parametrize("name", ["modelled", "supply", "s175"])
def test_in_long_waves_a_hull_follows_the_surface(name):
    hull = MODELLED if name == "modelled" else veres(name)
    head, starboard, astern, port = hull.motions(np.array([OMEGA]), np.radians([0, 90, 180, 270]), 0, None)[0]
    for motions in (head, starboard, astern, port):
        assert motions[Mode.HEAVE] == pytest.approx(1, abs=0.06)
    for sign, along, across in ((1, head, starboard), (-1, astern, port)):
        assert along[Mode.PITCH] / K == pytest.approx(sign * 1j, abs=0.08)
        assert along[Mode.SURGE] == pytest.approx(sign * 1j, abs=0.1)
        assert across[Mode.SWAY] == pytest.approx(sign * 1j, abs=0.1)
        roll = across[Mode.ROLL] / (sign * -1j * K)
        assert abs(np.angle(roll, deg=True)) < 15
        assert 0.8 < abs(roll) < 3


@pytest.mark.parametrize("name", ["supply", "s175"])
def test_real_tables_pass_the_check_on_loading(name):
    assert load_ship(VesselConfig(rao_file=shared(f"data/rao/{name}.re1"))).faults == ()


def test_strip_theory_is_near_the_supply_vessels_table_in_swell():
    ours, theirs = (
        hull.motions(np.array([0.4, 0.5]), np.radians([0, 40]), 0, None) for hull in (MODELLED, veres("supply"))
    )
    modes = [Mode.HEAVE, Mode.PITCH]
    np.testing.assert_allclose(ours[..., modes], theirs[..., modes], rtol=0.15)


def test_speeds_are_interpolated_and_held_at_the_ends():
    table = veres("s175")
    assert table.speed[-1] == pytest.approx(20 * 1852 / 3600, abs=0.01)

    def at(speed):
        return table.motions(np.array([0.5]), np.array([0.3]), speed, None)

    np.testing.assert_allclose(at(table.speed[1] / 2), (at(0) + at(table.speed[1])) / 2)
    np.testing.assert_allclose(at(30), at(table.speed[-1]))


def test_another_ships_table_is_noticed():
    ship = load_ship(VesselConfig(rao_file=shared("data/rao/s175.re1"), length_m=82.8))
    assert "length of 175 m" in ship.faults[0]


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda values: values * [1, 1, -1, 1, 1, 1], "heave has the wrong sign"),
        (lambda values: values * [1, 1, 1, 1, 57.3, 1], "in degrees"),
        (lambda values: values * [1, 1, 1, 1, 1 / K, 1], "245 times the wave's slope"),
        (lambda values: values * [1, -1, 1, -1, 1, -1], "port and starboard"),
        (np.conj, "lags"),
    ],
)
def test_the_check_names_a_wrong_convention(spoil, fault):
    bearing, omega = np.radians(np.arange(0, 181, 30)), np.linspace(OMEGA, 1.5, 14)
    table = RaoTable.build(np.zeros(1), bearing, omega, MODELLED.motions(omega, bearing, 0, None).swapaxes(0, 1)[None])
    assert long_wave_faults(table, MODELLED.form.length_m) == []
    (found,) = long_wave_faults(replace(table, values=spoil(table.values)), MODELLED.form.length_m)
    assert fault in found


HEADING = "".join(f"{omega}\n3 1.0 0.0\n4 0.25 -0.5D-1\n" for omega in (0.2, 0.4, 0.6, 0.8))
RE1 = "MOTION TRANSFER FUNCTIONS\n2nd 2026\n\n\n\n\n1025.0 9.81\n80.0 20.0 6.0\n0.0 7.0\n1 5 4 2\n0.0 0.0 0.0\n"
RE1 += "".join(f"{heading}\n{HEADING}" for heading in (0, 45, 90, 135, 180))


@pytest.mark.parametrize(
    "content",
    [RE1.encode(), RE1.replace("\n", "\r\n\r\n").encode("utf-16"), RE1.replace(".", ",").replace(" ", "\t").encode()],
    ids=["clean", "utf-16 with blank lines", "spreadsheet"],
)
def test_veres_headings_and_signs_become_ours(tmp_path, content):
    (path := tmp_path / "ship.re1").write_bytes(content)
    table = read_rao_table(path)
    port, starboard = table.motions(np.array([0.4]), np.radians([270, 90]), 0, None)[0]
    assert table.dimensions_m == (80, 20, 6)
    assert (port[Mode.ROLL], starboard[Mode.ROLL]) == pytest.approx((-0.25 + 0.05j, 0.25 - 0.05j))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (RE1[:-15], "line 75: the file ends .* export it again"),
        (RE1.replace("3 1.0", "3 NaN", 1), "line 14: expected a motion's number.* export"),
        (RE1.replace("3 1.0", "7 1.0", 1), "line 14: there is no motion number 7"),
        (RE1.replace("80.0", "0.0"), "line 8: length"),
        (RE1.replace("1 5 4 2", "1 3 4 2"), "must cover head to following seas"),
        ("time,heave\n0,1\n", "no RAO table that can be read"),
    ],
    ids=["cut off", "NaN", "motion", "length", "headings", "other file"],
)
def test_a_bad_veres_file_is_refused(tmp_path, content, message):
    (path := tmp_path / "ship.re1").write_text(content)
    with pytest.raises(InputError, match=rf"ship\.re1: .*{message}"):
        read_rao_table(path)
