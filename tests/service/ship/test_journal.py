"""Alerts, acknowledgements and loadings, from the real daemon to its journal and back."""

import csv
import json
import socket
import time
from urllib.request import Request

import pytest

from drivers.stamps import format_stamp
from onboard.simulation.telegrams import telegrams
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.bench import AURORA, sensor
from tests.support.command import PALMER
from tests.support.inprocess import reports, run
from tests.support.network import Daemon, fetch, until
from tests.support.outside import shared
from tests.support.voyages import voyage

CRANE = "[[operations]]\nname = '=Crane'\nroll_max_deg = 2\n"


def post(daemon, route, body=b""):
    return fetch(Request(f"http://127.0.0.1:{daemon.port}{route}", body))


def send(wire, lines):
    for first in range(0, len(lines), 60):
        wire.sendall(b"".join(lines[first : first + 60]))
        time.sleep(0.015)


def latest(daemon, topic):
    status, text = daemon.get(f"/api/{topic}")
    return json.loads(text) if status == 200 else {}


def test_what_was_raised_and_entered_is_stored_exported_and_replayed(tmp_path, broker, subscriber):
    columns = voyage([WaveSystem(3.5, 9.5, 90, 3.3, 15)], Track(0, 12), 400)
    lines = [f"{format_stamp(at)} {text}\r\n".encode() for at, source, text in telegrams(columns) if source != "radar"]
    server, half = socket.create_server(("127.0.0.1", 0)), len(lines) * 3 // 4
    unit = sensor("unit", f"tcp://127.0.0.1:{server.getsockname()[1]}", "clock = 'stamp'\nsilence_s = 300")
    config = AURORA + CRANE + "[estimator]\nmethod = 'kalman'\n" + unit
    with server, Daemon(tmp_path, config, broker.url) as daemon, server.accept()[0] as wire:
        subscriber.wait_for("health", lambda health: health["uptime_s"] > 0)
        send(wire, lines[:half])
        subscriber.wait_for("state", lambda report: report["window_s"] >= 280)
        assert subscriber.wait_for("operations", lambda message: message["operations"][0]["status"] == "no_go")
        alert = next(alert for alert in latest(daemon, "alerts")["alerts"] if alert["category"] == "sea")
        assert post(daemon, f"/api/alerts/{alert['id']}/acknowledge")[0] < 300
        send(wire, lines[half:])
        subscriber.wait_for("state", lambda report: report["window_s"] >= 380)
        status, why = post(daemon, "/api/loading", b'{"draught_m": 60}')
        assert (status, "Draught must be from" in why) == (400, True)
        assert post(daemon, "/api/loading", b'{"draught_m": "deep"}')[0] == 400
        assert post(daemon, "/api/loading", b'{"draught_m": 5.5, "roll_period_s": 12}')[0] == 202
        until(lambda: {"loading", "acknowledged"} <= {e["kind"] for e in latest(daemon, "journal")["events"]})
        assert daemon.stop() == 0

    run("export", "--config", daemon.config, "--events", "--output", table := tmp_path / "events.csv")
    rows = list(csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines()))
    assert {"raised", "advice", "operation", "acknowledged", "loading"} <= {row["kind"] for row in rows}
    assert not any(cell.startswith("=") for row in rows for cell in row.values())

    stored = [
        json.loads(line) for line in run("export", "--config", daemon.config, "--events", "--json")[0].splitlines()
    ]
    replayed = reports(tmp_path / "state", "--config", daemon.config, "--every", 10, "--guidance")
    again = [event for report in replayed[:38] for event in report["events"]]
    assert {"raised", "advice", "acknowledged"} <= {event["kind"] for event in again}
    assert [event | {"time": None} for event in again] == [event | {"time": None} for event in stored[: len(again)]]

    with Daemon(tmp_path, config.replace("clock = 'stamp'", ""), broker.url) as daemon:
        until(lambda: latest(daemon, "guidance"))
        loading = latest(daemon, "guidance")["loading"]
        assert (loading["draught_m"], loading["roll_period_s"], loading["entered"]) == (5.5, 12, True)
        assert "loading" in {event["kind"] for event in latest(daemon, "journal")["events"]}


@pytest.mark.parametrize("unit", ["s330", "seap"])
def test_the_palmer_head_to_sea_gets_no_roll_alert_and_no_turn(tmp_path, unit):
    (config := tmp_path / "palmer.toml").write_text(PALMER)
    found = reports(shared(f"data/ship/NBP1406_{unit}-2014-08-01"), "--config", config, "--every", 20, "--guidance")
    assert found[-1]["guidance"]["present"]
    assert [alert for report in found for alert in report["alerts"]["alerts"] if alert["category"] == "sea"] == []
    assert not any(report["guidance"]["ways_out"] for report in found)
