"""NMEA 0183 out, on loopback sockets and a pseudo-terminal. pynmeagps and pynmea2 parse every sentence that is sent."""

import asyncio
import os
import re
import socket
import time
import tty
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta
from functools import wraps

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pynmeagps import VALCKSUM, VALMSGID, NMEAReader

from drivers.formats.sentence import wrap
from drivers.intake import Intake
from onboard import Config
from onboard.messages.alerts import Alert, Alerts
from onboard.messages.report import Report, System
from onboard.service.lifetime import running
from onboard.service.ship.outputs import current_sea
from onboard.service.ship.outputs.base import OutputContext
from onboard.service.ship.outputs.nmea import alerts as bam
from onboard.service.ship.outputs.nmea import links
from onboard.service.ship.outputs.nmea.output import NmeaOutput
from tests.drivers.telegrams import sensor
from tests.drivers.test_live import until
from tests.support import network
from tests.support.bench import Bench
from tests.support.health import part_becomes
from tests.support.network import Daemon, free_port

NOW = datetime.now(UTC)
SYSTEMS = (
    System(kind="wind_sea", hs_m=1.2, tp_s=5.0, direction_deg=359.97),
    System(kind="swell", hs_m=2.9, tp_s=10.0, direction_deg=183),
)
SEA = {"hs_m": 3.14, "tp_s": 10.0, "tm02_s": 8.1, "direction_deg": 190, "peak_direction_deg": 181, "systems": SYSTEMS}


def state(quality="good", age_s=0):
    moment = datetime.now(UTC) - timedelta(seconds=age_s)
    return "state", Report(vessel="a", time=moment, window_s=1200, quality=quality, **SEA).model_dump_json()


def alert(**changes):
    fields = {"id": "roll-1", "code": "roll", "category": "sea", "level": "warning", "since": NOW}
    return Alert(**fields | {"text": "Heavy rolling: 7.0° rms, limit 6°."} | changes)


def alerts(*standing):
    return "alerts", Alerts(vessel="a", time=NOW, alerts=standing).model_dump_json()


def parsed(line):
    """pynmeagps does not know $PWAM, whose envelope and fields pynmea2 reads."""
    assert re.fullmatch(rb"\$[ -~]+\r\n", line)
    assert line.count(b"$") == line.count(b"*") == 1
    other = pynmea2.parse(line.decode(), check=True) if line.startswith(b"$PWAM") else None
    assert other or len(line) <= 82
    return other or NMEAReader.parse(line, validate=VALCKSUM | VALMSGID)


class Heard:
    def __init__(self):
        self.data = b""

    def add(self, data):
        self.data += data

    def of(self, kind):
        lines = [(line, parsed(line)) for line in re.findall(rb".*\n", self.data)]
        return [message for line, message in lines if line[:6].endswith(kind.encode()) or line[1:5] == kind.encode()]

    @property
    def transducers(self):
        groups = (
            message.payload[at : at + 4] for message in self.of("XDR") for at in range(0, len(message.payload), 4)
        )
        return {name: value for _, value, _, name in groups}

    @property
    def states(self):
        return "".join(message.alertstate for message in self.of("ALF") if message.senNum == 1)


def output_to(url, acknowledged=None, **settings):
    config = Config(sensors=[sensor()], outputs=[{"url": url} | settings])
    (output,) = NmeaOutput.configured(
        OutputContext(config, None, None, ([] if acknowledged is None else acknowledged).append, None)
    )
    return output


@asynccontextmanager
async def plotter(acknowledged=None, **settings):
    """The output as a TCP server, what a client has heard, and how that client speaks."""
    port, heard = free_port(), Heard()
    output = output_to(f"tcp://127.0.0.1:{port}", acknowledged, listen=True, **settings)

    async def hear():
        while data := await reader.read(4096):
            heard.add(data)

    async with running(output.run()):
        await until(lambda: network.is_listening(port))
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        async with running(hear()):
            await until(lambda: heard.of("HBT"))
            yield (
                output,
                heard,
                lambda body: writer.write(wrap(body).encode() + b"\r\n" if isinstance(body, str) else body),
            )
        writer.close()


