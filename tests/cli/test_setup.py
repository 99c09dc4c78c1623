"""`seastate setup`, on pseudo-terminals and real sockets."""

import io
import json
import os
import select
import socket
import sys
import time
import tty
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from drivers.formats.nmea2000.ngt1 import START_RECEIVING
from onboard import load_config
from onboard.cli.setup import finding
from tests.drivers import buses
from tests.drivers.telegrams import TSS1, em3000
from tests.support.bench import SEA, Bench
from tests.support.command import COMMAND
from tests.support.inprocess import run
from tests.support.network import Mosquitto, Process, Subscriber, free_port, until
from tests.support.outside import ROOT
from tests.support.signalk import SignalK
from tests.support.talker import lines, repeating, serial_line, udp_talker

NAVIGATION = lines("HEHDT,350.0,T", "VWVHW,,T,,M,8.0,N,,K")
WHOLE = lines("PSXN,23,5.0,-2.0,350.0,-1.25") + NAVIGATION
HULL = "--length", 82.8, "--breadth", 19.2, "--draught", 6


@pytest.fixture
def ports(monkeypatch):
    """The computer's serial ports are those that the test puts here."""
    devices = []
    listed = (SimpleNamespace(device=device, name=device, description="USB adapter") for device in devices)
    monkeypatch.setattr(finding, "comports", lambda: list(listed))
    return devices


@pytest.fixture
def setup(tmp_path, monkeypatch, ports):
    def setup(*flags, typed=None, status=0):
        monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{answer}\n" for answer in typed or ())))
        usual = "--output", tmp_path / "config.toml", "--listen", 0.4, "--watch", 0, "--http", "127.0.0.1:0"
        return "".join(run("setup", *usual, *(() if typed else ["--yes"]), *flags, status=status))

    return setup


def test_from_a_port_of_unknown_rate_to_a_published_sea(tmp_path, setup, ports):
    config = tmp_path / "config.toml"
    with serial_line(19200) as (device, send), Mosquitto(tmp_path) as broker, Subscriber(broker.port) as subscriber:
        with Bench(tmp_path, past=False, send=send):
            said = setup(
                "--sensor",
                f"unit={device}",
                "--listen",
                1.5,
                "--id",
                "aurora",
                *HULL,
                "--roll-period",
                9.5,
                "--broker",
                broker.url,
            )
            assert "heave" in said
            assert run("check", "--config", config, "--listen", 1.5)[0].endswith("No fault found.\n")
        (url,) = (sensor.url for sensor in load_config(config).sensors)
        assert url == f"serial://{device}?baud=19200"
        # Her first minutes are in the raw log, as after a restart, so that the test need not wait for them.
        with Bench(tmp_path, send=send, url=url), Process(*COMMAND, "run", "--config", config):
            subscriber.wait_for("health", lambda health: health["sensors"][0]["state"] == "ok")
            assert subscriber.wait_for("state", lambda r: r["hs_m"])["hs_m"] == pytest.approx(SEA.hs_m, rel=0.35)


def test_a_person_is_asked_and_asked_again(tmp_path, setup, ports):
    pashr = lines("PASHR,,1.0,T,3.0,-1.0,0.5,0.1,0.1,0.1,1,1")
    with serial_line(38400) as (device, send), repeating(send, pashr), udp_talker(NAVIGATION) as url:
        ports.append(device)
        typed = ["", "5001", url, "", "y", "sideways", "down", "app", "", "my ship", "ålesund"]
        typed += ["82,8", "6", "19.2", "", "272 ft", "19.2 m", "6"]  # her dimensions, twice
        typed += ["65", "", "1.5", "", "2.4", "-12, 3, 8", "", "roll", ""]
        said = setup("--watch", 1, typed=typed)
    for words in ("USB adapter", "not a sensor URL", "answer up, down or", "are they swapped", "time a whole roll"):
        assert words in said
    assert said.index("+3.00° starboard down") < said.index("-3.00° port down")
    config = load_config(tmp_path / "config.toml")
    motion, log = config.sensors
    assert (motion.name, motion.address.baud, log.name, log.url) == ("motion", 38400, "log", url)
    assert (motion.heave_positive, motion.maker, motion.invert) == ("down", "applanix", ("roll",))
    vessel = config.vessel
    assert (vessel.id, vessel.length_m, vessel.gm_m, vessel.roll_period_s) == ("ålesund", 82.906, 2.4, None)
    assert vessel.positions.motion.forward_m == -12


@pytest.mark.parametrize(
    ("data", "wire_format"), [(em3000(), "em3000"), (TSS1 + b"\r\n", "tss1")], ids=["binary", "text"]
)
def test_a_format_is_told_and_a_silent_address_is_left_out(tmp_path, setup, data, wire_format):
    silent = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    with serial_line(9600) as (device, send), repeating(send, data), udp_talker(NAVIGATION) as url:
        said = setup("--sensor", device, "--sensor", url, "--sensor", silent, *HULL, "--invert", "motion=pitch")
    assert "nothing is heard" in said
    sensors = load_config(tmp_path / "config.toml").sensors
    assert [(s.format, s.invert) for s in sensors] == [(wire_format, ("pitch",)), ("nmea", ())]


def bus(gateway, source=16):
    messages = buses.attitude(5, -2), buses.heave(1.25), buses.heading(350), buses.speed(4)
    return b"".join(buses.sent(gateway, message, source) for message in messages)


