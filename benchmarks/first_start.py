"""From `seastate demo` with no compiled kernel to a sea on its page: `python -m benchmarks.first_start`."""

import json
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from benchmarks import released
from benchmarks.daemon import cpu_s, running_from
from benchmarks.measure import Result, beside_release
from tests.support.command import COMMAND
from tests.support.network import Process, fetch

_ASK_EVERY_S = 0.2


def _shows_a_sea(demo: Process) -> bool:
    assert demo.process.poll() is None, "the demo has ended"
    url = re.search(r"Bridge display: +(\S+)", demo.output)
    return bool(url and json.loads(fetch(url[1] + "api/state")[1]).get("hs_m"))


def to_a_sea(source: Path, cache: str, *, one_core: bool) -> float:
    """On one core the processor's seconds, which are the wait if it has nothing else to do. On all, the clock's."""
    confined = ["taskset", "--cpu-list", max(psutil.Process().cpu_affinity())] if one_core else []
    began = time.monotonic()
    with Process(*confined, *COMMAND, "demo", "--port", 0, **running_from(source, NUMBA_CACHE_DIR=cache)) as demo:
        while not _shows_a_sea(demo):
            time.sleep(_ASK_EVERY_S)
        seconds = cpu_s(psutil.Process(demo.process.pid)) if one_core else time.monotonic() - began
        demo.stop()
    return seconds


def _first_and_next(source: Path, one_core: bool) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        return [to_a_sea(source, cache, one_core=one_core) for _ in range(2)]


def first_start() -> Iterator[Result]:
    sources = released.PROJECT, released.checkout()
    first, later = zip(*(_first_and_next(source, True) for source in sources), strict=True)
    yield beside_release("A first start, to a sea on the demo's page", *first, 0.5)
    yield beside_release("A later start", *later, None)
    shared = [_first_and_next(source, False)[0] for source in sources]
    yield beside_release(f"A first start on {len(psutil.Process().cpu_affinity())} cores", *shared, None)


if __name__ == "__main__":
    for result in first_start():
        print(f"{result.work}: {result.measured} (limit: {result.limit})", flush=True)
