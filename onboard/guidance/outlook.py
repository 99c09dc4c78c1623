"""One sea as it bears on the choice of heading and speed: the polar, and the ways out of its zones."""

from dataclasses import dataclass

import numpy as np

from drivers.reading import KNOT
from onboard.config.estimator import Response
from onboard.guidance.what_if import HEADINGS_DEG, Motions, WhatIf
from onboard.guidance.zones import CLEAR, EXACT, Circular, Margin, Zones
from onboard.messages.guidance import Danger, Expected, Polar
from onboard.numerics import Flags, Floats
from onboard.vessel.response import Ship
from onboard.waves.systems import WaveSystem

# For each of `Motions`: its decimals, and the motion that the hull model must have for it to be known.
_COLUMNS: tuple[tuple[int, Response], ...] = ((2, "roll"), (2, "pitch"), (3, "heave"), (3, "roll"), (1, "heave"))
_TURNS_DEG = np.array([0, *(side * turn for turn in range(5, 181, 5) for side in (1, -1))], float)  # starboard first
_DEGREES_A_KNOT = 10.0  # a turn of this much and a knot of speed are taken as equal changes
_LEAST_CHANGE_KN = 0.5


@dataclass(frozen=True)
class Outlook:
    ship: Ship
    circular: Circular
    systems: tuple[WaveSystem, ...]
    what_if: WhatIf

    def zones_at(self, heading_deg: float, speed_kn: float, margin: Margin) -> tuple[Danger, ...]:
        """The circular's dangers alone."""
        zones = self.circular.zones(self.systems, np.array([heading_deg]), np.array([speed_kn]), margin)
        return tuple(danger for danger, zone in zones.items() if zone[0])

    def expected(self, heading_deg: float, speed_kn: float) -> Expected:
        motions, zones = self._survey(np.array([heading_deg]), np.array([speed_kn]), EXACT)
        known = {name: float(values[0]) for name, values in self._rounded(motions).items()}
        dangers = tuple(danger for danger, zone in zones.items() if zone[0])
        return Expected(heading_deg=heading_deg, speed_kn=speed_kn, dangers=dangers, **known)

    def polar(self) -> Polar:
        speeds, table = self.what_if.speeds_kn, self.ship.table_speeds
        motions, zones = self._survey(HEADINGS_DEG, speeds[:, None], EXACT)
        tables = {name: values.tolist() for name, values in self._rounded(motions).items()}
        return Polar(
            heading_deg=HEADINGS_DEG.tolist(),
            speed_kn=speeds.tolist(),
            zones={
                danger: tuple(row.tobytes().decode() for row in zone.astype(np.uint8) + ord("0"))
                for danger, zone in zones.items()
            },
            rao_speed_kn=(round(table[0] / KNOT, 1), round(table[1] / KNOT, 1)) if table else None,
            **{name: tables.get(name, ()) for name in Motions._fields},
        )

    def ways_out(self, heading_deg: float, speed_kn: float) -> tuple[Expected, ...]:
        """The least turn and the least change of speed that clear every zone, or both together if neither does."""
        headings, speeds = (heading_deg + _TURNS_DEG) % 360, self._speeds_from(speed_kn)
        headings[1:] = np.round(headings[1:]) % 360
        zones = self._survey(headings, speeds[:, None], CLEAR)[1]
        inside: Flags = np.any(list(zones.values()), axis=0)
        if not inside[0, 0] or inside.all():
            return ()
        change = np.where(inside, np.inf, np.hypot(_TURNS_DEG / _DEGREES_A_KNOT, (speeds - speed_kn)[:, None]))
        alone = [(0, int(change[0].argmin())), (int(change[:, 0].argmin()), 0)]
        ways = sorted((way for way in alone if not inside[way]), key=lambda way: change[way])
        ways = ways or [divmod(int(change.argmin()), len(headings))]
        return tuple(self.expected(float(headings[column]), float(speeds[row])) for row, column in ways)

    def _speeds_from(self, speed_kn: float) -> Floats:
        """Her own, and then the whole knots that she can make and steer at."""
        settings = self.circular.settings
        whole = np.arange(np.ceil(settings.steerage_speed_kn), int(max(settings.top_speed_kn or 0, speed_kn)) + 1)
        return np.concatenate([[speed_kn], whole[np.abs(whole - speed_kn) >= _LEAST_CHANGE_KN]])

    def _survey(self, heading_deg: Floats, speed_kn: Floats, margin: Margin) -> tuple[Motions, Zones]:
        motions, limits, share = self.what_if.motions(heading_deg, speed_kn), self.circular.settings, 1 - margin.size
        zones = self.circular.zones(self.systems, heading_deg, speed_kn, margin)
        zones["roll"] = motions.roll_rms_deg > share * limits.roll_rms_deg
        zones["acceleration"] = (motions.vertical_rms_g > share * limits.vertical_rms_g) | (
            motions.lateral_rms_g > share * limits.lateral_rms_g
        )
        return motions, zones

    def _rounded(self, motions: Motions) -> dict[str, Floats]:
        return {
            name: values.round(digits)
            for name, values, (digits, needs) in zip(Motions._fields, motions, _COLUMNS, strict=True)
            if needs in self.ship.channels
        }
