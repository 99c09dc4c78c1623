"""`seastate check` passes only a set-up that will give a sea."""

import socket

import pytest

from drivers.stamps import format_stamp
from onboard.simulation.telegrams import telegrams
from onboard.simulation.voyage import Track
from tests.support.bench import AURORA, SEA, sensor
from tests.support.inprocess import run
from tests.support.network import Mosquitto, free_port
from tests.support.talker import lines, udp_talker
from tests.support.voyages import voyage

MOTION, HEADING, SPEED = "PSXN,23,5.0,-2.0,,-1.25", "HEHDT,350.0,T", "VWVHW,,T,,M,8.0,N,,K"
OCTANS = (HEADING, "PHTRO,1.20,M,2.50,T", "PHLIN,0.10,0.20,0.30", SPEED)
COMPASS, VARIATION = "HCHDM,10.0,M", "GPRMC,120000,A,5000.0,N,00100.0,E,9.0,,140326,15.0,W"
SOUND = (MOTION, HEADING, SPEED)
GAUGE = "format = 'line'\nfields = [{column = 'elevation_m'}]"


@pytest.fixture
def faults(tmp_path):
    def faults(text, status=1, listen=0.4):
        (config := tmp_path / "ship.toml").write_text(
            text + ("" if "[http]" in text else "[http]\nlisten = '127.0.0.1:0'")
        )
        out, _ = run("check", "--config", config, "--listen", listen, status=status)
        return [line for line in out.splitlines() if "FAULT" in line]

    return faults


@pytest.mark.parametrize(
    ("vessel", "sent", "fault"),
    [
        (AURORA, SOUND, None),
        (AURORA, (MOTION, "GPVTG,350.0,T,,M,8.0,N,,K"), None),
        (AURORA, (*OCTANS, "PHINF,00000000"), None),
        (AURORA, (*OCTANS, "PHINF,00000020"), "flags its own values as invalid"),
        (AURORA, (HEADING, SPEED), "no sensor gives heave or pitch"),
        (AURORA, (MOTION, SPEED), "no sensor gives her true heading"),
        (AURORA, (MOTION, SPEED, COMPASS), "no sensor gives the variation"),
        (AURORA, (MOTION, HEADING), "no sensor gives her speed"),
        (AURORA + "[estimator]\nchannels = ['radar']\n", SOUND, "heard but not used"),
        ("", SOUND, "there is no hull"),
    ],
    ids=lambda value: value if isinstance(value, str) and "[" not in value else "",
)
def test_the_channels_must_add_up_to_a_sea(faults, vessel, sent, fault):
    with udp_talker(lines(*sent)) as url:
        found = faults(vessel + sensor("unit", url), status=int(bool(fault)))
    assert fault in found[0] if fault else found == []


@pytest.mark.parametrize("other", [VARIATION, HEADING])
def test_a_magnetic_compass_on_a_port_of_its_own_is_no_fault(faults, other):
    with udp_talker(lines(COMPASS)) as compass, udp_talker(lines(MOTION, SPEED, other)) as rest:
        assert faults(AURORA + sensor("compass", compass) + sensor("rest", rest), status=0) == []


def test_a_compass_log_takes_the_variation_from_a_later_one(faults, tmp_path):
    for name, sent in (("compass", [COMPASS]), ("rest", [MOTION, SPEED] * 200 + [VARIATION])):
        stamped = (f"{format_stamp(1_773_489_600 + n / 10)} {lines(body).decode()}" for n, body in enumerate(sent * 2))
        (tmp_path / name).write_text("".join(stamped))
    (found,) = faults(AURORA + sensor("compass", "file:compass") + sensor("rest", "file:rest"))
    assert "80 seconds of data give no sea" in found


