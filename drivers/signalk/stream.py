"""A Signal K server's websocket. Every failure, on opening or later, is an OSError that holds no secret."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from http import HTTPStatus
from typing import Any

import aiohttp

from drivers.address import NetworkAddress
from drivers.formats.signalk import OWN_SHIP, read_message
from drivers.signalk.access import AccessError, new_token
from drivers.signalk.credentials import load
from drivers.telegram import TelegramError

MOST_MESSAGE_BYTES = 1 << 16  # a delta has a few hundred

_STREAM = "/signalk/v1/stream?subscribe=none"
_OWN_NAME = "/signalk/v1/api/self"
_OPENING_S = 10.0
_PING_S = 20.0
_CLOSING_S = 1.0
_REFUSALS = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN)


class DeltaStream:
    def __init__(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        self.hello: dict[str, Any] = {}  # the server's first message
        self._socket = socket

    async def send(self, message: object) -> None:
        await self._socket.send_json(message)

    async def subscribe(self, paths: Iterable[str]) -> None:
        """To every sample of our own ship's. Any other policy would thin them out."""
        await self.send({"context": OWN_SHIP, "subscribe": [{"path": path, "policy": "instant"} for path in paths]})

    async def receive(self) -> bytes:
        message = await self._socket.receive()
        if message.type is aiohttp.WSMsgType.TEXT:
            return str(message.data).encode()
        if message.type is aiohttp.WSMsgType.BINARY:
            return bytes(message.data)
        if getattr(message.data, "code", None) == aiohttp.WSCloseCode.MESSAGE_TOO_BIG:
            raise OSError(f"the Signal K server sent a message of more than {MOST_MESSAGE_BYTES:,} bytes")
        raise ConnectionResetError("the other end closed the link")


async def _socket(session: aiohttp.ClientSession, token: str | None) -> aiohttp.ClientWebSocketResponse | None:
    """None if we are not let in."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    async with session.get(_OWN_NAME, headers=headers) as response:
        if response.status in _REFUSALS:  # the websocket itself would open all the same
            return None
    try:
        return await session.ws_connect(_STREAM, headers=headers, heartbeat=_PING_S, max_msg_size=MOST_MESSAGE_BYTES)
    except aiohttp.WSServerHandshakeError as error:
        if error.status in _REFUSALS:
            return None
        raise OSError(f"no Signal K stream is served there (HTTP {error.status}); check the port") from None


async def _admitted(
    session: aiohttp.ClientSession, address: NetworkAddress, writes: bool
) -> aiohttp.ClientWebSocketResponse:
    path = address.token_file
    token = (await asyncio.to_thread(load, path)).token if path else None
    if writes and token is None:  # a server that lets anybody read drops their deltas without a word
        token = await new_token(session, path, None)
    socket = await _socket(session, token)
    if socket is None and (token := await new_token(session, path, token)):
        socket = await _socket(session, token)
    if socket is None:
        raise AccessError(f"the Signal K server does not let us in; put a token for it in {path}")
    return socket


async def _follow_no_redirect(*_: object) -> None:
    raise OSError("the server redirects us; give its own address, with wss:// if it uses TLS")


@asynccontextmanager
async def open_stream(address: NetworkAddress, *, writes: bool = False) -> AsyncIterator[DeltaStream]:
    host = f"[{address.host}]" if ":" in address.host else address.host
    server = f"{'https' if address.scheme == 'wss' else 'http'}://{host}:{address.port}"
    tracing = aiohttp.TraceConfig()
    tracing.on_request_redirect.append(_follow_no_redirect)
    socket = None
    async with aiohttp.ClientSession(server, trace_configs=[tracing]) as session:
        try:
            try:
                async with asyncio.timeout(_OPENING_S):
                    stream = DeltaStream(socket := await _admitted(session, address, writes))
                    stream.hello = read_message(await stream.receive())
            except TimeoutError:
                raise OSError(f"the Signal K server has not answered in {_OPENING_S:g} s") from None
            except TelegramError:
                raise OSError("the websocket there does not speak Signal K; check the port") from None
            yield stream
        except aiohttp.ClientError as error:
            if isinstance(error, OSError):
                raise
            # Its own words may quote the request, and so the token.
            raise OSError(f"no Signal K server answers there ({type(error).__name__}); check the URL") from None
        finally:
            if socket is not None:
                await asyncio.wait([asyncio.ensure_future(socket.close())], timeout=_CLOSING_S)
