"""Real tables are spoilt as people spoil them, and the check must name the mistake."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from onboard.vessel.checks import long_wave_faults
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.table import RaoTable
from tests.support.hulls import strip_hull
from tests.support.outside import shared

LENGTHS = {"s175.re1": 175, "supply.re1": 82.8, "tanker.4": 246, "at_rest.nc": 40}
TAU = 2 * np.pi


@cache
def real(name):
    path = Path(__file__).parent / "formats/barges" / name if name.endswith(".nc") else shared(f"data/rao/{name}")
    return replace(read_rao_table(path), source="CSV")


def values(change):
    return lambda table: replace(table, values=change(table.values))


def times(*factors):
    return values(lambda v: v * factors)


def phases(factor):
    """Spoil the half that a file holds, from which the other is mirrored."""

    def spoil(table):
        half = table.values[:, table.bearing < 3.15]
        spoilt = np.abs(half) * np.exp(1j * np.angle(half) * factor)
        return RaoTable.build(table.speed, table.bearing[table.bearing < 3.15], table.omega, spoilt)

    return spoil


def frequencies(change):
    return lambda table: RaoTable.build(table.speed, table.bearing, change(table.omega), table.values)


def bearings(change):
    return lambda table: RaoTable.build(table.speed, change(table.bearing), table.omega, table.values)


def per_slope(table):
    k = table.omega[:, None] ** 2 / 9.81
    return replace(table, values=table.values / np.where(np.arange(6) < 3, 1, k))


def wave_taken_astern(table):
    shift = np.exp(30j * table.omega**2 / 9.81 * np.cos(table.bearing)[:, None])
    return replace(table, values=table.values * shift[..., None])


going_to = bearings(lambda bearing: bearing + np.pi)
MISTAKES = {
    "degrees for radians": (times(1, 1, 1, 57.3, 57.3, 57.3), "in degrees where radians", 2),
    "radians for degrees": (times(1, 1, 1, 1 / 57.3, 1 / 57.3, 1 / 57.3), "in radians, called degrees", 2),
    "per slope": (per_slope, "per unit of slope", 2),
    "centimetres": (times(100, 100, 100, 1, 1, 1), "in metres per metre", 2),
    "Hz for rad/s": (frequencies(lambda omega: omega / TAU), "in Hz where rad/s", 1),
    "rad/s for Hz": (frequencies(lambda omega: omega * TAU), "in rad/s, called Hz", 1),
    "periods for rad/s": (frequencies(lambda omega: TAU / omega), "periods and frequencies", 1),
    "phase in radians": (phases(np.pi / 180), "phases seem to be in radians", 1),
    "phase in degrees": (phases(180 / np.pi), "degrees seem to have been taken for radians", 1),
    "no phases": (phases(0), "no phases", 1),
    "lag for lead": (values(np.conj), "pitch: phases seem to be lags", 1),
    "going to": (going_to, "pitch: headings seem to mix up", 1),
    "lag and going to": (lambda table: going_to(values(np.conj)(table)), "change their sign. And headings", 1),
    "port for starboard": (bearings(np.negative), "port and starboard seem to be swapped", 1),
    "heave down": (times(1, 1, -1, 1, 1, 1), "positive down", 1),
    "bow down": (times(1, 1, 1, 1, -1, 1), "positive bow down", 1),
    "wave taken elsewhere": (wave_taken_astern, "m apart", 1),
}


@pytest.mark.parametrize("name", LENGTHS)
def test_a_sound_table_raises_no_alarm_whole_or_in_part(name):
    table = real(name)
    parts = [replace(table, speed=table.speed[i:], values=table.values[i:]) for i in range(len(table.speed))]
    parts += [replace(table, values=table.values * keep) for keep in (*np.eye(6), [0, 0, 1, 1, 1, 0])]
    cuts = (slice(None, None, 2), slice(1, None, 3), table.omega > 0.24)
    parts += [replace(table, omega=table.omega[cut], values=table.values[:, :, cut]) for cut in cuts]
    assert [long_wave_faults(part, LENGTHS[name]) for part in parts] == [[]] * len(parts)


@pytest.mark.parametrize("name", LENGTHS)
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_named(name, mistake):
    spoil, cause, count = MISTAKES[mistake]
    faults = long_wave_faults(spoil(real(name)), LENGTHS[name])
    if (name, mistake) == ("at_rest.nc", "phase in degrees"):
        cause = "phases seem"  # eight frequencies are too few to show jumps: it is faulted, but for lags
    assert [cause in fault for fault in faults] == [True] * count, faults


@pytest.mark.parametrize(("length", "cause"), [(50, "larger ship"), (500, "smaller ship")])
def test_a_table_for_a_very_different_length_is_noticed(length, cause):
    (fault,) = long_wave_faults(real("tanker.4" if length < 100 else "supply.re1"), length)
    assert cause in fault


@pytest.mark.parametrize(
    "hull",
    [strip_hull(380, 58, 15, 0.7, 34), strip_hull(28, 11, 4.5, 0.55, 6), strip_hull(12, 4, 0.9, 0.45, 3)],
    ids=["rolling slower than the longest wave", "tug", "launch"],
)
@pytest.mark.parametrize("step", [0.05, 0.3])
def test_an_unusual_hull_raises_no_alarm(hull, step):
    bearing, omega = np.radians(np.arange(0, 181, 30)), np.arange(0.2, 3, step)
    table = RaoTable.build(np.zeros(1), bearing, omega, hull.motions(omega, bearing, 0, None).swapaxes(0, 1)[None])
    assert long_wave_faults(table, hull.form.length_m) == []
