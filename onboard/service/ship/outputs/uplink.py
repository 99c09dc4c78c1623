"""Store and forward to a broker ashore. A message leaves the store only once that broker has accepted it."""

from typing import Self

from onboard.config.services import UplinkConfig
from onboard.messages.alerts import Alerts
from onboard.messages.base import Stamped
from onboard.service.mqtt import Connection, Link, Pace
from onboard.service.parts import Part
from onboard.service.ship.archive import Archive
from onboard.service.ship.outputs.base import Output, OutputContext

_IN_FLIGHT = 10  # so that a backlog does not cost a satellite's round trip for each message


class Uplink(Output):
    def __init__(self, settings: UplinkConfig, vessel_id: str, archive: Archive) -> None:
        self.part = Part("uplink")
        self._prefix = f"seastate/{vessel_id}/"
        self._archive = archive
        self._every_s = settings.every_s
        self._period: float | None = None
        self._standing: set[object] | None = None
        # Every ping and every TLS handshake is paid for, so they are no more frequent than the reports.
        interval = max(settings.every_s, 5.0)
        pace = Pace(
            keepalive=round(min(interval, 600)), timeout=min(interval, 60.0), longest_retry=min(interval, 600.0)
        )
        self._link = Link(settings, self.part, self._prefix + "status", pace, hears_refusals=True)

    @classmethod
    def configured(cls, context: OutputContext) -> list[Self]:
        config = context.config
        return [cls(config.uplink, config.vessel_id, context.archive)] if config.uplink else []

    def wants_queued(self, topic: str, message: Stamped) -> bool:
        """The first report of each interval, and alerts when one is raised, regraded, acknowledged or cleared."""
        if isinstance(message, Alerts):
            before = self._standing
            self._standing = {(alert.id, alert.level, alert.acknowledged) for alert in message.alerts}
            self._standing |= set(message.failed_sensors)
            return before != self._standing
        period, self._period = self._period, message.time.timestamp() // self._every_s
        return period != self._period

    async def run(self) -> None:
        await self._link.keep(self._forward)

    async def _forward(self, connection: Connection) -> None:
        sent = 0  # on a full disk, what was delivered cannot be struck out
        while True:
            self._archive.has_news.clear()
            batch = await self._archive.waiting(_IN_FLIGHT)
            await connection.publish_all(
                [(self._prefix + topic, payload) for id_, topic, payload in batch if id_ > sent]
            )
            sent = batch[-1][0] if batch else 0
            if batch and await self._archive.delivered(sent):
                sent = 0
            else:
                await self._archive.has_news.wait()
