"""Serial, TCP, UDP, CAN and websocket links."""

import asyncio
import socket
import sys
import termios
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager, closing

import serial_asyncio_fast

from drivers.address import WEBSOCKETS, NetworkAddress, SerialAddress
from drivers.formats.nmea2000.ngt1 import START_RECEIVING
from drivers.links import socketcan
from drivers.links.collector import Collector, Receive
from drivers.links.datagrams import DatagramReader
from drivers.signalk.link import subscription

_CONNECT_TIMEOUT_S = 10
_IP_MULTICAST_ALL = 49  # Linux's; Python 3.11 has no name for it


def open_link(
    address: SerialAddress | NetworkAddress, clock: Callable[[], float], batch_s: float = 0.0
) -> AbstractAsyncContextManager[Receive]:
    """Open a link, whose chunks wait up to `batch_s` to be taken. Every failure, on opening or later, is an OSError."""
    collector = Collector(clock, batch_s)
    if isinstance(address, SerialAddress) or address.scheme == "tcp":
        return _stream(address, collector)
    if address.scheme in WEBSOCKETS:
        return subscription(address, clock, collector)
    return (_can_frames if address.scheme == "can" else _datagrams)(address, clock, collector)


async def connect(address: SerialAddress | NetworkAddress, protocol: asyncio.Protocol) -> asyncio.Transport:
    """Open a serial port, or a TCP connection."""
    loop = asyncio.get_running_loop()
    if isinstance(address, NetworkAddress):
        return (await loop.create_connection(lambda: protocol, address.host, address.port))[0]
    try:
        transport, _ = await serial_asyncio_fast.create_serial_connection(
            loop,
            lambda: protocol,
            url=address.device,
            baudrate=address.baud,
            bytesize=address.bits,
            parity=address.parity,
            stopbits=address.stop,
            exclusive=True,
        )
    except (termios.error, ValueError, OverflowError) as error:
        raise OSError(f"{address.device} refuses these port settings: {error}") from error
    return transport


@asynccontextmanager
async def _stream(address: SerialAddress | NetworkAddress, collector: Collector) -> AsyncIterator[Receive]:
    async with asyncio.timeout(_CONNECT_TIMEOUT_S):
        transport = await connect(address, collector)
    try:
        if address.starts_ngt1:
            transport.write(START_RECEIVING)
        yield collector.receive
    finally:
        transport.close()
        await asyncio.sleep(0)  # in which it lets go of the port


@asynccontextmanager
async def _datagrams(
    address: NetworkAddress, clock: Callable[[], float], collector: Collector
) -> AsyncIterator[Receive]:
    loop = asyncio.get_running_loop()
    family, kind, _, _, where = (await loop.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM))[0]
    with socket.socket(family, kind) as listener:
        if address.multicast:
            _join(listener, address)
        listener.bind(where)
        with closing(DatagramReader(listener, clock, collector, bytes)):
            yield collector.receive


@asynccontextmanager
async def _can_frames(
    address: NetworkAddress, clock: Callable[[], float], collector: Collector
) -> AsyncIterator[Receive]:
    with socketcan.open_bus(address.host) as bus, closing(DatagramReader(bus, clock, collector, socketcan.as_line)):
        yield collector.receive


def _join(listener: socket.socket, address: NetworkAddress) -> None:
    """Share the group with other listeners, and hear it only on the chosen interface."""
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if sys.platform == "linux":
        listener.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
    membership = socket.inet_aton(address.host) + socket.inet_aton(address.interface or "0.0.0.0")
    listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
