"""The shipped Mosquitto files, as broker.sh installs them, on a real Mosquitto. Only the addresses differ."""

import getpass
import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.support.network import PATIENCE_S, Process, free_port, is_listening, until
from tests.support.outside import ROOT, program


class Box:
    """A computer with a broker."""

    def __init__(self, root, *set_up):
        for name in ("openssl", "mosquitto_passwd", "mosquitto_sub"):
            program(name)
        self.root = root
        self.folder = root / "etc/mosquitto/seastate"
        self.plain, self.secure = free_port(), free_port()
        (root / "etc/seastate").mkdir(parents=True)
        (root / "etc/seastate/config.toml").write_text("[vessel]\nid = 'aurora'\n")
        self.printed = ""
        self.script(*set_up)

    def script(self, *arguments, status=0):
        command = ["bash", ROOT / "deploy/broker.sh", "--root", self.root, *arguments]
        result = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHON": sys.executable})
        assert result.returncode == status, result.stderr
        self.printed += result.stdout + result.stderr
        return result.stdout + result.stderr

    @contextmanager
    def running(self):
        shipped = self.root / "etc/mosquitto/conf.d/seastate.conf"
        text = shipped.read_text().replace("listener 1883 127.0.0.1\n", f"listener {self.plain} 127.0.0.1\n")
        shipped.write_text(text.replace("listener 8883\n", f"listener {self.secure} 127.0.0.1\n"))
        main = self.root / "mosquitto.conf"  # with what Debian's own sets, since some keys may be given only once
        main.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {self.root}/\n"
            f"include_dir {shipped.parent}\n"
        )
        with Process(program("mosquitto"), "-c", main) as broker:
            until(lambda: is_listening(self.secure) or broker.process.poll() is not None, "Mosquitto to listen")
            assert broker.process.poll() is None
            yield broker
            broker.stop()

    def password(self, user):
        own = user in ("seastate", "fleet")
        file = self.root / "etc/seastate/mqtt.password" if own else self.folder / f"private/{user}.password"
        return file.read_text().strip()

    def client(self, name, user, *options, password=None, tls=True, text=""):
        (self.root / name).write_text(f"-u {user}\n-P {password or self.password(user)}\n" if user else "")
        link = ["-p", self.secure, "--cafile", self.folder / "ca.crt"] if tls else ["-p", self.plain]
        command = map(str, [program(name), "-h", "127.0.0.1", "-q", 1, *link, *options])
        environment = os.environ | {"XDG_CONFIG_HOME": str(self.root)}
        return subprocess.run(
            list(command), input=text, capture_output=True, text=True, env=environment, timeout=PATIENCE_S
        )

    def may_write(self, user, topic, text="x", version="5", **options):
        """In MQTT 5 the broker says when it refuses."""
        result = self.client("mosquitto_pub", user, "-V", version, "-d", "-r", "-s", "-t", topic, text=text, **options)
        return "received PUBACK" in result.stdout and not result.stderr

    def retained_for(self, user):
        return set(self.client("mosquitto_sub", user, "-t", "#", "-F", "%t", "-W", 1).stdout.split())

    def as_fleet(self, *options):
        return self.client("mosquitto_sub", "fleet", "-c", "-i", "fleet", "-t", "seastate/#", *options, tls=False)


@pytest.fixture
def shore(tmp_path):
    box = Box(tmp_path, "shore", "shore.example.com", "192.0.2.7")
    box.script("add", "aurora")
    return box


def test_ashore_a_ship_writes_only_under_her_own_id_and_the_fleet_reads_all(shore):
    shore.script("add", "borealis")
    with shore.running():
        assert shore.may_write("aurora", "seastate/aurora/state")
        assert shore.may_write("borealis", "seastate/borealis/state")
        for topic in ("seastate/borealis/health", "seastate/aurora2/state", "elsewhere"):
            assert not shore.may_write("aurora", topic)
        for user in ("fleet", "office"):
            assert not shore.may_write(user, "seastate/aurora/health")
            assert not shore.may_write(user, f"seastate/{user}/state")
        assert shore.retained_for("fleet") == {"seastate/aurora/state", "seastate/borealis/state"}
        assert shore.retained_for("aurora") == set()
        assert "seastate/aurora/state x" in shore.script("watch", "-C", "2")


