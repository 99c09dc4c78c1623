"""Publishes to a Signal K server. Nothing is queued: the server gets what is true when it is ready."""

import asyncio
import re
from contextlib import suppress
from typing import Self

from drivers.address import NetworkAddress
from drivers.formats.signalk import OWN_SOURCE, read_message
from drivers.signalk.stream import DeltaStream, open_stream
from drivers.telegram import TelegramError
from onboard.config.outputs import OutputConfig
from onboard.messages.alerts import Alerts
from onboard.service.lifetime import until_one_ends
from onboard.service.parts import Part
from onboard.service.ship.outputs.base import Output, OutputContext
from onboard.service.ship.outputs.current_sea import CurrentSea
from onboard.service.ship.outputs.retrying import keep_up
from onboard.service.ship.outputs.signalk import deltas

REPEAT_S = 10.0  # the longest between two deltas of the sea
PATIENCE_S = 10.0  # for the server to pass one on

_REMEMBERED_S = 0.5  # in which the server sends the values that it had before, which are no echo
_OUR_NOTIFICATION = re.compile(re.escape(deltas.NOTIFICATIONS) + r"\w{1,64}")
_MOST_NOTIFICATIONS = 100


class SignalKOutput(Output):
    """It subscribes to one of its own paths, because a server drops what it does not allow without a word."""

    def __init__(self, settings: OutputConfig, context: OutputContext) -> None:
        self.part = Part(f"output_{settings.name}")
        self._settings = settings
        self._sea = CurrentSea(context.config, settings)
        self._notifications: dict[str, object] | None = None  # by path; None until the monitor has spoken
        self._on_server: dict[str, object] = {}
        self._wake, self._echoed, self._idle = asyncio.Event(), asyncio.Event(), asyncio.Event()

    @classmethod
    def configured(cls, context: OutputContext) -> list[Self]:
        return [cls(settings, context) for settings in context.config.outputs if settings.format == "signalk"]

    def send(self, topic: str, payload: str) -> None:
        if topic == "state":
            self._sea.take(payload)
            self._wake.set()
        elif topic == "alerts":
            alerts = Alerts.model_validate_json(payload).alerts
            self._notifications = {deltas.NOTIFICATIONS + alert.code: deltas.notification(alert) for alert in alerts}
            self._wake.set()

    async def run(self) -> None:
        await keep_up(self.part, self._settings.url, self._session)

    async def flush(self) -> None:
        """Leave the server with no sea that nobody will renew."""
        self._sea.end()
        self._idle.clear()
        self._wake.set()
        if self.part.health.ok:
            await self._idle.wait()

    async def _session(self) -> None:
        address = self._settings.address
        assert isinstance(address, NetworkAddress)
        async with open_stream(address, writes=True) as stream:
            self._on_server = {}
            await until_one_ends(self._publish(stream), self._hear(stream))

    async def _publish(self, stream: DeltaStream) -> None:
        await stream.subscribe([deltas.QUALITY, deltas.NOTIFICATIONS + "*"])
        await stream.send(deltas.units())
        await asyncio.sleep(_REMEMBERED_S)
        while True:
            self._wake.clear()
            self._echoed.clear()
            try:
                async with asyncio.timeout(PATIENCE_S):
                    await stream.send(deltas.delta(self._changed_notifications() | deltas.sea_values(self._sea.report)))
                    await self._echoed.wait()
            except TimeoutError:
                raise OSError(
                    "the server does not pass on our deltas; give this device read and write access in its settings"
                ) from None
            self.part.recover()
            if not self._wake.is_set():
                self._idle.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(self._sea.holds_for(REPEAT_S)):
                    await self._wake.wait()

    def _changed_notifications(self) -> dict[str, object]:
        """Null clears one."""
        if (wanted := self._notifications) is None:
            return {}
        changed = {p: wanted.get(p) for p in self._on_server | wanted if self._on_server.get(p) != wanted.get(p)}
        self._on_server = dict(wanted)
        return changed

    async def _hear(self, stream: DeltaStream) -> None:
        while True:
            message = await stream.receive()
            with suppress(TelegramError, KeyError, TypeError, AttributeError):  # it may be of any shape
                for update in read_message(message)["updates"]:
                    for item in update.get("values", ()):
                        self._note(item["path"], item["value"], update.get("$source"))

    def _note(self, path: str, value: dict[str, object] | None, source: object) -> None:
        if path == deltas.QUALITY:
            self._echoed.set()
        elif source == OWN_SOURCE and _OUR_NOTIFICATION.fullmatch(path) and path not in self._on_server:
            # The server still has one of an earlier run or connection, which we may have to clear.
            stands = value and value["state"] != "normal"
            if stands and len(self._on_server) < _MOST_NOTIFICATIONS:
                self._on_server[path] = value
                self._wake.set()
