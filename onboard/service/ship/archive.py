"""The store as the daemon uses it. What cannot be written yet waits in memory, and goes ashore from there."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count as numbers
from itertools import islice
from typing import TypeVar

from onboard.config.services import StorageConfig
from onboard.errors import InputError
from onboard.messages.report import Report
from onboard.service.recovering_store import RecoveringStore
from onboard.storage.store import FILE_NAME, Entry, Store, Waiting, read_outbox, stored_reports

MOST_UNSTORED_REPORTS = 8640  # a day's worth waits in memory while the disk is full, and a month's for the shore

_PATIENCE_S = 5.0  # the bridge must have its report even if the disk hangs

_T = TypeVar("_T")


def _hold(entries: dict[int, Entry], number: int, entry: Entry) -> None:
    entries[number] = entry
    if len(entries) > MOST_UNSTORED_REPORTS:
        del entries[next(iter(entries))]


class Archive:
    def __init__(self, settings: StorageConfig) -> None:
        self.has_news = asyncio.Event()
        self._path = settings.directory / FILE_NAME
        self._store = RecoveringStore(self._path, lambda path: Store(path, settings.reports_mb * 1e6))
        self.part = self._store.part
        self._numbers = numbers(-1, -1)  # of entries in memory, which are thus told from the store's
        self._unstored: dict[int, Entry] = {}
        self._unsent: dict[int, Entry] = {}  # bound for the shore, and neither stored nor delivered
        self._sent: Waiting | None = None  # the last from the store to be delivered, until it is struck out there
        self._stored_backlog = 0
        self._writable = True
        self._writing = asyncio.Lock()
        self._write: asyncio.Future[None] | None = None

    @property
    def backlog(self) -> int:
        """The messages that wait to go ashore, on disk or in memory."""
        return self._stored_backlog + len(self._unsent)

    async def open(self) -> None:
        """It raises `InputError` for a store of a later release. Any other fault is left to `part`."""
        if not await self._use_or_give_up(lambda store: True):
            await self._read_only(0)

    async def close(self) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_S):
                await self._flush()
        if self._sent and self._writable:
            await self._use_or_give_up(lambda store: True)
        self._store.close()

    async def add(self, entry: Entry) -> None:
        """This returns once the entry is on disk, or once it is plain that it cannot be yet."""
        _hold(self._unstored, number := next(self._numbers), entry)
        if entry.ashore:
            _hold(self._unsent, number, entry)
        if self._write is None or self._write.done():
            self._write = asyncio.ensure_future(self._flush())
            if not (await asyncio.wait([self._write], timeout=_PATIENCE_S))[0]:
                self._hangs()
        if entry.ashore:
            self.has_news.set()

    def recent(self, start: float, end: float, step_s: int) -> list[Report]:
        """One report in each step, or none if the store cannot be read. It reads the disk, so call it on a thread."""
        try:
            return list(stored_reports(self._path, start, end, step_s))
        except InputError:
            return []

    async def latest(self, count: int) -> list[Report]:
        return (await self._use_or_give_up(lambda store: store.latest(count)) if self._writable else None) or []

    async def waiting(self, count: int) -> list[Waiting]:
        """The oldest messages for the shore: the store's, and then those that it could not take."""
        if self._write and self._store.busy_s < _PATIENCE_S:  # it may be about to take them
            await asyncio.wait([self._write], timeout=_PATIENCE_S)
        if self._writable and (batch := await self._use_or_give_up(lambda store: store.waiting(count))) is not None:
            return batch
        stored = await self._read_only(count)
        return stored or [(number, entry.topic, entry.payload) for number, entry in islice(self._unsent.items(), count)]

    def delivered(self, batch: Sequence[Waiting]) -> None:
        """The shore has taken what `waiting` gave."""
        for number, _, _ in batch:
            self._unsent.pop(number, None)
        if batch[-1][0] > 0:
            self._sent = batch[-1]  # the next use of the store strikes it out

    async def _flush(self) -> None:
        def add(store: Store) -> bool:
            store.add(entries)
            return True

        async with self._writing:
            while held := sorted((self._unsent | self._unstored).items(), reverse=True):
                entries = [replace(entry, ashore=number in self._unsent) for number, entry in held]
                if not await self._use(add):
                    return
                for number, _ in held:
                    self._unstored.pop(number, None)
                    self._unsent.pop(number, None)
                self._writable = True
                self.part.recover()
                if self._stored_backlog:
                    self.has_news.set()

    async def _use(self, action: Callable[[Store], _T]) -> _T | None:
        sent = self._sent

        def tidily(store: Store) -> _T:
            if sent and store.holds(sent):
                store.delivered(sent[0])
            result = action(store)
            self._stored_backlog = store.backlog()
            return result

        if (result := await self._store.use(tidily)) is None:
            self._writable = False
        elif self._sent is sent:
            self._sent = None
        return result

    async def _use_or_give_up(self, action: Callable[[Store], _T]) -> _T | None:
        try:
            async with asyncio.timeout(_PATIENCE_S):
                return await self._use(action)
        except TimeoutError:
            self._hangs()
            return None

    def _hangs(self) -> None:
        self._writable = False
        self.part.fail(f"{self._path}: the disk does not answer")

    async def _read_only(self, count: int) -> list[Waiting]:
        if self._store.busy_s or not (found := await asyncio.to_thread(read_outbox, self._path, count, self._sent)):
            return []
        batch, self._stored_backlog = found
        return batch
