"""A report as a row of a table."""

from typing import Any

from onboard.messages.report import Report

_ENDS = ("low", "high")
_LATER = (
    "wind_share",
    "recent_hs_m",
    "te_s_",
    "system3_",
    "hull_",
    "highest_",
    "roll_max",
    "pitch_max",
)  # last, so that the others keep their places


def flat(report: Report) -> dict[str, Any]:
    """The report as one row, with the same columns whatever is known."""
    row = report.model_dump(mode="json")
    for name, interval in row.pop("intervals").items():
        row |= {f"{name}_{end}": value for end, value in zip(_ENDS, interval or (None, None), strict=True)}
    systems = row.pop("systems")
    for place in range(3):
        system = systems[place] if place < len(systems) else {}
        names = ("kind", "hs_m", "tp_s", "gamma", "direction_deg", "spread_deg")
        row |= {f"system{place + 1}_{name}": system.get(name) for name in names}
    radar = row.pop("radar") or {}
    row |= row.pop("motion") | row.pop("navigation")
    row |= {f"radar_{name}": radar.get(name) for name in ("hs_m", "encounter_tp_s", "encounter_tm02_s")}
    hull = row.pop("hull") or {}
    row |= {f"hull_{name}": hull.get(name) for name in ("source", "since", "roll_period_s")}
    del row["analysis"]  # `reasons` names any method that gave way to another
    waves = row.pop("zero_crossing") or {}
    row |= {name: waves.get(name) for name in ("waves", "h13_m", "hmax_m", "tz_s")}
    row |= {name: row.pop(name) for name in list(row) if name.startswith(_LATER)}
    faults = (f"{fault['quantity']} {fault['finding']} {fault['source']}".strip() for fault in row.pop("sensor_faults"))
    row["sensor_faults"] = " / ".join(faults)
    return {name: " ".join(value) if isinstance(value, list) else value for name, value in row.items()}
