"""Store and forward to a real Mosquitto with TLS, passwords and an ACL."""

import asyncio
import subprocess
from datetime import UTC, datetime

import pytest

from onboard.config.services import StorageConfig, UplinkConfig
from onboard.messages.report import Report
from onboard.service.lifetime import running
from onboard.service.ship.archive import Archive
from onboard.service.ship.outputs.uplink import Uplink
from onboard.storage.store import Entry, Store
from tests.support.bench import Bench
from tests.support.health import exported, health, part_becomes
from tests.support.network import Daemon, Mosquitto, Subscriber, free_port, until
from tests.support.outside import program
from tests.support.relay import Relay

SECRET = "a s3cret with spaces"


@pytest.fixture
def shore(tmp_path):
    """Starts the broker ashore, and gives it with a subscriber on a second, plain listener."""
    certificate = [
        "req",
        "-x509",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-nodes",
        "-subj",
        "/CN=shore",
    ]
    certificate += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "shore.pem"]
    subprocess.run([program("openssl"), *certificate], cwd=tmp_path, check=True, capture_output=True)
    (tmp_path / "passwords").write_text(f"aurora:{SECRET}\nborealis:{SECRET}\nfleet:fleet\n")
    subprocess.run([program("mosquitto_passwd"), "-U", tmp_path / "passwords"], check=True)
    (tmp_path / "acl").write_text("pattern write seastate/%u/#\nuser fleet\ntopic read seastate/#\n")
    (tmp_path / "secret").write_text(SECRET + "\n")
    secure = free_port()
    settings = f"""password_file {tmp_path}/passwords\nacl_file {tmp_path}/acl\nmax_queued_messages 0
listener {secure} 127.0.0.1\ncertfile {tmp_path}/shore.pem\nkeyfile {tmp_path}/key.pem"""
    with (
        Mosquitto(tmp_path, settings=settings) as broker,
        Subscriber(broker.port, "-u", "fleet", "-P", "fleet") as office,
        Relay(secure) as relay,
    ):
        yield office, relay


def uplink(relay, username="aurora", trust="ca_file = 'shore.pem'"):
    login = f"username = '{username}'\npassword_file = 'secret'"
    return f"[uplink]\nurl = 'mqtts://127.0.0.1:{relay.port}'\n{login}\n{trust}\nevery_s = 2\n"


def test_three_weeks_of_backlog_and_a_half_dead_link_leave_no_hole(tmp_path, broker, shore):
    office, relay = shore
    times = range(1_772_000_000, 1_772_000_000 + 21 * 86400, 300)
    past = [Report(vessel="aurora", time=datetime.fromtimestamp(t, UTC), window_s=1200, quality="bad") for t in times]
    (tmp_path / "state").mkdir()
    store = Store(tmp_path / "state/reports.sqlite", 1e9)
    store.add([Entry("state", t, report.model_dump_json(), ashore=True) for t, report in zip(times, past, strict=True)])
    store.close()

    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config + uplink(relay), broker.url) as daemon:
        until(lambda: len(office.payloads("state")) > 500)
        relay.dead = True
        part_becomes(daemon, "uplink", False)
        assert health(daemon)["uplink_backlog"] > 0
        relay.dead = False
        until(lambda: sum('"window_s":300' in payload for payload in office.payloads("state")) > 3)
        assert daemon.stop() == 0
        assert SECRET not in daemon.output
    ashore = list(dict.fromkeys(report["time"] for report in office.messages("state")))
    firsts = {int(datetime.fromisoformat(r["time"]).timestamp()) // 2: r["time"] for r in reversed(exported(daemon))}
    assert ashore == sorted(firsts.values())[: len(ashore)]
    assert len(ashore) > len(past)


@pytest.mark.parametrize(
    ("change", "cause"), [({"username": "borealis"}, "Not authorized"), ({"trust": ""}, "CERTIFICATE_VERIFY_FAILED")]
)
def test_what_the_shore_does_not_accept_stays_on_board(tmp_path, broker, shore, change, cause):
    office, relay = shore
    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config + uplink(relay, **change), broker.url) as daemon:
        assert cause in part_becomes(daemon, "uplink", False)["detail"]
        until(lambda: health(daemon)["uplink_backlog"] >= 2)
        assert SECRET not in daemon.output + daemon.get("/api/health")[1]
    assert office.payloads("state") == []


def test_a_round_trip_of_six_seconds_connects_over_tls(tmp_path, shore):
    office, relay = shore

    async def connect(port):
        files = {"password_file": tmp_path / "secret", "ca_file": tmp_path / "shore.pem"}
        settings = UplinkConfig(url=f"mqtts://127.0.0.1:{port}", username="aurora", every_s=2, **files)
        link = Uplink(settings, "aurora", Archive(StorageConfig(directory=tmp_path)), 10)
        async with running(link.run()):
            await asyncio.to_thread(until, lambda: office.payloads("status") or link.part.health.faults)
            return link.part.health

    with Relay(relay.port, delay_s=3) as slow:
        assert asyncio.run(connect(slow.port)).last_fault is None
    assert office.payloads("status")[0] == "online"


def test_a_day_at_the_default_interval_is_within_a_megabyte(tmp_path, broker, shore):
    office, relay = shore
    with Bench(tmp_path) as bench, Daemon(tmp_path, bench.config + uplink(relay), broker.url):
        office.wait_for("state", lambda report: report["hs_m"])
        start, carried = len(office.payloads("state")), relay.carried
        until(lambda: len(office.payloads("state")) >= start + 3)
        each = (relay.carried - carried) / (len(office.payloads("state")) - start)
    # Both ways, with TLS. A report and a ping are three packets each, whose TCP and IP headers the relay does not see.
    day = 86400 / UplinkConfig(url="mqtt://shore").every_s * (each + 6 * 52 + 2 * 24)
    print(f"{each:.0f} bytes a report, {day / 1e6:.2f} MB a day")
    assert 1e5 < day < 1e6
