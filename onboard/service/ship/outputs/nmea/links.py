"""The listeners of an NMEA output: a serial port, a TCP server, our own TCP clients, or a UDP port."""

import asyncio
import socket
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress

from drivers.address import NetworkAddress, SerialAddress
from drivers.transports import connect

MOST_CLIENTS = 16
PATIENCE_S = 10.0  # a listener that takes nothing for this long is dropped, so that it never reads an old sea

_READ_BYTES = 4096
_READ_PAUSE_S = 0.05  # between reads, so that a flood costs little
_BUFFER_BYTES = 4096
_BITS_A_BYTE = 10


class Peer:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, baud: int | None = None) -> None:
        self._reader, self._writer, self._baud = reader, writer, baud
        writer.transport.set_write_buffer_limits(0)
        if link := None if baud else writer.get_extra_info("socket"):
            link.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
            if sys.platform == "linux":
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, round(1000 * PATIENCE_S))

    async def write(self, sentences: list[bytes]) -> None:
        self._writer.write(data := b"".join(sentences))
        try:
            async with asyncio.timeout(PATIENCE_S):
                await self._writer.drain()
        except TimeoutError:
            raise OSError(f"the other end has taken nothing for {PATIENCE_S:g} s") from None
        if self._baud:  # or the port's own buffer would fill with ever older seas
            await asyncio.sleep(len(data) * _BITS_A_BYTE / self._baud)

    async def read(self) -> bytes:
        await asyncio.sleep(_READ_PAUSE_S)
        if not (data := await self._reader.read(_READ_BYTES)):
            raise ConnectionResetError("the other end closed the link")
        return data


class DatagramPeer:
    """One sentence to a datagram. Only answers from the very port that we send to are heard."""

    def __init__(self, link: socket.socket) -> None:
        self._link = link

    async def write(self, sentences: list[bytes]) -> None:
        for sentence in sentences:
            with suppress(ConnectionRefusedError, BlockingIOError):  # UDP needs no listener
                self._link.send(sentence)

    async def read(self) -> bytes:
        await asyncio.sleep(_READ_PAUSE_S)
        with suppress(ConnectionRefusedError):
            return await asyncio.get_running_loop().sock_recv(self._link, _READ_BYTES) + b"\n"
        return b""


Talk = Callable[[Peer | DatagramPeer], Awaitable[None]]


async def call(address: SerialAddress | NetworkAddress, talk: Talk) -> None:
    """Open the link and talk on it, until that fails with an OSError."""
    if isinstance(address, NetworkAddress) and address.scheme == "udp":
        await _send_datagrams(address, talk)
        return
    reader = asyncio.StreamReader(_READ_BYTES)
    protocol = asyncio.StreamReaderProtocol(reader)
    async with asyncio.timeout(PATIENCE_S):
        transport = await connect(address, protocol)
    try:
        writer = asyncio.StreamWriter(transport, protocol, reader, asyncio.get_running_loop())
        await talk(Peer(reader, writer, address.baud if isinstance(address, SerialAddress) else None))
    finally:
        if not transport.is_closing():
            transport.abort()
        await asyncio.sleep(0)  # in which it lets go of the port


async def _send_datagrams(address: NetworkAddress, talk: Talk) -> None:
    places = await asyncio.get_running_loop().getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)
    family, kind, _, _, where = places[0]
    with socket.socket(family, kind) as link:
        link.setblocking(False)
        link.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        if address.interface:
            link.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(address.interface))
        link.connect(where)
        await talk(DatagramPeer(link))


async def serve(address: NetworkAddress, talk: Talk, on_listening: Callable[[], None]) -> None:
    """Talk to each client until cancelled. Clients come and go, which is no fault."""
    clients: set[asyncio.Task[None]] = set()

    async def attend(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            with suppress(OSError):
                await talk(Peer(reader, writer))
        finally:
            writer.transport.abort()

    def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(clients) >= MOST_CLIENTS:
            writer.transport.abort()
            return
        clients.add(task := asyncio.create_task(attend(reader, writer)))
        task.add_done_callback(clients.discard)

    server = await asyncio.start_server(accept, address.host, address.port, limit=_READ_BYTES)
    try:
        on_listening()
        await asyncio.Event().wait()
    finally:
        server.close()
        for task in clients:
            task.cancel()
        await asyncio.gather(*clients, return_exceptions=True)
