"""Adds guidance, alerts and operations to each report."""

import logging
from functools import lru_cache, partial
from typing import get_args

import numpy as np

from drivers.reading import KNOT
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.vessel import Position, Positions
from onboard.estimators.estimate import Estimate
from onboard.guidance.alerts import rules
from onboard.guidance.alerts.book import AlertBook, Finding
from onboard.guidance.measured import Measured, is_turning, measure
from onboard.guidance.operations import OperationsWatch
from onboard.guidance.outlook import MATTERS, Outlook
from onboard.guidance.parametric import parametric_roll_deg
from onboard.guidance.ways_out import Doubt, ways_out
from onboard.guidance.what_if import WhatIf
from onboard.guidance.zones import EXACT, HOLDING, Circular, Margin
from onboard.learning.in_use import HullInUse
from onboard.messages.alerts import Alerts
from onboard.messages.base import changed
from onboard.messages.guidance import Danger, Guidance, Polar, RollPeriod
from onboard.messages.reasons import Reason
from onboard.messages.report import Report
from onboard.numerics import GRAVITY
from onboard.vessel.response import Ship

log = logging.getLogger(__name__)

_DANGERS: tuple[Danger, ...] = get_args(Danger)
_TOP_FROUDE, _TOP_SPEED_KN = 0.3, 30.0  # few displacement ships are faster than either
_OTHER_PERIODS = (0.88, 1.14)  # times her roll period, unless it has been observed


@lru_cache(maxsize=4)
def _retuned(ship: Ship, factor: float) -> Ship:
    return ship.with_roll_period(factor * ship.roll.period_s) if ship.roll else ship


