"""One `seastate fleet` behind Mosquitto: 1,000 ships at a report a minute, and a day's backlog from 20 of them.

It exits with 1 if a report is lost, or if an answer to the page takes over 300 ms.
"""

import asyncio
import statistics
import sys
import time
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import aiohttp

from onboard.config.services import MqttConfig
from onboard.service.fleet.subscriber import Fleet
from onboard.service.lifetime import running
from onboard.service.mqtt import Link
from onboard.service.parts import Part
from onboard.simulation.fleet import simulated_ships
from onboard.storage.fleet_history import Span, reports
from tests.support.fleet import Office
from tests.support.network import PATIENCE_S, Mosquitto
from tests.support.outside import ROOT, program

SHIPS, LATE_SHIPS, MINUTES, LIMIT_MS = 1000, 20, 2, 300
DAY_S = 86400
BACKLOG_AFTER_S = 10
SCRAPE_S = 15
ROUTES = ("/fleet", "/fleet/api/ships", "/fleet/api/tracks", "/fleet/api/history?ship=albatross&hours=168")


def states(ship, times):
    return [(f"seastate/{ship.vessel}/state", ship.report(moment).model_dump_json()) for moment in times]


async def fill(folder, broker, ships, times):
    """A report for each hour of the day before, so that every ship has a whole track."""
    fleet = Fleet(broker, folder / "state")
    for moment in times:
        await fleet.take([(topic, text.encode()) for ship in ships for topic, text in states(ship, [moment])])


async def report_live(connection, ships, start):
    """The ships take turns through each minute."""
    began = time.monotonic()
    for turn in range(MINUTES * len(ships)):
        await asyncio.sleep(began + 60 * turn / len(ships) - time.monotonic())
        await connection.publish_all(states(ships[turn % len(ships)], [start + 60 * (turn // len(ships))]))


async def send_backlog(port, file):
    """Each late ship has a process and a connection of her own, and sends as fast as the broker takes it."""
    await asyncio.sleep(BACKLOG_AFTER_S)
    options = "-h", "127.0.0.1", "-p", str(port), "-q", "1", "-r", "-l", "-t", f"seastate/{file.stem}/state"
    with file.open() as lines:
        await (await asyncio.create_subprocess_exec(program("mosquitto_pub"), *options, stdin=lines)).wait()


async def keep_asking(session, routes, pause_s, costs):
    while True:
        for route in routes:
            began = time.perf_counter()
            async with session.get(route, raise_for_status=True) as response:
                await response.read()
            costs[route].append(1000 * (time.perf_counter() - began))
            await asyncio.sleep(pause_s)


async def time_to_store(session, count):
    began = time.monotonic()
    while time.monotonic() - began < 60 * MINUTES + PATIENCE_S:
        async with session.get("/fleet/api/health") as response:
            if (await response.json())["messages"]["stored"] >= count:
                break
        await asyncio.sleep(0.5)
    return time.monotonic() - began


async def load(office, broker, ships, start, backlogs):
    costs, late = defaultdict(list), LATE_SHIPS * DAY_S // 60
    link = Link(MqttConfig(url=broker.url), Part("ships"))
    async with (
        aiohttp.ClientSession(office.url) as session,
        running(keep_asking(session, ROUTES, 0.2, costs), keep_asking(session, ["/metrics"], SCRAPE_S, costs)),
    ):
        backlog_s, *_ = await asyncio.gather(
            time_to_store(session, late),
            link.keep(lambda connection: report_live(connection, ships, start)),
            *(send_backlog(broker.port, file) for file in backlogs),
        )
        await time_to_store(session, late + MINUTES * SHIPS)
    print(f"{late} reports were stored within {backlog_s - BACKLOG_AFTER_S:.0f} s of the backlog's start")
    return costs


def main(folder):
    ships, start = simulated_ships(SHIPS), int(time.time())
    earlier, late = range(start - 2 * DAY_S, start - DAY_S, 3600), range(start - DAY_S, start, 60)
    live = range(start, start + 60 * MINUTES, 60)
    shore = (ROOT / "deploy/mosquitto/shore.conf").read_text().splitlines()
    settings = ["allow_anonymous true", "log_type subscribe", *(line for line in shore if line.startswith("max_"))]
    backlogs = [folder / f"{ship.vessel}.jsonl" for ship in ships[:LATE_SHIPS]]
    for ship, file in zip(ships, backlogs, strict=False):
        file.write_text("".join(f"{payload}\n" for _, payload in states(ship, late)))
    times = {ship.vessel: [*earlier, *late] for ship in ships[:LATE_SHIPS]}
    times |= {ship.vessel: list(late[::60]) for ship in ships[LATE_SHIPS:]}

    with Mosquitto(folder, settings="\n".join(settings)) as broker:
        asyncio.run(fill(folder, MqttConfig(url=broker.url), ships[:LATE_SHIPS], earlier))
        asyncio.run(fill(folder, MqttConfig(url=broker.url), ships[LATE_SHIPS:], late[::60]))
        with Office(folder, broker) as office:
            costs = asyncio.run(load(office, broker, ships, start, backlogs))
            status = Path(f"/proc/{office.process.pid}/status").read_text()
            office.stop()

    store, wrong = folder / "state/fleet.sqlite", 0
    for vessel, sent in times.items():
        found = [report.time.timestamp() for batch in reports(store, Span(vessel, 0, live.stop)) for report in batch]
        wrong += found != [*sent, *live]
    count = sum(len(sent) + MINUTES for sent in times.values())
    print(f"Ships with a report lost or stored twice: {wrong} of {SHIPS}")
    print(f"{store.stat().st_size / count:.0f} bytes a report; peak memory {status.split('VmHWM:')[1].split()[0]} kB")
    for route, each in costs.items():
        print(f"{route}: median {statistics.median(each):.0f} ms, slowest {max(each):.0f} ms, of {len(each)}")
    return wrong > 0 or max(max(costs[route]) for route in ROUTES) > LIMIT_MS


if __name__ == "__main__":
    with TemporaryDirectory(prefix="seastate-fleet-") as scratch:
        sys.exit(main(Path(scratch)))
