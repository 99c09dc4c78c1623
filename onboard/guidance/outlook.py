"""One sea as it bears on the choice of heading and speed: her motions on each, and the dangers that matter."""

from dataclasses import dataclass

import numpy as np

from drivers.reading import KNOT
from onboard.config.estimator import Response
from onboard.guidance.what_if import HEADINGS_DEG, Motions, WhatIf
from onboard.guidance.zones import EXACT, WAVELENGTH, Circular, Margin, Zones, encounter_rate
from onboard.messages.guidance import Danger, Expected, Polar
from onboard.numerics import Flags, Floats
from onboard.vessel.response import Ship
from onboard.waves.systems import WaveSystem

# For each of `Motions`: its decimals, and the motion that the hull model must have for it to be known.
_COLUMNS: tuple[tuple[int, Response], ...] = ((2, "roll"), (2, "pitch"), (3, "heave"), (3, "roll"), (1, "heave"))
MATTERS = 0.5  # of the limit on rms roll: in a zone of resonance, less is not worth an alert
# Parametric roll needs waves of about her own length from near ahead or astern, in which GM swings by more than four
# times her damping ratio.
_WAVE_LENGTHS, _END_ON_DEG, _THRESHOLD = (0.6, 2.3), 40.0, 4.0
_GM_SWING = 0.2  # metres of GM for a metre of wave amplitude, on a ship with flared ends
_LIGHTLY_DAMPED = 0.75  # of the model's damping, which errs high
_DIGITS = bytes.maketrans(b"\0\1", b"01")


def marks(zone: Flags) -> tuple[str, ...]:
    """(speeds, headings) as the messages have it."""
    text, width = zone.tobytes().translate(_DIGITS).decode(), zone.shape[1]
    return tuple([text[start : start + width] for start in range(0, len(text), width)])


def _names(zones: Zones) -> tuple[Danger, ...]:
    return tuple(danger for danger, zone in zones.items() if zone[0])


@dataclass(frozen=True)
class Outlook:
    ship: Ship
    circular: Circular
    systems: tuple[WaveSystem, ...]
    what_if: WhatIf
    gm_m: float | None = None

    def zones_at(self, heading_deg: float, speed_kn: float, margin: Margin) -> tuple[Danger, ...]:
        """Those of the circular that the sea can bring about. How much she rolls there is not looked at."""
        return _names(self._possible(np.array([heading_deg]), np.array([speed_kn]), margin)[1])

    def expected(self, heading_deg: float, speed_kn: float) -> Expected:
        place = np.array([heading_deg]), np.array([speed_kn])
        motions, dangers, zones = self._surveyed(*place, EXACT)
        known = {name: float(values[0]) for name, values in self._rounded(motions).items()}
        return Expected(
            heading_deg=heading_deg, speed_kn=speed_kn, dangers=_names(dangers), zones=_names(zones), **known
        )

    def polar(self) -> Polar:
        speeds, table = self.what_if.speeds_kn, self.ship.table_speeds
        motions, dangers, zones = self._surveyed(HEADINGS_DEG, speeds[:, None], EXACT)
        tables = {name: values.tolist() for name, values in self._rounded(motions).items()}
        return Polar(
            heading_deg=HEADINGS_DEG.tolist(),
            speed_kn=speeds.tolist(),
            zones={danger: marks(zone) for danger, zone in (dangers | zones).items()},
            dangers={danger: marks(zone) for danger, zone in dangers.items()},
            rao_speed_kn=(round(table[0] / KNOT, 1), round(table[1] / KNOT, 1)) if table else None,
            **{name: tables.get(name, ()) for name in Motions._fields},
        )

    def survey(self, heading_deg: Floats, speed_kn: Floats, margin: Margin) -> tuple[Motions, Zones]:
        """Her motions, and the dangers that are worth an alert. Heading and speed broadcast."""
        return self._surveyed(heading_deg, speed_kn, margin)[:2]

    def _surveyed(self, heading_deg: Floats, speed_kn: Floats, margin: Margin) -> tuple[Motions, Zones, Zones]:
        """A `survey`, and the circular's zones."""
        motions, limits, share = self.what_if.motions(heading_deg, speed_kn), self.circular.settings, 1 - margin.size
        zones, dangers = self._possible(heading_deg, speed_kn, margin)
        dangers["synchronous_roll"] = zones["synchronous_roll"] & (
            motions.roll_rms_deg > share * MATTERS * limits.roll_rms_deg
        )
        dangers["roll"] = motions.roll_rms_deg > share * limits.roll_rms_deg
        dangers["acceleration"] = (motions.vertical_rms_g > share * limits.vertical_rms_g) | (
            motions.lateral_rms_g > share * limits.lateral_rms_g
        )
        return motions, dangers, zones

    def _possible(self, heading_deg: Floats, speed_kn: Floats, margin: Margin) -> tuple[Zones, Zones]:
        """The circular's zones, and those of them that the sea can bring about."""
        zones = self.circular.zones(self.systems, heading_deg, speed_kn, margin)
        possible = zones.copy()
        possible["parametric_roll"] = np.zeros_like(zones["parametric_roll"])
        if not (self.gm_m and self.ship.roll):
            return zones, possible
        damping = _LIGHTLY_DAMPED * self.ship.roll.damping_at(speed_kn * KNOT)
        for system in self.systems:
            lengths = WAVELENGTH * system.tp_s**2 / self.ship.length_m
            if _WAVE_LENGTHS[0] * (1 - margin.size) < lengths < _WAVE_LENGTHS[1] * (1 + margin.size):
                end_on = np.abs((system.direction_deg - heading_deg + 90) % 180 - 90) < _END_ON_DEG + margin.angle_deg
                strong = _GM_SWING * system.hs_m / 2 / self.gm_m > _THRESHOLD * damping * (1 - margin.size)
                twice = self.circular.meets(encounter_rate(system, heading_deg, speed_kn), margin, 2)
                possible["parametric_roll"] |= end_on & strong & twice
        return zones, possible

    def _rounded(self, motions: Motions) -> dict[str, Floats]:
        return {
            name: values.round(digits)
            for name, values, (digits, needs) in zip(Motions._fields, motions, _COLUMNS, strict=True)
            if needs in self.ship.channels
        }