def test_each_output_is_opened(faults, tmp_path):
    ship = AURORA + sensor("unit", "udp://127.0.0.1:1")  # it is not listened to
    with socket.create_server(("127.0.0.1", 0)) as plotter:
        url, unused = f"tcp://127.0.0.1:{plotter.getsockname()[1]}", f"127.0.0.1:{free_port()}"
        sound = f"[[outputs]]\nurl = '{url}'\n[[outputs]]\nurl = 'tcp://{unused}'\nlisten = true\n"
        assert faults(ship + sound, status=0, listen=0) == []
        with plotter.accept()[0] as link:
            assert link.recv(99) == b""
        for table, fault in {
            f"url = '{url}'\nlisten = true": "another program has it open",
            f"url = 'tcp://{unused}'": "nothing serves that port",
            f"url = 'ws://{unused}'": "nothing serves that port",
            f"url = 'serial://{tmp_path}/tty'": "the device's name",
        }.items():
            (found,) = faults(f"{ship}[[outputs]]\n{table}\n", listen=0)
            assert fault in found


def test_a_wave_gauge_needs_no_hull(faults):
    with udp_talker(b"0.52\r\n") as url:
        assert faults(sensor("gauge", url, GAUGE), status=0) == []


@pytest.mark.parametrize(
    ("figures", "fault"),
    [
        ("breadth_m = 6\ndraught_m = 19.2", "are they swapped"),
        ("breadth_m = 1.92\ndraught_m = 0.6", "no vessel is"),
        ("breadth_m = 19.2\ndraught_m = 6\nroll_period_s = 1.5", "time a whole roll"),
        ("breadth_m = 19.2\ndraught_m = 6\ngm_m = 95", "cannot be hers"),
        ("breadth_m = 19.2\ndraught_m = 6\npositions.radar = {forward_m = 125}", "outside her"),
    ],
)
def test_figures_that_no_ship_has(faults, figures, fault):
    (found,) = faults(f"[vessel]\nlength_m = 82.8\n{figures}\n" + sensor("unit", "udp://127.0.0.1:1"), listen=0)
    assert fault in found


def test_a_daemon_needs_sensors(faults):
    (found,) = faults(AURORA)
    assert "there are no sensors" in found


def test_brokers_passwords_the_port_and_the_disk_are_tried(faults, tmp_path):
    ship = AURORA + sensor("unit", "udp://127.0.0.1:1")  # it is not listened to
    (tmp_path / "acl").write_text("pattern write seastate/%u/#\n")
    with (
        Mosquitto(tmp_path, settings=f"allow_anonymous true\nacl_file {tmp_path}/acl") as broker,
        Mosquitto(tmp_path, settings="allow_anonymous false") as closed,
        socket.create_server(("127.0.0.1", 0)) as taken,
    ):
        login = f"url = '{broker.url}'\nusername = 'aurora'\n"
        assert faults(f"{ship}[mqtt]\n{login}[uplink]\n{login}", status=0, listen=0) == []
        for table, fault in {
            f"[mqtt]\nurl = 'mqtt://127.0.0.1:{free_port()}'": "start the broker",
            f"[uplink]\nurl = 'mqtt://127.0.0.1:{free_port()}'": "start the broker",
            f"[mqtt]\nurl = '{closed.url}'": "check username",
            f"[uplink]\n{login.replace('aurora', 'borealis')}": "username must be her id",
            f"[mqtt]\n{login}password_file = 'absent'": "password file cannot be read",
            f"[uplink]\n{login}password_env = 'SEASTATE_ABSENT'": "is not set",
            f"[uplink]\n{login.replace('mqtt', 'mqtts')}ca_file = 'absent'": "cannot be used for TLS",
            "[http]\npassword_file = 'absent'": "password file cannot be read",
            f"[http]\nlisten = '127.0.0.1:{taken.getsockname()[1]}'": "cannot listen",
            "[storage]\ndirectory = 'acl/state'": "cannot write",
        }.items():
            (found,) = faults(f"{ship}{table}\n", listen=0)
            assert fault in found


@pytest.mark.parametrize(
    ("duration_s", "more", "fault"),
    [(600, "", None), (600, "invert = ['heave']", "heave reversed"), (60, "", "give no sea")],
)
def test_a_log_is_put_through_the_monitor(faults, tmp_path, duration_s, more, fault):
    sent = telegrams(voyage([SEA], Track(215, 8), duration_s))
    (tmp_path / "log").write_text(
        "".join(f"{format_stamp(t)} {text}\n" for t, name, text in sent if name in ("motion", "log"))
    )
    found = faults(AURORA + sensor("unit", "file:log", more), status=int(bool(fault)))
    assert [fault in each for each in found] == [True] * bool(fault)
