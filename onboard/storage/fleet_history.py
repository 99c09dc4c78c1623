"""Reads the fleet's store while it is being written.

SQLite itself gathers rows into JSON: Python would have to win back the interpreter's lock for each row.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from onboard.messages.alerts import Alert, Alerts, Level
from onboard.messages.report import Report
from onboard.storage.database import reading
from onboard.storage.fleet import MIGRATIONS, PLOTTED, payload_of

ROSE_SECTORS = 16
ROSE_LIMITS_M = (1.25, 2.5, 4.0, 6.0)  # those of WMO code 3700, from slight to very rough

_MOST_POINTS = 720  # about one to a pixel
_MOST_ALERT_MESSAGES = 500
_REPORTS_AT_ONCE = 200
_LONGEST_STEP_S = 3600
_HER_REPORTS = "FROM messages WHERE vessel = :vessel AND topic = 'state' AND at BETWEEN :start AND :end"


@dataclass(frozen=True)
class Span:
    """A part of one ship's history, in Unix seconds, with both its ends."""

    vessel: str
    start: int
    end: int


def _gathered(path: Path, columns: str, rows: str, **parameters: object) -> str:
    """JSON: a list with a list of `columns` for each of `rows`."""
    with reading(path, len(MIGRATIONS)) as connection:
        query = f"SELECT json_group_array(json_array({columns})) FROM ({rows})"
        return str(connection.execute(query, parameters).fetchone()[0])


def points(path: Path, span: Span) -> dict[str, Any]:
    """Of each `step_s`, the report with the highest sea: thinning must not hide a storm's peak."""
    step = max((span.end - span.start) // _MOST_POINTS, 1)
    columns = ", ".join(("at", *PLOTTED))
    highest = "max(CASE quality WHEN 'bad' THEN -2 ELSE coalesce(hs_m, -1) END)"
    rows = f"SELECT {columns}, {highest} {_HER_REPORTS} GROUP BY at / :step"
    found = json.loads(_gathered(path, columns, rows, **vars(span), step=step))
    return {"step_s": step, "columns": ("at", *PLOTTED), "rows": sorted(found, key=lambda row: row[0])}


def rose(path: Path, span: Span) -> dict[str, Any]:
    """`counts` of good reports, with a row for each sector clockwise from north and a column for each height."""
    sector = f"CAST(direction_deg * {ROSE_SECTORS} / 360.0 + 0.5 AS INTEGER) % {ROSE_SECTORS}"
    height = " + ".join(f"(hs_m > {limit})" for limit in ROSE_LIMITS_M)
    rows = f"""SELECT CASE quality WHEN 'good' THEN {sector} END AS sector, {height} AS height, count(*) AS count
               {_HER_REPORTS} GROUP BY 1, 2"""
    counts, left_out = [[0] * (len(ROSE_LIMITS_M) + 1) for _ in range(ROSE_SECTORS)], 0
    for row, column, count in json.loads(_gathered(path, "sector, height, count", rows, **vars(span))):
        if row is None or column is None:
            left_out += count
        else:
            counts[row][column] = count
    return {"limits_m": ROSE_LIMITS_M, "counts": counts, "left_out": left_out}


def hours_over(path: Path, span: Span, hs_m: float) -> dict[str, float]:
    """The hours in which Hs was over this, of which some are suspect, and the hours for which it is known.

    A report stands for the time since the one before, up to an hour. Only what lies within the span counts, so the
    hours of two days add up to those of both.
    """
    hers = "FROM messages WHERE vessel = :vessel AND topic = 'state'"
    before = f"coalesce(lag(at) OVER (ORDER BY at, id), (SELECT max(at) {hers} AND at < :start))"
    within = f"max(min(at, :end + 1) - max({before}, at - {_LONGEST_STEP_S}, :start), 0)"
    seconds = f"""SELECT hs_m, quality, {within} AS s {hers}
                  AND at BETWEEN :start AND :end + {_LONGEST_STEP_S}"""
    sums = "total(s * (hs_m > :hs_m)) AS a, total(s * (hs_m > :hs_m AND quality != 'good')) AS b, total(s) AS c"
    rows = f"SELECT {sums} FROM ({seconds}) WHERE hs_m IS NOT NULL AND quality != 'bad'"
    (found,) = json.loads(_gathered(path, "a, b, c", rows, **vars(span), hs_m=hs_m))
    return {"over_m": hs_m} | {
        name: round(s / 3600, 1) for name, s in zip(("over", "suspect", "known"), found, strict=True)
    }


def past_alerts(path: Path, span: Span) -> list[dict[str, Any]]:
    """Those that stood in the span and have cleared, the latest first, each at its gravest and with `cleared`."""
    lists = "SELECT at, id, line FROM messages WHERE vessel = :vessel AND topic = 'alerts'"
    rows = f"""SELECT * FROM ({lists} AND at <= :end ORDER BY at DESC, id DESC LIMIT :most)
               UNION ALL SELECT * FROM ({lists} AND at > :end ORDER BY at, id LIMIT :most)"""
    found = json.loads(_gathered(path, "at, id, line", rows, **vars(span), most=_MOST_ALERT_MESSAGES))
    standing: dict[str, Alert] = {}
    past = []
    for at, _, line in sorted(found):
        now = {alert.id: alert for alert in Alerts.model_validate_json(payload_of(line)).alerts}
        if at > span.end:  # it only tells when those of the span cleared
            now = {id_: alert for id_, alert in now.items() if id_ in standing}
        if at >= span.start:
            past += [
                alert.model_dump(mode="json") | {"cleared": at} for id_, alert in standing.items() if id_ not in now
            ]
        standing = {id_: max(alert, standing.get(id_, alert), key=gravity) for id_, alert in now.items()}
    return past[::-1]


def gravity(alert: Alert) -> int:
    """1 for a caution, 2 for a warning and 3 for an alarm."""
    return get_args(Level).index(alert.level) + 1


def reports(path: Path, span: Span) -> Iterator[list[Report]]:
    """Oldest first, in batches. Between two batches the file is not held, however slow their reader is."""
    rows = f"SELECT at, id, line {_HER_REPORTS} AND (at, id) > (:start, :last) ORDER BY at, id LIMIT :most"
    place = vars(span) | {"last": 0, "most": _REPORTS_AT_ONCE}
    while found := sorted(json.loads(_gathered(path, "at, id, line", rows, **place))):
        yield [Report.model_validate_json(payload_of(line)) for _, _, line in found]
        place["start"], place["last"], _ = found[-1]
