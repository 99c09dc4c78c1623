"""WAMIT's tables and the plain CSV."""

import gzip

import numpy as np
import pytest

from onboard.config.vessel import VesselConfig, WamitConfig
from onboard.errors import InputError
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.hull import Mode
from onboard.vessel.loading import load_ship
from tests.support.hulls import strip_hull
from tests.support.outside import shared

PERIODS, BEARINGS = (5, 10, 20, 30), (0, 45, 90, 135, 180)
WAMIT = "".join(
    f"{period:.6E} {heading:.6E} {mode} 5.0E-01 3.0E+01 4.330127E-01 2.5E-01\n"
    for period in PERIODS
    for heading in BEARINGS
    for mode in (3, 4, 5)
)
CSV = "speed_kn,relative_direction_deg,period_s,heave_m_per_m,heave_phase_deg,roll_deg_per_m,roll_phase_deg\n"
CSV += "".join(f"{s},{b},{p},0.5,30,{b / 100 + s},-90\n" for s in (0, 10) for b in BEARINGS for p in PERIODS)
HALF_LEADING = 0.5 * np.exp(1j * np.pi / 6)


@pytest.fixture
def read(tmp_path):
    def read(content, **wamit):
        (path := tmp_path / "table.txt").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rao_table(path, WamitConfig(**wamit) if wamit else None)

    return read


def test_every_motion_of_the_wamit_tanker_agrees_with_strip_theory_in_long_waves():
    table, modelled = read_rao_table(shared("data/rao/tanker.4")), strip_hull(246, 46, 10, 0.9, 12.5)
    ours, strips = (h.motions(table.omega[8:13], np.radians([40, 130, 220, 310]), 0, None) for h in (table, modelled))
    np.testing.assert_allclose(ours[..., : Mode.YAW], strips[..., : Mode.YAW], rtol=0.15)
    # Her fore and aft bodies differ, which adds a yaw in quadrature that her dimensions do not tell of.
    np.testing.assert_allclose(ours[..., Mode.YAW].real, strips[..., Mode.YAW].real, rtol=0.15)


@pytest.mark.parametrize(
    ("first_column", "ulen", "settings", "cure"),
    [
        (lambda omega: 2 * np.pi / omega, 246, {}, "set ulen_m"),
        (lambda omega: omega, 1, {"iperout": 2}, "set iperout"),
        (lambda omega: omega**2 / 9.81 * 50, 50, {"iperout": 3}, ""),
    ],
)
def test_the_tanker_from_another_run_is_faulted_until_that_is_configured(tmp_path, first_column, ulen, settings, cure):
    rows = np.loadtxt(original := shared("data/rao/tanker.4"))
    rows[:, 0] = first_column(2 * np.pi / rows[:, 0])
    rows[np.ix_(rows[:, 2] > 3, [3, 5, 6])] *= ulen
    np.savetxt(path := tmp_path / "tanker.4", rows)
    assert cure in load_ship(VesselConfig(rao_file=path, length_m=246)).faults[0]
    table, same = read_rao_table(path, WamitConfig(ulen_m=ulen, **settings)), read_rao_table(original)
    np.testing.assert_allclose(table.omega, same.omega)
    np.testing.assert_allclose(table.values, same.values)


def test_wamit_wavenumbers_in_shallow_water(read):
    table = read(WAMIT, iperout=4, ulen_m=100, water_depth_m=10)
    assert (table.omega[1], table.depth_m) == pytest.approx((np.sqrt(0.981 * np.tanh(1)), 10))


