"""The daemon's share of a core and its memory over a day at sea: `python -m benchmarks.daemon [SECONDS]`.

It runs beside the released one, and both hear the same five sensors at 10 Hz. Each starts on a full raw log, as after
a power cut. The day is their steady rate over `SECONDS`, and for today's daemon also its lessons, which are run apart.
"""

from benchmarks import measure  # isort: skip

import json
import os
import pickle
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil

from benchmarks import released
from benchmarks.fleet_as_found import FoundShip
from benchmarks.learning import remembered, watch
from benchmarks.measure import Result
from onboard import load_config
from onboard.learning.learner import Lesson
from onboard.simulation.telegrams import telegrams
from tests.support.bench import AURORA, sensor, write_past
from tests.support.network import Daemon, Mosquitto, free_port, until

SENSORS = ("motion", "gyro", "gps", "log", "radar")
STEADY_S = 300
LESSONS_A_DAY = 2  # the first two are half a day at sea apart, and later ones up to a week
FULL_MEMORY = 24  # watches

_PAST_S, _SETTLING_S = 1330, 20
_LESSON = """
import sys
from onboard.service.ship.learning_job import main
sys.stdin, sys.stdout = open(sys.argv[1]), open(sys.argv[2], "w")
main()
"""

Script = list[tuple[float, str, bytes]]


def running_from(source: Path, **environment: str) -> dict:
    """Options for a process that is to run this source."""
    return {"cwd": source, "env": os.environ | {"PYTHONPATH": str(source)} | environment}


def cpu_s(process: psutil.Process) -> float:
    """With that of the children that have ended."""
    return sum(process.cpu_times()[:4])


def _script(duration_s: float) -> Script:
    script, latest = [], {}
    for moment, name, text in telegrams(measure.example_voyage(_PAST_S + duration_s)):
        latest[name] = text
        if name == "radar":  # the last of its tenth of a second
            script += [(moment - _PAST_S + 0.02 * i, name, latest[name].encode()) for i, name in enumerate(SENSORS)]
    return script


def _start(stack: ExitStack, source: Path, script: Script, start: float) -> tuple[Daemon, dict[str, int]]:
    ports = {name: free_port(socket.SOCK_DGRAM) for name in SENSORS}
    config = AURORA + "".join(sensor(name, f"udp://127.0.0.1:{port}") for name, port in ports.items())
    config += "format = 'line'\nfields = [{column = 'radar_range_m'}]\n"
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    (folder / "config.toml").write_text(config)
    write_past(folder, load_config(folder / "config.toml").sensors, start, script)
    broker = stack.enter_context(Mosquitto(folder))
    return stack.enter_context(Daemon(folder, config, broker.url, **running_from(source))), ports


def _has_the_sea(daemon: Daemon) -> bool:
    status, text = daemon.get("/api/state")
    return status == 200 and abs((json.loads(text)["hs_m"] or 0) / measure.SEA.hs_m - 1) < 0.15


def steady(sources: list[Path], seconds: float) -> list[tuple[float, float]]:
    """Each daemon's per cent of a core, and its most resident megabytes."""
    script = _script(_SETTLING_S + seconds + 120)
    with ExitStack() as stack:
        for source in sources:  # memory that the compiler took would count otherwise, and a ship never compiles
            with ExitStack() as trial:
                until(partial(_has_the_sea, _start(trial, source, script, time.time())[0]), "a first sea")
        start, sender = time.time(), stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        daemons = [_start(stack, source, script, start) for source in sources]
        processes = [psutil.Process(daemon.process.pid) for daemon, _ in daemons]
        marks, due = [], time.time() - start + _SETTLING_S
        for moment, name, text in script:
            if start + moment > time.time() - 0.5:
                time.sleep(max(start + moment - time.time(), 0))
                for _, ports in daemons:
                    sender.sendto(text + b"\r\n", ("127.0.0.1", ports[name]))
            if moment >= due:
                marks.append((time.monotonic(), [cpu_s(process) for process in processes]))
                due += seconds
                if len(marks) == 2:
                    break
        most_mb = [_most_resident_mb(process.pid) for process in processes]
        assert all(_has_the_sea(daemon) for daemon, _ in daemons)
    (began, before), (ended, after) = marks
    return [(100 * (b - a) / (ended - began), mb) for a, b, mb in zip(before, after, most_mb, strict=True)]


def _most_resident_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def lesson() -> tuple[float, float]:
    """The seconds and the most megabytes of the process that the daemon starts, with as many watches as it keeps."""
    ship = FoundShip("container", 100)
    memory = remembered(ship, (watch(ship, number) for number in range(FULL_MEMORY)))
    with tempfile.TemporaryDirectory() as folder:
        job, answer = Path(folder, "job"), Path(folder, "answer")
        job.write_bytes(pickle.dumps((ship.dimensions, memory.watches, None)))
        run = measure.run_python(released.PROJECT, "-c", _LESSON, job, answer)
        assert isinstance(pickle.loads(answer.read_bytes()), Lesson)
    return run.processor_s, run.mb


def daemon(seconds: float = STEADY_S) -> Iterator[Result]:
    (share, mb), (old_share, old_mb) = steady([released.PROJECT, released.checkout()], seconds)
    lesson_s, lesson_mb = lesson()
    day = share + 100 * LESSONS_A_DAY * lesson_s / 86400
    measured = f"{day:.2f} % of a core, of which lessons {day - share:.2f} %, against {old_share:.2f} %"
    yield Result("The daemon over a day, five sensors at 10 Hz", measured, "1.5 %", day <= 1.5)
    yield Result("Its memory", f"{mb:.0f} MB, against {old_mb:.0f} MB", "250 MB", mb <= 250)
    yield Result("A lesson, in a process beside it", f"{lesson_s:.0f} s, {lesson_mb:.0f} MB", "none", True)


if __name__ == "__main__":
    for result in daemon(*map(float, sys.argv[1:2])):
        print(f"{result.work}: {result.measured} (limit: {result.limit})", flush=True)
