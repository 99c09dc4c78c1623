"""The fleet dashboard's routes, all under /fleet."""

import asyncio
import codecs
import csv
import gzip
import io
import json
import re
import sqlite3
import time
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from aiohttp import web
from pydantic import ValidationError

from onboard.messages.report import Report
from onboard.records.output.rows import flat
from onboard.storage import fleet_history
from onboard.storage.fleet import TRACK_STEP_S, Ship
from onboard.storage.fleet_history import Span
from onboard.text.cells import as_text
from onboard.web.server import page

_T = TypeVar("_T")

_COMPRESSED_BYTES = 4096
_LISTED: dict[str, Any] = dict.fromkeys(
    ("time", "method", "hs_m", "tp_s", "direction_deg", "sea_state_code", "intervals", "quality", "reasons"), True
) | {
    "systems": {"__all__": {"kind", "hs_m", "tp_s", "direction_deg"}},
    "motion": {"roll_rms_deg", "pitch_rms_deg"},
    "navigation": {"heading_deg", "speed_kn", "latitude_deg", "longitude_deg", "wind_speed_kn", "wind_direction_deg"},
}


async def to_dashboard(request: web.Request) -> web.Response:
    raise web.HTTPFound("/fleet")


async def _json(request: web.Request, text: str) -> web.Response:
    body, headers = text.encode(), {"Vary": "Accept-Encoding"}
    if len(body) > _COMPRESSED_BYTES and "gzip" in request.headers.get("Accept-Encoding", ""):
        body = await asyncio.to_thread(gzip.compress, body, 1)  # aiohttp's own level takes several times as long
        headers["Content-Encoding"] = "gzip"
    return web.Response(body=body, headers=headers, content_type="application/json")


def _row(ship: Ship) -> str:
    facts = {
        "vessel": ship.vessel,
        "at": ship.report_at,
        "stale_after_s": ship.stale_after_s,
        "online": ship.online,
        "report": ship.report and ship.report.model_dump(mode="json", include=_LISTED),
        "alerts": ship.alerts and ship.alerts.model_dump(mode="json")["alerts"],
        "failed_sensors": ship.alerts.failed_sensors if ship.alerts else (),
    }
    return json.dumps(facts, separators=(",", ":"))


def _csv(rows: Iterable[Iterable[object]]) -> bytes:
    csv.writer(text := io.StringIO()).writerows(map(as_text, row) for row in rows)
    return text.getvalue().encode()


def _table(path: Path, span: Span) -> Iterator[bytes]:
    """The columns of `seastate export`, after the mark by which a spreadsheet knows UTF-8."""
    blank = Report(vessel=span.vessel, time=datetime.now(UTC), window_s=0, quality="bad")
    header = codecs.BOM_UTF8 + _csv([flat(blank)])
    for reports in fleet_history.reports(path, span):
        yield header + _csv(flat(report).values() for report in reports)
        header = b""
    yield header


async def _read(query: Callable[[], _T]) -> _T:
    try:
        return await asyncio.to_thread(query)
    except (sqlite3.Error, ValidationError):
        raise web.HTTPServiceUnavailable(text="The store cannot be read.") from None


def _day(request: web.Request, name: str, otherwise: int, into_s: int) -> int:
    """Unix seconds, this far into a day in UTC."""
    if not (text := request.query.get(name)):
        return otherwise
    try:
        return int(datetime.strptime(text, "%Y-%m-%d").replace(tzinfo=UTC).timestamp()) + into_s
    except ValueError:
        raise web.HTTPBadRequest(text=f"{name} must be a date, such as 2026-02-25.") from None