@pytest.mark.parametrize(
    "content",
    [
        WAMIT,
        " WAMIT Numeric Output -- Filename  ship.4   21-Dec-2026  09:00:00\n" + WAMIT,
        "-1.0 0.0 3 1.0\n0.0 0.0 3 0 0 0 0\n" + WAMIT,
        WAMIT.replace(" ", "\t").replace(".", ",").replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["clean", "header", "limits of period", "spreadsheet"],
)
def test_wamit_signs_become_ours(read, content):
    starboard, port = read(content).motions(np.array([np.pi / 5]), np.radians([90, 270]), 0, None)[0] / HALF_LEADING
    np.testing.assert_allclose([starboard, port], [[0, 0, 1, 1, -1, 0], [0, 0, 1, -1, -1, 0]], atol=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        gzip.compress(CSV.encode()),
        ("Aurora, loaded\n# version = 1\n\n" + CSV).replace(",", ";").replace(".", ",").encode("utf-16"),
        CSV.replace("roll_deg_per_m", '"Roll (°/m)"').replace("speed_kn", "Speed [kn]").encode("cp1252"),
        "".join(f"{i or ''},{line},note\n" for i, line in enumerate(CSV.splitlines())) + ",,,\n",
        "\n".join([CSV.splitlines()[0], *CSV.splitlines()[:0:-1]]).replace("-", "−"),
    ],
    ids=["clean", "gzip", "spreadsheet", "headers for people", "other columns", "other order"],
)
def test_csv_is_in_our_own_signs(read, content):
    table = read(content)
    starboard, port = table.motions(np.array([np.pi / 5]), np.radians([45, 315]), 10 * 1852 / 3600, None)[0]
    roll = -1j * np.radians(10.45)
    np.testing.assert_allclose([starboard, port], [[0, 0, HALF_LEADING, r, 0, 0] for r in (roll, -roll)], atol=1e-9)
    np.testing.assert_allclose(2 * np.pi / table.omega, PERIODS[::-1])
    assert table.modes == [Mode.HEAVE, Mode.ROLL]


def test_csv_in_other_units_and_shallow_water(read):
    text = CSV.replace("period_s", "frequency_hz").replace("deg_per", "rad_per").replace("_kn", "_m_per_s")
    table = read("# water_depth_m = 12.5,,,\n" + text)
    assert (table.speed[1], table.omega[0], table.depth_m) == pytest.approx((10, 10 * np.pi, 12.5))
    assert table.values[0, 2, 0, Mode.ROLL] == pytest.approx(-0.9j)


def test_a_lever_arm_needs_the_angle_that_the_table_lacks(tmp_path):
    (path := tmp_path / "table.csv").write_text(CSV)
    ship = load_ship(VesselConfig(rao_file=path, length_m=80, positions={"motion": {"forward_m": 20}}))
    assert ship.channels == ("heave", "roll", "radar")
    assert "it has no pitch" in ship.faults[-1]


BAD = {
    "no row for period 30, heading 180, mode 5": WAMIT[: WAMIT.rindex("3.000000E+01")],
    "line 60: expected period": WAMIT[:-20],
    "line 61: period 5, heading 0, mode 3 is also on line 1": WAMIT * 2,
    "line 1: the modulus and the phase in degrees disagree": WAMIT.replace("3.0E+01", "0.5236"),
    "line 3: mode 9": WAMIT.replace(" 5 ", " 9 "),
    "no row for speed_kn 0, relative_direction_deg 45, period_s 10": CSV.replace("0,45,10,0.5,30,0.45,-90\n", ""),
    "line 42: .* is also on line 2": CSV + "0,0,5.0,1,0,0,0\n",
    "line 1: only version 1": "# version = 2\n" + CSV,
    "line 1: a column is missing; add roll_phase_deg": CSV.replace(",roll_phase_deg", ""),
    "line 1: unknown column 'roll_deg'; use roll_deg_per_m or": CSV.replace("roll_deg_per_m", "roll_deg"),
    "line 2: heave_m_per_m is '', which is not a number": CSV.replace("0.5", "", 1),
    "line 2: heave_phase_deg cannot be -999": CSV.replace(",30,", ",-999,", 1),
    "line 2: it has more cells than the header": CSV.replace(".", ","),
    "no rows of data": CSV.splitlines()[0],
    "no RAO table that can be read": "",
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_table_is_refused(read, message):
    with pytest.raises(InputError, match=rf"table\.txt: .*{message}"):
        read(BAD[message])


def test_wamit_settings_are_refused_for_another_format(read):
    with pytest.raises(InputError, match="does not apply"):
        read(CSV, ulen_m=2)


def test_a_csv_may_repeat_its_units_but_not_contradict_them(read):
    header, body = CSV.split("\n", 1)
    typed = f"{header}\nkn,°,s,m/m,deg,deg/m,deg\n" + body.replace(",30,", ",30°,", 1)
    np.testing.assert_array_equal(read(typed).values, read(CSV).values)
    with pytest.raises(InputError, match="line 2: "):
        read(typed.replace("deg/m", "rad/m"))
