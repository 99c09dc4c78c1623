"""The bridge display's routes: the page, one ship's latest messages, and a stream of them."""

import asyncio
import json
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress

from aiohttp import web
from pydantic import ValidationError

from onboard.messages.guidance import Guidance
from onboard.messages.loading import Loading
from onboard.messages.refusals import DEEPEST_JSON, is_too_deep
from onboard.messages.report import Report
from onboard.web.latest import LatestMessages
from onboard.web.server import page

_HEARTBEAT_S = 2.0
_MOST_STREAMS = 100

Row = tuple[float | None, ...]


class Trend:
    """A row a minute: time, Hs and its two bounds, Tp, direction, and 1 if the report was good."""

    SPAN_S, STEP_S = 12 * 3600, 60

    def __init__(self) -> None:
        self.rows: deque[Row] = deque(maxlen=self.SPAN_S // self.STEP_S)

    def add(self, report: Report) -> None:
        time = report.time.timestamp()
        while self.rows and (self.rows[-1][0] or 0) // self.STEP_S >= time // self.STEP_S:
            self.rows.pop()  # the same minute, or a clock that was set back
        while self.rows and (self.rows[0][0] or 0) < time - self.SPAN_S:
            self.rows.popleft()
        bounds = report.intervals.hs_m or (None, None)
        self.rows.append((time, report.hs_m, *bounds, report.tp_s, report.direction_deg, int(report.quality == "good")))


class Bridge:
    def __init__(
        self,
        messages: LatestMessages,
        acknowledge: Callable[[str], Awaitable[bool]],
        enter_loading: Callable[[Loading], Awaitable[bool]],
    ) -> None:
        """`acknowledge` is given an alert's id. Both say whether they could pass that on."""
        self.trend = Trend()
        self.watched = asyncio.Event()  # a display has connected
        self._messages, self._acknowledge = messages, acknowledge
        self._enter_loading = enter_loading
        self._streams = 0

    def add_routes(self, app: web.Application) -> None:
        app.router.add_get("/", page("bridge/index.html"))
        app.router.add_get("/api/{topic:state|spectrum|guidance|alerts|health|motion|operations|journal}", self._latest)
        app.router.add_get("/api/events", self._events)
        app.router.add_post("/api/alerts/{id}/acknowledge", self._take_acknowledgement)
        app.router.add_post("/api/loading", self._take_loading)

    async def _latest(self, request: web.Request) -> web.Response:
        if (payload := self._messages.latest.get(request.match_info["topic"])) is None:
            return web.json_response({"error": "nothing has been published yet"}, status=503)
        return web.json_response(text=payload)

    async def _take_acknowledgement(self, request: web.Request) -> web.Response:
        alerts = json.loads(self._messages.latest.get("alerts", "{}")).get("alerts", [])
        if not any(alert["id"] == request.match_info["id"] for alert in alerts):
            return web.json_response({"error": "no such alert stands"}, status=404)
        if not await self._acknowledge(request.match_info["id"]):
            return web.json_response({"error": "the monitor cannot be reached"}, status=503)
        return web.json_response({"accepted": True}, status=202)

    async def _take_loading(self, request: web.Request) -> web.Response:
        try:
            loading = Loading.model_validate_json(await request.read(), strict=True)
        except ValidationError as error:
            cause = f"The request is nested more than {DEEPEST_JSON} deep. " if is_too_deep(error) else ""
            return web.json_response(
                {"error": cause + "Give numbers for draught_m, and gm_m or roll_period_s."}, status=400
            )
        guidance = self._messages.latest.get("guidance")
        if (status := Guidance.model_validate_json(guidance).loading if guidance else None) is None:
            return web.json_response({"error": "The monitor has no hull model yet."}, status=503)
        if why := status.why_not(loading):
            return web.json_response({"error": why}, status=400)
        if not await self._enter_loading(loading):
            return web.json_response({"error": "The monitor cannot be reached."}, status=503)
        return web.json_response({"accepted": True}, status=202)

    async def _events(self, request: web.Request) -> web.StreamResponse:
        """Server-sent events. A slow page is sent only the latest of each topic, so nothing piles up for it."""
        if self._streams >= _MOST_STREAMS:
            raise web.HTTPServiceUnavailable(text=f"{_MOST_STREAMS} displays are connected already")
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"})
        due, news = dict.fromkeys(self._messages.latest), asyncio.Event()

        def note(topic: str, payload: str) -> None:
            due[topic] = None
            news.set()

        self._streams += 1
        self.watched.set()
        try:
            with self._messages.listening(note), suppress(ConnectionError):
                await response.prepare(request)
                trend_from = 0.0
                while True:
                    news.clear()
                    events = [(topic, self._messages.age_s(topic), self._messages.latest[topic]) for topic in due]
                    if "state" in due and self.trend.rows:
                        rows = [row for row in self.trend.rows if (row[0] or 0) > trend_from] or [self.trend.rows[-1]]
                        events.append(("trend", 0, json.dumps(rows)))
                        trend_from = rows[-1][0] or 0
                    due.clear()
                    parts = (f'{{"topic":"{t}","age_s":{json.dumps(age)},"message":{text}}}' for t, age, text in events)
                    await response.write(f"data: [{','.join(parts)}]\n\n".encode())
                    with suppress(TimeoutError):
                        async with asyncio.timeout(_HEARTBEAT_S):
                            await news.wait()
        finally:
            self._streams -= 1
        return response
