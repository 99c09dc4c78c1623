"""Has a release write down its promises: `python -m tests.promises.record FOLDER`, in a checkout of that release.

The stored files come from its own daemon and fleet service, on a simulated voyage. Never edit them or make them again.
"""

import json
import shutil
import socket
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.promises import served
from tests.promises.surface import surface
from tests.support.bench import Bench
from tests.support.command import seastate
from tests.support.fleet import LONG_QUEUE, Office
from tests.support.health import health
from tests.support.network import Daemon, Mosquitto, Subscriber, fetch, until
from tests.support.outside import ROOT


def _rao_table():
    """No release writes one, so this is a raft that follows the surface, as its manual says to write it."""
    lines = ["# version = 1", "# water_depth_m = 500"]
    motions = "heave_m_per_m,heave_phase_deg,roll_deg_per_m,roll_phase_deg,pitch_deg_per_m,pitch_phase_deg"
    lines.append(f"speed_kn,relative_direction_deg,period_s,{motions}")
    for speed, bearing, period in np.array(np.meshgrid([0, 10], range(0, 181, 30), range(4, 41, 2))).reshape(3, -1).T:
        slope = np.degrees((2 * np.pi / period) ** 2 / 9.81) * np.exp(1j * np.radians(bearing))
        roll, pitch = f"{abs(slope.imag):.4f},-90", f"{abs(slope.real):.4f},{90 if slope.real > 0 else -90}"
        lines.append(f"{speed},{bearing},{period},1,0,{roll},{pitch}")
    return "\n".join(lines) + "\n"


def _sail(folder, target):
    (shore := folder / "shore").mkdir()
    with (
        socket.socket() as dead,
        Mosquitto(folder, settings=LONG_QUEUE) as broker,
        Subscriber(broker.port) as subscriber,
        Office(shore, broker) as office,
        Bench(folder) as bench,
    ):
        dead.bind(("127.0.0.1", 0))  # nothing listens here, so all that is bound for the shore waits
        uplink = f"[uplink]\nurl = 'mqtt://127.0.0.1:{dead.getsockname()[1]}'\nevery_s = 2\n"
        limits = "[guidance]\nroll_rms_deg = 0.5\n"  # so that an alert is stored too
        with Daemon(folder, bench.config + uplink + limits, broker.url) as daemon:
            lines = served.on_board(daemon, subscriber)
            until(lambda: health(daemon)["uplink_backlog"] > 6 and any(folder.glob("state/raw/*.gz")))
            lines |= served.ashore(office)
            assert daemon.stop() == 0
        until(lambda: not office.api("ships")["ships"][0]["online"])
        (target / "fleet.csv").write_text(fetch(f"{office.url}/fleet/api/history.csv?ship=aurora")[1], newline="")
        assert office.stop() == 0
    (target / "served.txt").write_text("\n".join(sorted(lines)) + "\n")
    shutil.copytree(folder / "state", target / "state", ignore=shutil.ignore_patterns("*.lock"))
    shutil.copy(shore / "state/fleet.sqlite", target / "state")
    shutil.copy(daemon.config, target / "daemon.toml")


def record(target):
    from onboard import load_config

    target.mkdir(parents=True)
    (target / "surface.txt").write_text("\n".join(surface()) + "\n")
    with tempfile.TemporaryDirectory() as folder:
        _sail(Path(folder), target)
    config = target / "daemon.toml"
    (target / "reports.jsonl").write_text(seastate("export", "--config", config, "--json").stdout)
    (target / "replay.json").write_text(seastate("analyze", target / "state", "--config", config, "--json").stdout)
    for side_file in target.glob("state/*.sqlite-*"):  # empty, and left by reading
        side_file.unlink()
    (target / "raft.csv").write_text(_rao_table())
    (target / "raft.toml").write_text('[vessel]\nlength_m = 5\nrao_file = "raft.csv"\n')
    seastate("check", "--config", target / "raft.toml")
    shutil.copy(ROOT / "config.toml", target)
    read = {path.name: load_config(path).model_dump(mode="json") for path in sorted(target.glob("*.toml"))}
    (target / "settings.json").write_text(json.dumps(read, indent=1).replace(f"{target.absolute()}/", "") + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
