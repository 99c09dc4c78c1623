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
WAVELENGTH = 1.56  # metres, over the square of the period
_LONG_WAVES, _HIGH_WAVES = 0.8, 0.04  # of her length
_LARGE_PART = 0.25  # of the energy from astern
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
        shape = np.broadcast(heading_deg, speed_kn).shape
        zones = {danger: np.zeros(shape, bool) for danger in _DANGERS}
        astern = [_is_astern(system, heading_deg, margin) for system in systems]
        astern_m2 = sum(where * system.hs_m**2 for where, system in zip(astern, systems, strict=True))
        length = self.length_m * (1 - margin.size)
        for system, following in zip(systems, astern, strict=True):
            period, rate = system.tp_s, encounter_rate(system, heading_deg, speed_kn)
            high = system.hs_m > self.settings.least_hs_m * (1 - margin.size)
            if high and self.roll_period_s:
                zones["synchronous_roll"] |= (once := self.meets(rate, margin, 1))
                zones["parametric_roll"] |= once | self.meets(rate, margin, 2)
            if not following.any():
                continue
            if high:
                least_kn = _SURF_RIDING * self.length_m**0.5 * (1 - margin.share)
                zones["surf_riding"] |= following & (-_closing_kn(system, heading_deg, speed_kn) > least_kn)
            if WAVELENGTH * period**2 > _LONG_WAVES * length:
                # The height is that of all that comes from astern. Each large part of it brings its own period.
                heavy = (astern_m2 > (_HIGH_WAVES * length) ** 2) & (system.hs_m**2 > _LARGE_PART * astern_m2)
                slow = _within(rate, _SUCCESSIVE[0] * period, _SUCCESSIVE[1] * period, margin)
                zones["successive_high_waves"] |= following & heavy & slow
        return zones

    def meets(self, rate: Floats, margin: Margin, times: int) -> Flags:
        """Where she meets waves about this many times in each roll, given their `encounter_rate`."""
        near, period_s = self.settings.resonance_percent / 100, (self.roll_period_s or np.inf) / times
        return _within(np.abs(rate), period_s * (1 - near), period_s * (1 + near), margin)


def _closing_kn(system: WaveSystem, heading_deg: Floats, speed_kn: Floats) -> Floats:
    return np.asarray(speed_kn * np.cos(np.radians(system.direction_deg - heading_deg)))


def _is_astern(system: WaveSystem, heading_deg: Floats, margin: Margin) -> Flags:
    return np.abs((system.direction_deg - heading_deg) % 360 - 180) < _ASTERN_DEG + margin.angle_deg


def encounter_rate(system: WaveSystem, heading_deg: Floats, speed_kn: Floats) -> Floats:
    """One over the encounter period, which is finite when she keeps pace with the waves and negative beyond."""
    return np.asarray((3 * system.tp_s + _closing_kn(system, heading_deg, speed_kn)) / (3 * system.tp_s**2))


def _within(rate: Floats, shortest_s: float, longest_s: float, margin: Margin) -> Flags:
    return (rate <= 1 / (shortest_s * (1 - margin.share))) & (rate >= 1 / (longest_s * (1 + margin.share)))