class Dashboard:
    def __init__(
        self,
        path: Path,
        ships: Callable[[], Mapping[str, Ship]],
        health: Callable[[], dict[str, Any]],
        remove: Callable[[str], Awaitable[bool]],
    ) -> None:
        self._remove = remove
        self._path, self._ships, self._health = path, ships, health
        self._rows: dict[str, tuple[Ship, str]] = {}  # each is written again only when she has news

    def add_routes(self, app: web.Application) -> None:
        app.router.add_get("/fleet", page("fleet/index.html"))
        app.router.add_get("/fleet/", to_dashboard)
        app.router.add_get("/fleet/api/ships", self._list)
        app.router.add_get("/fleet/api/tracks", self._tracks)
        app.router.add_get("/fleet/api/history", self._history)
        app.router.add_get("/fleet/api/history.csv", self._download)
        app.router.add_get("/fleet/api/health", self._own_health)
        app.router.add_post("/fleet/api/remove", self._take_removal)

    async def _own_health(self, request: web.Request) -> web.Response:
        return web.json_response({"schema": 1, **self._health()})

    async def _list(self, request: web.Request) -> web.Response:
        rows = []
        for vessel, ship in self._ships().items():
            if vessel not in self._rows or self._rows[vessel][0] is not ship:
                self._rows[vessel] = ship, _row(ship)
            rows.append(self._rows[vessel][1])
        health = json.dumps(self._health())
        return await _json(
            request, f'{{"schema":1,"now":{time.time():.1f},"health":{health},"ships":[{",".join(rows)}]}}'
        )

    async def _tracks(self, request: web.Request) -> web.Response:
        tracks = ",".join(f"[{json.dumps(vessel)},{ship.track}]" for vessel, ship in self._ships().items())
        return await _json(request, f'{{"schema":1,"step_s":{TRACK_STEP_S},"tracks":[{tracks}]}}')

    def _asked(self, request: web.Request, default_hours: int) -> Span:
        """The hours count back from `to`, or else from her latest report: a ship long silent shows her last days."""
        if (ship := self._ships().get(request.query.get("ship", ""))) is None:
            raise web.HTTPNotFound(text="No such ship has been heard. Give the ship's id as ?ship=ID.")
        hours = request.query.get("hours", str(default_hours))
        if not re.fullmatch(r"[1-9][0-9]{0,6}", hours):
            raise web.HTTPBadRequest(text="hours must be a whole number, from 1 to 9999999.")
        end = _day(request, "to", int(time.time()) if ship.report_at is None else ship.report_at, 86399)
        start = _day(request, "from", end - 3600 * int(hours), 0)
        if end < start and request.query.get("to"):
            raise web.HTTPBadRequest(text="from must not be after to.")
        return Span(ship.vessel, start, max(start, end))

    async def _take_removal(self, request: web.Request) -> web.Response:
        if not await self._remove(vessel := self._asked(request, 1).vessel):
            raise web.HTTPServiceUnavailable(text="The store cannot be written.")
        self._rows.pop(vessel, None)
        return web.json_response({"removed": True})

    async def _history(self, request: web.Request) -> web.Response:
        span, over = self._asked(request, 24), request.query.get("over_m", "4")
        if not re.fullmatch(r"[0-9]{1,2}(\.[0-9]{1,3})?", over):
            raise web.HTTPBadRequest(text="over_m must be a height in metres, such as 2.5.")
        # Alerts come and go after her latest report too.
        alerted = span if request.query.get("to") else replace(span, end=max(span.end, int(time.time())))

        def history() -> str:
            answer = {"schema": 1, **vars(span)}
            answer["points"] = fleet_history.points(self._path, span)
            answer["rose"] = fleet_history.rose(self._path, span)
            answer["hours"] = fleet_history.hours_over(self._path, span, float(over))
            answer["past_alerts"] = fleet_history.past_alerts(self._path, alerted)
            return json.dumps(answer, separators=(",", ":"))

        return await _json(request, await _read(history))

    async def _download(self, request: web.Request) -> web.StreamResponse:
        span = self._asked(request, 9_999_999)
        table = _table(self._path, span)
        first = await _read(lambda: next(table))
        name = re.sub(r"[^A-Za-z0-9_-]+", "_", span.vessel)
        response = web.StreamResponse(headers={"Content-Disposition": f'attachment; filename="seastate-{name}.csv"'})
        response.content_type, response.charset = "text/csv", "utf-8"
        await response.prepare(request)
        await response.write(first)
        while part := await asyncio.to_thread(lambda: next(table, b"")):  # a fault breaks the download off
            await response.write(part)
        await response.write_eof()
        return response
