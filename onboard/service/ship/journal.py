"""Keeps the journal on disk and before the displays. What cannot be written yet waits in memory."""

import asyncio
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from onboard.config import Config
from onboard.config.vessel import VesselConfig
from onboard.messages.journal import Event, Journal
from onboard.messages.loading import Loading
from onboard.service.parts import Part
from onboard.service.recovering_store import RecoveringStore
from onboard.storage.journal import FILE_NAME, JournalStore
from onboard.web.latest import LatestMessages

_SHOWN = 100
_MOST_UNSTORED = 10_000
_RETRY_S = 5.0


class JournalKeeper:
    def __init__(self, config: Config, messages: LatestMessages) -> None:
        vessel = config.vessel or VesselConfig()
        self._vessel_id, self._messages = vessel.id, messages
        self._configured = Loading(draught_m=vessel.draught_m, gm_m=vessel.gm_m, roll_period_s=vessel.roll_period_s)
        self._store = RecoveringStore(config.storage.directory / FILE_NAME, JournalStore, Part("journal"))
        self.part = self._store.part
        self._shown: deque[Event] = deque(maxlen=_SHOWN)
        self._unstored: deque[Event] = deque(maxlen=_MOST_UNSTORED)
        self._loading: Loading | None = None  # not yet stored
        self._news = asyncio.Event()

    async def recall(self) -> Loading | None:
        """Take up the latest events, and give the loading that was entered."""
        recalled = await self._store.use(lambda store: (store.latest(_SHOWN), store.loading(self._configured)))
        events, loading = recalled or ([], None)
        self._shown.extend(events)
        return loading

    def note(self, events: Sequence[Event], loading: Loading | None = None) -> None:
        if events or "journal" not in self._messages.latest:
            self._shown.extendleft(events)
            self._unstored.extend(events)
            self._loading = loading or self._loading
            self._news.set()
            journal = Journal(vessel=self._vessel_id, time=datetime.now(UTC), events=tuple(self._shown))
            self._messages.post("journal", journal.model_dump_json())

    async def run(self) -> None:
        try:
            while True:
                await self._news.wait()
                self._news.clear()
                if not await self._write():
                    await asyncio.sleep(_RETRY_S)
                    self._news.set()
        finally:
            with suppress(TimeoutError):
                async with asyncio.timeout(_RETRY_S):
                    await self._write()
            self._store.close()

    async def _write(self) -> bool:
        events, loading = list(self._unstored), self._loading
        if not events and loading is None:
            return True
        # They are taken out first, since a write that is cancelled at a stop still ends on its thread.
        self._unstored.clear()
        self._loading = None
        if await self._store.use(
            lambda s: (loading is None or s.keep_loading(self._configured, loading)) and s.add(events)
        ):
            self.part.recover()
            return True
        self._unstored, self._loading = deque([*events, *self._unstored], _MOST_UNSTORED), self._loading or loading
        return False
