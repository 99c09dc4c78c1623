"""Listening to a sensor for a while, on a real socket."""

import asyncio
import socket
import time

from drivers.gate import Gate
from drivers.probe import listen
from drivers.reading import Channel
from drivers.settings import SensorSettings
from tests.support.talker import lines, udp_talker


def test_a_stall_of_the_computer_does_not_use_up_the_listening_time(monkeypatch):
    push = Gate.push

    def stall_once(gate, data, arrival):
        monkeypatch.setattr(Gate, "push", push)
        time.sleep(1.1)
        with socket.socket(type=socket.SOCK_DGRAM) as log:
            log.sendto(lines("VWVHW,,T,,M,8.0,N,,K"), ("127.0.0.1", settings.address.port))
        return push(gate, data, arrival)

    monkeypatch.setattr(Gate, "push", stall_once)
    with udp_talker(lines("HEHDT,350.0,T")) as url:
        settings = SensorSettings(name="unit", url=url)
        heard = asyncio.run(listen(settings, settings.address, 1.0))
    assert heard.channels == {Channel.HEADING, Channel.SPEED}
    assert heard.seconds > 1.1  # what waited through the stall is counted, so its time must be too
