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
_LEAST_PATIENCE_S = 30.0  # TCP, TLS and MQTT take four round trips to connect, and a loaded satellite link's is 6 s
_CLOCK_STEP_S = 60.0  # between two reports, beyond their interval


def pace_of(settings: UplinkConfig) -> Pace:
    """Every ping and every TLS handshake is paid for, so they are no more frequent than the reports."""
    patience = max(settings.every_s, _LEAST_PATIENCE_S)
    return Pace(
        keepalive=round(min(patience, 600)),
        timeout=min(patience, 60.0),
        longest_retry=min(max(settings.every_s, 5.0), 600.0),
    )


class Uplink(Output):
    def __init__(self, settings: UplinkConfig, vessel_id: str, archive: Archive, report_every_s: float) -> None:
        self.part = Part("uplink")
        self._prefix = f"seastate/{vessel_id}/"
        self._archive = archive
        self._every_s, self._report_every_s = settings.every_s, report_every_s
        self._period: float | None = None
        self._standing: set[object] | None = None
        self._alerts_time = 0.0
        self._link = Link(
            settings,
            self.part,
            self._prefix + "status",
            pace_of(settings),
            hears_refusals=True,
            client_id=f"seastate-{vessel_id}-uplink",
        )

    @classmethod
    def configured(cls, context: OutputContext) -> list[Self]:
        config = context.config
        return (
            [cls(config.uplink, config.vessel_id, context.archive, config.estimator.every_s)] if config.uplink else []
        )

    def wants_queued(self, topic: str, message: Stamped) -> bool:
        """The first report of each interval, and alerts when one is raised, regraded, acknowledged or cleared.

        Alerts go again when the clock has stepped, because the shore may have passed them over for their time.
        """
        if isinstance(message, Alerts):
            before, time = self._standing, message.time.timestamp()
            stepped = not 0 <= time - self._alerts_time <= self._report_every_s + _CLOCK_STEP_S
            self._alerts_time = time
            self._standing = {(alert.id, alert.level, alert.since, alert.acknowledged) for alert in message.alerts}
            self._standing |= set(message.failed_sensors)
            return stepped or before != self._standing
        period, self._period = self._period, message.time.timestamp() // self._every_s
        return period != self._period

    async def run(self) -> None:
        await self._link.keep(self._forward)

    async def _forward(self, connection: Connection) -> None:
        while True:
            self._archive.has_news.clear()
            if batch := await self._archive.waiting(_IN_FLIGHT):
                await connection.publish_all([(self._prefix + topic, payload) for _, topic, payload in batch])
                self._archive.delivered(batch)
            else:
                await self._archive.has_news.wait()
