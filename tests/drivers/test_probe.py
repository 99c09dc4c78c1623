"""Listening to a sensor for a while, on a real socket."""

import asyncio
import time

from drivers.probe import listen
from drivers.reading import Channel
from drivers.settings import SensorSettings
from tests.support.talker import lines, udp_talker


def test_a_sensor_is_heard_though_the_computer_stalls_for_all_of_the_listening_time():
    async def stalled(settings):
        asyncio.get_running_loop().call_later(0.005, time.sleep, 0.6)
        return await listen(settings, settings.address, 0.4)

    with udp_talker(lines("HEHDT,350.0,T")) as url:
        heard = asyncio.run(stalled(SensorSettings(name="gyro", url=url)))
    assert heard.channels == {Channel.HEADING}
    assert heard.seconds > 0.6  # what waited through the stall is counted, so its time must be too
