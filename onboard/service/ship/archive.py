"""The store as the daemon uses it: what cannot be written yet waits in memory."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from onboard.config.services import StorageConfig
from onboard.errors import InputError
from onboard.messages.report import Report
from onboard.service.recovering_store import RecoveringStore
from onboard.storage.store import FILE_NAME, Entry, Store, stored_reports

MOST_UNSTORED_REPORTS = 8640  # a day's worth waits in memory while the disk is full

_PATIENCE_S = 5.0  # the bridge must have its report even if the disk hangs

_T = TypeVar("_T")


class Archive:
    def __init__(self, settings: StorageConfig) -> None:
        self.backlog = 0  # messages that wait to go ashore
        self.has_news = asyncio.Event()
        self._path = settings.directory / FILE_NAME
        self._store = RecoveringStore(self._path, lambda path: Store(path, settings.reports_mb * 1e6))
        self.part = self._store.part
        self._unstored: deque[Entry] = deque(maxlen=MOST_UNSTORED_REPORTS)
        self._writing = asyncio.Lock()
        self._write: asyncio.Future[None] | None = None

    async def open(self) -> None:
        """It raises `InputError` for a store of a later release. Any other fault is left to `part`."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._use(lambda store: None), _PATIENCE_S)

    async def close(self) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self._flush(), _PATIENCE_S)
        self._store.close()

    async def add(self, entry: Entry) -> None:
        """This returns once the entry is on disk, or once it is plain that it cannot be yet."""
        self._unstored.append(entry)
        if self._write is not None and not self._write.done():
            return
        self._write = asyncio.ensure_future(self._flush())
        if not (await asyncio.wait([self._write], timeout=_PATIENCE_S))[0]:
            self.part.fail(f"{self._path}: the disk does not answer")

    def recent(self, start: float, end: float, step_s: int) -> list[Report]:
        """One report in each step, or none if the store cannot be read. It reads the disk, so call it on a thread."""
        try:
            return list(stored_reports(self._path, start, end, step_s))
        except InputError:
            return []

    async def waiting(self, count: int) -> list[tuple[int, str, str]]:
        return await self._use(lambda store: store.waiting(count)) or []

    async def delivered(self, last_id: int) -> bool:
        def forget(store: Store) -> bool:
            store.delivered(last_id)
            return True

        return bool(await self._use(forget))

    async def _flush(self) -> None:
        def add(store: Store) -> bool:
            store.add(entries)
            return True

        async with self._writing:
            while entries := list(self._unstored):
                self._unstored.clear()
                if not await self._use(add):
                    self._unstored = deque([*entries, *self._unstored], MOST_UNSTORED_REPORTS)
                    return
                self.part.recover()
                self.has_news.set()

    async def _use(self, action: Callable[[Store], _T]) -> _T | None:
        def counting(store: Store) -> _T:
            result = action(store)
            self.backlog = store.backlog()
            return result

        return await self._store.use(counting)
