"""What a ship does to the real daemon. Each fault must show in `health`, and pass without anybody's help."""

import os
import pty
import random
import resource
import socket
import sqlite3
import time
import tty
from contextlib import closing, suppress
from datetime import datetime

import pytest

from tests.support.bench import SEA, Bench
from tests.support.command import seastate
from tests.support.health import exported, health, part_becomes, sensor_becomes
from tests.support.inprocess import reports
from tests.support.network import Daemon, Mosquitto, Subscriber, until
from tests.support.relay import Relay


def next_sea(subscriber):
    seen = len(subscriber.payloads("state"))
    report = until(lambda: next((r for r in subscriber.messages("state")[seen:] if r["hs_m"]), None), "a sea")
    assert report["hs_m"] == pytest.approx(SEA.hs_m, rel=0.35)
    return report


def test_sigkill_loses_no_published_report(tmp_path, broker, subscriber):
    moments = random.Random(4)
    with Bench(tmp_path, past=False) as bench:
        for _ in range(20):
            with Daemon(tmp_path, bench.config, broker.url) as daemon:
                if moments.random() < 0.7:  # the others die while they start
                    seen = len(subscriber.payloads("state"))
                    until(lambda seen=seen: len(subscriber.payloads("state")) > seen)
                time.sleep(moments.uniform(0, 1))
            with closing(sqlite3.connect(f"file:{tmp_path}/state/reports.sqlite?mode=ro", uri=True)) as store:
                assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    stored = exported(daemon)
    assert len(subscriber.messages("state")) >= 10
    assert all(report in stored for report in subscriber.messages("state"))
    replayed = reports(tmp_path / "state", "--config", daemon.config)[-1]
    assert 7.8 <= replayed["navigation"]["speed_kn"] <= 8.2  # the least and the most that the noisy log sends


def test_a_restart_refills_the_window_past_a_torn_log_and_mends_a_damaged_store(tmp_path, broker, subscriber):
    with Bench(tmp_path) as bench:
        with Daemon(tmp_path, bench.config, broker.url) as daemon:
            until(lambda: len(subscriber.payloads("state")) > 3)
            assert daemon.stop() == 0
        before = exported(daemon)
        with max((tmp_path / "state/raw").iterdir()).open("ab") as log:
            log.write(b"%.3f\tunit\t$PSXN,23,1.0" % time.time() + bytes(300))
        with (tmp_path / "state/reports.sqlite").open("r+b") as store:
            store.write(b"\xff" * 4096)

        with Daemon(tmp_path, bench.config, broker.url) as daemon:
            assert next_sea(subscriber)["window_s"] == 300
            assert f"{len(before)} reports were rescued" in part_becomes(daemon, "store", True)["last_fault"]
            assert until(lambda: "torn" in (health(daemon)["parts"]["raw_log"]["last_fault"] or ""))
            assert exported(daemon)[: len(before)] == before
            assert len(list((tmp_path / "state").glob("reports.damaged-*.sqlite"))) == 1


def test_a_full_disk_stops_no_report_and_loses_none(tmp_path, broker, subscriber):
    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config, broker.url) as daemon:
        next_sea(subscriber)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))  # no write succeeds
        part_becomes(daemon, "store", False)
        assert "cannot be written" in part_becomes(daemon, "raw_log", False)["detail"]
        next_sea(subscriber)
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        part_becomes(daemon, "store", True)
        part_becomes(daemon, "raw_log", True)
        published = subscriber.messages("state")
        assert daemon.stop() == 0
    stored = exported(daemon)
    assert all(report in stored for report in published)


def test_a_broker_that_restarts_and_a_link_that_is_half_dead(tmp_path, broker):
    with Relay(broker.port) as relay, Bench(tmp_path) as bench:  # noqa: SIM117
        with Daemon(tmp_path, bench.config, f"mqtt://127.0.0.1:{relay.port}") as daemon:
            with Subscriber(broker.port) as subscriber:
                next_sea(subscriber)
                relay.dead = True
                assert "timed out" in part_becomes(daemon, "broker", False)["detail"]
                relay.dead = False
                part_becomes(daemon, "broker", True)
                stored = exported(daemon)
                until(lambda: stored[-1] in subscriber.messages("state"))
                heard = subscriber.messages("state")
                assert all(report in heard for report in stored[stored.index(heard[0]) :])
    with Bench(tmp_path, past=False) as bench, Daemon(tmp_path, bench.config, broker.url) as daemon:
        part_becomes(daemon, "broker", True)
        broker.kill()
        part_becomes(daemon, "broker", False)
        with Mosquitto(tmp_path, broker.port), Subscriber(broker.port) as subscriber:
            part_becomes(daemon, "broker", True)
            next_sea(subscriber)
            assert subscriber.payloads("status")[-1] == "online"


