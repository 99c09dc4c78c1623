"""Bad links, disks and clocks between the announcer and the office, over a real Mosquitto."""

import asyncio
import resource
import socket
import time
from contextlib import asynccontextmanager, closing, contextmanager, suppress
from datetime import UTC, datetime

import pytest

from onboard import Config, Report
from onboard.config.services import MqttConfig
from onboard.messages.alerts import Alert, Alerts
from onboard.service.fleet.subscriber import Fleet
from onboard.service.lifetime import running
from onboard.service.mqtt import Link, Pace
from onboard.service.parts import Part
from onboard.service.ship.announcer import Announcer
from onboard.service.ship.archive import Archive
from onboard.service.ship.outputs.base import OutputContext
from onboard.service.ship.outputs.local_broker import LocalBroker
from onboard.service.ship.outputs.uplink import Uplink
from onboard.storage.store import Entry, Store, stored_reports
from onboard.web.bridge import Trend
from onboard.web.latest import LatestMessages
from tests.support import fleet as office
from tests.support.network import free_port, until
from tests.support.relay import Relay

NOW = int(time.time())


def report(at, hs_m=2.0):
    return Report(vessel="aurora", time=datetime.fromtimestamp(at, UTC), window_s=1200, hs_m=hs_m, quality="good")


def alerts(at, *codes):
    moment, common = datetime.fromtimestamp(at, UTC), {"category": "sea", "level": "alarm", "text": "Heavy rolling."}
    since = datetime.fromtimestamp(200, UTC)
    return Alerts(vessel="aurora", time=moment, alerts=tuple(Alert(id=c, code=c, since=since, **common) for c in codes))


async def soon(condition):
    return await asyncio.to_thread(until, condition)


class Ship:
    """The daemon from the announcer on."""

    def __init__(self, folder, url, kind=Uplink):
        tables = {"vessel": {"id": "aurora"}, "uplink": {"url": url, "every_s": 10}, "storage": {"directory": folder}}
        config = Config.model_validate(tables)
        self.archive, self.messages, self.offset_s, self.heard = Archive(config.storage), LatestMessages(), 0, []
        context = OutputContext(config, MqttConfig(url=url), self.archive, self.heard.append, self.heard.append)
        (self.output,) = kind.configured(context)
        self.announcer = Announcer(self.messages, Trend(), self.archive, [self.output], lambda: self.offset_s)

    @asynccontextmanager
    async def started(self):
        await self.archive.open()
        await self.announcer.recall()
        yield self
        await self.archive.close()


@contextmanager
def no_room():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("kind", [Uplink, LocalBroker])
def test_the_will_of_a_half_open_link_does_not_outlast_the_next_connection(tmp_path, broker, subscriber, kind):
    async def sail(relay):
        async with Ship(tmp_path, f"mqtt://127.0.0.1:{relay.port}", kind).started() as ship, running(ship.output.run()):
            await soon(lambda: subscriber.payloads("status") == ["online"])
            (stranded,) = relay.strand()
            await soon(lambda: subscriber.payloads("status").count("online") == 2)
            with suppress(OSError):
                stranded.shutdown(socket.SHUT_RDWR)  # as when the broker at last gives it up
            await asyncio.to_thread(office.publish, broker.url, [("seastate/aurora/mark", "1")])
            await soon(lambda: subscriber.payloads("mark"))
            assert subscriber.payloads("status")[-1] == "online"

    with Relay(broker.port) as relay:
        asyncio.run(sail(relay))
    assert "already connected" in broker.output


def test_a_will_that_comes_late_on_board_is_put_right(tmp_path, broker, subscriber):
    async def sail():
        async with Ship(tmp_path, broker.url, LocalBroker).started() as ship, running(ship.output.run()):
            await soon(lambda: subscriber.payloads("status"))
            await ship.output.flush()
            await asyncio.to_thread(office.publish, broker.url, [("seastate/aurora/status", "offline")])
            await soon(lambda: subscriber.payloads("status") == ["online", "offline", "online"])

    asyncio.run(sail())


def test_a_connection_that_gets_no_answer_is_closed():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        settings = MqttConfig(url=f"mqtt://127.0.0.1:{mute.getsockname()[1]}")

        async def attempt():
            assert "timed out" in await Link(settings, Part("broker"), pace=Pace(timeout=0.3)).why_not("topic")
            with mute.accept()[0] as end:
                end.settimeout(5)
                assert b"MQTT" in end.recv(999)
                assert end.recv(999) == b""

        asyncio.run(attempt())


