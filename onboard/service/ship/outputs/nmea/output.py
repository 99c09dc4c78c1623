"""Sends the sea and the alerts as NMEA 0183. Nothing is queued: a listener gets what is true when it is ready."""

import asyncio
import re
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Self

from drivers.address import NetworkAddress, is_loopback
from drivers.formats.sentence import unwrap, wrap
from drivers.framing import LineFramer
from drivers.telegram import TelegramError
from onboard.config.outputs import OutputConfig
from onboard.messages.alerts import Alerts
from onboard.service.lifetime import until_one_ends
from onboard.service.parts import Part
from onboard.service.ship.outputs.base import Output, OutputContext
from onboard.service.ship.outputs.current_sea import CurrentSea
from onboard.service.ship.outputs.nmea import links, sea
from onboard.service.ship.outputs.nmea.alerts import AlertList, ListedAlert
from onboard.service.ship.outputs.retrying import keep_up

BEAT_S = 10.0  # between HBT and ALC sentences, and the longest between two of the sea

_LOOK_S = 1.0  # between looks at what has changed by time alone
_HTTP_REQUEST = re.compile(rb"[A-Z]{3,7} /")  # a web page can make a browser send one, with an ACN in its body


@dataclass(eq=False)
class _Listener:
    """What one listener has been told."""

    wake: asyncio.Event = field(default_factory=asyncio.Event)
    idle: asyncio.Event = field(default_factory=asyncio.Event)
    alerts: dict[str, ListedAlert] = field(default_factory=dict)
    sea_is_news: bool = True
    stale: bool = False
    beats: int = 0
    next_beat: float = 0.0


class NmeaOutput(Output):
    def __init__(self, settings: OutputConfig, context: OutputContext) -> None:
        self.part = Part(f"output_{settings.name}")
        self._settings = settings
        self._sea = CurrentSea(context.config, settings)
        self._alerts = AlertList(settings.talker, settings.maker, context.acknowledge)
        self._listeners: set[_Listener] = set()
        address = settings.address
        open_to_all = settings.listen and isinstance(address, NetworkAddress) and not is_loopback(address.host)
        self._obeys = not open_to_all if settings.acknowledge is None else settings.acknowledge

    @classmethod
    def configured(cls, context: OutputContext) -> list[Self]:
        return [cls(settings, context) for settings in context.config.outputs if settings.format == "nmea"]

    def send(self, topic: str, payload: str) -> None:
        if topic == "state":
            self._sea.take(payload)
            self._rouse(sea_is_news=True)
        elif topic == "alerts":
            self._alerts.take(Alerts.model_validate_json(payload).alerts)
            self._rouse()

    async def run(self) -> None:
        if self._settings.listen and isinstance(address := self._settings.address, NetworkAddress):
            session = partial(links.serve, address, self._talk, self.part.recover)
        else:
            session = partial(links.call, self._settings.address, self._talk)
        await keep_up(self.part, self._settings.url, session)

    async def flush(self) -> None:
        """Leave no listener with a sea that nobody will renew."""
        self._sea.end()
        self._rouse()
        for listener in list(self._listeners):
            await listener.idle.wait()

    def _rouse(self, *, sea_is_news: bool = False) -> None:
        for listener in self._listeners:
            listener.sea_is_news |= sea_is_news
            listener.idle.clear()
            listener.wake.set()

    async def _talk(self, peer: links.Peer | links.DatagramPeer) -> None:
        self._listeners.add(listener := _Listener())
        try:
            await until_one_ends(self._tell(peer, listener), self._hear(peer, listener))
        finally:
            self._listeners.remove(listener)
            listener.idle.set()

    async def _tell(self, peer: links.Peer | links.DatagramPeer, listener: _Listener) -> None:
        while True:
            listener.wake.clear()
            if sentences := self._due(listener):
                await peer.write([f"{sentence}\r\n".encode() for sentence in sentences])
                self.part.recover()
            if not listener.wake.is_set():
                listener.idle.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_S):
                    await listener.wake.wait()

    def _due(self, listener: _Listener) -> list[str]:
        talker, wanted, stale = self._settings.talker, self._settings.sentences, self._sea.stale
        beat = time.monotonic() + _LOOK_S >= listener.next_beat or stale != listener.stale
        sentences = list(self._alerts.news(listener.alerts)) if "ALF" in wanted else []
        if beat or listener.sea_is_news:
            sentences += sea.xdr(talker, self._sea.report) if "XDR" in wanted else []
            sentences += [sea.pwam(self._sea.report)] if "PWAM" in wanted else []
        if beat:
            if "ALF" in wanted:
                sentences += self._alerts.cyclic_list()
                sentences.append(wrap(f"{talker}HBT,{BEAT_S:g},{'V' if stale else 'A'},{listener.beats % 10}"))
            listener.beats, listener.next_beat = listener.beats + 1, time.monotonic() + BEAT_S
        listener.sea_is_news, listener.stale = False, stale
        return sentences

    async def _hear(self, peer: links.Peer | links.DatagramPeer, listener: _Listener) -> None:
        framer = LineFramer()
        while True:
            for line in framer.push(await peer.read()):
                if _HTTP_REQUEST.match(line):
                    raise ConnectionAbortedError("the other end speaks HTTP")
                if b"ACN," in line and "ALF" in self._settings.sentences:
                    with suppress(TelegramError):
                        self._obey(unwrap(line), listener)

    def _obey(self, fields: list[str], listener: _Listener) -> None:
        if fields[0][2:] == "ACN":
            for key in self._alerts.command(fields, may_change=self._obeys):
                if told := listener.alerts.get(key):  # with its state blanked, it is told again
                    listener.alerts[key] = ListedAlert(told.alert, told.instance, "", told.revision)
            self._rouse()
