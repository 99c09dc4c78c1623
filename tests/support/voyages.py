"""Simulated voyages, and the monitor's reports on them."""

import numpy as np

from drivers.reading import COLUMNS
from onboard import Config, Monitor
from onboard.conditioning.batch import Batch
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import sail, take
from onboard.vessel.loading import load_ship

START = 1_772_000_000.0
MOTIONS = ("heave_m", "roll_deg", "pitch_deg")


def voyage(systems, track, duration_s=1200, vessel=EXAMPLE_VESSEL, seed=0, depth_m=None):
    ship, rng = load_ship(vessel), np.random.default_rng(seed)
    columns = take(sail(make_sea(systems, rng), ship.hull, track, ship.positions, rng, depth_m), duration_s)
    return columns | {"time": columns["time"] + START}


def reports_on(columns, names=MOTIONS, vessel=EXAMPLE_VESSEL, more=None, earlier=None, **estimator):
    """Heading and speed are given too, if the voyage has them. Without `every_s` there is one report.

    `more` are further channels at the same times. `earlier` is the times and channels of a stretch that starts sooner.
    """
    config = Config(vessel=vessel).with_estimator(**{"every_s": 1e6} | estimator)
    names = {*names, "heading_deg", "speed_kn"} & columns.keys()
    values = {COLUMNS[name][0]: columns[name] * COLUMNS[name][1] for name in sorted(names)}
    batch = Batch.of_arrays(columns["time"], values | (more or {}))
    if earlier:
        batch = Batch.join([Batch.of_arrays(*earlier, "earlier"), batch])
    monitor = Monitor(config, report_origin=batch.span[0])
    return monitor.feed(batch) + monitor.finish()


def degrees_apart(one, other):
    return abs((one - other + 180) % 360 - 180)