def test_a_serial_port_that_vanishes_and_returns(tmp_path, broker, subscriber):
    device, ends = tmp_path / "ttyUSB0", []

    def plug_in():
        ends[:] = pty.openpty()
        tty.setraw(ends[1])
        os.set_blocking(ends[0], False)
        device.symlink_to(os.ttyname(ends[1]))

    def pull_out():
        device.unlink()
        while ends:
            os.close(ends.pop(0))

    def send(line):
        with suppress(OSError, IndexError):
            os.write(ends[0], line)

    plug_in()
    with (
        Bench(tmp_path, send=send, url=f"serial://{device}?baud=115200") as bench,
        Daemon(tmp_path, bench.config, broker.url) as daemon,
    ):
        sensor_becomes(daemon, "ok")
        pull_out()
        sensor_becomes(daemon, "down")
        plug_in()
        assert sensor_becomes(daemon, "ok")["reopenings"] > 0
        next_sea(subscriber)
    pull_out()


def test_silence_and_a_flood_of_garbage(tmp_path, broker, subscriber):
    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config, broker.url) as daemon:
        next_sea(subscriber)
        bench.silent = True
        sensor_becomes(daemon, "silent")
        noise = random.Random(0)

        def flooded():
            for _ in range(300):
                bench.datagram(noise.randbytes(1400))
            return (sensor := health(daemon)["sensors"][0])["state"] == "garbage" and sensor

        assert sum(until(flooded)["rejected"].values()) > 100
        bench.silent = False
        sensor_becomes(daemon, "ok")
        next_sea(subscriber)
        assert max((tmp_path / "state/raw").iterdir()).stat().st_size < 300_000


def test_no_sample_is_dropped_while_estimates_run(tmp_path, broker, subscriber):
    with Bench(tmp_path) as bench:
        bench.silent = True
        with Daemon(tmp_path, bench.config.replace("silence_s = 2", "silence_s = 99"), broker.url) as daemon:
            next_sea(subscriber)
            bench.sent, bench.silent = 0, False  # the first few went out before the daemon listened
            seen = len(subscriber.payloads("state"))
            until(lambda: sum(bool(report["hs_m"]) for report in subscriber.messages("state")[seen:]) >= 8)
            until(lambda: bench.sent > 100)
            bench.silent = True
            until(lambda: health(daemon)["sensors"][0]["accepted"] == bench.sent, "every telegram to be counted")
            assert health(daemon)["dropped_readings"] == 0


def test_the_raw_log_replays_to_the_published_reports(tmp_path, broker, subscriber):
    with Bench(tmp_path, past=False) as bench, Daemon(tmp_path, bench.config, broker.url) as daemon:
        subscriber.wait_for("state", lambda report: report["window_s"] >= 8)
        assert daemon.stop() == 0
    published = subscriber.messages("state")
    assert published[-1]["navigation"]["heading_deg"] is not None
    assert reports(tmp_path / "state", "--config", daemon.config, "--every", 1)[: len(published)] == published


def test_the_clock_may_step(tmp_path, broker, subscriber):
    (tmp_path / "step").write_text("0")
    (tmp_path / "sitecustomize.py").write_text(
        f"import pathlib, time\nreal, step = time.time, pathlib.Path({str(tmp_path / 'step')!r})\n"
        "time.time = lambda: real() + float(step.read_text())\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])}
    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config, broker.url, env=environment) as daemon:
        before = next_sea(subscriber)
        (tmp_path / "next").write_text("-86400")
        (tmp_path / "next").replace(tmp_path / "step")
        after = subscriber.wait_for("state", lambda report: report["time"] < before["time"])
        assert "stepped by -86400 s" in daemon.output
    assert time.time() - datetime.fromisoformat(after["time"]).timestamp() == pytest.approx(86400, abs=200)
    assert after["window_s"] == 300
    assert after["hs_m"] == pytest.approx(before["hs_m"], rel=0.1)


def test_systemd_is_told_and_a_second_daemon_is_refused(tmp_path, broker):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, Bench(tmp_path, past=False) as bench:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(150)
        environment = os.environ | {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "2000000"}
        with Daemon(tmp_path, bench.config, broker.url, env=environment) as daemon:
            assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            assert "another daemon is using it" in seastate("run", "--config", daemon.config, status=2).stderr
            daemon.process.terminate()
            until(lambda: systemd.recv(99) == b"STOPPING=1")
