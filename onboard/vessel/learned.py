"""A learned hull: its file, and the ship that it makes of the configured one. See docs/ship/learning.md."""

import json
import math
import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from drivers.reading import KNOT
from onboard.config.estimator import Response
from onboard.config.vessel import Position, VesselConfig
from onboard.errors import InputError
from onboard.text.files import read_whole
from onboard.vessel.corrections import NODES, CorrectedHull, Curve
from onboard.vessel.errors import narrowed
from onboard.vessel.installation import Installation
from onboard.vessel.response import ABEAM, HeaveFrom, Ship

VERSION = 1

_SAME_SIZE = 0.03  # a length or a breadth may be corrected by this much and still be hers
_BEYOND_SHOWN = 3 * KNOT
_PLACE_SPREAD = 0.015  # of her length: how well the motion unit's place is found
_LEAD_SPREAD = math.radians(1)

Share = Annotated[float, Field(ge=0, le=1)]
Values = Annotated[
    tuple[Annotated[float, Field(ge=-9, le=9)], ...], Field(min_length=len(NODES), max_length=len(NODES))
]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="forbid")


class LearnedOn(_Part):
    """The ship as she was configured."""

    id: str
    length_m: float = Field(gt=0)
    breadth_m: float | None = Field(default=None, gt=0)
    source: Literal["dimensions", "table"]
    roll_period_s: float | None = Field(default=None, gt=0)

    @classmethod
    def of(cls, vessel: VesselConfig, ship: Ship) -> "LearnedOn":
        return cls(
            id=vessel.id,
            length_m=ship.length_m,
            breadth_m=vessel.breadth_m,
            source="table" if ship.table_speeds else "dimensions",
            roll_period_s=vessel.natural_roll_period_s,
        )


class CurveValues(_Part):
    real: Values
    imaginary: Values


class LearnedHull(_Part):
    version: Literal[1] = 1
    learned_on: LearnedOn
    until: datetime  # the end of the last watch
    watches: int = Field(default=0, ge=0)
    speeds_kn: tuple[float, float] = (0.0, 0.0)  # the least and the most that she has shown
    improvement: float = 0.0  # the share by which the cost of the held-back watches fell
    heave_from: HeaveFrom = "unit"
    unit_forward_m: float = Field(default=0.0, ge=-500, le=500)
    unit_starboard_m: float = Field(default=0.0, ge=-100, le=100)
    heave_lead_deg: float = Field(default=0.0, ge=-45, le=45)
    roll_period_s: float | None = Field(default=None, ge=0.5, le=90)
    roll_damping: float | None = Field(default=None, ge=0.005, le=1)
    earned: dict[Response, Share] = Field(default_factory=dict)  # of the way to a table's errors
    scale_known: bool = False  # from a radar or a reference
    curves: dict[Curve, CurveValues] = Field(default_factory=dict)

    def text(self) -> str:
        """With each list on one line."""
        spread = self.model_dump_json(indent=2)
        return re.sub(r"\[[^\]\[]*\]", lambda match: json.dumps(json.loads(match[0])), spread) + "\n"

    def why_not_hers(self, vessel: VesselConfig, ship: Ship) -> str | None:
        """Her draught, GM and roll period may differ, since they change with her loading."""
        then, now = self.learned_on, LearnedOn.of(vessel, ship)
        for name in ("length_m", "breadth_m"):
            theirs, ours = getattr(then, name), getattr(now, name)
            if theirs and ours and abs(theirs / ours - 1) > _SAME_SIZE:
                return f"it was learned on another ship, whose {name} is {theirs:g} and not {ours:g}; learn again"
        if then.id != now.id:
            return f"it was learned on another ship, {then.id!r}; learn again, or if she is renamed change the id in it"
        if then.source != now.source:
            return f"it corrects her {then.source}, and she is now modelled from her {now.source}; learn again"
        return None

    def has_shown(self, speed: float) -> bool:
        """Whether she was near this speed in m/s while she learned."""
        return self.speeds_kn[0] * KNOT - _BEYOND_SHOWN <= speed <= self.speeds_kn[1] * KNOT + _BEYOND_SHOWN

    def applied(self, ship: Ship, vessel: VesselConfig, heave_from: HeaveFrom, *, narrow: bool = True) -> Ship:
        """`ship` is as configured, with her heave from `heave_from`. Without `narrow` her errors stay as they were."""
        roll = ship.roll
        if roll and self.roll_period_s and self.roll_damping:
            reloaded = vessel.natural_roll_period_s not in (None, self.learned_on.roll_period_s)
            period_s = vessel.natural_roll_period_s if reloaded else None
            roll = replace(roll, period_s=period_s or self.roll_period_s, damping=self.roll_damping)
        curves = {name: np.array(curve.real) + 1j * np.array(curve.imaginary) for name, curve in self.curves.items()}
        hull = CorrectedHull(ship.hull, ship.length_m, curves, (ship.roll, roll) if ship.roll and roll else None)
        errors = narrowed(ship.errors, self.earned, scale_known=self.scale_known) if narrow else ship.errors
        ship = replace(ship, hull=hull, roll=roll, errors=errors)
        if heave_from != self.heave_from:
            return ship
        positions, reach_m = ship.positions, _PLACE_SPREAD * ship.length_m * bool(ship.installation.forward_spread_m)
        if reach_m:  # a place that is configured stands
            place = Position(forward_m=self.unit_forward_m, starboard_m=self.unit_starboard_m)
            positions = positions.model_copy(update={"motion": place})
        lead = math.radians(self.heave_lead_deg), _LEAD_SPREAD * bool(ship.installation.lead_spread)
        return replace(ship, positions=positions, installation=Installation(reach_m, ABEAM * reach_m, *lead))


def read_learned(path: Path, vessel: VesselConfig, ship: Ship) -> LearnedHull:
    """It raises `InputError` for a file that is damaged, of a later release, or another ship's."""
    cure = "`seastate learn` writes a new one"
    try:
        data = json.loads("".join(read_whole(path, 1, "a learned hull")))
        if isinstance(data, dict) and isinstance(version := data.get("version"), int) and version > VERSION:
            raise InputError(f"{path}: written by a later release, in format {version}; {cure}")
        hull = LearnedHull.model_validate(data)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: this is not a learned hull in JSON; {cure}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, fault['loc'])) or 'the file'}: {fault['msg']}; {cure}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):  # as for a number of thousands of digits
        raise InputError(f"{path}: this is not a learned hull; {cure}") from None
    if why := hull.why_not_hers(vessel, ship):
        raise InputError(f"{path}: {why}")
    return hull
