"""Times each report of a voyage: `python updates.py VOYAGE.npz CONFIG.toml`. It prints their seconds as JSON.

It uses only what the released commit has too, so that the same file times both.
"""

import json
import sys
import time
from itertools import pairwise

import numpy as np

from drivers.reading import COLUMNS
from onboard import Monitor, load_config
from onboard.conditioning.batch import Batch

FILLED = 12_070  # samples: a window of 20 minutes, and the glitch filter's look ahead
BETWEEN = 100  # samples from one report to the next


def timed_reports(voyage: str, config: str) -> dict[str, list]:
    """The window is full at the start. Each report includes the cleaning of its 10 s of samples, and its guidance."""
    columns = dict(np.load(voyage))
    times = columns.pop("time")

    def batch(start: int, end: int) -> Batch:
        values = {COLUMNS[name][0]: column[start:end] * COLUMNS[name][1] for name, column in columns.items()}
        return Batch.of_arrays(times[start:end], values)

    monitor, seconds = Monitor(load_config(config)), []
    reports = monitor.preload(batch(0, FILLED))
    for start in range(FILLED, len(times) - BETWEEN, BETWEEN):
        readings = batch(start, start + BETWEEN)
        started = time.process_time()
        (report,) = monitor.feed(readings)
        seconds.append(time.process_time() - started)
        assert report.guidance.polar
        reports.append(report)
    fitted = [one != other for one, other in pairwise((r.spectrum.density_m2_hz_deg, r.intervals) for r in reports)]
    return {"seconds": seconds, "fitted": fitted, "hs_m": [report.hs_m for report in reports]}


if __name__ == "__main__":
    print(json.dumps(timed_reports(*sys.argv[1:])))