class Adviser:
    def __init__(self, config: Config, hull: HullInUse | None) -> None:
        self.book = AlertBook(config.guidance.clear_after_s)
        self._hull, self._settings = hull, config.guidance
        self._positions = config.vessel.positions if config.vessel else Positions()
        self._operations = OperationsWatch(config)
        self._expected: set[Danger] = set()  # the limits that were last judged on the what-if
        self._parametric_deg: float | None = None
        self._drawn: tuple[Outlook, Polar] | None = None
        self._failing = False

    def advise(self, report: Report, window: Window, estimate: Estimate | None, depth_m: float | None) -> Report:
        """The same report with all three. `estimate` is the one behind it, if the motions gave one.

        A fault here must not cost the estimator its window, nor the bridge the alerts that need no estimate.
        """
        for attempt, (sea, failed) in enumerate(((estimate, False), (None, True))):
            try:
                advised = self._advise(report, window, sea, depth_m, failed)
            except Exception:
                if not self._failing and not attempt:
                    log.exception("the guidance failed")
                continue
            self._failing = failed
            return advised
        self._failing, found = True, {"no_guidance": rules.GUIDANCE_FAILED}
        blank = Guidance(vessel=report.vessel, time=report.time, doubtful=True)
        return changed(
            report, guidance=blank, alerts=self.book.update(report.vessel, report.time, found, found, _DANGERS)
        )

    def _advise(
        self, report: Report, window: Window, estimate: Estimate | None, depth_m: float | None, failed: bool
    ) -> Report:
        hull = self._hull
        positions = hull.ship().positions if hull else self._positions
        measured, speed_kn = measure(window, positions), report.navigation.speed_kn

        def what_if(ship: Ship | None, at: Position | None = None) -> WhatIf | None:
            if not (ship and estimate) or report.direction_deg is None or speed_kn is None:
                return None
            usual_kn = min(_TOP_FROUDE * (GRAVITY * ship.length_m) ** 0.5 / KNOT, _TOP_SPEED_KN)
            top_kn = max(self._settings.top_speed_kn or usual_kn, speed_kn)
            foretold = WhatIf.of_sea(ship, estimate.spectrum, top_kn, depth_m, at)
            return foretold if at else foretold.calibrated(measured)

        outlook, ship = None, hull.ship() if hull else None
        if hull and ship and estimate and (foretold := what_if(ship)):
            circular = Circular(ship.length_m, hull.roll_period_s, self._settings)
            outlook = Outlook(ship, circular, estimate.systems, foretold, hull.gm_m)
        guidance = self._guidance(report, outlook)
        natural_s = hull.roll_period_s if hull else None
        self._parametric_deg = parametric_roll_deg(window, natural_s, standing=self._parametric_deg is not None)
        alerts = self._alerts(report, measured, outlook, guidance, failed)

        if hull and guidance and guidance.present and outlook and estimate:
            # Her dangers are the alerts that stand, so that no panel can say otherwise.
            eased = not guidance.present.dangers and self._has_eased(measured)
            present = changed(guidance.present, dangers=tuple(d for d in _DANGERS if d in self.book.codes))
            guidance = changed(guidance, present=present)
            if present.dangers and is_turning(window):
                guidance = changed(guidance, withheld="turning")
            elif present.dangers and eased:
                guidance = changed(guidance, withheld="easing")
            elif present.dangers:
                factors = () if hull.observed_roll_period_s else _OTHER_PERIODS
                doubt = Doubt(
                    float(np.degrees(estimate.uncertainty.direction)),
                    Reason.PORT_STARBOARD_AMBIGUOUS in report.reasons or Reason.SIGN_REVERSED in report.reasons,
                    [other for factor in factors if (other := what_if(_retuned(outlook.ship, factor)))],
                )
                begun = self._parametric_deg is not None
                ways = ways_out(outlook, present.heading_deg, present.speed_kn, present.dangers, doubt, begun=begun)
                guidance = changed(guidance, ways_out=ways, withheld=None if ways else "nothing_better")
        operations = self._operations.judge(report, window, positions, partial(what_if, ship))
        return changed(report, guidance=guidance, alerts=alerts, operations=operations)

    def _has_eased(self, measured: Measured) -> bool:
        """The alerts that stand are all of her roll, and her last minute would raise none of them."""
        latest, standing = measured.latest_roll_rms_deg, self.book.codes.intersection(_DANGERS)
        gentle = latest is not None and latest < MATTERS * self._settings.roll_rms_deg
        return gentle and self._parametric_deg is None and standing <= set(rules.ROLLING)

    def _guidance(self, report: Report, outlook: Outlook | None) -> Guidance | None:
        if (hull := self._hull) is None:
            return None
        heading_deg, speed_kn = report.navigation.heading_deg, report.navigation.speed_kn
        return Guidance(
            vessel=report.vessel,
            time=report.time,
            doubtful=report.quality != "good",
            present=outlook.expected(heading_deg or 0.0, speed_kn or 0.0) if outlook else None,
            polar=self._polar(outlook) if outlook else None,
            roll_period=RollPeriod(configured_s=hull.configured_roll_period_s, observed_s=hull.observed_roll_period_s),
            loading=hull.loading_status,
        )

    def _polar(self, outlook: Outlook) -> Polar:
        """Between two Welch segments nothing that it is made of changes."""
        if self._drawn is None or self._drawn[0] != outlook:
            self._drawn = outlook, outlook.polar()
        return self._drawn[1]

    def _alerts(
        self, report: Report, measured: Measured, outlook: Outlook | None, guidance: Guidance | None, failed: bool
    ) -> Alerts:
        present = guidance.present if guidance else None
        loads = rules.loads(report, measured, present, self._settings)
        rolling = rules.Rolling(rules.roll_share(measured, present, self._settings), self._parametric_deg)
        slight = rules.is_calm(report) if report.hs_m is None else report.hs_m <= self._settings.least_hs_m
        blind = present is None and not slight
        if not blind:
            self._expected = {danger for danger, load in loads.items() if load.expected}
        unchecked = set(_DANGERS) - (loads.keys() - self._expected) if blind else set()
        warned = bool(self.book.codes & unchecked)
        system = rules.system_findings(report, unwatched=blind and guidance is not None, warned=warned)
        system |= {"no_guidance": rules.GUIDANCE_FAILED} if failed else {}

        def found(zones: tuple[Danger, ...], margin: Margin) -> dict[str, Finding]:
            sea = rules.sea_findings(zones, loads, rolling, report.quality != "good", margin)
            return sea | system | (rules.roll_period_findings(guidance.roll_period, margin) if guidance else {})

        exact, near = (
            outlook.zones_at(present.heading_deg, present.speed_kn, margin) if outlook and present else ()
            for margin in (EXACT, HOLDING)
        )
        # Of a roll's possible causes, one that stands is kept while it is near, and one that is not raised has no say.
        kept = tuple(zone for zone in near if zone in exact or zone in self.book.codes)
        raising, holding = found(exact, EXACT), found(kept, HOLDING)
        if standing := [code for code in rules.ROLLING[:-1] if code in holding and code in self.book.codes]:
            raising = found((*exact, *standing), EXACT)
        if cause := next((code for code in rules.ROLLING if code in raising), None):
            self.book.drop([code for code in rules.ROLLING if code != cause])
        return self.book.update(report.vessel, report.time, raising, holding, unchecked)
