"""`seastate fleet` behind a real Mosquitto, and `Fleet` behind the embedded broker."""

import asyncio
import json
import os
import resource
import socket
import subprocess
import time
from urllib.request import Request

import pytest
from prometheus_client.parser import text_string_to_metric_families

from onboard.service.broker import broker_for
from onboard.service.fleet.subscriber import Fleet
from onboard.service.lifetime import running
from onboard.service.mqtt import Link
from onboard.service.parts import Part
from onboard.simulation.fleet import messages, simulated_ships
from tests.support.command import seastate
from tests.support.fleet import LONG_QUEUE, Office, outcomes, publish, send
from tests.support.network import PATIENCE_S, Mosquitto, fetch, free_port, until
from tests.support.outside import ROOT, program


def reports_of(ship, count):
    now = time.time()
    return [pair for pair in messages([ship], now - 60 * count, now, 60) if pair[0].endswith("state")]


def stored_times(office, ship):
    return [row["time"] for row in office.api("history.csv", ship=ship.vessel)]


def times(pairs):
    return [json.loads(payload)["time"] for _, payload in pairs]


@pytest.fixture
def shore(tmp_path):
    with Mosquitto(tmp_path, settings=LONG_QUEUE) as mosquitto:
        yield mosquitto


def test_a_backlog_survives_absence_and_sigkill_and_is_stored_once(tmp_path, shore):
    (ship,) = simulated_ships(1)
    sent = reports_of(ship, 1500)
    with Office(tmp_path, shore) as office:
        assert office.stop() == 0
    publish(shore.url, sent[:1200] + sent[1190:])
    for _ in range(2):
        with Office(tmp_path, shore) as office:
            until(lambda: office.count("stored") + office.count("duplicate"))
    with Office(tmp_path, shore) as office:
        publish(shore.url, [("seastate/last/status", "online")])
        until(lambda: len(office.api("ships")["ships"]) == 2)
        assert stored_times(office, ship) == times(sent)


def test_what_a_full_disk_refuses_stays_with_the_broker(tmp_path, shore):
    (ship,) = simulated_ships(1)
    sent = reports_of(ship, 300)
    with Office(tmp_path, shore) as office:
        resource.prlimit(office.process.pid, resource.RLIMIT_FSIZE, (100_000, resource.RLIM_INFINITY))
        publish(shore.url, sent)
        until(lambda: not office.api("health")["parts"]["store"]["ok"])
        assert office.count("stored") < len(sent)
        assert fetch(office.url + "/healthz")[0] == 200
    with Office(tmp_path, shore) as office:
        publish(shore.url, [("seastate/last/status", "online")])
        until(lambda: len(office.api("ships")["ships"]) == 2)
        assert stored_times(office, ship) == times(sent)


def test_it_tells_systemd_and_outlasts_its_broker(tmp_path, shore):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(address := str(tmp_path / "notify"))
        manager.settimeout(PATIENCE_S)
        with Office(
            tmp_path, shore, env=os.environ | {"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "600000000"}
        ) as office:
            assert [manager.recv(99), manager.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
            assert "<title>Fleet" in fetch(office.url)[1]
            assert (
                "another fleet is using it" in seastate("fleet", "--config", tmp_path / "fleet.toml", status=2).stderr
            )
            shore.kill()
            until(lambda: not office.api("health")["parts"]["broker"]["ok"])
            with Mosquitto(tmp_path, shore.port) as again:
                publish(again.url, reports_of(simulated_ships(1)[0], 1))
                until(lambda: office.count("stored") == 1)
            assert office.stop() == 0
            assert manager.recv(99) == b"STOPPING=1"


def test_off_loopback_it_wants_a_password(tmp_path):
    (config := tmp_path / "fleet.toml").write_text(
        f"[mqtt]\nurl = 'mqtt://127.0.0.1:{free_port()}'\n[http]\nlisten = '0.0.0.0:0'\n"
    )
    assert "password_file" in seastate("fleet", "--config", config, status=2).stderr


def test_a_password_guards_every_route(tmp_path, shore):
    (tmp_path / "secret").write_text("s3cret")
    with Office(tmp_path, shore, http="password_file = 'secret'") as office:
        for route in ("/metrics", "/fleet", "/fleet/metrics", "/fleet/api/ships", "/fleet/api/history.csv?ship=a"):
            assert fetch(office.url + route)[0] == 401
        assert (
            "seastate_part_up" in fetch(Request(office.url + "/metrics", headers={"Authorization": "Bearer s3cret"}))[1]
        )


def test_each_grafana_query_finds_something_in_the_real_metrics(tmp_path, shore):
    now, ships = time.time(), simulated_ships()
    with Office(tmp_path, shore) as office:
        sent = [*messages(ships[1:], now - 60, now, 60), *messages(ships[:1], now - 86460, now - 86400, 60)]
        publish(shore.url, sent)
        until(lambda: office.count("stored") == len(sent))
        text = fetch(office.url + "/metrics")[1]
    subprocess.run([program("promtool"), "check", "metrics"], input=text, text=True, check=True)
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    heights = {
        sample.labels["vessel"]: sample.value for sample in samples if sample.name.endswith("wave_height_meters")
    }
    assert heights == {ship.vessel: ship.report(int(now)).hs_m for ship in ships[1:]}  # not the stale one's

    def series(sample):
        labels = ",".join(f'{name}="{value}"' for name, value in (sample.labels | {"job": "fleet"}).items())
        return {"series": f"{sample.name}{{{labels}}}", "values": f"{sample.value:f}+0x10"}

    panels = json.loads((ROOT / "deploy/grafana/fleet.json").read_text())["panels"]
    queries = [t["expr"].replace("$job", "fleet").replace("$vessel", ".*") for p in panels for t in p["targets"]]
    found = {"eval_time": "10m", "exp_samples": [{"labels": "{}", "value": 1}]}
    cases = [{"expr": f"count({query}) > bool 0", **found} for query in queries]
    test = {"interval": "1m", "input_series": list(map(series, samples)), "promql_expr_test": cases}
    (tmp_path / "queries.yml").write_text(json.dumps({"tests": [test]}))
    subprocess.run([program("promtool"), "test", "rules", tmp_path / "queries.yml"], check=True)


def test_behind_the_embedded_broker(tmp_path, monkeypatch):
    monkeypatch.setattr("onboard.service.broker._USUAL_PORT", 0)
    now, ships = time.time(), simulated_ships(3)
    early, late = list(messages(ships[:1], now - 60, now, 60)), list(messages(ships[1:], now - 3600, now, 60))

    async def main():
        async with broker_for(None) as broker, asyncio.timeout(PATIENCE_S):
            fleet, link = Fleet(broker, tmp_path), Link(broker, Part("ship"))
            await link.keep(lambda connection: send(connection, early))
            async with running(fleet.run()):
                await fleet.subscribed.wait()
                await link.keep(lambda connection: send(connection, late))
                while outcomes(fleet)["stored"] < len(early + late):  # noqa: ASYNC110
                    await asyncio.sleep(0.05)
            return fleet

    fleet = asyncio.run(main())
    assert outcomes(fleet)["stored"] == len(early + late)
    assert {name: ship.report for name, ship in fleet.ships.items()} == {s.vessel: s.report(int(now)) for s in ships}
