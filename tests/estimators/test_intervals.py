"""90 % intervals hold the truth about nine times in ten, on ships that differ from their models."""

import numpy as np

from onboard.estimators.inversion.forward import GRID
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.mismatch import MismatchedHull
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import Track, sail, take
from onboard.vessel.loading import load_ship
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.systems import WaveSystem, system_cells
from tests.support.voyages import START, reports_on

VOYAGES = 20
FEWEST_HELD = 15  # true 90 % intervals hold fewer in one such test of a hundred; 60 % intervals do in seven of eight


def test_intervals_hold_the_truth_and_are_not_wide_for_it():
    ship, held, widths = load_ship(EXAMPLE_VESSEL), [], []
    for seed in range(VOYAGES):
        rng = np.random.default_rng(seed)
        sea = WaveSystem(rng.uniform(1.5, 5), rng.uniform(8, 14), rng.uniform(0, 360), rng.uniform(1, 4))
        track, hull = Track(rng.uniform(0, 360), rng.uniform(0, 12)), MismatchedHull(ship.hull, rng)
        columns = take(sail(make_sea([sea], rng), hull, track, ship.positions, rng), 1200)
        (report,) = reports_on(columns | {"time": columns["time"] + START}, method="nonparametric")
        (low, high), (short, long) = report.intervals.hs_m, report.intervals.tp_s
        first, last = report.intervals.direction_deg
        arc = (last - first) % 360
        te_s = DirectionalSpectrum(GRID, system_cells(GRID, sea.row)[0][0]).parameters.te_s
        periods = short <= sea.tp_s <= long, report.intervals.te_s[0] <= te_s <= report.intervals.te_s[1]
        held.append([low <= sea.hs_m <= high, *periods, (sea.direction_deg - first) % 360 <= arc])
        widths.append([(high - low) / sea.hs_m, (long - short) / sea.tp_s, arc])
    assert (np.sum(held, axis=0) >= FEWEST_HELD).all(), np.sum(held, axis=0)
    assert (np.median(widths, axis=0) / 2 < [0.3, 0.1, 30]).all(), np.median(widths, axis=0) / 2
