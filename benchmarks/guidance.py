"""How good the guidance is, and what it costs: `python -m benchmarks.guidance [turns] [roll] [real] [cost]`."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import sys
import time
from dataclasses import replace

import numpy as np

from benchmarks.voyages import MOTIONS, S175, SHARED, SUPPLY, report_on
from drivers.reading import COLUMNS, DEGREE, Channel
from onboard import Config, Monitor
from onboard.conditioning.batch import Batch
from onboard.config.vessel import VesselConfig
from onboard.guidance.adviser import Adviser
from onboard.numerics import TAU
from onboard.records.options import ReadOptions
from onboard.records.record import open_record
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.mismatch import MismatchedHull
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import Track, sail, take
from onboard.vessel.loading import load_ship
from onboard.vessel.surface import roll_resonance
from onboard.waves.systems import WaveSystem

SEEDS = range(1000, 1024)  # the constants were set on others
ADVICE_S, TURN_S, TURNED_S, WATCHED_S, END_S = 1200, 1400, 1480, 1680, 2380
AHEAD_S = 5
PALMER = VesselConfig(length_m=85, breadth_m=18.3, draught_m=6.8, block_coefficient=0.6, roll_period_s=11)


def _sea(rng) -> list[WaveSystem]:
    """One system, or one time in three a swell and a wind sea."""
    if rng.random() < 1 / 3:
        swell = WaveSystem(rng.uniform(1.5, 3), rng.uniform(12, 16), rng.uniform(0, 360), 4, rng.uniform(10, 18))
        return [swell, WaveSystem(rng.uniform(1.5, 3), rng.uniform(7, 9), rng.uniform(0, 360), 2, rng.uniform(22, 35))]
    tp_s = rng.uniform(7.5, 14.5)
    hs_m = min(rng.uniform(1.5, 6), 0.06 * tp_s**2)
    return [WaveSystem(hs_m, tp_s, rng.uniform(0, 360), rng.uniform(1, 4), rng.uniform(14, 35))]


def _batch(columns) -> Batch:
    names = (*MOTIONS, "heading_deg", "speed_kn")
    return Batch.of_arrays(columns["time"], {COLUMNS[name][0]: columns[name] * COLUMNS[name][1] for name in names})


def _watch(monitor: Monitor, batch: Batch, times) -> list:
    """Feed the batch up to each time in turn, and look."""
    views = []
    for until in times:
        part, batch = batch.split(until)
        monitor.feed(part)
        views.append(monitor.live())
    return views


def _explained(views, batch: Batch) -> list[float]:
    """The percentage of each motion's variance that was foretold. A missing forecast counts as one of the mean."""
    shares = []
    for name, channel in zip(MOTIONS, (Channel.HEAVE, Channel.ROLL, Channel.PITCH), strict=True):
        times, values, _ = next(samples for (c, _), samples in batch.series.items() if c is channel)
        happened = np.interp([view.time.timestamp() + AHEAD_S for view in views], times, values)
        happened /= 1 if channel is Channel.HEAVE else DEGREE
        forecasts = [getattr(view, name).forecast for view in views]
        foretold = [forecast[AHEAD_S - 1] if forecast else happened.mean() for forecast in forecasts]
        shares.append(100 * (1 - np.mean((foretold - happened) ** 2) / happened.var()))
    return shares


def _row(name: str, values, percentiles) -> None:
    cells = (" / ".join(f"{x:.0f}" for x in column) for column in np.percentile(values, percentiles, axis=0).T)
    print("|", " | ".join([name, *cells]), "|", flush=True)


def _what_if(report, heading_deg: float) -> list[float]:
    polar, speed_kn = report.guidance.polar, report.navigation.speed_kn
    return [
        np.interp(speed_kn, polar.speed_kn, [np.interp(heading_deg, polar.heading_deg, r, period=360) for r in table])
        for table in (polar.roll_rms_deg, polar.pitch_rms_deg)
    ]


