"""Compiles the kernels of a first report ahead of it, on every core.

A kernel is otherwise compiled at its first call, which is when its argument types become known. So that all can start
at once, the types are listed in `signatures.json`. A list that is out of date costs only time.
`python -m onboard.service.precompile` writes it afresh.
"""

import json
import multiprocessing
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core.registry import cpu_target
from numba.core.sigutils import normalize_signature

from onboard.numerics.kernels import say_compiling
from onboard.records.workers import usable_cores
from onboard.service.ship.warm_up import warm_up_example

SIGNATURES = Path(__file__).with_name("signatures.json")

Job = list[tuple[Any, Any]]  # the kernels of one module, since they share helpers, each with its argument types


def _jobs() -> list[Job]:
    """What the cache lacks, with the longest first."""
    jobs = []
    for module, kernels in json.loads(SIGNATURES.read_text()).items():
        with suppress(ImportError, AttributeError):
            found = [(getattr(import_module(module), name), normalize_signature(types)[0]) for name, types in kernels]
            jobs.append([(one, types) for one, types in found if not one._cache.holds(types, one.targetctx)])
    return sorted(filter(None, jobs), key=lambda job: -sum(len(one.py_func.__code__.co_code) for one, _ in job))


def _work(jobs: list[Job], taken: Any, show: Callable[[float], None]) -> None:
    while True:
        with taken.get_lock():
            index, taken.value = taken.value, taken.value + 1
        if index >= len(jobs):
            return
        show(index / len(jobs))
        for kernel, types in jobs[index]:
            with suppress(Exception):  # if these are still its types, its first call will say what is wrong
                kernel.compile(types)


def _help(jobs: list[Job], taken: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    _work(jobs, taken, lambda share: None)


def precompile(show: Callable[[float], None] = lambda share: None) -> None:
    """`show` is told the share that has been begun. It forks, so call it before any thread has been started."""
    if not (jobs := _jobs()):
        return
    say_compiling()
    cpu_target.target_context.refresh()  # numba's compiler is imported once, for all the processes
    forking = multiprocessing.get_context("fork")
    taken, count = forking.Value("i", 0), min(usable_cores(), len(jobs)) if sys.platform == "linux" else 1
    helpers = [forking.Process(target=_help, args=(jobs, taken), daemon=True) for _ in range(count - 1)]
    for helper in helpers:
        helper.start()
    _work(jobs, taken, show)
    for helper in helpers:
        helper.join()


def signatures_in_use() -> str:
    """The text of `SIGNATURES` for the kernels that Python has called in this process."""
    listed = {}
    for name, module in sorted(sys.modules.items()):
        members = vars(module).items() if name.startswith("onboard.") else ()
        kernels = [(key, one) for key, one in members if hasattr(one, "overloads") and one.__module__ == name]
        helpers = {called for _, one in kernels for called in one.py_func.__code__.co_names}
        used = [[key, repr(types)] for key, one in kernels if key not in helpers for types in one.overloads]
        if used:
            listed[name] = sorted(used)
    return json.dumps(listed, indent=1) + "\n"


if __name__ == "__main__":
    warm_up_example()
    Path(sys.argv[1] if sys.argv[1:] else SIGNATURES).write_text(signatures_in_use())
