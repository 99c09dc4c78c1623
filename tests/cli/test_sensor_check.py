"""The sensors' part of `seastate check`, on real sockets and pseudo-terminals."""

import os
import socket
import threading
import tty
from contextlib import ExitStack, suppress

from tests.drivers.buses import attitude, sent
from tests.drivers.telegrams import TSS1, em3000, floats, sentence, xsens
from tests.support.command import PALMER
from tests.support.inprocess import refusal, run
from tests.support.network import free_port
from tests.support.outside import shared

MOTION = sentence("PSXN,23,5.0,-2.0,350.0,-1.25") + b"\r\n"
TRUE_WIND = 130306, b"\x00\xe8\x03\x10\x27\xfc\xff\xff"
BUS = sent("candump", attitude(1, 2), 27) + sent("candump", attitude(1, 2), 52) + sent("candump", TRUE_WIND)
# name: its link, its settings, what it sends, and what must be said of it
SENSORS = {
    "sound": ("udp", "", MOTION, ["looks like nmea", "PSXN23", "heave               1.25 m", "-2.00 °"]),
    "binary": ("serial", "", em3000(), ['set format = "em3000"']),
    "text": ("udp", "", TSS1, ['set format = "tss1"']),
    "baud": ("serial", "", b"\xf8\x80\x00\xfe\x1b\n", ["make no sense at 4800 baud", r"\x1b"]),
    "numbers": ("udp", "", b"R,12.5\r\n", ['format = "line"', "'R,12.5'"]),
    "noisy": ("udp", "", MOTION + MOTION.replace(b"5.0", b"6.0"), ["many telegrams are rejected", "wrong checksum"]),
    "settling": ("udp", "format = 'em3000'", em3000(0x9A), ["flags its own values as invalid"]),
    "pashr": ("udp", "", sentence("PASHR,,1.0,T,1.0,1.0,1.0"), ["heave_positive"]),
    "useless": ("udp", "", sentence("SDMTW,9.0,C"), ["no telegram holds a value"]),
    "inverted": ("udp", "format = 'xsens'", xsens({0x4020: floats(0, 0, -9.8)}), ["should read about -9.81"]),
    "bus": ("udp", "format = 'nmea2000'", BUS, ["true_wind_angle    57.30", "27, 52, which are compared"]),
    "mixed": ("udp", "", MOTION + sent("PCDIN", attitude(1, 2)), ['format = "nmea2000" reads both']),
    "silent": ("udp", "", None, ["nothing is heard", "firewall"]),
    "refused": ("tcp", "", None, ["nothing serves that port"]),
}


def sections(tmp_path, text, status):
    (config := tmp_path / "ship.toml").write_text(text)
    out, _ = run("check", "--config", config, "--listen", 1.5, status=status)
    return {part.split()[1]: part for part in out.split("\n\n") if part.startswith("Sensor")}


def test_each_sensor_is_heard_and_each_fault_has_its_cure(tmp_path):
    text, senders, stop = "", [], threading.Event()

    def transmit():
        while not stop.wait(0.02):
            for send in senders:
                with suppress(BlockingIOError):
                    send()

    with ExitStack() as stack:
        udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        for name, (link, settings, data, _) in SENSORS.items():
            if link == "serial":
                master, slave = os.openpty()
                stack.callback(os.close, master)
                stack.callback(os.close, slave)
                tty.setraw(slave)
                os.set_blocking(master, False)
                url = f"serial://{os.ttyname(slave)}"
                senders.append(lambda master=master, data=data: os.write(master, data))
            else:
                port = free_port(socket.SOCK_DGRAM if link == "udp" else socket.SOCK_STREAM)
                url = f"{link}://127.0.0.1:{port}"
                if data:
                    senders.append(lambda port=port, data=data: udp.sendto(data, ("127.0.0.1", port)))
            text += f"[[sensors]]\nname = '{name}'\nurl = '{url}'\n{settings}\n"
        (thread := threading.Thread(target=transmit)).start()
        stack.callback(thread.join)
        stack.callback(stop.set)
        found = sections(tmp_path, text, 1)
    for name, (*_, said) in SENSORS.items():
        assert [words for words in said if words not in found[name]] == [], found[name]
        assert ("FAULT" in found[name]) == (name not in ("sound", "inverted", "bus", "mixed")), found[name]


def test_a_file_is_looked_through(tmp_path):
    log = shared("data/ship/NBP1406_seap-2014-08-01")
    found = sections(
        tmp_path, f"{PALMER}[http]\nlisten = '127.0.0.1:0'\n[[sensors]]\nname = 'seapath'\nurl = 'file:{log}'", 0
    )
    assert "at 1.0 Hz" in found["seapath"]
    assert "5000 sound" in found["seapath"]


def test_a_missing_file_or_port_is_a_fault(tmp_path):
    text = f"[[sensors]]\nname = 'a'\nurl = 'file:a.log'\n[[sensors]]\nname = 'b'\nurl = 'serial://{tmp_path}/tty'"
    found = sections(tmp_path, text, 1)
    assert "cannot be read" in found["a"]
    assert "/dev/serial/by-id" in found["b"]
    assert "--listen" in refusal("check", "--config", tmp_path / "ship.toml", "--listen", -1)
