"""Messages follow the system clock when it steps."""

import asyncio
from datetime import UTC, datetime, timedelta

from onboard.config.services import StorageConfig
from onboard.messages.alerts import Alert, Alerts
from onboard.service.ship.announcer import Announcer
from onboard.service.ship.archive import Archive
from onboard.web.bridge import Trend
from onboard.web.latest import LatestMessages


def test_an_alert_keeps_its_age_when_the_clock_has_stepped(tmp_path):
    time, step, age = datetime(2026, 2, 25, tzinfo=UTC), timedelta(days=3), timedelta(minutes=5)
    alert = Alert(id="roll-1", code="roll", category="sea", level="warning", text="Heavy rolling.", since=time - age)
    messages = LatestMessages()
    announcer = Announcer(messages, Trend(), Archive(StorageConfig(directory=tmp_path)), [], step.total_seconds)
    asyncio.run(announcer.say(Alerts(vessel="aurora", time=time, alerts=(alert,))))
    posted = Alerts.model_validate_json(messages.latest["alerts"])
    assert (posted.time, posted.alerts[0].since) == (time + step, time + step - age)
