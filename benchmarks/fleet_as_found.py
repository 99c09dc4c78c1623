"""Simulated ships as they are found: what each is really like, what her owner says of her, and her days at sea."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from benchmarks.voyages import SHARED, Voyage
from drivers.reading import KNOT
from onboard.config.vessel import Positions, VesselConfig
from onboard.numerics import TAU
from onboard.simulation.as_found import Flaws, Weather, as_found
from onboard.simulation.mismatch import MismatchedHull
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import BLOCK_S, Track, sail, take
from onboard.vessel.hull import Hull, RollMode
from onboard.vessel.loading import load_ship
from onboard.vessel.strip.form import HullForm
from onboard.vessel.strip.hull import StripHull
from onboard.vessel.table import RaoTable


@dataclass(frozen=True)
class Design:
    dimensions: tuple[float, float, float, float]  # length, breadth, draught, block coefficient
    roll_period_s: float
    speeds_kn: tuple[float, float]
    table: str | None = None  # without one she is a strip-theory hull of another form than her dimensions suggest
    scale: float = 1.0  # of the seas that she goes out in


DESIGNS = {
    "launch": Design((7, 2.5, 0.5, 0.45), 2.4, (0, 5), scale=0.3),
    "trawler": Design((22, 7, 3, 0.5), 6.5, (2, 9), scale=0.7),
    "research": Design((33.9, 9.6, 2.79, 0.62), 5.0, (0, 12), "gunnerus.csv.gz"),
    "supply": Design((82.8, 19.2, 6, 0.65), 18, (0, 0), "supply.re1"),
    "ferry": Design((120, 21, 5.2, 0.6), 13, (10, 18)),
    "container": Design((175, 25.4, 9.5, 0.57), 20, (8, 20), "s175.re1"),
    "barge": Design((150, 40, 7, 0.93), 9.5, (0, 5)),
    "tanker": Design((246, 46, 10, 0.82), 12.6, (0, 0), "tanker.4"),
}


@dataclass(frozen=True)
class FoundShip:
    name: str
    seed: int
    error: float = 1.0  # times the usual difference between a ship and her table

    @property
    def design(self) -> Design:
        return DESIGNS[self.name]

    def rng(self, *purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, list(DESIGNS).index(self.name), *purpose])

    @cached_property
    def flaws(self) -> Flaws:
        return Flaws.random(self.rng(0), self.design.dimensions[0])

    @cached_property
    def dimensions(self) -> VesselConfig:
        """Five numbers, of which the roll period is a guess."""
        names = ("length_m", "breadth_m", "draught_m", "block_coefficient")
        guess = self.design.roll_period_s * self.rng(1).uniform(0.8, 1.2)
        return VesselConfig(**dict(zip(names, self.design.dimensions, strict=True)), roll_period_s=guess)

    @cached_property
    def surveyed(self) -> VesselConfig:
        """With her table, her roll period and the unit's place."""
        known = {"roll_period_s": self.design.roll_period_s, "positions": Positions(motion=self.flaws.unit)}
        return self.dimensions.model_copy(update=known | {"rao_file": SHARED / "data/rao" / self.design.table})

    @cached_property
    def hull(self) -> Hull:
        table = load_ship(self.surveyed).hull if self.design.table else self._other_form()
        return MismatchedHull(table, self.rng(2), self.error)

    def _other_form(self) -> RaoTable:
        design, rng = self.design, self.rng(3)
        length, breadth, draught, block = np.array(design.dimensions) * rng.lognormal(0, [0.02, 0.02, 0.08, 0.03])
        block = min(block, 0.97)
        form = HullForm(length, breadth, draught, block, min((1 + 2 * block) / 3 + rng.uniform(-0.02, 0.08), 1))
        hull = StripHull(form, RollMode(design.roll_period_s, rng.uniform(0.04, 0.15), 0.005), rng.uniform(0.22, 0.28))
        speed, bearing = np.linspace(*design.speeds_kn, 5) * KNOT, TAU * np.arange(19) / 36
        omega = np.geomspace(0.15, 10, 200)
        values = np.array([hull.motions(omega, bearing, each, None).swapaxes(0, 1) for each in speed])
        return RaoTable.build(speed, bearing, omega, values)

    def voyage(self, day: int, track: Track | None = None, duration_s: float = 1200) -> Voyage:
        """In that day's weather, by default on a steady course. Her anemometer's error and the current change daily."""
        rng = self.rng(4, day)
        weather, daily = Weather.random(rng, self.design.scale), Flaws.random(rng, 0)
        flaws = replace(daily, unit=self.flaws.unit, lead_deg=self.flaws.lead_deg, drift_m=self.flaws.drift_m)
        steady = Track(rng.uniform(0, 360), rng.uniform(*self.design.speeds_kn))
        blocks = sail(make_sea(weather.systems, rng), self.hull, track or steady, Positions(motion=flaws.unit), rng)
        settled = islice(as_found(blocks, weather, flaws, rng), 120 // BLOCK_S, None)  # the heave filter's start
        columns = take(settled, duration_s)
        return Voyage(self.dimensions, weather.systems, columns | {"time": columns["time"] - columns["time"][0]})
