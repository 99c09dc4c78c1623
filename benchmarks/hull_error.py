"""Accuracy on ships that differ from their models by more than is expected: `python -m benchmarks.hull_error`.

The estimator's prior for hull error is close to the simulator's usual error, which flatters it. Here the same ships
sail the same seas with that error once, twice and three times.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
from multiprocessing import Pool

from benchmarks.fleet_as_found import DESIGNS, FoundShip
from benchmarks.service import HEADER, judged, summary
from benchmarks.voyages import MOTIONS, WIND, report_on

ERRORS = (1, 2, 3)
SEEDS = range(100, 112)  # each is another ship on another day. The seeds below 100 are for tuning


def _day(ship: FoundShip) -> dict[str, list[float]]:
    voyage, set_ups = ship.voyage(0), {"table": ship.surveyed, "dimensions": ship.dimensions}
    return {name: judged(report_on(voyage.columns, own, (*MOTIONS, *WIND)), voyage) for name, own in set_ups.items()}


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    tabled = [name for name, design in DESIGNS.items() if design.table]
    ships = [FoundShip(name, seed, error) for name in tabled for seed in SEEDS for error in ERRORS]
    with Pool() as pool:
        days = pool.map(_day, ships, len(ERRORS))
    print(HEADER)
    for set_up in ("table", "dimensions"):
        for error in ERRORS:
            rows = [day[set_up] for ship, day in zip(ships, days, strict=True) if ship.error == error]
            print(summary(f"{set_up}, {error} × the error", rows))
