"""Accuracy on simulated voyages of our own: `python -m benchmarks.accuracy [voyages] [two-step]`."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import sys

import numpy as np

from benchmarks.voyages import MOTIONS, S175, WRONG, misses, random_voyage, report_on, sailed
from drivers.reading import KNOT
from onboard.config.vessel import VesselConfig
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem

SEEDS = range(100, 124)  # the estimators' constants were set on seeds below 100


def _covers(report, truth) -> list[bool]:
    def holds(interval, value):
        return bool(interval) and (value - interval[0]) % 360 <= (interval[1] - interval[0]) % 360

    values = (truth.parameters.hs_m, truth.parameters.tp_s, np.degrees(np.angle(truth.moment)))
    return [holds(interval, value) for (_, interval), value in zip(report.intervals, values, strict=False)]


def _table(title: str, variants: dict) -> None:
    """Each variant is a kind of voyage, and a function from a voyage to a report."""
    print(f"\n{title}, {len(SEEDS)} voyages each. Errors are the median and the 90th percentile.\n")
    print("| Case | Hs % | Period % | Direction ° | Intervals cover % | Good | Wrong | Wrong and good |")
    print("|---|---|---|---|---|---|---|---|")
    rows = {name: [] for name in variants}
    for seed in SEEDS:
        voyages = {kind: random_voyage(kind, seed) for kind in {kind for kind, _ in variants.values()}}
        for name, (kind, analyse) in variants.items():
            report, truth = analyse(voyages[kind]), voyages[kind].truth
            errors = np.abs(misses(report, truth, "te_s" if kind == "crossing" else "tp_s"))
            rows[name].append([*errors, *_covers(report, truth), report.quality == "good", (errors > WRONG).any()])
    for name, row in rows.items():
        errors, covered, (good, wrong) = np.split(np.array(row, float).T, [3, 6])
        cells = [
            "{:.1f} / {:.1f}".format(*np.nanpercentile(e, [50, 90])) if np.isfinite(e).any() else "" for e in errors
        ]
        cells.append(", ".join(f"{100 * share:.0f}" for share in covered.mean(axis=1)))
        print(
            "|", " | ".join([name, *cells, *(f"{n.sum():.0f}" for n in (good, wrong, good * wrong))]), "|", flush=True
        )


def _without_table(vessel: VesselConfig) -> VesselConfig:
    return vessel.model_copy(update={"rao_file": None})


def voyages() -> None:
    def given(names=MOTIONS, **estimator):
        return lambda v: report_on(v.columns, v.vessel, names, **estimator)

    variants = {
        "auto": ("steady", given()),
        "auto, with a bow radar": ("steady", given((*MOTIONS, "radar_range_m"))),
        "auto, a 90° turn": ("turning", given()),
        "auto, crossing seas": ("crossing", given()),
        "auto, dimensions only": ("steady", lambda v: report_on(v.columns, _without_table(v.vessel))),
        "auto, no roll": ("steady", given(("heave_m", "pitch_deg"))),
        "auto, heave alone": ("steady", given(("heave_m",))),
        **{method: ("steady", given(method=method)) for method in ("parametric", "two-step", "kalman")},
        "kalman, dimensions only": (
            "steady",
            lambda v: report_on(v.columns, _without_table(v.vessel), method="kalman"),
        ),
    }
    _table("Ships that differ from their tables", variants)


def two_step() -> None:
    print("\nTwo-step, S175, long-crested head seas of 3 m and 12 s, 20 minutes, 100 seas a speed. Median errors.\n")
    print("| Froude number | Hs % | Tp % | Hs %, direction not given | Tp % |\n|---|---|---|---|---|")
    for step, froude in enumerate(np.linspace(0, 0.25, 6)):
        track, errors = Track(0, froude * (9.81 * 175) ** 0.5 / KNOT), []
        for seed in range(100, 200):  # a median of 24 would itself scatter by a quarter
            columns = sailed(S175, [WaveSystem(3, 12, 0, 3.3, 0)], track, 1000 * step + seed, exact=True).columns
            told = report_on(columns, S175, method="two-step", wave_direction_deg=0, wave_spread_deg=0)
            untold = report_on(columns, S175, method="two-step")
            errors.append([told.hs_m / 3, told.tp_s / 12, untold.hs_m / 3, untold.tp_s / 12])
        medians = 100 * np.median(np.abs(np.array(errors) - 1), axis=0)
        print(f"| {froude:.2f} |", " | ".join(f"{median:.1f}" for median in medians), "|", flush=True)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = {"voyages": voyages, "two-step": two_step}
    for part in sys.argv[1:] or parts:
        parts[part]()
