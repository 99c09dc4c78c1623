"""Wires the sensors, the monitor, the disk, the brokers and HTTP together."""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from prometheus_client.core import Metric

from drivers.address import FileAddress
from drivers.reading import Reading
from onboard.config import Config
from onboard.learning.watches import Watch
from onboard.messages.health import Health
from onboard.messages.journal import Event
from onboard.messages.loading import Loading
from onboard.service import systemd
from onboard.service.broker import broker_for
from onboard.service.folder_lock import holding
from onboard.service.lifetime import running
from onboard.service.metrics import health_metrics, registry_of, report_metrics
from onboard.service.ship.acquisition import Acquisition
from onboard.service.ship.announcer import Announcer
from onboard.service.ship.archive import Archive
from onboard.service.ship.clock import SteadyClock
from onboard.service.ship.engine import Engine
from onboard.service.ship.inbox import Inbox
from onboard.service.ship.journal import JournalKeeper
from onboard.service.ship.learning import BackgroundLearning
from onboard.service.ship.outputs.base import Output, OutputContext
from onboard.service.ship.outputs.catalogue import configured_outputs
from onboard.service.ship.recorder import Recorder
from onboard.vessel.learned import LearnedHull
from onboard.web.bridge import Bridge
from onboard.web.latest import LatestMessages
from onboard.web.server import base_app, serving

log = logging.getLogger(__name__)

_HEALTH_EVERY_S = 2.0
_FAILED = ("invalid", "garbage", "silent", "down")
_FLUSH_S = 3.0
_LEAD_IN_S = 120.0  # before the window, for the filters to settle


