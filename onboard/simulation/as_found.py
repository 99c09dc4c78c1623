"""Ships and seas as they are found in service: mixed seas under a wind, and sensors that nobody has surveyed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from drivers.reading import KNOT
from onboard.config.vessel import Position
from onboard.numerics import GRAVITY, TAU
from onboard.simulation.voyage import RATE_HZ, Columns
from onboard.waves.systems import WaveSystem

_GUST_S = 20.0
_GUSTINESS = 0.1  # of the wind's speed, and in radians of its direction
_DRIFT_S = 60.0
_HEEL_DEG = 0.004  # for each (m/s)² of wind on the beam


@dataclass(frozen=True)
class Weather:
    wind_kn: float  # at the anemometer, which is 10 m up
    wind_from_deg: float
    systems: tuple[WaveSystem, ...]

    @classmethod
    def random(cls, rng: np.random.Generator, scale: float = 1.0) -> Self:
        """A wind sea by the JONSWAP fetch law, and on most days a swell or two. `scale` shrinks the seas' lengths."""
        wind, wind_from = rng.uniform(4, 16) * scale**0.5, rng.uniform(0, 360)
        fetch = min(rng.lognormal(np.log(11_000), 0.7), 30_000)  # times g / U²
        hs_m, tp_s = 0.0016 * fetch**0.5 * wind**2 / GRAVITY, 0.286 * fetch ** (1 / 3) * wind / GRAVITY
        shape = rng.uniform(1, 3.3), rng.uniform(22, 38)
        systems = [WaveSystem(hs_m, tp_s * rng.lognormal(0, 0.07), wind_from + rng.normal(0, 18), *shape)]
        for height_m in [rng.uniform(0.6, 3), rng.uniform(0.5, 1.5)][: rng.choice(3, p=[0.2, 0.7, 0.1])]:
            swell = rng.uniform(9, 16) * scale**0.25, rng.uniform(0, 360), rng.uniform(2, 6), rng.uniform(10, 20)
            systems.append(WaveSystem(height_m * scale, *swell))
        return cls(wind / KNOT, wind_from, tuple(systems))


@dataclass(frozen=True)
class Flaws:
    """What is wrong with her sensors. The defaults are none."""

    unit: Position = Position()  # noqa: RUF009  # where the motion unit really is
    lead_deg: float = 0.0  # of its heave filter, at 10 s
    drift_m: float = 0.0  # rms, of its heave
    current_kn: float = 0.0  # by which her speed reads high
    anemometer_gain: float = 1.0
    vane_deg: float = 0.0

    @classmethod
    def random(cls, rng: np.random.Generator, length_m: float) -> Self:
        unit = Position(forward_m=rng.uniform(-0.25, 0.25) * length_m, starboard_m=rng.uniform(-0.02, 0.02) * length_m)
        heave = rng.uniform(2, 10), rng.uniform(0.01, 0.05)
        return cls(unit, *heave, rng.normal(0, 0.6), rng.lognormal(0, 0.12), rng.normal(0, 8))


def as_found(blocks: Iterable[Columns], weather: Weather, flaws: Flaws, rng: np.random.Generator) -> Iterator[Columns]:
    """A voyage as her flawed sensors read it, with the wind. It must have been sailed with the unit at `flaws.unit`."""
    from scipy.signal import butter, lfilter  # slow to import, and seldom needed

    cutoff_hz = max(np.radians(flaws.lead_deg), 1e-4) / 2**0.5 / 10
    high_pass, filtered = butter(2, cutoff_hz, "highpass", fs=RATE_HZ), np.zeros(2)
    slow = [butter(2, 1 / (TAU * time_s), fs=RATE_HZ) for time_s in (_DRIFT_S / 6, _GUST_S / 2)]
    sizes = [np.linalg.norm(lfilter(*low_pass, np.eye(1, 6000)[0])) for low_pass in slow]
    drifting, gusting = np.zeros(2), np.zeros((2, 2))
    for block in blocks:
        noise = rng.normal(size=(3, len(block["time"])))
        heave, filtered = lfilter(*high_pass, block["heave_m"], zi=filtered)
        drift, drifting = lfilter(*slow[0], noise[0] / sizes[0], zi=drifting)
        gusts, gusting = lfilter(*slow[1], _GUSTINESS * noise[1:] / sizes[1], zi=gusting)
        wind_kn, wind_from = weather.wind_kn * (1 + gusts[0]), weather.wind_from_deg + np.degrees(gusts[1])
        heel = -_HEEL_DEG * (wind_kn * KNOT) ** 2 * np.sin(np.radians(wind_from - block["heading_deg"]))
        yield block | {
            "heave_m": heave + flaws.drift_m * drift,
            "roll_deg": block["roll_deg"] + heel,
            "speed_kn": np.abs(block["speed_kn"] + flaws.current_kn),
            "wind_speed_kn": wind_kn * flaws.anemometer_gain,
            "wind_direction_deg": (wind_from + flaws.vane_deg) % 360,
        }
