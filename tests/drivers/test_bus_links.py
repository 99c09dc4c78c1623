"""NMEA 2000 live: an NGT-1 on a pseudo-terminal, gateways on loopback, and SocketCAN's frames."""

import asyncio
import os
import socket
import struct
import tty

import can
import pytest
from can.interfaces.socketcan.socketcan import build_can_frame

from drivers.address import NetworkAddress
from drivers.formats.nmea2000.ngt1 import START_RECEIVING
from drivers.links import socketcan
from tests.drivers.buses import heave, identifier, sent
from tests.drivers.telegrams import sensor
from tests.drivers.test_live import driving, over_tcp, until, values
from tests.support.network import free_port

BUS = {"format": "nmea2000", "heave_positive": "up"}


def test_an_ngt1_is_told_to_start():
    master, terminal = os.openpty()
    tty.setraw(terminal)

    async def run():
        async with driving(f"serial://{os.ttyname(terminal)}?baud=115200", **BUS) as (_, readings):
            assert await asyncio.to_thread(os.read, master, 99) == START_RECEIVING
            os.write(master, b"\x03noise" + sent("NGT-1", heave(0.16)) + sent("NGT-1", heave(0.1)))  # a DLE and an LF
            await until(lambda: len(readings) == 2)
            assert values(readings) == [0.16, 0.1]

    try:
        asyncio.run(run())
    finally:
        os.close(master)
        os.close(terminal)


def test_a_gateway_over_tcp_is_reopened():
    connections = [sent("Yacht Devices", heave(1)), sent("Actisense", heave(2))]
    assert values(over_tcp(connections, 2, **BUS)[1]) == [1, 2]


def test_a_gateway_over_udp_need_not_end_its_lines():
    port = free_port(socket.SOCK_DGRAM)

    async def run():
        with socket.socket(type=socket.SOCK_DGRAM) as gateway:
            async with driving(f"udp://127.0.0.1:{port}", **BUS) as (driver, readings):
                line = sent("Yacht Devices", heave(1)).strip()
                await until(lambda: readings, lambda: gateway.sendto(line, ("127.0.0.1", port)))
                assert (set(values(readings)), driver.decoder.tally.rejected) == ({1}, {})

    asyncio.run(run())


def kernel_frame(pgn, data, **flags):
    return build_can_frame(can.Message(arbitration_id=identifier(pgn, 27), data=data, **flags))


def test_socketcan_frames_as_python_can_packs_them(monkeypatch):
    """A pair of sockets stands in for the bus, since few kernels in CI have CAN."""
    ours, bus = socket.socketpair(type=socket.SOCK_DGRAM)
    monkeypatch.setattr(socketcan, "open_bus", lambda interface: ours)
    for flags in ({"is_error_frame": True}, {"is_remote_frame": True}, {"is_fd": True}):
        bus.send(kernel_frame(*heave(9), **flags))
    bus.send(kernel_frame(*heave(1.25)))

    async def run():
        async with driving("can://can0", heave_positive="up") as (_, readings):
            await until(lambda: readings)
            assert [(reading.source, reading.value) for reading in readings] == [("unit/27:127252", 1.25)]

    with bus:
        asyncio.run(run())


@pytest.mark.parametrize(("pgn", "passes"), [(127257, True), (65280, True), (129029, True), (127488, False)])
def test_the_kernels_filter_passes_what_is_used(pgn, passes):
    (word,) = struct.unpack_from("=I", kernel_frame(pgn, bytes(8)))
    assert (
        any(word & mask == wanted & mask for wanted, mask in struct.iter_unpack("=II", socketcan.filters())) is passes
    )


@pytest.mark.parametrize(
    ("url", "wire_format", "address"),
    [
        ("can://can0", "nmea2000", NetworkAddress("can", "can0", 0)),
        ("ws://localhost:3000/signalk/v1/stream?subscribe=self", "signalk", NetworkAddress("ws", "localhost", 3000)),
        ("https://localhost/admin/#/dashboard", "signalk", NetworkAddress("wss", "localhost", 443)),
    ],
)
def test_the_format_follows_from_the_link(url, wire_format, address):
    assert (sensor(url=url).format, sensor(url=url).address) == (wire_format, address)
    with pytest.raises(ValueError, match=f'needs format = "{wire_format}"'):
        sensor(url=url, format="nmea")


@pytest.mark.parametrize("url", ["ws://localhost:3000?token=s3cret", "ws://me:s3cret@localhost", "w://me:s3cret@a"])
def test_a_secret_in_a_url_is_refused_unquoted(url):
    with pytest.raises(ValueError, match="token_file") as refusal:
        sensor(url=url)
    assert "s3cret" not in str(refusal.value)
