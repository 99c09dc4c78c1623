"""What learning gains and what it costs: `python -m benchmarks.learning [ships] [harm] [speed]`."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import sys
import tempfile
from itertools import product
from multiprocessing import Pool
from pathlib import Path

import numpy as np

from benchmarks.fleet_as_found import DESIGNS, FoundShip
from benchmarks.measure import run_python
from benchmarks.released import PROJECT
from benchmarks.service import HEADER, judged, summary
from benchmarks.voyages import MOTIONS, WIND, report_on
from drivers.reading import COLUMNS
from onboard import Config, InputError
from onboard.learning.learner import learn
from onboard.learning.memory import Memory
from onboard.monitor import ExtendedMonitor
from onboard.simulation.voyage import Columns, Track
from onboard.vessel.loading import build_ship

NAMES = (*MOTIONS, *WIND, "heading_deg", "speed_kn")
DAYS = 24
DAY_LIMIT_S, LIMIT_MB = 120, 500
START = 1_772_000_400


def watch(ship: FoundShip, number: int, duration_s: float = 3600, turning: bool = True) -> Columns:
    """A day's watch at 5 Hz. Three in four have a turn."""
    rng = ship.rng(5, number)
    turn = rng.choice([-1, 1]) * rng.uniform(30, 110) * (turning and number % 4 != 3)
    speed = rng.uniform(*ship.design.speeds_kn)
    track = Track(rng.uniform(0, 360) if turning else 70, speed, turn, rng.uniform(0.3, 0.7) * duration_s)
    columns = ship.voyage(1000 + number, track, duration_s).columns
    return {name: columns[name][::2] for name in NAMES} | {"time": columns["time"][::2] + START + 86400 * number}


def remembered(ship: FoundShip, watches) -> Memory:
    memory, config = Memory(), Config(vessel=ship.dimensions).with_estimator(every_s=1200)
    monitor = ExtendedMonitor(config, report_origin=START, guidance=False, on_watch=memory.add, estimating=False)
    for columns in watches:
        monitor.feed_arrays(columns["time"], {COLUMNS[n][0]: columns[n] * COLUMNS[n][1] for n in NAMES})
    monitor.finish()
    return memory


def before_and_after(ship: FoundShip, memory: Memory) -> tuple[str, list, list]:
    """What came of the lesson, and her other days judged without it and with it."""
    vessel = learned = ship.dimensions
    with tempfile.TemporaryDirectory() as folder:
        try:
            lesson = learn(vessel, build_ship(vessel), memory.watches)
            hull, outcome = lesson.hull, "no better"
            if lesson.is_better:
                (path := Path(folder, "hull.json")).write_text(hull.text())
                learned = vessel.model_copy(update={"learned_file": path})
                place = (hull.unit_forward_m - ship.flaws.unit.forward_m) / vessel.length_m
                outcome = (
                    f"misfit {hull.improvement:.0%} lower; unit {place:+.1%} of her length, lead "
                    f"{hull.heave_lead_deg - ship.flaws.lead_deg:+.1f}°, "
                    f"roll period {hull.roll_period_s / ship.design.roll_period_s - 1:+.0%}"
                )
        except InputError as error:
            outcome = f"refused: {str(error).partition(':')[0]}"
        days = [ship.voyage(day) for day in range(DAYS)]
        rows = ([judged(report_on(v.columns, each, (*MOTIONS, *WIND)), v) for v in days] for each in (vessel, learned))
        return outcome, *rows


def _ship(name: str) -> tuple[str, list, list]:
    ship = FoundShip(name, 100)
    return before_and_after(ship, remembered(ship, (watch(ship, number) for number in range(12))))


def _mishap(kind: str) -> tuple[str, list, list]:
    ship, rng = FoundShip("ferry", 101), np.random.default_rng(0)

    def in_port(number: int) -> Columns:
        columns = watch(ship, number)
        still = {name: rng.normal(0, 0.01, len(columns["time"])) + 0.01 * columns[name] for name in MOTIONS}
        return columns | still | {"speed_kn": 0 * columns["time"], "heading_deg": 0 * columns["time"] + 70}

    def broken(number: int) -> Columns:
        """Her pitch reads a third of what it should, and wanders."""
        columns = watch(ship, number)
        wander = np.cumsum(rng.normal(0, 0.03, len(columns["time"])))
        return columns | {"pitch_deg": columns["pitch_deg"] / 3 + wander} if 8 <= number < 15 else columns

    make, days = {
        "a month in port": (in_port, 30),
        "a month on one course": (lambda number: watch(ship, number, turning=False), 30),
        "a week of three with a broken sensor": (broken, 21),
    }[kind]
    return before_and_after(ship, remembered(ship, map(make, range(days))))


def _table(work, cases) -> None:
    with Pool() as pool:
        results = pool.map(work, cases, 1)
    print(f"\n{HEADER}")
    for case, (_, before, after) in zip(cases, results, strict=True):
        print(summary(case, before), summary(f"{case}, learned", after), sep="\n")
    for index, label in ((1, "all"), (2, "all, learned")):
        print(summary(label, [row for result in results for row in result[index]]))
    print(*(f"{case}: {outcome}" for case, (outcome, *_) in zip(cases, results, strict=True)), sep="\n")


def speed() -> None:
    """`seastate learn` on one core. The longer history is the day's watches over again, on later days."""
    ship, watches = FoundShip("container", 100), []
    for columns in (watch(ship, number, 7200) for number in range(12)):
        rows = np.column_stack([columns[name] for name in NAMES]).tolist()
        watches.append((columns["time"], [(",%.3f" * len(NAMES) + "\n") % tuple(row) for row in rows]))
    with tempfile.TemporaryDirectory() as folder:
        config, table = Path(folder, "ship.toml"), Path(folder, "history.csv")
        keys = ship.dimensions.model_dump(exclude_unset=True)
        config.write_text("[vessel]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()))
        runs = []
        for repeats in (1, 10):
            with table.open("w") as file:
                print("time", *NAMES, sep=",", file=file)
                for repeat, (times, lines) in product(range(repeats), watches):
                    stamps = (times + len(watches) * 86400 * repeat).tolist()
                    file.writelines(f"{stamp:.1f}{line}" for stamp, line in zip(stamps, lines, strict=True))
            arguments = "learn", table, "--config", config, "--output", Path(folder, f"{repeats}.json")
            runs.append(run := run_python(PROJECT, "-m", "onboard", *arguments))
            print(f"{24 * repeats} h at 5 Hz: {run.processor_s:.0f} s, {run.mb:.0f} MB", flush=True)
    day, days = runs
    if day.processor_s > DAY_LIMIT_S or max(day.mb, days.mb) > LIMIT_MB or days.processor_s > 10 * day.processor_s:
        sys.exit(f"MISSED: {DAY_LIMIT_S} s for a day, ten times as long for ten, and {LIMIT_MB} MB")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    mishaps = ["a month in port", "a month on one course", "a week of three with a broken sensor"]
    parts = {"ships": lambda: _table(_ship, list(DESIGNS)), "harm": lambda: _table(_mishap, mishaps), "speed": speed}
    for part in sys.argv[1:] or parts:
        parts[part]()
