"""Prometheus metrics, read from the latest report and health at each scrape. What is unknown has no sample."""

from collections.abc import Callable, Iterable, Iterator

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from onboard.messages.health import Health
from onboard.messages.report import Report

_GAUGES: dict[str, tuple[str, Callable[[Report], float | None]]] = {
    "wave_height_meters": ("Significant wave height", lambda r: r.hs_m),
    "peak_period_seconds": ("Peak period", lambda r: r.tp_s),
    "wave_direction_degrees": ("Where the waves come from, from true north", lambda r: r.direction_deg),
    "significant_heave_meters": ("Four standard deviations of heave", lambda r: r.motion.heave_significant_m),
    "roll_rms_degrees": ("Standard deviation of roll", lambda r: r.motion.roll_rms_deg),
    "pitch_rms_degrees": ("Standard deviation of pitch", lambda r: r.motion.pitch_rms_deg),
    "report_quality": ("0 good, 1 suspect, 2 bad", lambda r: ("good", "suspect", "bad").index(r.quality)),
    "report_timestamp_seconds": ("The end of the latest report's window", lambda r: r.time.timestamp()),
}


def report_metrics(reports: Iterable[Report]) -> Iterator[Metric]:
    """From the latest report of each ship."""
    reports = list(reports)
    for name, (meaning, read) in _GAUGES.items():
        family = GaugeMetricFamily(f"seastate_{name}", meaning, labels=["vessel"])
        for report in reports:
            if (value := read(report)) is not None:
                family.add_metric([report.vessel], value)
        yield family


def health_metrics(health: Health) -> Iterator[Metric]:
    up = GaugeMetricFamily("seastate_sensor_up", "The sensor gives usable values", labels=["vessel", "sensor"])
    telegrams = CounterMetricFamily("seastate_telegrams", "By outcome", labels=["vessel", "sensor", "outcome"])
    reopened = CounterMetricFamily("seastate_reopenings", "Of a sensor's link", labels=["vessel", "sensor"])
    skew = GaugeMetricFamily("seastate_clock_skew_seconds", "A sensor's clock minus ours", labels=["vessel", "sensor"])
    for sensor in health.sensors:
        labels = [health.vessel, sensor.name]
        up.add_metric(labels, sensor.state in ("ok", "noisy"))
        reopened.add_metric(labels, sensor.reopenings)
        if sensor.clock_skew_s is not None:
            skew.add_metric(labels, sensor.clock_skew_s)
        for outcome, count in {"accepted": sensor.accepted, **sensor.rejected}.items():
            telegrams.add_metric([*labels, outcome], count)
    parts = GaugeMetricFamily("seastate_part_up", "A part of the daemon works", labels=["vessel", "part"])
    for name, part in health.parts.items():
        parts.add_metric([health.vessel, name], part.ok)
    dropped = CounterMetricFamily("seastate_dropped_readings", "Lost to a full queue", labels=["vessel"])
    dropped.add_metric([health.vessel], health.dropped_readings)
    backlog = GaugeMetricFamily("seastate_uplink_backlog_messages", "Waiting to go ashore", labels=["vessel"])
    backlog.add_metric([health.vessel], health.uplink_backlog)
    yield from (up, telegrams, reopened, skew, parts, dropped, backlog)


class _Scrape(Collector):
    def __init__(self, collect: Callable[[], Iterable[Metric]]) -> None:
        self._collect = collect

    def collect(self) -> Iterable[Metric]:
        return self._collect()


def registry_of(collect: Callable[[], Iterable[Metric]]) -> CollectorRegistry:
    """These metrics, and the process's memory and processor time."""
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(_Scrape(collect))
    return registry
