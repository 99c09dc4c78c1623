"""Turns the monitor's messages into events: what changed among the alerts, the advice and the operations."""

from collections.abc import Iterator
from datetime import datetime
from typing import get_args

from onboard.messages.alerts import Alert, Alerts, Level
from onboard.messages.guidance import Expected, Guidance
from onboard.messages.journal import Event
from onboard.messages.operations import Operations
from onboard.messages.report import Report

_LEVELS = get_args(Level)
_SAME_HEADING_DEG, _SAME_SPEED_KN = 15, 2.5  # advice that wanders less is the same advice
_WITHHELD = {
    "turning": "No advice during a turn.",
    "easing": "The rolling has eased: no change is advised.",
    "nothing_better": "No heading or speed is clearly better.",
}


def _way(way: Expected) -> str:
    roll = f", roll {way.roll_rms_deg:.1f}° rms" if way.roll_rms_deg is not None else ""
    return f"heading {way.heading_deg:03.0f}° at {way.speed_kn:.0f} kn{roll}"


def advice_text(guidance: Guidance) -> str | None:
    if guidance.present and guidance.ways_out:
        return f"Way out: {', or '.join(map(_way, guidance.ways_out))}. Now {_way(guidance.present)}."
    return _WITHHELD[guidance.withheld] if guidance.withheld else None


def _is_same(one: Guidance, other: Guidance) -> bool:
    if not (one.ways_out and other.ways_out):
        return (one.withheld, one.ways_out) == (other.withheld, other.ways_out)
    first, second = one.ways_out[0], other.ways_out[0]
    turn = abs((first.heading_deg - second.heading_deg + 180) % 360 - 180)
    return turn < _SAME_HEADING_DEG and abs(first.speed_kn - second.speed_kn) < _SAME_SPEED_KN


class EventFinder:
    def __init__(self) -> None:
        self._alerts: dict[str, Alert] = {}
        self._advice: Guidance | None = None
        self._statuses: dict[str, str] = {}

    def of_report(self, report: Report) -> list[Event]:
        return [
            *(self.of_alerts(report.alerts, report.time) if report.alerts else ()),
            *(self._of_guidance(report.guidance, report.time) if report.guidance else ()),
            *(self._of_operations(report.operations, report.time) if report.operations else ()),
        ]

    def of_alerts(self, alerts: Alerts, time: datetime) -> list[Event]:
        before, self._alerts = self._alerts, {alert.code: alert for alert in alerts.alerts}
        changes = [("cleared", alert) for code, alert in before.items() if code not in self._alerts]
        for code, alert in self._alerts.items():
            if code not in before or before[code].id != alert.id:
                changes.append(("raised", alert))
            elif _LEVELS.index(alert.level) < _LEVELS.index(before[code].level):
                changes.append(("lowered", alert))
            if alert.acknowledged and not (code in before and before[code].acknowledged):
                changes.append(("acknowledged", alert))
        return [Event(time=time, kind=kind, code=a.code, level=a.level, text=a.text) for kind, a in changes]

    def _of_guidance(self, guidance: Guidance, time: datetime) -> Iterator[Event]:
        if not (self._advice and _is_same(guidance, self._advice)):
            self._advice = guidance
            if text := advice_text(guidance):
                yield Event(time=time, kind="advice", text=text)

    def _of_operations(self, operations: Operations, time: datetime) -> Iterator[Event]:
        for operation in operations.operations:
            if operation.status != self._statuses.get(operation.name, "unknown"):
                self._statuses[operation.name], check = operation.status, operation.deciding
                value = "not known" if check.value is None else f"{check.value:.3g}"
                status = operation.status.replace("_", "-")
                text = f"{operation.name}: {status}; {check.name} {value}, limit {check.limit:g}."
                yield Event(time=time, kind="operation", code=operation.name, text=text)
