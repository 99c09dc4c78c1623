"""Her estimates against a reference: bias, scatter, and how often the intervals hold."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from onboard.learning.reference import ReferenceTable
from onboard.messages.report import Report
from onboard.numerics import Flags, Floats

QUANTITIES = ("hs_m", "tp_s", "direction_deg")


@dataclass(frozen=True)
class Score:
    """Errors are ours less the reference's: in percent of that for height and period, and in degrees for direction."""

    count: int
    bias: float  # their mean
    scatter: float  # their standard deviation
    median: float  # of their size
    worst_tenth: float  # the 90th percentile of that
    coverage: float  # the share of the intervals that hold the reference


@dataclass(frozen=True)
class Pairs:
    """One quantity, for each report whose window the reference covers. NaN marks what either lacks."""

    name: str
    time: Floats  # the middle of the window
    ours: Floats
    low: Floats
    high: Floats
    theirs: Floats
    good: Flags

    def score(self, *, only_good: bool = False) -> Score | None:
        known = np.isfinite(self.ours + self.theirs) & (self.good | (not only_good))
        ours, low, high, theirs = (values[known] for values in (self.ours, self.low, self.high, self.theirs))
        if not known.any():
            return None
        if self.name == "direction_deg":
            errors, held = (ours - theirs + 180) % 360 - 180, (theirs - low) % 360 <= (high - low) % 360
        else:
            errors, held = 100 * (ours / theirs - 1), (low <= theirs) & (theirs <= high)
        figures = errors.mean(), errors.std(), *np.percentile(np.abs(errors), [50, 90]), held.mean()
        return Score(int(known.sum()), *(round(float(figure), 2) for figure in figures))


def paired(reports: Iterable[Report], reference: ReferenceTable) -> list[Pairs]:
    """For each of `QUANTITIES`."""
    rows = []
    for report in reports:
        middle = report.time.timestamp() - report.window_s / 2
        if (theirs := reference.at(middle))[0] > 0 and report.hs_m is not None:
            ours = ([getattr(report, n), *(getattr(report.intervals, n) or (None, None))] for n in QUANTITIES)
            rows.append(
                [[middle, *own, other, report.quality == "good"] for own, other in zip(ours, theirs, strict=True)]
            )
    table = np.array(rows, float).reshape(-1, len(QUANTITIES), 6).transpose(1, 2, 0)
    return [
        Pairs(n, t, ours, low, high, theirs, good > 0)
        for n, (t, ours, low, high, theirs, good) in zip(QUANTITIES, table, strict=True)
    ]
