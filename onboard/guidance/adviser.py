"""Adds guidance and alerts to each report."""

from typing import get_args

from drivers.reading import KNOT
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.vessel import Positions
from onboard.estimators.estimate import Estimate
from onboard.guidance.alerts import rules
from onboard.guidance.alerts.book import AlertBook, Finding
from onboard.guidance.measured import Measured, measure
from onboard.guidance.outlook import Outlook
from onboard.guidance.what_if import WhatIf
from onboard.guidance.zones import EXACT, HOLDING, Circular, Margin
from onboard.learning.in_use import HullInUse
from onboard.messages.alerts import Alerts
from onboard.messages.base import changed
from onboard.messages.guidance import Danger, Guidance, RollPeriod
from onboard.messages.report import Report
from onboard.numerics import GRAVITY

_DANGERS = frozenset(get_args(Danger))
_TOP_FROUDE, _TOP_SPEED_KN = 0.3, 30.0  # few displacement ships are faster than either


class Adviser:
    def __init__(self, config: Config, hull: HullInUse | None) -> None:
        self._hull, self._settings = hull, config.guidance
        self._positions = config.vessel.positions if config.vessel else Positions()
        self._book = AlertBook(config.guidance.clear_after_s)
        self._expected: set[Danger] = set()  # the limits that were last judged on the what-if

    def acknowledge(self, alert_id: str) -> Alerts | None:
        return self._book.acknowledge(alert_id)

    def advise(self, report: Report, window: Window, estimate: Estimate | None, depth_m: float | None) -> Report:
        """The same report with its guidance and alerts. `estimate` is the one behind it, if the motions gave one."""
        measured = measure(window, self._positions)
        outlook = self._outlook(report, measured, estimate, depth_m)
        guidance = self._guidance(report, outlook)
        alerts = self._alerts(report, measured, outlook, guidance)
        if guidance and outlook and (now := guidance.present) and (now.dangers or self._book.codes & _DANGERS):
            guidance = changed(guidance, ways_out=outlook.ways_out(now.heading_deg, now.speed_kn))
        return changed(report, guidance=guidance, alerts=alerts)

    def _outlook(
        self, report: Report, measured: Measured, estimate: Estimate | None, depth_m: float | None
    ) -> Outlook | None:
        hull, speed_kn = self._hull, report.navigation.speed_kn
        if not (hull and estimate) or report.direction_deg is None or speed_kn is None:
            return None
        ship = hull.ship()
        usual_kn = min(_TOP_FROUDE * (GRAVITY * ship.length_m) ** 0.5 / KNOT, _TOP_SPEED_KN)
        top_kn = max(self._settings.top_speed_kn or usual_kn, speed_kn)
        what_if = WhatIf.of_sea(ship, estimate.spectrum, top_kn, depth_m).calibrated(measured)
        return Outlook(ship, Circular(ship.length_m, hull.roll_period_s, self._settings), estimate.systems, what_if)

    def _guidance(self, report: Report, outlook: Outlook | None) -> Guidance | None:
        if (hull := self._hull) is None:
            return None
        heading_deg, speed_kn = report.navigation.heading_deg, report.navigation.speed_kn
        return Guidance(
            vessel=report.vessel,
            time=report.time,
            doubtful=report.quality != "good",
            present=outlook.expected(heading_deg or 0.0, speed_kn or 0.0) if outlook else None,
            polar=outlook.polar() if outlook else None,
            roll_period=RollPeriod(configured_s=hull.configured_roll_period_s, observed_s=hull.observed_roll_period_s),
        )

    def _alerts(self, report: Report, measured: Measured, outlook: Outlook | None, guidance: Guidance | None) -> Alerts:
        present = guidance.present if guidance else None
        loads = rules.loads(report, measured, present, self._settings)
        slight = rules.is_calm(report) if report.hs_m is None else report.hs_m <= self._settings.least_hs_m
        blind = present is None and not slight
        if not blind:
            self._expected = {danger for danger, load in loads.items() if load.expected}
        unchecked = _DANGERS - (loads.keys() - self._expected) if blind else set()
        system = rules.system_findings(
            report, unwatched=blind and guidance is not None, warned=bool(self._book.codes & unchecked)
        )

        def found(zones: tuple[Danger, ...], margin: Margin) -> dict[str, Finding]:
            sea = rules.sea_findings(zones, loads, report.quality != "good", margin)
            return sea | system | (rules.roll_period_findings(guidance.roll_period, margin) if guidance else {})

        near = outlook.zones_at(present.heading_deg, present.speed_kn, HOLDING) if outlook and present else ()
        raising = found(present.dangers if present else (), EXACT)
        return self._book.update(report.vessel, report.time, raising, found(near, HOLDING), unchecked)
