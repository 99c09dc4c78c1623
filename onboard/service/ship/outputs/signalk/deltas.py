"""Our messages under Signal K's paths. Its schema has none for waves, so these are the ones that plugins use."""

import math
from datetime import UTC, datetime

from drivers.formats.signalk import OWN_SHIP, OWN_SOURCE
from onboard.messages.alerts import Alert
from onboard.messages.report import Report
from onboard.service.ship.outputs.current_sea import highest

NOTIFICATIONS = "notifications.seastate."
QUALITY = "environment.water.waves.quality"

_STATES = {"caution": "alert", "warning": "warn", "alarm": "alarm"}
_FROM = "from which it comes, clockwise from true north"
# Under environment.water: each path's part of the sea, the field of ours, its unit, and its description.
_PATHS = {
    "waves.significantHeight": ("sea", "hs_m", "m", "Significant wave height"),
    "waves.period": ("sea", "tp_s", "s", "Peak wave period"),
    "waves.zeroCrossingPeriod": ("sea", "tm02_s", "s", "Mean wave period, Tm02"),
    "waves.direction": ("sea", "direction_deg", "rad", f"The sea's mean direction, {_FROM}"),
    "waves.directionTrue": ("sea", "direction_deg", "rad", f"The sea's mean direction, {_FROM}"),
    "swell.height": ("swell", "hs_m", "m", "Significant height of the highest swell"),
    "swell.period": ("swell", "tp_s", "s", "Peak period of the highest swell"),
    "swell.direction": ("swell", "direction_deg", "rad", f"The highest swell's direction, {_FROM}"),
    "swell.directionTrue": ("swell", "direction_deg", "rad", f"The highest swell's direction, {_FROM}"),
}


def delta(values: dict[str, object], key: str = "values") -> dict[str, object]:
    stamp = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    items = [{"path": path, "value": value} for path, value in values.items()]
    return {"context": OWN_SHIP, "updates": [{"$source": OWN_SOURCE, "timestamp": stamp, key: items}]}


def units() -> dict[str, object]:
    meta = {f"environment.water.{path}": {"units": row[2], "description": row[3]} for path, row in _PATHS.items()}
    return delta({**meta, QUALITY: {"description": "Of the sea estimate: good, suspect or missing"}}, "meta")


def sea_values(report: Report | None) -> dict[str, object]:
    """What is not known is null."""
    parts = {"sea": report, "swell": highest(report, "swell")}
    values: dict[str, object] = {}
    for path, (part, name, unit, _) in _PATHS.items():
        value = getattr(parts[part], name, None)
        values[f"environment.water.{path}"] = round(math.radians(value), 4) if value and unit == "rad" else value
    return values | {QUALITY: report.quality if report and report.hs_m is not None else "missing"}


def notification(alert: Alert) -> dict[str, object]:
    sounds = alert.level != "caution" and not alert.acknowledged
    return {
        "state": _STATES[alert.level],
        "method": ["visual", "sound"] if sounds else ["visual"],
        "message": "Doubtful: " * alert.doubtful + alert.text,
    }