@pytest.mark.parametrize("fails_at_start", [False, True])
def test_a_disk_that_takes_no_write_does_not_stop_the_uplink(tmp_path, broker, subscriber, fails_at_start):
    times = range(NOW - 400, NOW, 10)
    with closing(Store(tmp_path / "reports.sqlite", 1e9)) as store:
        store.add([Entry("state", at, report(at).model_dump_json(), ashore=True) for at in times[:25]])

    async def sail():
        ship = Ship(tmp_path, broker.url)
        if not fails_at_start:
            await ship.archive.open()
        with no_room():
            await ship.archive.open()
            assert ship.archive.backlog == 25
            for at in times[25:35]:
                await ship.announcer.say(report(at))
            assert (ship.archive.backlog, ship.archive.part.health.ok) == (35, False)
            async with running(ship.output.run()):
                await soon(lambda: ship.archive.backlog == 0)
                await ship.announcer.say(report(times[35]))
                await soon(lambda: ship.archive.backlog == 0)
        async with running(ship.output.run()):
            for at in times[36:]:
                await ship.announcer.say(report(at))
            await soon(lambda: ship.archive.backlog == 0)
        await ship.archive.close()

    asyncio.run(sail())
    until(lambda: len(subscriber.payloads("state")) >= len(times))
    assert subscriber.payloads("state") == [report(at).model_dump_json() for at in times]
    assert list(stored_reports(tmp_path / "reports.sqlite", 0, 2e9)) == list(map(report, times))


@pytest.mark.parametrize("booted", [300, NOW - 7200, NOW + 86400], ids=["1970", "behind", "ahead"])
def test_an_alarm_raised_before_the_clock_is_set_shows_ashore_and_clears(tmp_path, broker, booted):
    async def sail():
        fleet = Fleet(MqttConfig(url=broker.url), tmp_path / "office")

        def standing():
            return [(alert.code, alert.since.timestamp()) for alert in fleet.ships["aurora"].alerts.alerts]

        async with Ship(tmp_path, broker.url).started() as ship, running(fleet.run(), ship.output.run()):
            await fleet.subscribed.wait()
            await fleet.take([("seastate/aurora/alerts", alerts(NOW - 3600).model_dump_json().encode())])
            await ship.announcer.say(alerts(booted, "roll"))
            if booted != NOW - 7200:
                await soon(lambda: standing() == [("roll", 200)])
            ship.offset_s = NOW - 600 - booted  # a time before that first message arrived, as behind a backlog
            shifted = alerts(booted + 10, "roll")
            if booted > NOW:
                ship.offset_s, shifted = 0, alerts(NOW - 590, "roll")
            await ship.announcer.say(shifted)
            await soon(lambda: fleet.ships["aurora"].alerts.time.timestamp() == NOW - 590)
            assert standing() == [("roll", 200 + ship.offset_s)]
            await ship.announcer.say(alerts(shifted.time.timestamp() + 10))
            await soon(lambda: standing() == [])

    asyncio.run(sail())


def test_a_restart_says_nothing_else_of_a_time_that_was_reported(tmp_path):
    async def run(times, hs_m):
        said = []
        async with Ship(tmp_path, f"mqtt://127.0.0.1:{free_port()}").started() as ship:
            for at in times:
                await ship.announcer.say(report(at, hs_m))
                said.append(Report.model_validate_json(ship.messages.latest["state"]).hs_m)
            return said, ship.archive.backlog

    assert asyncio.run(run([NOW - 30, NOW - 20, NOW - 10], 2.0)) == ([2.0] * 3, 3)
    assert asyncio.run(run([NOW - 20, NOW - 10, NOW], 2.2)) == ([2.0, 2.0, 2.2], 4)
    assert [r.hs_m for r in stored_reports(tmp_path / "reports.sqlite", 0, 2e9)] == [2.0, 2.0, 2.0, 2.2]


@pytest.mark.parametrize(
    ("payload", "limit"), [("[" * 300 + "]" * 300, "200 deep"), (" " * 2_000_000, "1000 bytes")], ids=["deep", "huge"]
)
def test_a_deep_or_huge_request_is_dropped_by_a_stated_limit(tmp_path, broker, caplog, payload, limit):
    async def sail():
        async with Ship(tmp_path, broker.url, LocalBroker).started() as ship, running(ship.output.run()):
            await ship.output.flush()
            requests = [("seastate/aurora/acknowledge", text) for text in (f'{{"id":"a","b":{payload}}}', '{"id":"c"}')]
            await asyncio.to_thread(office.publish, broker.url, requests)
            assert await soon(lambda: ship.heard) == ["c"]

    asyncio.run(sail())
    assert limit in caplog.text
