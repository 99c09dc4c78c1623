"""A simulated ship whose telegrams reach the real daemon over loopback UDP, and a simulated fleet around her."""

import asyncio
import json
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from drivers.reading import COLUMNS
from onboard.conditioning.batch import Batch
from onboard.config import Config
from onboard.config.services import MqttConfig
from onboard.messages.report import Report
from onboard.service.broker import broker_for
from onboard.service.fleet.subscriber import Fleet
from onboard.service.lifetime import running
from onboard.service.mqtt import Connection, Link
from onboard.service.parts import Part
from onboard.service.ship.daemon import Daemon
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.fleet import messages, simulated_ships
from onboard.simulation.passage import Helm, passage, true_sea
from onboard.simulation.telegrams import telegrams
from onboard.simulation.voyage import Columns, take
from onboard.vessel.loading import load_ship

Truth = dict[str, float]

_SENSORS = ("motion", "gyro", "gps", "log", "radar", "wind")
_RADAR = {"format": "line", "fields": [{"column": "radar_range_m"}]}
_WORK = {
    "places": {"stern": {"forward_m": -38}},
    "operations": [
        {"name": "Deck work", "roll_rms_deg": 3.5, "pitch_rms_deg": 3},
        {"name": "Stern launch", "place": "stern", "heave_rate_ms": 1.5, "hs_m": 4.5},
    ],
}
_FLEET_PAST_S, _FLEET_PAST_EVERY_S, _FLEET_EVERY_S = 2 * 86400, 1800, 30


def _free_ports() -> dict[str, int]:
    with ExitStack() as stack:
        probes = {name: stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for name in _SENSORS}
        for probe in probes.values():
            probe.bind(("127.0.0.1", 0))
        return {name: probe.getsockname()[1] for name, probe in probes.items()}


def _config(ports: dict[str, int], broker: MqttConfig, http_port: int, folder: str) -> Config:
    sensors = [
        {"name": name, "url": f"udp://127.0.0.1:{number}", **(_RADAR if name == "radar" else {})}
        for name, number in ports.items()
    ]
    places = {"mqtt": broker, "http": {"listen": f"127.0.0.1:{http_port}"}, "storage": {"directory": folder}}
    return Config.model_validate({"vessel": EXAMPLE_VESSEL, "sensors": sensors, **places, **_WORK})


async def _transmit(voyage: Iterator[Columns], start: float, ports: dict[str, int], clock: Callable[[], float]) -> None:
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        blocks = (block | {"time": block["time"] + start} for block in voyage)
        block = next(blocks)
        while True:
            following = asyncio.ensure_future(asyncio.to_thread(next, blocks))
            for moment, sensor, text in telegrams(block):
                if moment > clock():
                    await asyncio.sleep(moment - clock())
                sender.sendto(f"{text}\r\n".encode(), ("127.0.0.1", ports[sensor]))
            block = await following


async def _story(helm: Helm, has_sea: asyncio.Event, watched: asyncio.Event, say: Callable[[str], None]) -> None:
    await has_sea.wait()
    if not watched.is_set():
        say("She holds her course until the bridge display is opened.")
    await watched.wait()
    helm.begin()
    say("The display is live. In half a minute she turns beam-on to the swell, rolls heavily, and comes back.")


async def _other_ships(broker: MqttConfig, fleet: Fleet, has_sea: asyncio.Event) -> None:
    await has_sea.wait()  # making up their past would hold that back
    ships, now = simulated_ships(), time.time()
    past = messages(ships, now - _FLEET_PAST_S, now, _FLEET_PAST_EVERY_S)
    await fleet.subscribed.wait()
    await fleet.take(await asyncio.to_thread(lambda: [(topic, payload.encode()) for topic, payload in past]))

    async def publish(connection: Connection) -> None:
        while True:
            await connection.publish_all(
                list(messages(ships, time.time() - _FLEET_EVERY_S, time.time(), _FLEET_EVERY_S))
            )
            await asyncio.sleep(_FLEET_EVERY_S)

    await Link(broker, Part("simulated fleet")).keep(publish)


def _truth(report: Report, start: float) -> Truth:
    end_s = report.time.timestamp() - start
    sea = true_sea(end_s - report.window_s, end_s)
    return {
        "hs_m": sea.parameters.hs_m,
        "tp_s": sea.parameters.tp_s,
        "direction_deg": np.angle(sea.moment, True) % 360,
        "peak_direction_deg": np.degrees(sea.peak_direction) % 360,
    }


async def run_demo(
    port: int,
    mqtt_port: int,
    stop: asyncio.Event,
    say: Callable[[str], None],
    on_report: Callable[[Report, Truth], None],
) -> None:
    ship, ports = load_ship(EXAMPLE_VESSEL), _free_ports()
    assert ship is not None
    with TemporaryDirectory(prefix="seastate-demo-") as folder:
        async with broker_for(None, mqtt_port) as broker:
            config = _config(ports, broker, port, folder)
            past_s = config.estimator.window_s + 30
            helm, has_sea = Helm(), asyncio.Event()
            voyage = passage(ship, helm)
            past = take(voyage, past_s)
            daemon, fleet = Daemon(config), Fleet(broker, Path(folder))
            fleet.beside_a_bridge = True
            fleet.add_routes(daemon.app)
            start = daemon.clock() - past_s
            channels = {COLUMNS[name][0]: past[name] * COLUMNS[name][1] for name in past.keys() - {"time", "sway_m"}}
            earlier = Batch.of_arrays(past["time"] + start, channels)

            def compare(topic: str, payload: str) -> None:
                if topic == "state":
                    report = Report.model_validate_json(payload)
                    daemon.messages.post("truth", json.dumps(truth := _truth(report, start)))
                    on_report(report, truth)
                    if report.hs_m is not None:
                        has_sea.set()

            def announce(url: str) -> None:
                say(f"Bridge display:  {url}/\nFleet dashboard: {url}/fleet\nMQTT broker:     {broker.url}")
                say(f"Estimating the sea from her last {config.estimator.window_s / 60:.0f} minutes. Ctrl-C stops.")

            with daemon.messages.listening(compare):
                async with running(
                    _transmit(voyage, start, ports, daemon.clock),
                    _story(helm, has_sea, daemon.watched, say),
                    fleet.run(),
                    _other_ships(broker, fleet, has_sea),
                ):
                    await daemon.run(stop, lambda: earlier, announce)
