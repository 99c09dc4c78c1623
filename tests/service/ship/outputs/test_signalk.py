"""The real daemon and the real Signal K server, in both directions."""

import asyncio
import gzip
import json
import math
import socket
import stat
import time
from contextlib import suppress

import psutil
import pytest

from drivers.probe import listen
from drivers.reading import KNOT
from drivers.settings import SensorSettings
from onboard.simulation.voyage import Track
from tests.drivers.buses import delta, update
from tests.support.bench import AURORA, SEA, sensor
from tests.support.health import health, part_becomes
from tests.support.inprocess import reports
from tests.support.network import Daemon, until
from tests.support.signalk import SignalK
from tests.support.voyages import START, degrees_apart, voyage

AT_SEA_S = 330
HEIGHT = "environment.water.waves.significantHeight"
ROLLING = "notifications.seastate.roll"


def deltas(end):
    """A voyage that ends at this time, at 2.5 Hz, with heave positive down."""
    columns = voyage([SEA], Track(215, 8), duration_s=AT_SEA_S)
    names = ("time", "heave_m", "roll_deg", "pitch_deg", "heading_deg", "speed_kn")
    for moment, up, roll, pitch, heading, knots in zip(*(columns[name][::4].tolist() for name in names), strict=True):
        values = {
            "navigation.attitude": {"roll": math.radians(roll), "pitch": math.radians(pitch), "yaw": None},
            "environment.heave": -up,
            "navigation.headingTrue": math.radians(heading),
            "navigation.speedThroughWater": knots * KNOT,
        }
        yield delta(update(values, time=moment - START - AT_SEA_S + end)).decode()


def sea_on(server):
    """In one request, since a report from early in that voyage may go stale between two."""
    sea = server.leaf("environment.water.waves")
    return sea if sea["significantHeight"]["value"] else None


def answered_pending(server, verdict):
    (request,) = until(server.requests, "an access request")
    assert "seastate" in request["accessDescription"]
    server.answer(request, verdict)


def check_a_denial_is_final(server, token_file):
    settings = SensorSettings(name="other", url=server.url, token_file=token_file)

    def fault():
        return str(asyncio.run(listen(settings, settings.address, 0.1)).link_error)

    assert "waiting for access" in fault()
    assert "waiting for access" in fault()
    (orphan,) = server.requests()
    token_file.write_text(json.dumps(json.loads(token_file.read_text()) | {"request": None}))  # its receipt was lost
    assert "waiting for access" in fault()
    server.answer(orphan, "denied")
    assert "waiting for access" in fault()
    answered_pending(server, "denied")
    assert f"to ask again, delete {token_file}" in fault()
    assert "denied" in fault()
    assert server.requests() == []


def test_motions_come_from_the_server_and_the_sea_goes_back(tmp_path, broker):
    with socket.create_server(("127.0.0.1", 0)) as listener, SignalK(tmp_path / "server", listener) as server:
        config = (
            f"{AURORA}[estimator]\nwindow_s = 300\nevery_s = 30\n[guidance]\nroll_rms_deg = 0.3\n"
            + sensor("boat", server.url, "heave_positive = 'down'\nclock = 'stamp'\nsilence_s = 300")
            + f"[[outputs]]\nname = 'boat'\nurl = '{server.url}'\n"
        )
        assert server.requests() == []  # answered once it has started
        with Daemon(tmp_path, config, broker.url) as daemon:
            until(lambda: "waiting for access" in str(health(daemon)["sensors"][0].get("detail")))
            held = psutil.Process(server.process.pid).net_connections()
            assert {(link.type, link.laddr.ip) for link in held} == {(socket.SOCK_STREAM, "127.0.0.1")}
            answered_pending(server, "approved")  # once, for the sensor and the output
            until(lambda: server.leaf(HEIGHT), "our first delta")
            until(lambda: health(daemon)["sensors"][0]["state"] != "down")
            assert (server.leaf(HEIGHT)["value"], server.leaf(HEIGHT)["meta"]["units"]) == (None, "m")

            with server.stream() as boat:
                boat.send(delta(update({"environment.heave": "deep"}, time=time.time())).decode())
                for message in deltas(time.time()):
                    boat.send(message)
                    time.sleep(0.002)  # or the server would thin them out
                sea = until(lambda: sea_on(server), "a sea on the server")
            assert sea["significantHeight"]["value"] == pytest.approx(SEA.hs_m, rel=0.3)
            assert sea["significantHeight"]["$source"] == "seastate"
            assert degrees_apart(math.degrees(sea["directionTrue"]["value"]), SEA.direction_deg) < 25
            alarm = until(lambda: server.leaf(ROLLING).get("value"), "a notification")
            assert (alarm["state"] in ("warn", "alarm"), alarm["method"]) == (True, ["visual", "sound"])
            assert "Heavy rolling" in alarm["message"]
            assert until(lambda: health(daemon)["sensors"][0]["rejected"]) == {"malformed": 1}

            check_a_denial_is_final(server, tmp_path / "other.token")

            server.kill()
            part_becomes(daemon, "output_boat", ok=False)
            with SignalK(tmp_path / "server", listener) as again:
                again.leaf(HEIGHT)  # answered once it has started
                with again.stream() as boat:  # as if an earlier run had left it
                    left = {"notifications.seastate.surf_riding": {"state": "warn", "method": [], "message": "Old"}}
                    boat.send(delta(update(left, "seastate")).decode())
                    until(
                        lambda: (
                            again.leaf("notifications.seastate.surf_riding").get("value", {}).get("state") == "normal"
                        )
                    )
                    until(lambda: again.leaf(ROLLING) and again.leaf(HEIGHT).get("value"), "the sea to be sent again")
                    accepted = health(daemon)["sensors"][0]["accepted"]
                    until(
                        lambda: (
                            boat.send(delta(update({"navigation.speedThroughWater": 4.1}, time=time.time())).decode())
                            or health(daemon)["sensors"][0]["accepted"] > accepted
                        ),
                        "the sensor to be heard again",
                    )
                assert again.requests() == []
                said = daemon.get("/api/health")[1] + daemon.get("/metrics")[1]
                assert daemon.stop() == 0
                assert again.leaf(HEIGHT)["value"] is None

    (token_file,) = (tmp_path / "state").glob("*.token")
    assert stat.S_IMODE(token_file.stat().st_mode) == 0o600
    token = json.loads(token_file.read_text())["token"]
    assert token not in said + daemon.output
    for file in filter(lambda path: path.is_file() and path != token_file, (tmp_path / "state").rglob("*")):
        content = file.read_bytes()
        with suppress(gzip.BadGzipFile):
            content = gzip.decompress(content)
        assert token.encode() not in content
    assert "Traceback" not in daemon.output
    replayed = reports(tmp_path / "state", "--config", daemon.config)[-1]
    assert replayed["hs_m"] == pytest.approx(SEA.hs_m, rel=0.3)