class Daemon:
    def __init__(self, config: Config) -> None:
        self.messages = LatestMessages()
        self.clock = SteadyClock()
        self._config = config
        self._inbox = Inbox()
        live = [sensor for sensor in config.sensors if not isinstance(sensor.address, FileAddress)]
        self._recorder = Recorder(config.storage, live, self.clock)
        self._acquisition = Acquisition(config.sensors, self._inbox, self.clock, self._recorder.record)
        self._engine = Engine(config, self._inbox, self._acquisition.now, self._take_watch)
        hull = self._engine.hull if config.learning.enabled else None
        self._learning = BackgroundLearning(config, hull.configured, hull.learned, self._adopt) if hull else None
        self._archive = Archive(config.storage)
        self._outputs: list[Output] = []  # they are made once the broker is known
        self._replaying = not live
        self._journal = JournalKeeper(config, self.messages)
        bridge = Bridge(self.messages, self._acknowledge, self._request_loading)
        self._announcer = Announcer(self.messages, bridge.trend, self._archive, self._outputs, self._offset_s)
        self._announcer.on_events = self._note
        self.app = base_app(registry_of(self._metrics), lambda: self._engine.is_alive)
        bridge.add_routes(self.app)
        self.watched = bridge.watched
        self._health: Health | None = None

    async def run(
        self,
        stop: asyncio.Event,
        earlier: Callable[[], Iterable[Reading]] | None = None,
        on_serving: Callable[[str], None] = lambda url: None,
    ) -> None:
        """Run until `stop` is set. The window starts with the `earlier` readings, or else with those of the raw log."""
        config = self._config
        earlier = earlier or partial(self._recorder.earlier, config.estimator.window_s + _LEAD_IN_S)
        async with AsyncExitStack() as stack:
            stack.enter_context(holding(config.storage.directory, "daemon"))
            await self._archive.open()
            await self._announcer.recall()
            if (loading := await self._journal.recall()) is not None:
                self._use_loading(loading)
            await stack.enter_async_context(running(self._journal.run()))
            if self._learning:
                await self._learning.recall()
                await stack.enter_async_context(running(self._learning.run()))
            url = await stack.enter_async_context(serving(self.app, config.http))
            broker = await stack.enter_async_context(broker_for(config.mqtt))
            self._outputs += configured_outputs(
                OutputContext(config, broker, self._archive, self._engine.acknowledge, self._enter_loading)
            )
            for output in self._outputs:
                stack.enter_context(self.messages.listening(output.send))
            log.info("serving %s, and publishing seastate/%s/# to %s", url, config.vessel_id, broker.url)
            on_serving(url)
            start = self.clock.started if self._acquisition.on_our_clock else None
            async with (
                self._outlets(),
                running(self._acquisition.run(), self._engine.run(start, earlier, self._announcer.say), self._watch()),
                running(systemd.feed_watchdog(lambda: self._engine.is_alive)),
            ):
                await stop.wait()
                systemd.notify("STOPPING=1")
        log.info("stopped")

    @asynccontextmanager
    async def _outlets(self) -> AsyncIterator[None]:
        """What writes and publishes starts first, and is given a moment to finish last."""
        async with running(self._recorder.run(), *(output.run() for output in self._outputs)):
            yield
            flushing = (output.flush() for output in self._outputs)
            with suppress(TimeoutError):
                async with asyncio.timeout(_FLUSH_S):
                    await asyncio.gather(*flushing, self._recorder.close())
        await self._archive.close()

    def _take_watch(self, watch: Watch) -> None:
        if self._learning:
            offset_s = self._offset_s() or 0.0
            self._learning.take(replace(watch, start=watch.start + offset_s, end=watch.end + offset_s))

    def _adopt(self, hull: LearnedHull | None, reversed_: str | None) -> None:
        self._recorder.learned = self._engine.adopt(hull=hull, reversed=reversed_)

    def _note(self, events: list[Event]) -> None:
        self._journal.note(events)
        for event in events:
            if event.kind == "acknowledged" and event.code:
                self._recorder.record_acknowledgement(event.time.timestamp() - (self._offset_s() or 0), event.code)

    def _use_loading(self, loading: Loading) -> bool:
        """False if it cannot be hers."""
        if (hull := self._engine.hull) is None or hull.loading_status.why_not(loading):
            return False
        self._recorder.learned = self._engine.adopt(loading=None if loading == Loading() else loading)
        return True

    def _enter_loading(self, loading: Loading) -> None:
        if self._use_loading(loading):
            log.info("loading entered: %s", loading)
            now = datetime.now(UTC).replace(microsecond=0)
            self._journal.note([Event(time=now, kind="loading", text=f"Loading entered: {loading}.")], loading)

    async def _request_loading(self, loading: Loading) -> bool:
        self._enter_loading(loading)
        return True

    def _offset_s(self) -> float | None:
        if self._replaying:
            return None
        return self.clock.offset_s if self._acquisition.on_our_clock else 0.0

    async def _acknowledge(self, alert_id: str) -> bool:
        self._engine.acknowledge(alert_id)
        return True

    async def _watch(self) -> None:
        refill_is_trusted = True
        while True:
            uptime_s, window_s = self.clock() - self.clock.started, self._config.estimator.window_s
            # A computer with no clock of its own wakes at the time when it went off. The refill may be days old.
            if refill_is_trusted and self._recorder.refilled and uptime_s < window_s < self.clock.offset_s:
                refill_is_trusted = False
                self._engine.forget()
            report = self._announcer.report
            sensors = self._acquisition.health(report.sensor_faults if report else ())
            self._announcer.failed_sensors = tuple(s.name for s in sensors if s.state in _FAILED)
            own = [self._engine.part, self._archive.part, self._recorder.part, self._journal.part]
            own += [self._learning.part] if self._learning else []
            parts = {part.name: part.health for part in own + [output.part for output in self._outputs]}
            self._health = Health(
                vessel=self._config.vessel_id,
                time=datetime.now(UTC).replace(microsecond=0),
                ok=all(sensor.state == "ok" for sensor in sensors) and all(part.ok for part in parts.values()),
                uptime_s=round(uptime_s),
                sensors=sensors,
                parts=parts,
                dropped_readings=self._inbox.dropped,
                uplink_backlog=self._archive.backlog,
                report_every_s=self._config.estimator.every_s,
                replaying=self._replaying,
                hull=report.hull if report else None,
                learning=self._learning.health if self._learning else None,
            )
            self.messages.post("health", self._health.model_dump_json())
            await asyncio.sleep(_HEALTH_EVERY_S)

    def _metrics(self) -> Iterator[Metric]:
        yield from report_metrics(filter(None, [self._announcer.report]))
        if self._health is not None:
            yield from health_metrics(self._health)
