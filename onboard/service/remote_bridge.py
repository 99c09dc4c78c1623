"""`seastate bridge`: the bridge display on a computer that hears only the ship's broker."""

import asyncio
import json
import logging
import time
from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, Metric
from pydantic import ValidationError

from onboard.config import Config
from onboard.config.services import LOCAL_BROKER
from onboard.messages.alerts import Alerts
from onboard.messages.base import Stamped
from onboard.messages.guidance import Guidance
from onboard.messages.health import Health
from onboard.messages.journal import Journal
from onboard.messages.loading import Loading
from onboard.messages.motion import LiveMotion
from onboard.messages.operations import Operations
from onboard.messages.report import Report, SpectrumReport
from onboard.service import systemd
from onboard.service.lifetime import running
from onboard.service.metrics import registry_of
from onboard.service.mqtt import Connection, Link, Pace
from onboard.service.parts import Part
from onboard.web.bridge import Bridge
from onboard.web.latest import LatestMessages
from onboard.web.server import base_app, serving

log = logging.getLogger(__name__)

LARGEST_MESSAGE_BYTES = 256 << 10

_MESSAGES: dict[str, type[Stamped]] = {
    "state": Report,
    "spectrum": SpectrumReport,
    "guidance": Guidance,
    "alerts": Alerts,
    "health": Health,
    "motion": LiveMotion,
    "operations": Operations,
    "journal": Journal,
}
_AHEAD_S = 30.0  # a message from further in the future than this shows that one of the two clocks is wrong


class RemoteBridge:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._vessel = config.vessel and config.vessel.id  # without one, the first ship that is heard
        self._messages = LatestMessages()
        self._bridge = Bridge(self._messages, self._acknowledge, self._enter_loading)
        self._part = Part("broker")
        settings = config.mqtt or LOCAL_BROKER
        self._link = Link(settings, self._part, pace=Pace(keepalive=5), on_message=self._hear)
        self._requests: asyncio.Queue[tuple[str, str]] = asyncio.Queue(100)
        self._skew_s = 0.0  # how far the ship's clock is ahead of this computer's
        self._replaying, self._online = False, True
        self._dropped = 0

    async def run(self, stop: asyncio.Event) -> None:
        app = base_app(registry_of(self._metrics), lambda: True)
        self._bridge.add_routes(app)
        async with serving(app, self._config.http) as url:
            log.info("serving %s from %s", url, self._link.settings.url)
            async with running(self._link.keep(self._work), self._watch(), systemd.feed_watchdog(lambda: True)):
                await stop.wait()
                systemd.notify("STOPPING=1")

    async def _work(self, connection: Connection) -> None:
        await connection.subscribe(f"seastate/{self._vessel or '+'}/+")
        while True:
            topic, payload = await self._requests.get()
            await connection.publish(f"seastate/{self._vessel}/{topic}", payload)

    async def _acknowledge(self, alert_id: str) -> bool:
        return self._request("acknowledge", json.dumps({"id": alert_id}))

    async def _enter_loading(self, loading: Loading) -> bool:
        return self._request("loading", loading.model_dump_json())

    def _request(self, topic: str, payload: str) -> bool:
        if not (self._part.health.ok and self._online) or self._requests.full():
            return False
        self._requests.put_nowait((topic, payload))
        return True

    async def _watch(self) -> None:
        while True:
            link = json.dumps({"broker": self._part.health.ok, "online": self._online})
            if link != self._messages.latest.get("link"):
                self._messages.post("link", link)
            await asyncio.sleep(0.25)

    def _hear(self, topic: str, payload: bytes, retained: bool) -> None:
        _, vessel, name = topic.split("/")
        if vessel != (self._vessel or vessel) or name not in {*_MESSAGES, "status"}:
            return
        if name == "status":
            self._vessel, self._online = vessel, payload == b"online"
        elif (message := _parsed(_MESSAGES[name], payload)) is None or message.vessel != vessel:
            self._dropped += 1
        else:
            self._vessel = vessel
            self._post(name, message, retained)

    def _post(self, name: str, message: Stamped, retained: bool) -> None:
        if isinstance(message, Health) and not retained:
            self._skew_s, self._replaying = message.time.timestamp() - time.time(), message.replaying
        if isinstance(message, Report):
            self._bridge.trend.add(message)
        age_s = 0.0 if self._replaying and not retained else time.time() + self._skew_s - message.time.timestamp()
        self._messages.post(name, message.model_dump_json(), max(age_s, 0) if age_s > -_AHEAD_S else None)

    def _metrics(self) -> Iterator[Metric]:
        """The sea is the daemon's to export. A copy here would outlive her."""
        yield CounterMetricFamily("seastate_bridge_dropped_messages", "Malformed or oversized", value=self._dropped)


def _parsed(kind: type[Stamped], payload: bytes) -> Stamped | None:
    try:
        message = kind.model_validate_json(payload) if len(payload) <= LARGEST_MESSAGE_BYTES else None
    except ValidationError:
        return None
    return message if message and message.time.tzinfo else None
