"""Drives the monitor on a thread of its own, so that an estimate never holds up a driver."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Awaitable, Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

from drivers.live import LONGEST_WAIT_S
from drivers.reading import Reading
from onboard.conditioning.batch import Batch
from onboard.config import Config
from onboard.learning.in_use import Adoption, HullInUse
from onboard.learning.watches import Watch
from onboard.messages.alerts import Alerts
from onboard.messages.motion import LiveMotion
from onboard.messages.report import Report
from onboard.monitor import ExtendedMonitor
from onboard.service.parts import Part
from onboard.service.ship.inbox import Inbox
from onboard.service.ship.warm_up import warm_up

log = logging.getLogger(__name__)

_STEP_S = 1.0
_BEAT_S = 0.02  # past the beat on which the drivers deliver
_MOST_ACKNOWLEDGEMENTS = 100
_STALLED_S = 120.0  # longer than compiling the kernels takes on a slow computer
_BACKDATING_S = 0.3  # a driver may date a reading this long before its arrival, beside the configured latency
_CHUNK_READINGS = 2000
_OLD_S = 30.0  # a report on the time before the start is not news

Announcement = Report | Alerts | LiveMotion

_T = TypeVar("_T")


def _gathered(readings: Iterable[Reading]) -> Batch:
    """A part at a time, since arrays take a fraction of the memory of so many readings."""
    if isinstance(readings, Batch):
        return readings
    rest = iter(readings)
    return Batch.join(map(Batch.of_readings, iter(lambda: list(islice(rest, _CHUNK_READINGS)), [])))


class Engine:
    def __init__(
        self, config: Config, inbox: Inbox, now: Callable[[], float | None], on_watch: Callable[[Watch], None]
    ) -> None:
        self.part = Part("estimator")
        self._config = config
        self._monitor = ExtendedMonitor(config, on_watch=on_watch if config.learning.enabled else None)
        self._inbox, self._now = inbox, now
        self._thread = ThreadPoolExecutor(1, "estimator")
        self._lag_s = LONGEST_WAIT_S + _BACKDATING_S + max((sensor.latency_s for sensor in config.sensors), default=0.0)
        self._adoption = Adoption(0.0, None)
        self._held: list[Reading] = []
        self._running = self._finished = self._forget = False
        self._acknowledged: deque[str] = deque(maxlen=_MOST_ACKNOWLEDGEMENTS)
        self._stepped, self._live_second = time.monotonic(), 0.0

    @property
    def is_alive(self) -> bool:
        return time.monotonic() - self._stepped < _STALLED_S

    @property
    def hull(self) -> HullInUse | None:
        return self._monitor.hull

    def adopt(self, **changes: Any) -> Adoption:
        """Change the `Adoption` from now on. The monitor is seconds behind, so no report is caught half-way."""
        self._adoption = replace(self._adoption, time=(self._now() or 0.0) if self._running else 0.0, **changes)
        if self.hull:
            self.hull.adopt(self._adoption)
        return self._adoption

    def forget(self) -> None:
        """Start a new window."""
        self._forget = True

    def acknowledge(self, alert_id: str) -> None:
        self._acknowledged.append(alert_id)
        self._inbox.urgent.set()

    async def run(
        self,
        start: float | None,
        earlier: Callable[[], Iterable[Reading]],
        say: Callable[[Announcement], Awaitable[None]],
    ) -> None:
        """Fill the window with the `earlier` readings, and then follow the inbox from the time `start`, if known."""
        self._running = True
        try:
            messages: Sequence[Announcement] = await self._begin(start, earlier)
            while True:
                for message in messages:
                    if start is None or not isinstance(message, Report) or message.time.timestamp() > start - _OLD_S:
                        await say(message)
                self._stepped = time.monotonic()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_STEP_S + _BEAT_S - self._stepped % _STEP_S):
                        await self._inbox.urgent.wait()
                messages = await self._guarded(self._step, *self._take(), self._inbox.ended) or []
                if any(isinstance(message, Report) for message in messages):
                    self.part.recover()
        finally:
            self._thread.shutdown(wait=False)

    async def _begin(self, start: float | None, earlier: Callable[[], Iterable[Reading]]) -> list[Report]:
        past = await self._guarded(lambda: _gathered(earlier()))
        if past is not None and past.series:
            log.info("refilling the window with %.0f s of earlier data", past.span[1] - past.span[0])
            both = Batch.join([past, Batch.of_readings(self._take()[0])])
            return await self._guarded(self._monitor.preload, both) or []
        if start is not None:
            self._monitor.advance(start)
        await self._guarded(warm_up, self._config)
        return []

    def _take(self) -> tuple[list[Reading], float | None]:
        """Readings up to a time by which the slowest sensor has been heard too, so that a replay sees the same."""
        readings, now = self._held + self._inbox.take(), self._now()
        if now is None:
            return readings, None
        settled = now - self._lag_s
        self._held = [reading for reading in readings if settled < reading.time <= now]
        return [reading for reading in readings if not settled < reading.time <= now], settled

    async def _guarded(self, work: Callable[..., _T], *arguments: object) -> _T | None:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, work, *arguments)
        except Exception as error:  # nobody is there to restart it, and a fresh window is better than none
            log.exception("the monitor failed, and starts afresh")
            self.part.fail(f"started afresh after {error!r}")
            self._monitor.reset()
            return None

    def _step(self, readings: list[Reading], now: float | None, ended: bool) -> list[Announcement]:
        if self._forget:
            self._forget = False
            self._monitor.reset()
        messages: list[Announcement | None] = [*self._monitor.feed(readings)]
        if now is not None:
            messages += self._monitor.advance(now)
        if ended and not self._finished:
            self._finished = True
            messages += self._monitor.finish()
        while self._acknowledged:
            messages.append(self._monitor.acknowledge(self._acknowledged.popleft()))
        if not ended and (second := time.monotonic() // _STEP_S) != self._live_second:
            self._live_second = second
            messages.append(self._monitor.live())
        return [message for message in messages if message is not None]
