"""The four dangers of IMO MSC.1/Circ.1228, section 4.2. Like the circular it works in knots, degrees and deep water."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from onboard.config.guidance import GuidanceConfig
from onboard.messages.guidance import Danger
from onboard.numerics import Flags, Floats
from onboard.waves.systems import WaveSystem

Zones = dict[Danger, Flags]

_DANGERS: tuple[Danger, ...] = ("surf_riding", "successive_high_waves", "synchronous_roll", "parametric_roll")

_ASTERN_DEG = 45.0  # to each side of the stern
_SURF_RIDING = 1.8  # knots, over the root of her length in metres
_WAVELENGTH = 1.56  # metres, over the square of the period
_LONG_WAVES, _HIGH_WAVES = 0.8, 0.04  # of her length
_SUCCESSIVE = (1.8, 3.0)  # encounter period over wave period


@dataclass(frozen=True)
class Margin:
    """How far a zone is widened."""

    angle_deg: float = 0.0
    share: float = 0.0  # of a period or a speed
    size: float = 0.0  # of a wave's height or length, or of a limit on motion, which are known less well


EXACT = Margin()
HOLDING = Margin(5.0, 0.04, 0.1)  # an alert stands within this: about what an estimate wanders in a steady sea
CLEAR = Margin(7.5, 0.06, 0.15)  # a way out is beyond this, so that taking it ends the alert


@dataclass(frozen=True)
class Circular:
    """The circular as it applies to one ship. With no roll period there are no zones of resonance."""

    length_m: float
    roll_period_s: float | None
    settings: GuidanceConfig

    def zones(self, systems: Sequence[WaveSystem], heading_deg: Floats, speed_kn: Floats, margin: Margin) -> Zones:
        """Where any system is dangerous. Heading and speed broadcast."""
        shape = np.broadcast_shapes(heading_deg.shape, speed_kn.shape)
        zones = {danger: np.zeros(shape, bool) for danger in _DANGERS}
        for system in systems:
            if system.hs_m > self.settings.least_hs_m * (1 - margin.size):
                for danger, zone in self._of_system(system, heading_deg, speed_kn, margin).items():
                    zones[danger] |= zone
        return zones

    def _of_system(self, system: WaveSystem, heading_deg: Floats, speed_kn: Floats, margin: Margin) -> Zones:
        period = system.tp_s
        angle = (system.direction_deg - heading_deg) % 360  # 0 in a head sea
        astern = np.abs(angle - 180) < _ASTERN_DEG + margin.angle_deg
        closing = speed_kn * np.cos(np.radians(angle))
        # One over the encounter period, which is finite when she keeps pace with the waves and negative beyond.
        met = (3 * period + closing) / (3 * period**2)

        def meets_every(shortest_s: float, longest_s: float, rate: Floats) -> Flags:
            return (rate * shortest_s * (1 - margin.share) <= 1) & (rate * longest_s * (1 + margin.share) >= 1)

        length = self.length_m * (1 - margin.size)
        heavy = _WAVELENGTH * period**2 > _LONG_WAVES * length and system.hs_m > _HIGH_WAVES * length
        zones: Zones = {
            "surf_riding": astern & (-closing > _SURF_RIDING * self.length_m**0.5 * (1 - margin.share)),
            "successive_high_waves": astern
            & heavy
            & meets_every(_SUCCESSIVE[0] * period, _SUCCESSIVE[1] * period, met),
        }
        if self.roll_period_s:
            near = self.settings.resonance_percent / 100
            once, twice = (
                meets_every(period_s * (1 - near), period_s * (1 + near), np.abs(met))
                for period_s in (self.roll_period_s, self.roll_period_s / 2)
            )
            zones |= {"synchronous_roll": once, "parametric_roll": once | twice}
        return zones
