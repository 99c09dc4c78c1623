"""A ship that is not as her configuration says, and a history of short watches with turns to learn her from."""

from dataclasses import replace
from functools import cache

import numpy as np

from onboard.config.vessel import Position, Positions
from onboard.simulation.as_found import Flaws, Weather, as_found
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import Track, sail, take
from onboard.vessel.corrections import NODES, CorrectedHull
from onboard.vessel.loading import load_ship
from onboard.waves.systems import WaveSystem

FORWARD_M, LEAD_DEG, ROLL_PERIOD_S = 16.0, 8.0, 11.0  # she is configured with no place, and 9.5 s
NAMES = ("time", "heave_m", "roll_deg", "pitch_deg", "heading_deg", "speed_kn")
START, APART_S, WATCH_S = 1_772_000_400, 3600, 1200


@cache
def watch(number, turn_deg=70):
    """Its sea, and its columns at 2 Hz."""
    rng, ship = np.random.default_rng([7, number]), load_ship(EXAMPLE_VESSEL)
    curves = {"roll_gain": np.full(len(NODES), 0.4 + 0.3j)}
    hull = CorrectedHull(ship.hull, ship.length_m, curves, (ship.roll, replace(ship.roll, period_s=ROLL_PERIOD_S)))
    sea, track = WaveSystem(rng.uniform(2, 4), rng.uniform(8, 12), 47 * number), Track(0, 8, turn_deg, 550, 1.5)
    blocks = sail(make_sea([sea], rng), hull, track, Positions(motion=Position(forward_m=FORWARD_M)), rng)
    columns = take(as_found(blocks, Weather(0, 0, ()), Flaws(lead_deg=LEAD_DEG), rng), WATCH_S)
    return sea, {name: columns[name][::5] for name in NAMES} | {"time": columns["time"][::5] + START + APART_S * number}


def history(numbers=range(8), turn_deg=70, **factors):
    """As one table. `factors` multiply its columns."""
    parts = [watch(number, turn_deg)[1] for number in numbers]
    return {name: factors.get(name, 1) * np.concatenate([part[name] for part in parts]) for name in NAMES}


def write_table(path, columns):
    np.savetxt(path, np.column_stack(list(columns.values())), "%.3f", ",", header=",".join(columns), comments="")
    return path
