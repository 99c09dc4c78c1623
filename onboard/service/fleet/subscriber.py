"""The fleet's subscriber. The broker keeps each message until it is on the disk here."""

import asyncio
import logging
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from aiohttp import web
from prometheus_client.core import Metric

from onboard.config import Config
from onboard.config.services import LOCAL_BROKER, MqttConfig, StorageConfig
from onboard.service import systemd
from onboard.service.fleet.intake import TOPICS, Cause, RefusedError, admit
from onboard.service.fleet.metrics import service_metrics, ship_metrics
from onboard.service.folder_lock import holding
from onboard.service.lifetime import running
from onboard.service.metrics import registry_of
from onboard.service.mqtt import Connection, Link
from onboard.service.parts import Part
from onboard.service.recovering_store import RecoveringStore
from onboard.storage.fleet import FILE_NAME, FleetStore, Outcome, Ship
from onboard.web.fleet import Dashboard, to_dashboard
from onboard.web.server import base_app, scraping, serving

log = logging.getLogger(__name__)

_BATCH = 200  # messages to one sync of the disk, at most
_RETRY_S = 1.0
_HUNG_S = 120.0
_REFUSAL_LOG_S = 60.0  # a ship that sends only nonsense must not fill the log


class Fleet:
    """Takes in what the ships publish, and serves it under /fleet."""

    def __init__(self, mqtt: MqttConfig, directory: Path, budget_mb: float = StorageConfig().reports_mb) -> None:
        self.path = directory / FILE_NAME
        self.ships: Mapping[str, Ship] = {}
        self.beside_a_bridge = False  # as in the demo, where / is a bridge display
        self.subscribed = asyncio.Event()  # from then on, the broker keeps for us what is published
        self._store = RecoveringStore(self.path, lambda path: FleetStore(path, budget_mb * 1e6))
        self._broker, self._disk = Part("broker"), self._store.part
        self._link = Link(mqtt, self._broker, session=mqtt.username or "seastate-fleet")
        self._outcomes = dict.fromkeys((*get_args(Outcome), *get_args(Cause)), 0)
        self._refusals_logged: dict[str, float] = {}

    def add_routes(self, app: web.Application) -> None:
        """The application must serve /static, as `base_app` does."""
        Dashboard(self.path, lambda: self.ships, self._health, self._remove).add_routes(app)
        app.router.add_get("/fleet/metrics", scraping(registry_of(self.metrics)))

    def metrics(self) -> Iterator[Metric]:
        yield from ship_metrics(self.ships.values(), time.time())
        yield from service_metrics(self._outcomes, (self._broker, self._disk))

    def is_alive(self) -> bool:
        """A broker that is down or a disk that is full is no reason for a restart. A write that never ends is."""
        return self._store.busy_s < _HUNG_S

    async def open(self) -> None:
        """It raises `InputError` for a store of a later release. Any other fault shows on the page."""
        await self._store.use(lambda store: self._keep(store, []))

    async def run(self) -> None:
        """Until it is cancelled."""
        try:
            await self.open()
            await self._link.keep(self._receive)
        finally:
            self._store.close()

    async def take(self, messages: Sequence[tuple[str, bytes]]) -> None:
        """Check and store topics and payloads. This waits for as long as the disk is full."""
        while not await self._store.use(lambda store: self._keep(store, messages)):  # noqa: ASYNC110
            await asyncio.sleep(_RETRY_S)
        self._disk.recover()

    async def _receive(self, connection: Connection) -> None:
        # The embedded broker answers nothing until what it has sent is acknowledged.
        taking = asyncio.ensure_future(self._take_deliveries(connection))
        try:
            await connection.subscribe(*(f"seastate/+/{topic}" for topic in TOPICS))
            self.subscribed.set()
            await taking
        finally:
            taking.cancel()

    async def _take_deliveries(self, connection: Connection) -> None:
        while True:
            async with connection.delivery(_BATCH) as messages:
                await self.take(messages)

    async def _remove(self, vessel: str) -> bool:
        def remove(store: FleetStore) -> bool:
            store.remove(vessel)
            self.ships = store.ships
            log.info("%r is removed from the list", vessel)
            return True

        return bool(await self._store.use(remove))

    def _health(self) -> dict[str, Any]:
        parts = {part.name: part.health.model_dump() for part in (self._broker, self._disk)}
        return {"parts": parts, "messages": self._outcomes, "beside_a_bridge": self.beside_a_bridge}

    def _keep(self, store: FleetStore, messages: Sequence[tuple[str, bytes]]) -> bool:
        """This runs on the store's thread."""
        self.ships, admitted, refused = store.ships, [], []
        for topic, payload in messages:
            try:
                admitted.append(admit(topic, payload, time.time()))
            except RefusedError as refusal:
                refused.append((topic, refusal))
        for outcome in store.add(admitted):
            self._outcomes[outcome] += 1
        self.ships = store.ships
        for topic, error in refused:
            self._outcomes[error.cause] += 1
            if time.monotonic() - self._refusals_logged.get(error.cause, -math.inf) > _REFUSAL_LOG_S:
                self._refusals_logged[error.cause] = time.monotonic()
                log.warning("a message on %.100r is dropped: %s", topic, error)
        return True


async def run_fleet(config: Config, stop: asyncio.Event) -> None:
    """The fleet dashboard on its own, until `stop` is set."""
    broker = config.mqtt or LOCAL_BROKER
    fleet = Fleet(broker, config.storage.directory, config.storage.reports_mb)
    app = base_app(registry_of(fleet.metrics), fleet.is_alive)
    app.router.add_get("/", to_dashboard)
    fleet.add_routes(app)
    with holding(config.storage.directory, "fleet"):
        async with serving(app, config.http) as url:
            await fleet.open()
            log.info("serving %s/fleet, with the ships of %s", url, broker.url)
            async with running(fleet.run(), systemd.feed_watchdog(fleet.is_alive)):
                await stop.wait()
                systemd.notify("STOPPING=1")
    log.info("stopped")
