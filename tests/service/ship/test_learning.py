"""The real daemon learns from a replay, is killed at it, and takes up the better hull when it starts again."""

import json
from pathlib import Path

import pytest

from drivers.formats.sentence import wrap
from drivers.stamps import format_stamp
from tests.support.bench import AURORA, Bench, sensor
from tests.support.health import health
from tests.support.history import FORWARD_M, history
from tests.support.inprocess import refusal, reports, run
from tests.support.network import Daemon, Subscriber, until


def replay(folder, **factors):
    with (folder / "voyage.log").open("w") as log:
        for time, heave, roll, pitch, heading, speed in zip(*history(**factors).values(), strict=True):
            for body in (f"PSXN,23,{roll:.2f},{pitch:.2f},{heading:.2f},{-heave:.2f}", f"VWVHW,,T,,M,{speed:.1f},N,,K"):
                print(format_stamp(time), wrap(body), file=log)
    return (
        AURORA + "[estimator]\nevery_s = 1200\nmethod = 'parametric'\n" + sensor("unit", "file:voyage.log?speed=100000")
    )


def state(daemon):
    return (health(daemon).get("learning") or {}).get("state", "")


def children(daemon):
    tasks = Path(f"/proc/{daemon.process.pid}/task").glob("*/children")
    return [number for task in tasks for number in task.read_text().split()]


def has_ended(number):
    try:
        return ") Z " in Path(f"/proc/{number}/stat").read_text()
    except OSError:
        return True


def test_killed_while_it_learns_it_takes_up_a_better_hull_and_a_replay_agrees(tmp_path, broker, monkeypatch):
    monkeypatch.setattr("tests.support.network.PATIENCE_S", 600)  # a lesson gives way to every other test
    with Daemon(tmp_path, replay(tmp_path), broker.url) as daemon:
        until(lambda: state(daemon) == "learning" and health(daemon)["hull"])
        assert health(daemon)["hull"]["learned"] is False
        (lesson,) = until(lambda: children(daemon))
        daemon.kill()
    until(lambda: has_ended(lesson))
    assert not (tmp_path / "state/hull.json").exists()

    with (
        Subscriber(broker.port, "-R") as subscriber,
        Bench(tmp_path, past=False) as bench,
        Daemon(tmp_path, bench.config, broker.url) as daemon,
    ):
        subscriber.wait_for("state", lambda report: report["hull"]["learned"])
        until(lambda: health(daemon)["hull"]["learned"])
        assert "took up a hull" in state(daemon)
        assert daemon.stop() == 0
    hull, published = json.loads((tmp_path / "state/hull.json").read_text()), subscriber.messages("state")
    assert hull["unit_forward_m"] == pytest.approx(FORWARD_M, abs=3)
    assert (published[0]["hull"]["since"], published[-1]["hull"]["since"]) == (None, hull["until"])
    assert [report["window_s"] for report in published] == [
        min(published[0]["window_s"] + n, 300) for n in range(len(published))
    ]
    assert reports(tmp_path / "state", "--config", daemon.config, "--every", 1)[: len(published)] == published

    for more, learned in (("", True), ("[learning]\nenabled = false\n", False)):
        with Bench(tmp_path, past=False) as bench, Daemon(tmp_path, bench.config + more, broker.url) as daemon:
            assert until(lambda: health(daemon).get("hull"))["learned"] is learned
            assert "another daemon" in refusal("learn", "--reset", "--config", daemon.config)
    assert "set aside" in run("learn", "--reset", "--config", daemon.config)[0]
    with Bench(tmp_path, past=False) as bench, Daemon(tmp_path, bench.config, broker.url) as daemon:
        assert until(lambda: health(daemon).get("hull"))["learned"] is False
        assert health(daemon)["learning"]["watches"] == 0


def test_reversed_roll_is_named_in_health_and_makes_reports_suspect_until_it_is_mended(tmp_path, broker, monkeypatch):
    monkeypatch.setattr("tests.support.network.PATIENCE_S", 600)
    with Daemon(tmp_path, replay(tmp_path, roll_deg=-1), broker.url) as daemon:
        assert 'invert = ["roll"]' in until(lambda: health(daemon)["parts"].get("learning", {}).get("detail"))
        assert daemon.stop() == 0
    for more, doubted in (("", True), ("invert = ['roll']\n", False)):
        with (
            Subscriber(broker.port, "-R") as subscriber,
            Bench(tmp_path) as bench,
            Daemon(tmp_path, bench.config + more, broker.url),
        ):
            assert (
                "sign_reversed" in subscriber.wait_for("state", lambda report: report["hs_m"])["reasons"]
            ) is doubted
