"""Random voyages of ships that differ from their models, and the monitor's report on each."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from drivers.reading import COLUMNS
from onboard import Config, Monitor, Report
from onboard.config.vessel import Position, Positions, VesselConfig
from onboard.simulation.mismatch import MismatchedHull
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import Columns, Track, sail, take
from onboard.vessel.loading import load_ship
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.systems import WaveSystem, system_variance

SHARED = Path(os.environ.get("SEASTATE_SHARED", Path(__file__).parents[2] / "shared"))
MOTIONS = ("heave_m", "roll_deg", "pitch_deg")
WIND = ("wind_speed_kn", "wind_direction_deg")
WRONG = np.array([25, 20, 30])  # an error of height or period in percent, or of direction in degrees, that misleads


def _vessel(table: str, length: float, breadth: float, draught: float, block: float, roll: float) -> VesselConfig:
    return VesselConfig(
        length_m=length,
        breadth_m=breadth,
        draught_m=draught,
        block_coefficient=block,
        roll_period_s=roll,
        rao_file=SHARED / "data/rao" / table,
        positions=Positions(motion=Position(), radar=Position(forward_m=0.46 * length, up_m=12)),
    )


SUPPLY = _vessel("supply.re1", 82.8, 19.2, 6.0, 0.65, 9.5)
S175 = _vessel("s175.re1", 175, 25.4, 9.5, 0.57, 20)


@dataclass(frozen=True)
class Voyage:
    vessel: VesselConfig
    systems: tuple[WaveSystem, ...]
    columns: Columns

    @property
    def truth(self) -> DirectionalSpectrum:
        grid = PolarGrid(0.03, 1.0, 300, 72)
        return DirectionalSpectrum(grid, system_variance(grid, np.array([s.row for s in self.systems])))


def sailed(vessel: VesselConfig, systems: list[WaveSystem], track: Track, seed: int, exact: bool = False) -> Voyage:
    rng, ship = np.random.default_rng([seed, 1]), load_ship(vessel)
    hull = ship.hull if exact else MismatchedHull(ship.hull, rng)
    return Voyage(vessel, tuple(systems), take(sail(make_sea(systems, rng), hull, track, ship.positions, rng), 1200))


def random_voyage(kind: str, seed: int) -> Voyage:
    """`kind` is steady, turning or crossing. The supply vessel lies stopped, and the S175 makes 10 to 20 knots."""
    rng = np.random.default_rng([seed, len(kind), ord(kind[0])])
    vessel, speed = (S175, rng.uniform(10, 20)) if seed % 2 else (SUPPLY, 0.0)
    direction, tp_s = rng.uniform(0, 360), rng.uniform(7.5, 14.5)
    hs_m = min(rng.uniform(1.5, 6), 0.06 * tp_s**2)
    systems = [WaveSystem(hs_m, tp_s, direction, rng.uniform(1, 4), rng.uniform(14, 35))]
    if kind == "crossing":
        other = (direction + rng.uniform(60, 300)) % 360
        systems = [
            WaveSystem(rng.uniform(1.5, 3), rng.uniform(12, 16), direction, rng.uniform(2, 6), rng.uniform(10, 18)),
            WaveSystem(rng.uniform(1.5, 3), rng.uniform(7, 9), other, rng.uniform(1, 3.3), rng.uniform(22, 35)),
        ]
    turn = rng.choice([-90, 90]) if kind == "turning" else 0
    return sailed(vessel, systems, Track(rng.uniform(0, 360), speed, turn, rng.uniform(300, 800)), seed)


def report_on(columns: Columns, vessel: VesselConfig, names: tuple[str, ...] = MOTIONS, **estimator: object) -> Report:
    monitor = Monitor(Config(vessel=vessel).with_estimator(**{"every_s": 1200} | estimator))
    values = {COLUMNS[name][0]: columns[name] * COLUMNS[name][1] for name in (*names, "heading_deg", "speed_kn")}
    return (monitor.feed_arrays(columns["time"], values) + monitor.finish())[-1]


def misses(report: Report, truth: DirectionalSpectrum, period: str = "tp_s") -> list[float]:
    """Signed errors of height and period in percent, and of direction in degrees. NaN where there is no value."""
    ratios = [(getattr(report, name) or np.nan) / getattr(truth.parameters, name) for name in ("hs_m", period)]
    direction = np.nan if report.direction_deg is None else report.direction_deg
    return [
        *(100 * (ratio - 1) for ratio in ratios),
        (direction - np.degrees(np.angle(truth.moment)) + 180) % 360 - 180,
    ]
