"""The demo's passage: a steady swell, a wind sea that rises and falls, and a turn beam-on and back, again and again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from onboard.numerics import TAU, Floats
from onboard.simulation.sea import make_sea
from onboard.simulation.voyage import Columns, Track, sail
from onboard.vessel.response import Ship
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.systems import WaveSystem, system_variance

_SWELL = WaveSystem(hs_m=3.6, tp_s=10.2, direction_deg=250, gamma=4.0, spread_deg=16)
_WIND_SEA = WaveSystem(hs_m=1.8, tp_s=6.6, direction_deg=325, gamma=2.0, spread_deg=26)
_WIND_KN, _WEATHER_S = 21.0, 5400.0
# Seconds into each round, and how far she is then off her course. Beam-on, she meets the swell at her roll period.
_ROUND_S, _OFF_COURSE_DEG = (0, 10, 50, 150, 190, 600), (0, 0, -65, -65, 0, 0)
_GRID = PolarGrid(0.03, 1.0, 150, 36)
_SEED = 4  # of a sea with no long group of high waves around her first turn, which would be taken for a rise


@dataclass
class Helm:
    """She holds her course until `first_turn_s`, and then sails round after round."""

    first_turn_s: float = math.inf
    sailed_s: float = 0.0  # how far the passage has been worked out

    def begin(self) -> None:
        self.first_turn_s = min(self.first_turn_s, self.sailed_s)


@dataclass(frozen=True)
class _Steered(Track):
    helm: Helm = field(default_factory=Helm)

    def heading(self, time: Floats) -> Floats:
        self.helm.sailed_s = max(self.helm.sailed_s, float(time.max()))
        into_round = np.maximum(time - self.helm.first_turn_s, 0) % _ROUND_S[-1]
        return np.asarray(np.radians(self.heading_deg + np.interp(into_round, _ROUND_S, _OFF_COURSE_DEG)))


def _wind(time: Floats) -> Floats:
    """The wind sea's height, over its mean."""
    return np.asarray(1 - 0.4 * np.cos(TAU * (time + 600) / _WEATHER_S))


def passage(ship: Ship, helm: Helm) -> Iterator[Columns]:
    track, rng = _Steered(heading_deg=228, speed_kn=10, helm=helm), np.random.default_rng(_SEED)
    voyages = [sail(make_sea([sea], rng), ship.hull, track, ship.positions, rng) for sea in (_SWELL, _WIND_SEA)]
    for swell, wind_sea in zip(*voyages, strict=True):
        # She answers each sea as if it were alone, so her motions in the two add up.
        at_rest = {"heave_m": 0, "roll_deg": 0, "pitch_deg": 0, "radar_range_m": ship.positions.radar.up_m}
        risen = _wind(swell["time"])
        wind = {"wind_speed_kn": _WIND_KN * risen**0.5, "wind_direction_deg": 0 * risen + _WIND_SEA.direction_deg}
        yield swell | wind | {name: swell[name] + risen * (wind_sea[name] - at_rest[name]) for name in at_rest}


def true_sea(start_s: float, end_s: float) -> DirectionalSpectrum:
    """The mean spectrum over this part of the passage."""
    wind = float(np.sqrt(np.mean(_wind(np.linspace(start_s, end_s)) ** 2)))
    rows = np.array([_SWELL.row, replace(_WIND_SEA, hs_m=wind * _WIND_SEA.hs_m).row])
    return DirectionalSpectrum(_GRID, system_variance(_GRID, rows))
