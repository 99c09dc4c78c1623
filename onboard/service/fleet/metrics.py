"""Prometheus metrics of the fleet. What is unknown has no sample, and nor has the sea of a ship that is stale."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import UTC, datetime

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from onboard.messages.base import changed
from onboard.messages.report import Navigation, Report
from onboard.service.metrics import report_metrics
from onboard.service.parts import Part
from onboard.storage.fleet import Ship
from onboard.storage.fleet_history import gravity


def _place(ship: Ship) -> Navigation:
    return ship.report.navigation if ship.report else Navigation()


_GAUGES: dict[str, tuple[str, Callable[[Ship, float], float | None]]] = {
    "stale": ("Her latest report is too old to be shown as true", Ship.is_stale),
    "online": ("Her link to the broker is up", lambda ship, _: ship.online),
    "alert_level": (
        "Her gravest alert: 0 none, 1 caution, 2 warning, 3 alarm",
        lambda ship, _: max(map(gravity, ship.alerts.alerts), default=0) if ship.alerts else None,
    ),
    "latitude_degrees": ("In her latest report", lambda ship, _: _place(ship).latitude_deg),
    "longitude_degrees": ("In her latest report", lambda ship, _: _place(ship).longitude_deg),
}


def _believed(ships: Iterable[Ship], now: float) -> Iterator[Report]:
    for ship in ships:
        if (report := ship.report) and ship.report_at is not None:
            time = datetime.fromtimestamp(ship.report_at, UTC)
            if ship.is_stale(now):
                yield Report(vessel=ship.vessel, time=time, window_s=report.window_s, quality=report.quality)
            else:
                yield report if time == report.time else changed(report, time=time)


def ship_metrics(ships: Collection[Ship], now: float) -> Iterator[Metric]:
    yield from report_metrics(_believed(ships, now))
    for name, (meaning, read) in _GAUGES.items():
        family = GaugeMetricFamily(f"seastate_ship_{name}", meaning, labels=["vessel"])
        for ship in ships:
            if (value := read(ship, now)) is not None:
                family.add_metric([ship.vessel], value)
        yield family


def service_metrics(outcomes: Mapping[str, int], parts: Iterable[Part]) -> Iterator[Metric]:
    messages = CounterMetricFamily("seastate_fleet_messages", "From the ships, by outcome", labels=["outcome"])
    for outcome, count in outcomes.items():
        messages.add_metric([outcome], count)
    up = GaugeMetricFamily("seastate_part_up", "A part of the service works", labels=["vessel", "part"])
    for part in parts:
        up.add_metric(["fleet", part.name], part.health.ok)
    yield from (messages, up)