def test_every_gateway_is_told_and_its_heave_needs_a_sign(tmp_path, setup):
    talks = [*map(bus, buses.GATEWAYS), NAVIGATION * 5 + bus("MXPGN")]
    with ExitStack() as stack:
        flags = [flag for data in talks for flag in ("--sensor", stack.enter_context(udp_talker(data)))]
        assert "--heave-positive is needed" in setup(*flags, *HULL, status=2)
        assert setup(*flags, *HULL, "--heave-positive", "down").count("-1.25 m") == len(talks)
    sensors = load_config(tmp_path / "config.toml").sensors
    assert [s.format for s in sensors] == ["ngt1" if name == "NGT-1" else "nmea2000" for name in (*buses.GATEWAYS, "")]


def test_one_of_two_units_on_a_bus_is_chosen(tmp_path, setup):
    with udp_talker(bus("Yacht Devices", 2) + bus("Yacht Devices", 27)) as url:
        flags = "--sensor", url, *HULL, "--heave-positive", "up", "--motion-source"
        assert "answer 2, 27 or all" in setup(*flags, 52, status=2)
        setup(*flags, 2)
    assert load_config(tmp_path / "config.toml").sensors[0].motion_source == "2"


@pytest.mark.parametrize("named", [True, False])
def test_a_silent_port_is_told_to_start_as_an_ngt1_only_if_it_is_named(tmp_path, setup, ports, monkeypatch, named):
    monkeypatch.setattr(finding, "BAUD_RATES", (4800,))
    master, terminal = os.openpty()
    tty.setraw(terminal)
    os.set_blocking(master, False)
    ports.append(device := os.ttyname(terminal))
    told = bytearray()

    def answer(data):
        told.extend(os.read(master, 99) if select.select([master], [], [], 0)[0] else b"")
        if START_RECEIVING in told and select.select([], [master], [], 0)[1]:
            os.write(master, data)

    with repeating(answer, bus("NGT-1")):
        setup(*["--sensor", device] * named, *HULL, "--heave-positive", "up", status=0 if named else 2)
    os.close(master)
    os.close(terminal)
    assert bool(told) == named
    if named:
        (sensor,) = load_config(tmp_path / "config.toml").sensors
        assert (sensor.format, sensor.address.baud) == ("ngt1", 115200)


def test_a_signal_k_server_is_asked_for_access(tmp_path, setup):
    state = {"navigation.attitude": {"roll": 0.1, "pitch": 0.0}, "environment.heave": 1.25}
    state |= {"navigation.headingTrue": 1.0, "navigation.speedThroughWater": 4.0}
    with socket.create_server(("127.0.0.1", 0)) as listener, SignalK(tmp_path / "server", listener) as server:
        assert server.requests() == []
        flags = "--sensor", server.url.replace("ws", "http"), *HULL, "--heave-positive", "down", "--listen", 1
        assert "Access Requests" in setup(*flags, "--wait", 0, status=2)
        with (
            server.stream() as boat,
            repeating(lambda _: boat.send(buses.delta(buses.update(state, time=time.time())).decode()), None),
            ThreadPoolExecutor() as owner,
        ):
            owner.submit(lambda: server.answer(until(server.requests)[0], "approved"))
            said = setup(*flags)
        assert server.requests() == []
    (sensor,) = load_config(tmp_path / "config.toml").sensors
    assert (sensor.format, sensor.heave_positive, "-1.25 m" in said) == ("signalk", "down", True)
    assert json.loads(sensor.token_file.read_text())["token"] not in said + (tmp_path / "config.toml").read_text()


@pytest.mark.parametrize(
    ("sent", "flags", "message"),
    [
        (WHOLE, HULL[:4], "--draught is needed"),
        (WHOLE, (*HULL[:2], "--breadth", 6, "--draught", 19.2), "are they swapped"),
        (WHOLE, (*HULL, "--invert", "gyro=roll"), "no sensor is named 'gyro'"),
        (WHOLE, (*HULL, "--rao-file", "absent.re1"), "--rao-file"),
        (lines("PASHR,,1.0,T,3.0,-1.0,0.5"), HULL, "--heave-positive is needed"),
        (b"R,12.5\r\n", HULL, "no sensor can be used"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_script_that_lacks_something_is_told_and_nothing_is_written(tmp_path, setup, sent, flags, message):
    with udp_talker(sent) as url:
        assert message in setup("--sensor", url, *flags, status=2)
    assert list(tmp_path.iterdir()) == []


def test_sensors_that_give_no_sea_are_written_down_and_exit_with_1(tmp_path, setup):
    with udp_talker(NAVIGATION) as url:
        assert "no sensor gives heave or pitch" in setup("--sensor", url, *HULL, status=1)


def test_a_file_is_replaced_only_when_asked_and_its_other_tables_are_kept(tmp_path, setup):
    (config := tmp_path / "config.toml").write_text(before := (ROOT / "deploy/config.toml").read_text())
    config.chmod(0o640)
    old = load_config(config)
    with udp_talker(WHOLE) as url:
        for typed in (None, [""], ["no"]):
            assert "--overwrite" in setup("--sensor", url, *HULL, typed=typed, status=2)
            assert config.read_text() == before
        setup("--sensor", url, *HULL, "--overwrite")
    new = load_config(config)
    assert (new.mqtt, new.storage, new.sensors[0].url, new.vessel.length_m) == (old.mqtt, old.storage, url, 82.8)
    assert (config.stat().st_mode & 0o777, (tmp_path / "config.toml.1.old").read_text()) == (0o640, before)
