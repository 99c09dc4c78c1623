"""How often a spoilt set-up gives a report that is wrong and marked good: `python -m benchmarks.spoilt [WORD...]`.

Every set-up that we know of is here, those that cannot be detected too. Words pick those whose name has one of them.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import logging
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from benchmarks.fleet_as_found import FoundShip
from benchmarks.voyages import MOTIONS, S175, SUPPLY, WIND, WRONG, Voyage, misses
from drivers.reading import COLUMNS, Channel
from onboard import Config, Monitor, Report
from onboard.simulation.voyage import Track

Spoiler = Callable[[Voyage], Voyage]

SHIPS = ("research", "supply", "ferry", "container")
DAYS = 4
GPS = ("course_deg", "ground_speed_kn")


def voyages() -> Iterator[Voyage]:
    """On odd days she turns 60°. On the last two she has her RAO table, if there is one."""
    for name in SHIPS:
        for day in range(DAYS):
            ship = FoundShip(name, 300 + day)
            rng = ship.rng(9)
            track = Track(rng.uniform(0, 360), rng.uniform(*ship.design.speeds_kn), 60 * (day % 2), 400)
            voyage = ship.voyage(day, track)
            heading = track.heading(voyage.columns["time"] + 120)
            ground = track.speed_kn * np.exp(1j * heading) + [1, 1j] @ rng.normal(0, 0.5, 2)
            ground = ground + np.array([1, 1j]) @ rng.normal(0, 0.1, (2, len(heading)))
            gps = dict(zip(GPS, (np.degrees(np.angle(ground)) % 360, np.abs(ground)), strict=True))
            vessel = ship.surveyed if day >= 2 and ship.design.table else ship.dimensions
            yield replace(voyage, vessel=vessel, columns=voyage.columns | gps)


def changing(change: Callable[[np.ndarray, np.ndarray], np.ndarray], *names: str) -> Spoiler:
    return lambda v: replace(v, columns=v.columns | {n: change(v.columns[n], v.columns["time"]) for n in names})


def scaling(factor: float, *names: str) -> Spoiler:
    return changing(lambda values, _: factor * values, *names)


def adding(offset: float, name: str) -> Spoiler:
    return changing(lambda values, _: values + offset, name)


def sticking(*names: str) -> Spoiler:
    return changing(lambda values, time: np.where(time < 200, values, values[2000]), *names)


def losing(lost_s: float, every_s: float) -> Spoiler:
    return changing(lambda values, time: np.where(time % every_s < lost_s, np.nan, values), *MOTIONS)


def described(**changes: Callable[[Voyage], object]) -> Spoiler:
    return lambda v: replace(v, vessel=v.vessel.model_copy(update={k: change(v) for k, change in changes.items()}))


def _swapped(v: Voyage) -> Voyage:
    return replace(v, columns=v.columns | {"roll_deg": v.columns["pitch_deg"], "pitch_deg": v.columns["roll_deg"]})


SPOILERS: dict[str, Spoiler] = {
    "5 s of 90 lost": losing(5, 90),
    "half of the data lost": losing(40, 80),
    "motion unit frozen": sticking(*MOTIONS),
    "heave frozen": sticking("heave_m"),
    "heave 1 s late": changing(lambda values, _: np.roll(values, 10), "heave_m"),
    "gyro stuck": sticking("heading_deg"),
    "gyro 40° out": adding(40, "heading_deg"),
    "gyro 180° out": adding(180, "heading_deg"),
    "log reads 0": scaling(0, "speed_kn"),
    "log in m/s": scaling(0.514, "speed_kn"),
    "GPS stuck": sticking(*GPS),
    "sounder holds 15 m": lambda v: replace(v, columns=v.columns | {"depth_m": 15 + 0 * v.columns["time"]}),
    "wind doubled": scaling(1.94, "wind_speed_kn"),
    "wind 180° out": adding(180, "wind_direction_deg"),
    "heave reversed": scaling(-1, "heave_m"),
    "pitch reversed": scaling(-1, "pitch_deg"),
    "roll reversed": scaling(-1, "roll_deg"),
    "roll and pitch swapped": _swapped,
    "heave in feet": scaling(3.281, "heave_m"),
    "heave in centimetres": scaling(100, "heave_m"),
    "angles in radians": scaling(np.pi / 180, "roll_deg", "pitch_deg"),
    "angles in mils": scaling(17.8, "roll_deg", "pitch_deg"),
    "another ship's table": described(rao_file=lambda v: (S175 if v.vessel.length_m < 100 else SUPPLY).rao_file),
    "dimensions in feet": described(
        **{k: lambda v, k=k: 3.281 * getattr(v.vessel, k) for k in ("length_m", "breadth_m", "draught_m")}
    ),
}


def report_on(voyage: Voyage) -> Report:
    known = COLUMNS | {"depth_m": (Channel.DEPTH, 1.0)}
    names = {*MOTIONS, *WIND, *GPS, "heading_deg", "speed_kn", "depth_m"} & voyage.columns.keys()
    values = {known[name][0]: voyage.columns[name] * known[name][1] for name in sorted(names)}
    monitor = Monitor(Config(vessel=voyage.vessel).with_estimator(every_s=1200), guidance=False)
    return (monitor.feed_arrays(voyage.columns["time"], values) + monitor.finish())[-1]


def _row(name: str, spoil: Spoiler, sailed: list[Voyage]) -> np.ndarray:
    counts = np.zeros(4, int)
    for voyage in sailed:
        report = report_on(spoil(voyage))
        good, wrong = report.quality == "good", (np.abs(misses(report, voyage.truth, "te_s")) > WRONG).any()
        counts += [1, good, wrong, good and wrong]
    print("|", name, "|", " | ".join(map(str, counts)), "|", flush=True)
    return counts


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    sailed = list(voyages())
    print("| Set-up | Reports | Good | Wrong | Wrong and good |\n|---|---|---|---|---|")
    _row("nothing spoilt, which is not counted", lambda voyage: voyage, sailed)
    chosen = {name: s for name, s in SPOILERS.items() if any(word in name for word in sys.argv[1:] or [""])}
    reports, good, wrong, both = sum(_row(name, spoil, sailed) for name, spoil in chosen.items())
    print(f"| all | {reports} | {good} | {wrong} | {both}: {100 * both / reports:.1f} % |")
