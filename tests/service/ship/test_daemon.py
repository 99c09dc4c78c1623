"""The real daemon, between real ports and a real broker."""

import json
import os
import pty
import socket
import time
import tty
from datetime import datetime
from itertools import pairwise

import pytest
from prometheus_client.parser import text_string_to_metric_families

from drivers.stamps import format_stamp
from onboard.simulation.telegrams import telegrams
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.bench import AURORA, sensor
from tests.support.command import PALMER, seastate
from tests.support.inprocess import reports
from tests.support.network import Daemon, Subscriber, free_port, until
from tests.support.outside import shared
from tests.support.voyages import degrees_apart, voyage


def replay_palmer(tmp_path, broker, unit, method):
    log = shared(f"data/ship/NBP1406_{unit}-2014-08-01")
    config = f"{PALMER}[estimator]\nmethod = '{method}'\n" + sensor(unit, f"file:{log}?speed=1000")
    (folder := tmp_path / unit).mkdir()
    with Subscriber(broker.port, "-R") as subscriber, Daemon(folder, config, broker.url) as daemon:
        until(lambda: "the replay has ended" in daemon.output)
        assert daemon.stop() == 0
        until(lambda: "offline" in subscriber.payloads("status"))
        return subscriber.messages("state")


@pytest.mark.parametrize("method", ["kalman", "auto"])
def test_palmer_logs_reach_a_subscriber(tmp_path, broker, method):
    published = replay_palmer(tmp_path, broker, "seap", method)
    last = published[-1]
    assert last["motion"]["heave_significant_m"] == pytest.approx(4.38, rel=0.05)
    assert 3 < last["hs_m"] < 6.5
    assert degrees_apart(last["relative_direction_deg"], 0) < 45
    assert {"speed_over_ground", "dimensions_only"} <= set(last["reasons"])
    assert replay_palmer(tmp_path, broker, "s330", method)[-1]["hs_m"] == pytest.approx(last["hs_m"], rel=0.1)

    assert min(system["tp_s"] for report in published for system in report["systems"]) > 4.5  # too short to move her

    first = next(report for report in published if report["hs_m"] is not None)
    assert first["window_s"] <= 174  # and it comes 6 s after its time
    assert "provisional" in first["reasons"]
    times = [datetime.fromisoformat(report["time"]).timestamp() for report in published[:-1]]
    assert {later - earlier for earlier, later in pairwise(times)} == {10}


def test_telegrams_over_serial_tcp_and_udp_become_a_report(tmp_path, broker, subscriber):
    columns = voyage([WaveSystem(3.0, 10.0, 250)], Track(heading_deg=215, speed_kn=8), duration_s=420)
    master, terminal = pty.openpty()
    tty.setraw(terminal)
    server, udp_port = socket.create_server(("127.0.0.1", 0)), free_port(socket.SOCK_DGRAM)
    stamped = "clock = 'stamp'\nsilence_s = 300\n"  # so that seven minutes at sea need not take seven minutes here
    config = (
        AURORA
        + sensor("motion", f"serial://{os.ttyname(terminal)}?baud=115200", stamped)
        + sensor("navigation", f"udp://127.0.0.1:{udp_port}", stamped)
        + sensor("radar", f"tcp://127.0.0.1:{server.getsockname()[1]}", stamped)
        + "format = 'line'\nfields = [{column = 'radar_range_m'}]\n"
    )
    with Daemon(tmp_path, config, broker.url) as daemon, server, socket.socket(type=socket.SOCK_DGRAM) as udp:
        subscriber.wait_for("health", lambda health: health["uptime_s"] > 0)
        with server.accept()[0] as tcp:
            send = {"motion": lambda line: os.write(master, line), "radar": tcp.sendall}
            for count, (moment, source, text) in enumerate(telegrams(columns)):
                line = f"{format_stamp(moment)} {text}\r\n".encode()
                if count % 1000 == 500:
                    os.write(master, b"\xff\x00$PSXN,23,1.0,\r\n$PSXN,23,1,2,3,4*00\r\n")
                if source != "gyro":
                    send.get(source, lambda line: udp.sendto(line, ("127.0.0.1", udp_port)))(line)
                if count % 30 == 0:
                    time.sleep(0.015)
            report = subscriber.wait_for("state", lambda report: report["window_s"] >= 400)
            health = subscriber.wait_for("health", lambda health: health["sensors"][2]["accepted"] > 4190)

        assert report["hs_m"] == pytest.approx(3.0, rel=0.2)
        assert report["tp_s"] == pytest.approx(10.0, rel=0.15)
        assert degrees_apart(report["direction_deg"], 250) < 20
        assert report["channels"] == ["heave", "roll", "pitch", "radar"]
        assert report["navigation"]["speed_kn"] == pytest.approx(8, abs=0.2)
        assert sum(health["sensors"][0]["rejected"].values()) >= 26
        assert subscriber.wait_for("spectrum", lambda spectrum: spectrum["density_m2_hz_deg"])

        assert json.loads(daemon.get("/api/state")[1])["vessel"] == "aurora"
        assert daemon.get("/healthz")[0] == 200
        metrics = {family.name: family for family in text_string_to_metric_families(daemon.get("/metrics")[1])}
        assert metrics["seastate_wave_height_meters"].samples[0].value == pytest.approx(report["hs_m"], rel=0.1)
        assert daemon.stop() == 0
    replayed = reports(tmp_path / "state", "--config", daemon.config, "--every", 10)
    assert replayed[:40] == subscriber.messages("state")[:40]
    os.close(master)
    os.close(terminal)


@pytest.mark.parametrize("ending", ["stop", "kill"])
def test_status_goes_offline_however_it_ends_and_state_is_retained(tmp_path, broker, subscriber, ending):
    config = AURORA + sensor("mute", f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}") + "[estimator]\nevery_s = 1"
    with Daemon(tmp_path, config, broker.url) as daemon:
        report = subscriber.wait_for("state")
        assert (report["hs_m"], report["quality"], report["reasons"]) == (None, "bad", ["no_data"])
        assert getattr(daemon, ending)() == (0 if ending == "stop" else -9)
    until(lambda: subscriber.payloads("status") == ["online", "offline"])
    with Subscriber(broker.port) as late:
        assert late.wait_for("state")["quality"] == "bad"
        assert until(lambda: late.payloads("status")) == ["offline"]


@pytest.mark.parametrize(
    ("more", "message"),
    [("", "has no sensors"), (sensor("log", "file:absent.log"), "absent.log")],
)
def test_a_daemon_that_cannot_start_says_why(tmp_path, more, message):
    (config := tmp_path / "config.toml").write_text(AURORA + more)
    error = seastate("run", "--config", config, status=2).stderr
    assert message in error
    assert len(error.splitlines()) == 1
