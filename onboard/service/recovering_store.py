"""A SQLite store as a service uses it: on a thread of its own, opened when needed, and rescued when damaged."""

import asyncio
import math
import sqlite3
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from onboard.service.parts import Part
from onboard.storage.database import is_damage, set_aside


class Rescuable(Protocol):
    def rescue(self, damaged: Path) -> int:
        """Take in what is still whole in a damaged file, and count the reports."""

    def close(self) -> None: ...


_S = TypeVar("_S", bound=Rescuable)
_T = TypeVar("_T")


class RecoveringStore(Generic[_S]):
    def __init__(self, path: Path, opener: Callable[[Path], _S], part: Part | None = None) -> None:
        self.part = part or Part("store")
        self._path, self._open = path, opener
        self._store: _S | None = None
        self._thread = ThreadPoolExecutor(1, "store")
        self._busy_since = math.inf

    @property
    def busy_s(self) -> float:
        """How long the present action has taken."""
        return max(time.monotonic() - self._busy_since, 0)

    async def use(self, action: Callable[[_S], _T]) -> _T | None:
        """None if the disk failed, which `part` then shows. It raises `InputError` for a store of a later release."""
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, self._on_thread, action)
        except (sqlite3.Error, OSError) as error:
            self.part.fail(f"{self._path}: {getattr(error, 'strerror', None) or error}")
            return None

    def close(self) -> None:
        self._thread.submit(self._drop)
        self._thread.shutdown(wait=False)

    def _on_thread(self, action: Callable[[_S], _T]) -> _T:
        try:
            return self._attempt(action)
        except sqlite3.Error as error:
            if not is_damage(error):
                raise
        aside = set_aside(self._path)
        self.part.fail(f"the store was damaged, and is kept as {aside}")
        rescued = self._attempt(lambda store: store.rescue(aside), timed=False)
        self.part.fail(f"the store was damaged, and is kept as {aside}; {rescued} reports were rescued from it")
        return self._attempt(action)

    def _attempt(self, action: Callable[[_S], _T], *, timed: bool = True) -> _T:
        self._busy_since = time.monotonic() if timed else math.inf
        try:
            if self._store is None or not self._path.exists():
                self._drop()
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._store = self._open(self._path)
            return action(self._store)
        except (sqlite3.Error, OSError):
            self._drop()
            raise
        finally:
            self._busy_since = math.inf

    def _drop(self) -> None:
        if self._store is not None:
            with suppress(sqlite3.Error):
                self._store.close()
        self._store = None
