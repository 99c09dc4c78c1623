"""Every release's names and stored files still work. Each has a folder here, which `record.py` had it write."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

from onboard import load_config
from onboard.vessel.loading import load_ship
from tests.promises import served
from tests.promises.surface import broken, surface
from tests.support.bench import Bench
from tests.support.fleet import LONG_QUEUE, Office
from tests.support.health import exported
from tests.support.inprocess import reports, run
from tests.support.network import Daemon, Mosquitto, Subscriber, until

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    """A copy, since opening a store may migrate it."""
    return shutil.copytree(request.param, tmp_path / "release")


def lines(path):
    return path.read_text().splitlines()


def as_before(now, before):
    """`now` without the keys that were added since."""
    if isinstance(now, dict) and isinstance(before, dict):
        return {key: as_before(now[key], before[key]) for key in before if key in now}
    if isinstance(now, list) and isinstance(before, list) and len(now) == len(before):
        return list(map(as_before, now, before))
    return now


def test_names_arguments_flags_keys_and_fields(release):
    assert broken(lines(release / "surface.txt"), surface()) == []


@pytest.mark.parametrize(
    ("before", "after", "found"),
    [
        (["f", "f takes x by name"], ["f", "f takes y by name"], ["gone: f takes x by name"]),
        (["f"], ["f", "f demands x", "g", "g demands x"], ["new: f demands x"]),
        (["f", "f demands x"], ["f"], []),
        (["k", "k limit le 5"], ["k", "k limit le 4"], ["tighter: k"]),
        (["k", "k limit ge 5"], ["k", "k limit ge 4"], []),
        (["k"], ["k", "k limit ge 4"], ["tighter: k"]),
    ],
)
def test_a_broken_promise_is_noticed(before, after, found):
    assert broken(before, after) == found


def test_configurations_mean_what_they_did(release):
    before = json.loads((release / "settings.json").read_text())
    now = json.dumps({name: load_config(release / name).model_dump(mode="json") for name in before})
    assert as_before(json.loads(now.replace(f"{release}/", "")), before) == before


def test_the_rao_table_opens_whole(release):
    ship = load_ship(load_config(release / "raft.toml").vessel)
    assert (ship.faults, ship.hull.depth_m) == ((), 500)
    for row in np.loadtxt(release / "raft.csv", delimiter=",", skiprows=3):
        speed_kn, bearing_deg, period_s = row[:3]
        motions = ship.hull.motions(np.array([2 * np.pi / period_s]), np.radians([bearing_deg]), speed_kn * 0.5144, 500)
        written = row[3::2] * [1, np.pi / 180, np.pi / 180] * np.exp(1j * np.radians(row[4::2]))
        assert motions[0, 0, 2:5] == pytest.approx(written, abs=1e-9)


def test_the_raw_log_replays_whole(release):
    """The sea may be estimated better than it was. What the sensors said cannot change."""
    before = json.loads((release / "replay.json").read_text())
    (now,) = reports(release / "state", "--config", release / "daemon.toml")
    kept = {name: before[name] for name in ("time", "window_s", "motion", "navigation", "channels")}
    assert as_before(now, kept) == kept
    assert before["intervals"]["hs_m"][0] < now["hs_m"] < before["intervals"]["hs_m"][1]


def test_stored_reports_are_exported_whole(release):
    before = list(map(json.loads, lines(release / "reports.jsonl")))
    now = run("export", "--config", release / "daemon.toml", "--json")[0].splitlines()
    assert as_before(list(map(json.loads, now)), before) == before


def test_after_an_upgrade_nothing_is_lost_and_every_topic_and_route_answers(release, tmp_path):
    with closing(sqlite3.connect(release / "state/reports.sqlite")) as store:
        backlog = [line.split(" ", 1) for (line,) in store.execute("SELECT line FROM outbox ORDER BY id")]
    assert {tag for tag, _ in backlog} == {"outbox:state", "outbox:alerts"}
    shutil.rmtree(release / "state/raw")  # the bench writes a fresh past
    (tmp_path / "state").mkdir()
    shutil.move(release / "state/fleet.sqlite", tmp_path / "state")
    history = list(csv.DictReader(lines(release / "fleet.csv")))
    history = [{name.lstrip("\ufeff"): cell for name, cell in row.items()} for row in history]
    with (
        Mosquitto(tmp_path, settings=LONG_QUEUE) as broker,
        Mosquitto(tmp_path) as shore,
        Subscriber(broker.port) as on_board,
        Subscriber(shore.port) as ashore,
        Office(tmp_path, broker) as office,
    ):
        assert as_before(office.api("history.csv", ship="aurora"), history) == history
        with (
            Bench(release) as bench,
            Daemon(release, f"{bench.config}[uplink]\nurl = '{shore.url}'\n", broker.url) as daemon,
        ):
            now = served.on_board(daemon, on_board)
            until(lambda: len(office.api("history.csv", ship="aurora")) > len(history) + 2)
            assert set(lines(release / "served.txt")) - now - served.ashore(office) == set()
            for topic in ("state", "alerts"):
                waited = [payload.strip() for tag, payload in backlog if tag == f"outbox:{topic}"]
                until(lambda topic=topic, waited=waited: len(ashore.payloads(topic)) >= len(waited))
                assert ashore.payloads(topic)[: len(waited)] == waited
            stored = list(map(json.loads, lines(release / "reports.jsonl")))
            assert as_before(exported(daemon)[: len(stored)], stored) == stored


def test_the_version_is_told():
    assert run("--version")[0] == f"seastate {version('onboard-seastate')}\n"
