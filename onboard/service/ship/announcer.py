"""Takes what the monitor says to the store, and then to the outputs and the pages."""

import asyncio
import time
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import TypeVar

from onboard.guidance.journal import EventFinder
from onboard.messages.alerts import Alerts
from onboard.messages.base import Stamped, changed
from onboard.messages.journal import Event
from onboard.messages.motion import LiveMotion
from onboard.messages.report import Report
from onboard.service.ship.archive import Archive
from onboard.service.ship.outputs.base import Output
from onboard.storage.store import Entry
from onboard.web.bridge import Trend
from onboard.web.latest import LatestMessages

_M = TypeVar("_M", bound=Stamped)

_REPEATED_S = 60  # a refilled window ends no further than this before the last run's last report


class Announcer:
    def __init__(
        self,
        messages: LatestMessages,
        trend: Trend,
        archive: Archive,
        outputs: Sequence[Output],
        offset_s: Callable[[], float | None],
    ) -> None:
        """`offset_s` takes the readings' time to the system's. It gives None for a replay, whose time is its own."""
        self.report: Report | None = None
        self.failed_sensors: tuple[str, ...] = ()
        self.on_events: Callable[[list[Event]], None] = lambda events: None
        self._events = EventFinder()
        self._messages, self._trend, self._archive, self._outputs = messages, trend, archive, outputs
        self._offset_s = offset_s
        self._told: dict[datetime, Report] = {}  # the last run's last reports

    async def say(self, message: Report | Alerts | LiveMotion) -> None:
        if isinstance(message, LiveMotion):
            self._post("motion", self._dated(message))
        elif isinstance(message, Alerts):
            # Alerts come by themselves only when one is acknowledged.
            self.on_events(self._events.of_alerts(message, self._dated(message).time))
            await self._say_alerts(self._dated(message))
        else:
            await self._say_report(self._dated(message))

    async def recall(self) -> None:
        """Start the trend from the store, and note what the last run ended with."""
        if self._offset_s() is not None and (latest := await self._archive.latest(_REPEATED_S)):
            self._told = {r.time: r for r in latest if 0 <= (latest[0].time - r.time).total_seconds() < _REPEATED_S}
        for report in await asyncio.to_thread(
            self._archive.recent, time.time() - Trend.SPAN_S, time.time(), Trend.STEP_S
        ):
            self._trend.add(report)

    async def _say_report(self, report: Report) -> None:
        # After a restart the refilled window may end where the last run's did. What was said of that time stands.
        self.report = state = self._told.pop(report.time, report)
        if state is report:
            await self._keep("state", report, self._is_queued("state", report))
        self.on_events(self._events.of_report(report))
        self._trend.add(state)
        self._post("state", state)
        for topic, message in (
            ("spectrum", report.spectrum),
            ("guidance", report.guidance),
            ("operations", report.operations),
        ):
            if message is not None:
                self._post(topic, self._dated(message))
        if report.alerts is not None:
            await self._say_alerts(self._dated(report.alerts))

    async def _say_alerts(self, alerts: Alerts) -> None:
        alerts = changed(alerts, failed_sensors=self.failed_sensors)
        if self._is_queued("alerts", alerts):
            await self._keep("alerts", alerts, ashore=True)
        self._post("alerts", alerts)

    def _is_queued(self, topic: str, message: Stamped) -> bool:
        answers = [output.wants_queued(topic, message) for output in self._outputs]  # each must be asked
        return any(answers)

    async def _keep(self, topic: str, message: Stamped, ashore: bool) -> None:
        await self._archive.add(Entry(topic, int(message.time.timestamp()), message.model_dump_json(), ashore))

    def _dated(self, message: _M) -> _M:
        if not (step := timedelta(seconds=self._offset_s() or 0)):
            return message
        update: dict[str, object] = {"time": message.time + step}
        if isinstance(message, Alerts):
            update["alerts"] = tuple(changed(alert, since=alert.since + step) for alert in message.alerts)
        return changed(message, **update)

    def _post(self, topic: str, message: Stamped) -> None:
        age_s = 0.0 if self._offset_s() is None else max(time.time() - message.time.timestamp(), 0)
        self._messages.post(topic, message.model_dump_json(), age_s)
