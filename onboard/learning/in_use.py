"""The hull that the estimate and the guidance go by: as configured, as learned, and in her present loading."""

import math
from collections import deque
from dataclasses import dataclass, replace

from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.vessel import VesselConfig
from onboard.estimators.estimate import Estimate
from onboard.learning.loading import RollTracker
from onboard.messages.loading import Loading, LoadingStatus
from onboard.messages.report import HullStatus
from onboard.vessel.learned import LearnedHull, read_learned
from onboard.vessel.loading import build_ship
from onboard.vessel.response import HeaveFrom, Ship

_OTHER_PERIOD = 0.05  # in the logarithm. A smaller change is not worth working out her response anew


@dataclass(frozen=True)
class Adoption:
    """What the daemon has learned or been told, and when it took effect, in Unix seconds on the readings' own scale."""

    time: float
    hull: LearnedHull | None
    reversed: str | None = None  # a channel whose sign her turns have shown to be wrong
    loading: Loading | None = None  # as entered on the bridge


class HullInUse:
    def __init__(self, config: Config, configured: Ship) -> None:
        self.configured = configured
        self._vessel, self._settings = config.vessel or VesselConfig(), config.learning
        self._as_configured = self._vessel, configured
        path = self._vessel.learned_file
        self._from_file = read_learned(path, self._vessel, configured) if path else None
        self._adoption = Adoption(0.0, None)
        self._coming: deque[Adoption] = deque()
        self._tracker = RollTracker(configured.length_m)
        self._followed_s: float | None = None
        self._ships: dict[tuple[HeaveFrom, bool], Ship] = {}

    @property
    def learned(self) -> LearnedHull | None:
        return self._adoption.hull or self._from_file

    @property
    def reversed(self) -> str | None:
        return self._adoption.reversed

    def adopt(self, adoption: Adoption) -> None:
        """It holds for the reports from its time on. Give them in order. Another ship's hull is passed over."""
        foreign = adoption.hull and adoption.hull.why_not_hers(self._vessel, self.configured)
        self._coming.append(replace(adoption, hull=None) if foreign else adoption)

    def advance(self, time: float) -> None:
        while self._coming and self._coming[0].time <= time:
            adoption, before = self._coming.popleft(), self._adoption
            self._adoption = adoption
            if adoption.hull != before.hull:
                self._ships = {}
            if adoption.loading != before.loading:
                self._load(adoption.loading or Loading())

    def _load(self, loading: Loading) -> None:
        changes: dict[str, float | None] = {"draught_m": loading.draught_m or self._as_configured[0].draught_m}
        if loading.gm_m or loading.roll_period_s:
            changes |= {"gm_m": loading.gm_m, "roll_period_s": loading.roll_period_s}
        self._vessel = vessel = self._as_configured[0].model_copy(update=changes)
        ship = self._as_configured[1]
        if not ship.table_speeds:
            ship = build_ship(vessel) or ship
        elif len(changes) > 1 and (period_s := vessel.natural_roll_period_s):
            ship = ship.with_roll_period(period_s)
        self.configured, self._ships = ship, {}
        self._tracker, self._followed_s = RollTracker(ship.length_m), None

    def follow(self, window: Window, time: float, estimate: Estimate | None) -> None:
        """Take note of a window, for her roll period."""
        self._tracker.follow(window, time, estimate)
        observed, roll = self._tracker.period_s, self.ship().roll
        if (
            self._settings.follow_roll_period
            and observed
            and roll
            and abs(math.log(observed / roll.period_s)) > _OTHER_PERIOD
        ):
            self._followed_s, self._ships = observed, {}

    def ship(self, heave_from: HeaveFrom = "unit", speed: float | None = None) -> Ship:
        """The same object for as long as nothing changes. At a speed that she has not shown, her errors stay wide."""
        learned = self.learned
        key = heave_from, bool(learned and (speed is None or learned.has_shown(speed)))
        if key not in self._ships:
            ship = self.configured.with_heave_at(heave_from)
            if learned:
                ship = learned.applied(ship, self._vessel, heave_from, narrow=key[1])
            self._ships[key] = ship.with_roll_period(self._followed_s) if self._followed_s else ship
        return self._ships[key]

    @property
    def configured_roll_period_s(self) -> float | None:
        """As configured, or else as her RAO table has it."""
        tabled = self.configured.roll if self.configured.table_speeds else None
        period_s = self._vessel.natural_roll_period_s or (tabled.period_s if tabled else None)
        return round(period_s, 1) if period_s else None

    @property
    def observed_roll_period_s(self) -> float | None:
        return self._tracker.period_s

    @property
    def roll_period_s(self) -> float | None:
        """The best that is known: as observed, as learned, or as configured."""
        if self._settings.follow_roll_period and self._tracker.period_s:
            return self._tracker.period_s
        roll = self.ship().roll if self.learned else None
        return round(roll.period_s, 1) if roll else self.configured_roll_period_s

    @property
    def gm_m(self) -> float | None:
        """From her roll period. Without a breadth, she is taken to be six times as long as she is broad."""
        breadth_m, period_s = self._vessel.breadth_m or self.configured.length_m / 6, self.roll_period_s
        return ((self._vessel.roll_period_at(1.0) or 0.8 * breadth_m) / period_s) ** 2 if period_s else None

    @property
    def loading_status(self) -> LoadingStatus:
        vessel, (usual, ship) = self._vessel, self._as_configured
        at_one_metre = usual.roll_period_at(1.0)
        # From the stiffest that a barge is, with a GM of 0.6 of her breadth, to the least that a ship may sail with.
        gm = 0.15, round(0.6 * (usual.breadth_m or ship.length_m / 6), 1)
        periods = ((at_one_metre or 0.8 * gm[1] / 0.6) / each**0.5 for each in reversed(gm))
        shortest, longest = (round(min(max(period, 1), 60), 1) for period in periods)
        return LoadingStatus(
            draught_m=vessel.draught_m,
            gm_m=vessel.gm_m,
            roll_period_s=vessel.roll_period_s,
            entered=self._adoption.loading is not None,
            draught_range_m=(round(0.3 * d, 1), round(min(2.5 * d, 40), 1)) if (d := usual.draught_m) else None,
            gm_range_m=(max(gm[0], round((at_one_metre / 60) ** 2, 2)), gm[1]) if at_one_metre else None,
            roll_period_range_s=(shortest, longest),
        )

    @property
    def status(self) -> HullStatus:
        learned = self.learned
        return HullStatus(
            source="table" if self.configured.table_speeds else "dimensions",
            learned=learned is not None,
            since=learned.until if learned else None,
            roll_period_s=self.roll_period_s,
        )
