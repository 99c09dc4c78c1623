"""A link to a broker that mends itself. aiomqtt is kept to this and `mqtt_client`, because its next version differs."""

import asyncio
import logging
import secrets
import socket
import ssl
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import aiomqtt

from onboard.config.services import MqttConfig
from onboard.errors import InputError
from onboard.service.lifetime import until_one_ends
from onboard.service.mqtt_client import Client
from onboard.service.parts import Part

_FIRST_RETRY_S = 0.25
_FAREWELL_S = 2.0
_UNSUPPORTED_VERSION = 132
_MOST_UNREAD = 10_000  # past this, messages of QoS 0 are dropped; the broker holds back the others itself

_quiet = logging.getLogger("onboard.service.mqtt.client")  # its faults reach the log through `Part`
_quiet.disabled = True


@dataclass(frozen=True)
class Pace:
    """How patient a link is, in seconds."""

    keepalive: int = 15
    timeout: float = 5.0
    longest_retry: float = 5.0


class Connection:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._unread: asyncio.Queue[aiomqtt.Message] = asyncio.Queue()

    async def publish(self, topic: str, payload: str, *, qos: int = 1, retain: bool = False) -> None:
        """With QoS 1 this returns once the broker has the message."""
        await self._client.publish(topic, payload, qos=qos, retain=retain)
        if self._client.refusal:
            raise aiomqtt.MqttError(f"the broker refuses messages on {topic}: {self._client.refusal}")

    async def publish_all(self, messages: Sequence[tuple[str, str]]) -> None:
        """Send topics and payloads in order, retained, and wait for their answers together."""
        sending = (self.publish(topic, payload, retain=True) for topic, payload in messages)
        for outcome in await asyncio.gather(*sending, return_exceptions=True):
            if outcome is not None:
                raise outcome

    async def subscribe(self, *topics: str) -> None:
        await self._client.subscribe([(topic, 1) for topic in topics])

    @asynccontextmanager
    async def delivery(self, most: int) -> AsyncIterator[list[tuple[str, bytes]]]:
        """The next topics and payloads of a `session`. The broker keeps them until the block has ended well."""
        batch = [await self._unread.get()]
        batch += [self._unread.get_nowait() for _ in range(min(self._unread.qsize(), most - 1))]
        yield [(message.topic.value, message.payload) for message in batch]
        for message in batch:
            self._client.acknowledge(message)

    def _hold(self, message: aiomqtt.Message) -> None:
        if message.qos or self._unread.qsize() < _MOST_UNREAD:
            self._unread.put_nowait(message)


def _tls(settings: MqttConfig) -> ssl.SSLContext | None:
    if not settings.url.startswith("mqtts"):
        return None
    file = settings.ca_file
    try:
        context = ssl.create_default_context(cafile=file)
        if file := settings.cert_file:
            context.load_cert_chain(file, settings.key_file, password=b"")
    except OSError as error:
        raise InputError(f"{file}: cannot be used for TLS: {error.strerror}; it must be a readable PEM file") from None
    return context


@dataclass
class Link:
    """`status_topic`, if given, says `online` while the link is up, and `offline` after it however it ends."""

    settings: MqttConfig
    part: Part
    status_topic: str | None = None
    pace: Pace = Pace()
    on_message: Callable[[str, bytes, bool], None] = lambda topic, payload, retained: None
    hears_refusals: bool = False  # it speaks MQTT 5, if the broker does
    # The name of a persistent session, in MQTT 3.1.1. Its messages come by `Connection.delivery`, not `on_message`.
    session: str | None = None
    # A link with a will needs a lasting one. A new connection then ends one that is half open, whose will would
    # otherwise come after the new `online`.
    client_id: str = field(default_factory=lambda: f"seastate{secrets.token_hex(7)}")

    def __post_init__(self) -> None:
        """A file that cannot be read is a fault of the configuration, to be told at the start."""
        self._was_up = False
        self.settings.password()
        _tls(self.settings)

    async def keep(self, work: Callable[[Connection], Awaitable[None]]) -> None:
        """Run `work` on each new connection, until it returns or this is cancelled."""
        pause = _FIRST_RETRY_S
        while True:
            began = time.monotonic()
            try:
                return await self._once(work)
            except (aiomqtt.MqttError, OSError, UnicodeError, InputError) as error:
                if (task := asyncio.current_task()) and task.cancelling():  # leaving a dead link hid the cancellation
                    raise asyncio.CancelledError from None
                self.part.fail(f"{self.settings.url}: {error}")
                # A link that comes up only to fail at once is tried as seldom as one that stays down.
                if self._was_up and time.monotonic() - began > self.pace.longest_retry:
                    pause = _FIRST_RETRY_S
            self._was_up = False
            await asyncio.sleep(pause)
            pause = min(2 * pause, self.pace.longest_retry)

    async def why_not(self, topic: str) -> str | None:
        """Connect once, and send an empty message that is not retained. None if the broker takes it."""
        try:
            await self._once(lambda connection: connection.publish(topic, ""))
        except (aiomqtt.MqttError, OSError, UnicodeError) as error:
            return str(error)
        return None

    async def _once(self, work: Callable[[Connection], Awaitable[None]]) -> None:
        client = self._client()  # one that is used again can seem connected when it is not
        try:
            async with client:
                return await self._serve(client, work)
        except aiomqtt.MqttError as error:
            if not (self.hears_refusals and getattr(error, "rc", None) == _UNSUPPORTED_VERSION):
                raise
        finally:
            client.abandon()
        self.hears_refusals = False
        return await self._once(work)

    def _client(self) -> Client:
        url = urlsplit(self.settings.url)
        client = Client(
            url.hostname or "",
            url.port or (8883 if url.scheme == "mqtts" else 1883),
            username=self.settings.username,
            password=self.settings.password(),
            protocol=aiomqtt.ProtocolVersion.V5 if self.hears_refusals else aiomqtt.ProtocolVersion.V311,
            keepalive=self.pace.keepalive,
            timeout=self.pace.timeout,
            will=aiomqtt.Will(self.status_topic, b"offline", qos=1, retain=True) if self.status_topic else None,
            tls_context=_tls(self.settings),
            logger=_quiet,
            identifier=self.session or self.client_id,
            clean_session=False if self.session else None,
            # The broker sends no more until it has the acknowledgements, so they must not wait to fill a packet.
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)] if self.session else None,
        )
        if self.session:
            client.hold_acknowledgements()
        return client

    async def _serve(self, client: Client, work: Callable[[Connection], Awaitable[None]]) -> None:
        connection = Connection(client)
        if self.status_topic:
            await connection.publish(self.status_topic, "online", retain=True)
        self._was_up = True
        self.part.recover()
        try:
            await until_one_ends(work(connection), self._listen(client, connection))
        finally:
            if self.status_topic:  # a clean exit does not send the will
                with suppress(aiomqtt.MqttError):
                    await client.publish(self.status_topic, "offline", qos=1, retain=True, timeout=_FAREWELL_S)

    async def _listen(self, client: Client, connection: Connection) -> None:
        """This also notices a lost link when there is nothing to publish."""
        async for message in client.messages:
            if self.session:
                connection._hold(message)
            else:
                self.on_message(message.topic.value, message.payload, message.retain)
