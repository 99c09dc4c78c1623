"""The sea as it may be given to other systems, which show whatever number they last heard."""

import time
from typing import Literal

from drivers.address import FileAddress
from onboard.config import Config
from onboard.config.outputs import OutputConfig
from onboard.messages.report import Report, System

# A report is stale after this many intervals and seconds, as on the bridge display.
_STALE_INTERVALS, _STALE_S = 2.5, 20.0


class CurrentSea:
    def __init__(self, config: Config, settings: OutputConfig) -> None:
        self._qualities = ("good", settings.least_quality)
        self._lasts_s = _STALE_S + _STALE_INTERVALS * config.estimator.every_s
        self._replaying = all(isinstance(sensor.address, FileAddress) for sensor in config.sensors)
        self._report: Report | None = None
        self._expires = time.monotonic() + self._lasts_s

    def take(self, payload: str) -> None:
        self._report = Report.model_validate_json(payload)
        age_s = 0.0 if self._replaying else max(time.time() - self._report.time.timestamp(), 0.0)
        self._expires = time.monotonic() + self._lasts_s - age_s

    def end(self) -> None:
        """The daemon is stopping."""
        self._expires = time.monotonic()

    @property
    def stale(self) -> bool:
        return time.monotonic() >= self._expires

    @property
    def report(self) -> Report | None:
        """None if there is none, or it is stale or not good enough."""
        usable = self._report is not None and self._report.quality in self._qualities and not self.stale
        return self._report if usable else None

    def holds_for(self, at_most_s: float) -> float:
        """The seconds until it must be sent again, which is at once when it goes stale."""
        return at_most_s if self.stale else min(at_most_s, self._expires - time.monotonic())


def highest(report: Report | None, kind: Literal["swell", "wind_sea"]) -> System | None:
    systems = (system for system in (report.systems if report else ()) if system.kind == kind)
    return max(systems, key=lambda system: system.hs_m, default=None)
