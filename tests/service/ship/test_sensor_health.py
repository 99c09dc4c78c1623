"""A sensor that is heard well, but lies, is named in `health` by the real daemon."""

import json
import socket
import time

import pytest

from drivers.settings import SensorSettings
from drivers.stamps import format_stamp
from tests.drivers.telegrams import sentence
from tests.support.bench import AURORA, sensor, write_past
from tests.support.health import health
from tests.support.network import Daemon, free_port, until
from tests.support.talker import lines, repeating, udp_talker

HEADING, TRACK, FOULED_LOG = "HEHDT,215.0,T", "GPVTG,215.0,T,,M,12.0,N,22.2,K,A", "VWVHW,,T,,M,0.0,N,0.0,K"


def test_a_fouled_log_and_a_clock_that_is_ahead_are_named(tmp_path, broker):
    port = free_port(socket.SOCK_DGRAM)
    with (
        udp_talker(lines(HEADING, TRACK, "PSXN,23,0.10,0.20,215.0,0.30")) as unit,
        udp_talker(lines(FOULED_LOG)) as log,
        udp_talker(lines("HCHDG,213.0,,,,")) as spare,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):

        def send_wind(data):
            udp.sendto(format_stamp(time.time() + 18).encode() + b" " + data, ("127.0.0.1", port))

        sent = [("unit", HEADING), ("unit", TRACK), ("log", FOULED_LOG)]
        past = [(second, name, sentence(body)) for second in range(-280, 0) for name, body in sent]
        urls = {"unit": unit, "log": log}
        write_past(tmp_path, [SensorSettings(name=name, url=url) for name, url in urls.items()], time.time(), past)
        config = AURORA + "[estimator]\nevery_s = 1\n" + "".join(sensor(*pair) for pair in urls.items())
        config += sensor("wind", f"udp://127.0.0.1:{port}", "clock = 'stamp'")
        config += sensor("spare", spare, "silence_s = 2")
        with repeating(send_wind, lines("WIMWV,30.0,R,20.0,N,A")), Daemon(tmp_path, config, broker.url) as daemon:

            def judged():
                sensors = {s.get("name"): s for s in health(daemon)["sensors"]}
                remarked = all(sensors.get(name, {}).get("detail") for name in ("log", "wind", "spare"))
                return remarked and "spare" in sensors["spare"]["detail"] and sensors["log"]["faults"] and sensors

            sensors = until(judged)
            assert not health(daemon)["ok"]
            assert "log_fault" in json.loads(daemon.get("/api/state")[1])["reasons"]
            assert 'seastate_clock_skew_seconds{sensor="wind"' in daemon.get("/metrics")[1]

    assert (sensors["log"]["state"], sensors["log"]["faults"][0]["quantity"]) == ("invalid", "speed")
    assert sensors["log"]["detail"].startswith("its speed ")
    assert (sensors["unit"]["state"], sensors["unit"]["faults"]) == ("ok", [])
    assert sensors["wind"]["clock_skew_s"] == pytest.approx(18, abs=2)
    assert "ahead of the computer's" in sensors["wind"]["detail"]
    assert sensors["spare"]["state"] == "ok"