def in_loop(test):
    @wraps(test)
    def run(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run


@in_loop
async def test_the_sea_as_xdr_and_pwam():
    async with plotter() as (output, heard, _):
        output.send(*state())
        await until(lambda: len(heard.of("PWAM")) == 2)
    assert heard.transducers == {
        "WAVHS": "3.14",
        "WAVDIR": "190.0",
        "WAVQUAL": "2",
        "WAVTP": "10.0",
        "WAVTM02": "8.1",
        "SWELLHS": "2.90",
        "SWELLDIR": "183.0",
        "SWELLTP": "10.0",
        "WSEAHS": "1.20",
        "WSEADIR": "0.0",
        "WSEATP": "5.0",
    }
    *numbers, stamp = heard.of("PWAM")[-1].data[1:]
    assert numbers[0] == "0003.1"
    deep = 9.81 / 6.2832  # a wave's length is this times the square of its period
    wanted = [3.1, 8.1, 181, 10, 100 * deep, 183, 10, 100 * deep, 0, 5, 25 * deep, -9, -9]
    assert list(map(float, numbers)) == pytest.approx(wanted, abs=0.11)
    assert datetime.fromisoformat(stamp + "Z").timestamp() == pytest.approx(time.time(), abs=30)
    intake = Intake(sensor())  # a multiplexer may bring it all back to us
    assert (intake.take(0.0, heard.data.splitlines()), intake.decoder.tally.unused_motion) == ([], [])


@pytest.mark.parametrize(
    ("message", "settings", "quality"),
    [
        (("suspect", 0), {}, "1"),
        (("suspect", 0), {"least_quality": "good"}, "0"),
        (("bad", 0), {}, "0"),
        (("good", 60), {}, "0"),
    ],
)
@in_loop
async def test_a_bad_or_old_sea_is_missing(message, settings, quality):
    async with plotter(**settings) as (output, heard, _):
        output.send(*state(*message))
        await until(lambda: len(heard.of("PWAM")) == 2)
    values = heard.transducers
    assert values.pop("WAVQUAL") == quality
    assert (set(values.values()) == {""}) == (set(heard.of("PWAM")[-1].data[1:-1]) == {"-009.0"}) == (quality == "0")


@pytest.mark.parametrize("stops", [False, True])
@in_loop
async def test_a_sea_that_is_not_renewed_is_withdrawn(monkeypatch, stops):
    monkeypatch.setattr(current_sea, "_STALE_S", 100 if stops else -23.5)
    async with plotter() as (output, heard, _):
        output.send(*state())
        await until(lambda: heard.transducers["WAVHS"])
        assert heard.of("HBT")[-1].status == "A"
        if stops:
            await output.flush()
        await until(lambda: heard.of("HBT")[-1].status == "V")
    assert heard.transducers["WAVHS"] == ""


@in_loop
async def test_an_alert_is_raised_silenced_acknowledged_and_cleared(monkeypatch):
    monkeypatch.setattr(bam, "SILENCE_S", 0.3)
    async with plotter(acknowledged := []) as (output, heard, say):
        output.send(*alerts(alert()))
        await until(lambda: heard.states == "V")
        say("CAACN,120000.00,SSM,10005,1,S,C")
        await until(lambda: heard.states == "VSV")
        say("CAACN,120000.00,SSM,10005,1,A,C")
        await until(lambda: acknowledged == ["roll-1"] and heard.states == "VSVV")
        output.send(*alerts(alert(acknowledged=True)))
        await until(lambda: heard.states == "VSVVA")
        output.send(*alerts())
        await until(lambda: heard.states == "VSVVAN")
    title, text = heard.of("ALF")[:2]
    assert (title.alertpriority, title.alertid, title.alerttxt) == ("W", "10005", "Heavy rolling")
    assert text.alerttxt == "Heavy rolling: 7.0^B0 rms^2C limit 6^B0."
    assert [message.revisionctr for message in heard.of("ALF")[::2]] == list("123345")


@pytest.mark.parametrize(
    ("command", "settings"),
    [
        ("CAACN,,SSM,10005,1,A,C", {}),  # meant for the warning that has since become this alarm
        ("CAACN,,SSM,0,0,A,C", {}),
        ("CAACN,,ABC,10005,2,A,C", {}),
        ("CAACN,,SSM,10005,2,A,R", {}),
        ("CAACN,,SSM", {}),
        (b"$CAACN,,SSM,10005,2,A,C*00\r\n", {}),
        ("CAACN,,SSM,10005,2,A,C", {"acknowledge": False}),
    ],
)
@in_loop
async def test_what_must_not_acknowledge(command, settings):
    async with plotter(acknowledged := [], **settings) as (output, heard, say):
        output.send(*alerts(alert()))
        await until(lambda: heard.states == "V")
        output.send(*alerts(alert(id="roll-2", level="alarm")))
        await until(lambda: heard.states == "VNV")
        say(command)
        say("CAACN,,,,,Q,C")
        await until(lambda: heard.states.startswith("VNVV"))
    assert acknowledged == []


@in_loop
async def test_a_browser_cannot_acknowledge():
    async with plotter(acknowledged := []) as (output, heard, say):
        output.send(*alerts(alert()))
        await until(lambda: heard.states == "V")
        say(b"POST / HTTP/1.1\r\nHost: localhost\r\n\r\n" + wrap("CAACN,,SSM,10005,1,A,C").encode() + b"\r\n")
        await asyncio.sleep(0.3)
    assert acknowledged == []


@given(st.lists(st.tuples(st.text(max_size=30), st.text(max_size=120), st.booleans()), max_size=5))
def test_any_text_stays_in_its_field(entries):
    listed = bam.AlertList("WI", "SSM", print)
    listed.take(
        [alert(id=str(n), code=code, text=text, doubtful=doubt) for n, (code, text, doubt) in enumerate(entries)]
    )
    heard = Heard()
    heard.add("".join(f"{line}\r\n" for line in [*listed.news({}), *listed.cyclic_list()]).encode())
    assert [len(message.payload) for message in heard.of("ALF")] == [13] * 2 * len(entries)
    assert all(len(message.payload[-1]) <= 16 for message in heard.of("ALF")[::2])
    assert sum(message.numAlerts for message in heard.of("ALC")) == len(entries)


def test_text_is_cut_between_words():
    assert bam.as_field("limit 15 deg", 9) == "limit.."
    assert bam.as_field("a,b*c\r\n$d", 40) == "a^2Cb^2Ac ^24d"


@pytest.mark.parametrize("link", ["serial", "udp"])
@in_loop
async def test_serial_and_udp_carry_both_ways(link):
    heard, acknowledged, command = Heard(), [], wrap("CAACN,,SSM,10005,1,A,C").encode()
    master, terminal = os.openpty()
    tty.setraw(terminal)
    with socket.socket(type=socket.SOCK_DGRAM) as vdr, open(master, "r+b", 0) as port, open(terminal):  # noqa: ASYNC230, PTH123
        vdr.bind(("127.0.0.1", 0))
        senders, loop = [], asyncio.get_running_loop()
        loop.add_reader(port, lambda: heard.add(port.read(4096)))
        loop.add_reader(vdr, lambda: senders.append(vdr.recvfrom(4096)) or heard.add(senders[-1][0]))
        urls = {
            "serial": f"serial://{os.ttyname(terminal)}?baud=38400",
            "udp": f"udp://127.0.0.1:{vdr.getsockname()[1]}",
        }
        output = output_to(urls[link], acknowledged, talker="II")
        output.send(*state())
        output.send(*alerts(alert()))
        async with running(output.run()):
            await until(lambda: heard.of("HBT"))
            port.write(command + b"\r\n") if link == "serial" else vdr.sendto(command, senders[0][1])
            await until(lambda: acknowledged == ["roll-1"])
        loop.remove_reader(port)
        loop.remove_reader(vdr)
    assert (heard.transducers["WAVHS"], heard.of("ALC")[0].alertid_01, heard.of("HBT")[0].talker) == (
        "3.14",
        "10005",
        "II",
    )


@in_loop
async def test_a_peer_that_never_reads_is_dropped_and_holds_nothing_up(monkeypatch):
    monkeypatch.setattr(links, "PATIENCE_S", 0.5)
    with socket.socket() as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.bind(("127.0.0.1", 0))
        deaf.listen()
        output = output_to(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        async with running(output.run()):
            await until(lambda: not output.part.health.ok, lambda: output.send(*state()))
            await until(lambda: output.part.health.ok)  # on a new connection


def test_the_daemon_serves_a_vdr_and_takes_its_acknowledgement_while_another_peer_is_dead(tmp_path, broker, subscriber):
    heard = Heard()
    with socket.create_server(("127.0.0.1", 0)) as vdr, Bench(tmp_path) as bench:
        ports = {"vdr": vdr.getsockname()[1], "dead": free_port()}
        config = bench.config + "[guidance]\nroll_rms_deg = 0.3\n"
        config += "".join(
            f"[[outputs]]\nname = '{name}'\nurl = 'tcp://127.0.0.1:{port}'\n" for name, port in ports.items()
        )
        with Daemon(tmp_path, config, broker.url) as daemon, vdr.accept()[0] as wire:

            def hear(condition):
                return network.until(lambda: heard.add(wire.recv(4096)) or condition())

            height = float(hear(lambda: heard.transducers.get("WAVHS")))
            subscriber.wait_for("state", lambda report: abs((report["hs_m"] or 0) - height) < 0.006)
            raised = hear(lambda: [message for message in heard.of("ALF") if message.alertstate == "V"])[-1]
            wire.sendall(wrap(f"CAACN,,SSM,{raised.alertid},{raised.alertinst},A,C").encode() + b"\r\n")
            subscriber.wait_for("alerts", lambda message: any(alert["acknowledged"] for alert in message["alerts"]))
            assert str(ports["dead"]) in part_becomes(daemon, "output_dead", ok=False)["detail"]
            assert daemon.stop() == 0
            hear(lambda: heard.transducers["WAVHS"] == "")
    assert "Traceback" not in daemon.output