def turns() -> None:
    """The supply vessel lies stopped and the S175 makes 10 to 20 knots. Both differ from their tables."""
    errors = {"What-if, from her table": [], "What-if, from her dimensions": [], "As before the turn": []}
    skills = {"On a steady course": [], "In the turn and the 200 s after": []}
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        vessel, speed_kn = (S175, rng.uniform(10, 20)) if seed % 2 else (SUPPLY, 0.0)
        track, ship = Track(rng.uniform(0, 360), speed_kn, rng.choice([-60, 60]), TURN_S), load_ship(vessel)
        columns = take(
            sail(make_sea(_sea(rng), rng), MismatchedHull(ship.hull, rng), track, ship.positions, rng), END_S
        )
        batch, monitor = _batch(columns), Monitor(Config(vessel=vessel).with_estimator(every_s=ADVICE_S))
        before, rest = batch.split(ADVICE_S + 10)
        report = monitor.feed(before)[-1]
        period_s = roll_resonance(ship.hull, ship.hull.omega, None).period_s
        boxed = vessel.model_copy(update={"rao_file": None, "roll_period_s": period_s})
        by_box = report_on({name: values[: 10 * ADVICE_S] for name, values in columns.items()}, boxed)
        after = np.array([columns[name][10 * TURNED_S :].std() for name in ("roll_deg", "pitch_deg")])
        heading_deg, motion = track.heading_deg + track.turn_deg, report.motion
        foretold = (
            _what_if(report, heading_deg),
            _what_if(by_box, heading_deg),
            (motion.roll_rms_deg, motion.pitch_rms_deg),
        )
        for rows, values in zip(errors.values(), foretold, strict=True):
            rows.append(100 * np.abs(values / after - 1))
        views = _watch(monitor, rest, range(ADVICE_S + 10, WATCHED_S, 2))
        steady = sum(view.time.timestamp() + AHEAD_S < TURN_S for view in views)
        for rows, part in zip(skills.values(), (views[:steady], views[steady:]), strict=True):
            rows.append(_explained(part, batch))
    print(f"\nThe rms after a turn of 60°, {len(SEEDS)} voyages: error in percent, median / 90th percentile.\n")
    print("| Prediction | Roll | Pitch |\n|---|---|---|")
    for name, rows in errors.items():
        _row(name, rows, [50, 90])
    print(f"\nPercent of the variance foretold {AHEAD_S} s after the newest sample: median / worst voyage.\n")
    print("| When | Heave | Roll | Pitch |\n|---|---|---|---|")
    for name, rows in skills.items():
        _row(name, rows, [50, 0])


def roll() -> None:
    """The monitor is told 9.5 s, and she rolls at anything from 6 to 16 s."""
    ship, errors = load_ship(EXAMPLE_VESSEL), []
    for seed in SEEDS:
        rng = np.random.default_rng([seed, 2])
        hull = MismatchedHull(replace(ship.hull, roll=replace(ship.roll, period_s=rng.uniform(6, 16))), rng)
        track = Track(rng.uniform(0, 360), rng.uniform(0, 14))
        columns = take(sail(make_sea(_sea(rng), rng), hull, track, ship.positions, rng), ADVICE_S)
        if observed_s := report_on(columns, EXAMPLE_VESSEL, method="kalman").guidance.roll_period.observed_s:
            errors.append(
                100 * abs(observed_s / roll_resonance(hull, TAU / np.geomspace(40, 4, 400), None).period_s - 1)
            )
    print(f"\nA roll period on {len(errors)} of {len(SEEDS)} voyages.", end=" ")
    print(f"Its error: median {np.median(errors):.1f} %, worst {max(errors):.1f} %.")


def real() -> None:
    print(f"\nThe Nathaniel B. Palmer, at 1 Hz: percent of the variance foretold {AHEAD_S} s ahead, from 300 s on.\n")
    print("| Unit | Heave | Roll | Pitch |\n|---|---|---|---|")
    config = Config(vessel=PALMER).with_estimator(every_s=120)
    for unit in ("seap", "s330"):
        with open_record([SHARED / f"data/ship/NBP1406_{unit}-2014-08-01"], config, ReadOptions()) as record:
            batch = Batch.join(record.batches())
        first, last = batch.span
        _row(unit, [_explained(_watch(Monitor(config), batch, np.arange(first + 300, last - AHEAD_S)), batch)], [50])


def cost() -> None:
    """In processor time, as the daemon runs: a report every 10 s and a look every second, with a way out to find."""
    ship, rng, spent = load_ship(EXAMPLE_VESSEL), np.random.default_rng(0), {"live": [], "advise": [], "feed": []}

    def timed(method):
        def call(*arguments):
            start = time.thread_time()
            result = method(*arguments)
            spent[method.__name__].append(time.thread_time() - start)
            return result

        return call

    sea = make_sea([WaveSystem(4, 9.5, 90)], rng)
    before, rest = _batch(take(sail(sea, ship.hull, Track(0, 10), ship.positions, rng), 1500)).split(1200)
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL))
    monitor.preload(before)
    monitor.live()
    advise, Adviser.advise = Adviser.advise, timed(Adviser.advise)
    monitor.live, monitor.feed = timed(monitor.live), timed(monitor.feed)
    _watch(monitor, rest, range(1201, 1500))
    Adviser.advise = advise
    guidance, whole = (1e3 * sum(spent[name]) / len(spent["advise"]) for name in ("advise", "feed"))
    print(f"\nGuidance and alerts: {guidance:.1f} ms of the {whole:.0f} ms that a report takes.", end=" ")
    print(f"A live view: {1e3 * np.mean(spent['live']):.1f} ms.")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = {part.__name__: part for part in (turns, roll, real, cost)}
    for name in sys.argv[1:] or parts:
        parts[name]()
