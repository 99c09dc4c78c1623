"""Shares tasks among the cores, and gives their results and warnings in order, as if one core had done them.

Each worker is a fresh interpreter that imports only this package. Unlike those of `multiprocessing`, it neither runs
the user's script again nor forks a process that has threads, so a script needs no main guard, and notebooks work.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import IO, TypeVar

from onboard.errors import InputError
from onboard.records.spool import Place, Spool

_T = TypeVar("_T")
Task = Callable[[], Iterator[_T]]  # it must survive pickling

_MOST_BY_DEFAULT = 8  # each worker takes some 250 MB
_START = "from onboard.records.workers import serve; serve()"
_SIZE_BYTES = 8


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_BY_DEFAULT)


def _send(pipe: IO[bytes], data: bytes) -> None:
    pipe.writelines([len(data).to_bytes(_SIZE_BYTES), data])
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    """One message. An empty one ends a task's results."""
    head = pipe.read(_SIZE_BYTES)
    data = pipe.read(size := int.from_bytes(head))
    if len(head) < _SIZE_BYTES or len(data) < size:
        raise EOFError
    return data


class _Forwarding(logging.Handler):
    def __init__(self, pipe: IO[bytes]) -> None:
        super().__init__()
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        said = {"name": record.name, "levelno": record.levelno, "levelname": record.levelname}
        _send(self._pipe, pickle.dumps(logging.makeLogRecord(said | {"msg": self.format(record)})))


def serve() -> None:
    """A worker's whole life. It ends when its parent does."""
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    logging.root.addHandler(_Forwarding(results))
    with suppress(EOFError, BrokenPipeError):
        while True:
            try:
                for item in pickle.loads(_receive(sys.stdin.buffer))():
                    _send(results, pickle.dumps(item))
            except InputError as error:
                _send(results, pickle.dumps(error))
            _send(results, b"")
    os._exit(0)


class Workers:
    """They start when first needed, and can read `spool`. `jobs` is their number at most; None is one for each core."""

    def __init__(self, spool: Spool, jobs: int | None) -> None:
        self._spool = spool
        self._jobs = (jobs or usable_cores()) if os.name == "posix" and sys.executable else 1
        self._processes: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(self._jobs)

    def can_share(self, tasks: int) -> bool:
        """Whether there are workers for so many tasks. It starts those that are lacking."""
        if min(tasks, self._jobs) < 2:
            return False
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
        with suppress(OSError):  # then fewer do the work, or this process
            while len(self._processes) < min(tasks, self._jobs):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=environment,
                    pass_fds=[self._spool.share()],
                    start_new_session=True,  # Ctrl-C is for the parent
                )
                self._processes.append(process)
                self._idle.put(process)
        return len(self._processes) > 1

    def run(self, tasks: Sequence[Task[_T]]) -> Iterator[Iterator[_T]]:
        """What each task gives, in turn. Ask `can_share` first. Results wait on disk, for a few tasks ahead."""
        rest = iter(tasks)
        ahead: deque[tuple[Task[_T], Future[tuple[Spool, list[Place]] | None]]] = deque()
        while True:
            for task in islice(rest, 2 * len(self._processes) - len(ahead)):
                ahead.append((task, self._threads.submit(self._delegate, pickle.dumps(task))))
            if not ahead:
                return
            task, future = ahead.popleft()
            yield _replayed(*results) if (results := future.result()) else task()

    def _delegate(self, task: bytes) -> tuple[Spool, list[Place]] | None:
        """None if the worker has died, as for want of memory."""
        process, results = self._idle.get(), Spool()
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            _send(process.stdin, task)
            return results, [results.put(data) for data in iter(partial(_receive, process.stdout), b"")]
        except (EOFError, OSError, InputError):
            process.kill()
            results.close()
            return None
        finally:
            self._idle.put(process)

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                pass


def _replayed(results: Spool, places: list[Place]) -> Iterator[_T]:
    with closing(results):
        for place in places:
            item = pickle.loads(results.get(place))  # from our own worker, over a pipe
            if isinstance(item, InputError):
                raise item
            if not isinstance(item, logging.LogRecord):
                yield item
            elif (logger := logging.getLogger(item.name)).isEnabledFor(item.levelno):
                logger.handle(item)
