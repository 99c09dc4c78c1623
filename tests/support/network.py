"""A real Mosquitto, a real subscriber and the real daemon, each a process of its own on loopback."""

import getpass
import itertools
import json
import os
import socket
import subprocess
import threading
import time
import urllib.error
import urllib.request
from contextlib import suppress

from tests.support.command import COMMAND
from tests.support.outside import program

PATIENCE_S = 150  # only ever used up by a failure; a first start compiles the kernels
_PORTS_EACH = 1000
_PORTS_GIVEN = itertools.count(os.getpid() * 389)  # two runs at once start far apart


def free_port(kind=socket.SOCK_STREAM):
    """From this worker's own block, below the ports that the kernel gives out, so that nobody takes it meanwhile."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    for _ in range(_PORTS_EACH):
        port = 16_000 + worker % 16 * _PORTS_EACH + next(_PORTS_GIVEN) % _PORTS_EACH
        with socket.socket(type=kind) as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise OSError("no port is free")


def until(condition, what="the condition"):
    """Wait for `condition()` to be true, and return its value."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    """Collects the lines that a program prints, and ends it on leaving the `with`."""

    def __init__(self, *command, **options):
        self.lines = []
        self.process = subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
        )
        self._reader = threading.Thread(target=lambda: self.lines.extend(map(str.rstrip, self.process.stdout)))
        self._reader.start()

    @property
    def output(self):
        return "\n".join(self.lines)

    def stop(self):
        """Send SIGTERM, and return the exit status."""
        self.process.terminate()
        return self._ended()

    def kill(self):
        self.process.kill()
        return self._ended()

    def _ended(self):
        status = self.process.wait(PATIENCE_S)
        self._reader.join()
        self.process.stdout.close()
        return status

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        self.kill()
        if kind:
            print(self.output[-3000:])


class Mosquitto(Process):
    def __init__(self, folder, port=None, settings="allow_anonymous true"):
        self.port = port or free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        file = folder / f"mosquitto-{self.port}.conf"
        file.write_text(f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\n{settings}\n")
        super().__init__(program("mosquitto"), "-c", file)
        until(lambda: is_listening(self.port), "Mosquitto to listen")


class Subscriber(Process):
    def __init__(self, port, *options):
        command = [program("mosquitto_sub"), "-h", "127.0.0.1", "-p", port, "-t", "seastate/#", "-q", 1, "-v", "-d"]
        super().__init__(program("stdbuf"), "-oL", *command, *options)
        until(lambda: any(line.startswith("Subscribed") for line in self.lines), "the subscription")

    def payloads(self, topic):
        pairs = (line.split(" ", 1) for line in list(self.lines) if line.startswith("seastate/"))
        return [payload for name, payload in pairs if name.endswith("/" + topic)]

    def messages(self, topic):
        return [json.loads(payload) for payload in self.payloads(topic)]

    def wait_for(self, topic, condition=bool):
        return until(lambda: next(filter(condition, self.messages(topic)), None), f"a message on {topic}")


class Daemon(Process):
    """`seastate run` on this configuration, to which the broker and a free HTTP port are added."""

    def __init__(self, folder, config, broker_url, **options):
        self.port = free_port()
        self.config = folder / "config.toml"
        self.config.write_text(f"{config}\n[mqtt]\nurl = '{broker_url}'\n[http]\nlisten = '127.0.0.1:{self.port}'\n")
        super().__init__(*COMMAND, "run", "--config", self.config, **options)
        until(lambda: is_listening(self.port) or self.process.poll() is not None, "the daemon to listen")
        assert self.process.poll() is None, self.output

    def get(self, route):
        return fetch(f"http://127.0.0.1:{self.port}{route}")


def fetch(url):
    """The status and the text."""
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=PATIENCE_S) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()
