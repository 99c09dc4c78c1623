"""What the speed benchmarks share. Import it first: it confines the libraries to one core."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import Columns, Track, sail, take
from onboard.vessel.loading import load_ship
from onboard.waves.systems import WaveSystem

SEA = WaveSystem(3, 10, 40)


@dataclass(frozen=True)
class Result:
    work: str
    measured: str
    limit: str
    holds: bool


def beside_release(work: str, ours_s: float, released_s: float, limit: float | None, more: str = "") -> Result:
    """Our time may be at most `limit` times that of the released commit."""
    scale, unit = (1e3, "ms") if released_s < 1 else (1, "s")
    ratio = ours_s / released_s
    measured = f"{scale * ours_s:.3g} {unit} against {scale * released_s:.3g} {unit}: {ratio:.2f}{more}"
    return Result(work, measured, "none" if limit is None else f"{limit:.2f}", limit is None or ratio <= limit)


@dataclass(frozen=True)
class Run:
    processor_s: float  # with that of its children
    elapsed_s: float
    mb: float  # the most that any one process held
    lines: list[str]


# A child's peak memory counts from its parent's, so the program is started by a small process.
_METER = """
import os, resource, subprocess, sys, time
if sys.argv[1] == "one":
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
started = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[2:]], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, time.perf_counter() - started, used.ru_maxrss * 1024 / 1e6)
"""


def run_python(source: Path, *arguments: object, one_core: bool = True) -> Run:
    """With the packages that are in the folder `source`. Their bytecode is kept, as it is when they are installed."""
    command = [sys.executable, "-c", _METER, "one" if one_core else "all", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run(command, cwd=source, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    *lines, figures = done.stdout.splitlines()
    return Run(*map(float, figures.split()), lines)


def cost_s(work: Callable[[], object], repeats: int = 5) -> float:
    """The least processor time of several runs, after one that warms the caches."""
    costs = []
    for _ in range(repeats + 1):
        started = time.process_time()
        work()
        costs.append(time.process_time() - started)
    return min(costs[1:])


def example_voyage(duration_s: float, track: Track | None = None, *, imu: bool = False) -> Columns:
    ship, rng = load_ship(EXAMPLE_VESSEL), np.random.default_rng(0)
    return take(sail(make_sea([SEA], rng), ship.hull, track or Track(0, 12), ship.positions, rng, imu=imu), duration_s)
