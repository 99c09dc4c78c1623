"""A steady sender's datagrams wait in the socket, and must still be dated when they came."""

import asyncio
import socket
import time

import pytest

from drivers.address import parse_address
from drivers.links import datagrams
from drivers.transports import open_link
from tests.support.network import free_port


def heard(monkeypatch, send):
    """The chunks of a link that has become steady, up to the datagram `end`."""
    monkeypatch.setattr(datagrams, "_STEADY_BEATS", 1)
    monkeypatch.setattr(datagrams, "_LATE_S", 5.0)  # for a busy computer
    port = free_port(socket.SOCK_DGRAM)

    async def listen(sender):
        async with open_link(parse_address(f"udp://127.0.0.1:{port}"), time.monotonic, 0.05) as receive:
            sender.connect(("127.0.0.1", port))
            for _ in range(3):
                sender.send(b"steady")
                await receive()
            send(sender)  # the loop stands still meanwhile
            sender.send(b"end")
            chunks = []
            while not chunks or chunks[-1][1] != b"end":
                chunks += await receive()
            return chunks[:-1]

    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        return asyncio.run(listen(sender))


def test_each_is_dated_when_it_came_and_not_when_it_was_read(monkeypatch):
    sent = []

    def send(sender):
        for _ in range(5):
            sent.append(time.monotonic())
            sender.send(b"telegram")
            time.sleep(0.1)
        sent.append(time.monotonic())

    arrivals = [arrival for arrival, _ in heard(monkeypatch, send)]
    assert len(arrivals) == 5
    assert all(sent[i] - 0.05 < arrival < sent[i + 1] for i, arrival in enumerate(arrivals))


@pytest.mark.parametrize("step_s", [0, 3600, -3600])
def test_a_burst_comes_whole_and_in_order_whatever_the_system_clock_does(monkeypatch, step_s):
    began, real = time.monotonic(), time.time

    def send(sender):
        for number in range(150):
            sender.send(b"%d" % number)
        monkeypatch.setattr(time, "time", lambda: real() + step_s)

    arrivals, numbers = zip(*heard(monkeypatch, send), strict=True)
    assert list(map(int, numbers)) == list(range(150))
    assert began < arrivals[0]
    assert arrivals[-1] < time.monotonic() + 0.001
    assert list(arrivals) == sorted(arrivals)
