"""The fleet office, and messages to send it."""

import asyncio
import csv
import io
import json
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from urllib.parse import urlencode

from onboard.config.services import MqttConfig
from onboard.service.mqtt import Link
from onboard.service.parts import Part
from tests.support.command import COMMAND
from tests.support.network import PATIENCE_S, Process, fetch, free_port, is_listening, until

NOW = int(time.time())
LONG_QUEUE = "allow_anonymous true\nmax_queued_messages 0\nlog_type subscribe"


class Office(Process):
    """`seastate fleet`, once it has subscribed to a broker with the settings of `LONG_QUEUE`."""

    def __init__(self, folder, broker, port=None, http="", **options):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        config = folder / "fleet.toml"
        config.write_text(f"[mqtt]\nurl = '{broker.url}'\n[http]\nlisten = '127.0.0.1:{self.port}'\n{http}")
        before = broker.output.count("seastate/+/status")
        super().__init__(*COMMAND, "fleet", "--config", config, **options)
        until(lambda: broker.output.count("seastate/+/status") > before or self.process.poll(), "the subscription")
        assert is_listening(self.port), self.output

    def api(self, route, **query):
        status, text = fetch(f"{self.url}/fleet/api/{route}?{urlencode(query)}")
        assert status == 200, text
        return list(csv.DictReader(io.StringIO(text[1:]))) if route.endswith(".csv") else json.loads(text)

    def count(self, outcome):
        return self.api("health")["messages"][outcome]


def publish(url, pairs):
    """As a ship's uplink does. It has a thread of its own, because Playwright has an event loop on this one."""
    link = Link(MqttConfig(url=url), Part("ship"))
    with ThreadPoolExecutor() as thread:
        thread.submit(asyncio.run, link.keep(lambda connection: send(connection, list(pairs)))).result(PATIENCE_S)


async def send(connection, pairs):
    for start in range(0, len(pairs), 200):
        await connection.publish_all(pairs[start : start + 200])


def outcomes(fleet):
    (family,) = (family for family in fleet.metrics() if family.name == "seastate_fleet_messages")
    return {sample.labels["outcome"]: sample.value for sample in family.samples}


def iso(seconds):
    return datetime.fromtimestamp(seconds, UTC).isoformat()


def state(at=NOW, ship="aurora", **fields):
    report = {"schema": 1, "vessel": ship, "time": iso(at), "window_s": 1200, "quality": "good", "hs_m": 2.0}
    return f"seastate/{ship}/state", json.dumps(report | fields)


def alerts(at, ship="aurora", **levels):
    common = {"category": "sea", "since": iso(NOW - 9000)}
    listed = [{"id": code, "code": code, "text": code, "level": level, **common} for code, level in levels.items()]
    return f"seastate/{ship}/alerts", json.dumps({"schema": 1, "vessel": ship, "time": iso(at), "alerts": listed})


def failed(at, ship, *sensors, **levels):
    topic, payload = alerts(at, ship, **levels)
    return topic, json.dumps(json.loads(payload) | {"failed_sensors": sensors})
