"""Accuracy on our own ships as found: `python -m benchmarks.service [ERROR]`. The estimator is tuned on these.

ERROR multiplies the difference between each ship and her model; the default is 1.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import sys
from multiprocessing import Pool

import numpy as np

from benchmarks.fleet_as_found import DESIGNS, FoundShip
from benchmarks.voyages import MOTIONS, WIND, WRONG, Voyage, misses, report_on
from onboard import Report

HEADER = (
    "| Case | Hs % | Te % | Direction ° | Intervals cover % | Good | Wrong and good |\n|---|---|---|---|---|---|---|"
)
_AIMLESS = 0.45  # a sea whose first circular moment is under this is spread over 60°, and has no direction to speak of


def judged(report: Report, voyage: Voyage) -> list[float]:
    """Three errors, whether the intervals of Hs, Te and direction hold, and whether it is good. No sea is 100 % off."""
    truth, intervals = voyage.truth, report.intervals
    errors = np.nan_to_num(np.abs(misses(report, truth, "te_s")), nan=100)
    values = truth.parameters.hs_m, truth.parameters.te_s, np.degrees(np.angle(truth.moment))
    ranges = intervals.hs_m, intervals.te_s, intervals.direction_deg
    held = [
        float(bool(r) and (value - r[0]) % 360 <= (r[1] - r[0]) % 360) for r, value in zip(ranges, values, strict=True)
    ]
    if abs(truth.moment) < _AIMLESS:
        errors[2] = held[2] = np.nan
    return [*errors, *held, report.quality == "good"]


def summary(label: str, rows: list[list[float]]) -> str:
    errors, held, good = np.split(np.array(rows, float), [3, 6], axis=1)
    cells = ["{:.1f} / {:.1f}".format(*np.nanpercentile(column, [50, 90])) for column in errors.T]
    cells.append(", ".join(f"{100 * share:.0f}" for share in np.nanmean(held, axis=0)))
    misleading = (errors > WRONG).any(axis=1) @ good[:, 0]
    return f"| {label} | {' | '.join(cells)} | {good.sum():.0f} of {len(good)} | {misleading:.0f} |"


def _days(ship: FoundShip) -> list[tuple[str, list[float]]]:
    set_ups = {"dimensions": (ship.dimensions, WIND), "dimensions, no wind": (ship.dimensions, ())}
    set_ups |= {"table": (ship.surveyed, WIND)} if ship.design.table else {}
    return [
        (name, judged(report_on(voyage.columns, vessel, (*MOTIONS, *wind)), voyage))
        for voyage in map(ship.voyage, range(4))
        for name, (vessel, wind) in set_ups.items()
    ]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    error = float(sys.argv[1]) if sys.argv[1:] else 1.0
    with Pool() as pool:  # the seeds below 100 are for tuning
        days = pool.map(_days, [FoundShip(name, seed, error) for name in DESIGNS for seed in range(100, 104)], 1)
    print(HEADER)
    for set_up in ("table", "dimensions", "dimensions, no wind"):
        print(summary(set_up, [row for ship in days for name, row in ship if name == set_up]))