@pytest.mark.parametrize("role", [("ship",), ("shore", "shore.example.com")], ids=["ship", "shore"])
def test_a_password_is_needed_and_a_message_has_a_limit(tmp_path, role):
    box = Box(tmp_path, *role)
    box.script("add", user := "seastate" if role[0] == "ship" else "aurora")
    topic = "seastate/aurora/state"
    with box.running():
        for tls in (True, False):
            assert box.may_write(user, topic, tls=tls)
            assert not box.may_write(None, topic, tls=tls)
            assert not box.may_write(user, topic, password="mistyped", tls=tls)
        assert box.may_write(user, topic, "x" * 1_000_000)
        assert not box.may_write(user, topic, "x" * 1_100_000, version="311")  # in 5 it would not even be sent


def test_the_fleet_misses_nothing_over_a_long_absence_and_restarts_of_the_broker(shore):
    reports = [f"{number} {'x' * 1500}" for number in range(3000)]  # three times what Mosquitto keeps by default

    def send(lines):  # she even has the fleet's client id, and asks for a clean session
        options = "-i", "fleet", "-l", "-t", "seastate/aurora/state"
        assert shore.client("mosquitto_pub", "aurora", *options, text="\n".join(lines) + "\n").returncode == 0

    with shore.running():
        assert shore.as_fleet("-E").returncode == 0
        send(reports[:1500])
    with shore.running():
        send(reports[1500:])
    with shore.running():
        assert shore.as_fleet("-C", len(reports), "-W", 30).stdout.splitlines() == reports


def test_on_board_a_display_reads_her_topics_and_may_only_acknowledge(tmp_path):
    ship = Box(tmp_path, "ship", "192.0.2.7")
    (tmp_path / "mosquitto.db").write_bytes(b"torn by a power cut")
    with ship.running():
        assert ship.may_write("seastate", "seastate/aurora/state", tls=False)
        assert ship.may_write("seastate", "seastate/other/state", tls=False)
        assert ship.may_write("bridge", "seastate/aurora/acknowledge")
        for topic in ("seastate/aurora/alerts", "seastate/other/acknowledge"):
            assert not ship.may_write("bridge", topic)
        assert ship.retained_for("bridge") == {"seastate/aurora/state", "seastate/aurora/acknowledge"}
        assert "seastate/aurora/acknowledge" in ship.retained_for("seastate")


def test_setting_up_again_keeps_what_the_ships_hold_and_no_secret_shows(shore):
    def held():
        return [(shore.folder / "ca.crt").read_text(), *map(shore.password, ("aurora", "fleet", "office"))]

    before = held()
    shore.script("shore", "new.example.com", "2001:db8::7")
    assert held() == before
    with shore.running() as broker:
        assert shore.may_write("aurora", "seastate/aurora/state")
    for password in before[1:]:
        assert password not in shore.printed + broker.output + (shore.folder / "passwords").read_text()
    secrets = [*shore.root.rglob("*.key"), *shore.root.rglob("*password*")]
    assert [file.stat().st_mode & 0o007 for file in secrets] == [0] * 6
    for name, valid in (("new.example.com", True), ("shore.example.com", False)):
        verify = ["verify", "-x509_strict", "-verify_hostname", name, "-CAfile", "ca.crt", "server.crt"]
        result = subprocess.run([program("openssl"), *verify], cwd=shore.folder, capture_output=True)
        assert (result.returncode == 0) == valid


def test_a_revoked_or_replaced_password_no_longer_holds(shore):
    shore.script("add", "borealis")
    old = {user: shore.password(user) for user in ("aurora", "borealis")}
    shore.script("revoke", "borealis")
    shore.script("add", "aurora")
    with shore.running():
        assert shore.may_write("aurora", "seastate/aurora/state")
        for user, password in old.items():
            assert not shore.may_write(user, f"seastate/{user}/state", password=password)


def test_a_slip_is_refused_and_changes_nothing(shore):
    def files():
        return {file: file.read_bytes() for file in shore.root.rglob("*") if file.is_file()}

    before = files()
    assert "not a usable name" in shore.script("add", "MV Aurora", status=2)
    assert "not a host name" in shore.script("shore", "mqtts://shore.example.com:8883", status=2)
    assert "no user" in shore.script("revoke", "aurra", status=2)
    assert "shore broker" in shore.script("ship", status=2)
    assert files() == before


def test_an_update_lets_the_display_of_an_earlier_install_enter_the_loading(tmp_path):
    box = Box(tmp_path, "ship")
    acl, own = box.folder / "acl", "user logger\ntopic read seastate/#\n"
    wanted = acl.read_text() + own
    acl.write_text(wanted.replace("topic write seastate/aurora/loading\n", ""))
    with box.running():
        assert not box.may_write("bridge", "seastate/aurora/loading")
    assert ["loading" in box.script("update") for _ in range(2)] == [True, False]
    assert acl.read_text() == wanted
    with box.running():
        assert box.may_write("bridge", "seastate/aurora/loading")
