"""From the [vessel] table to a ship."""

import logging
from dataclasses import replace
from pathlib import Path

from onboard.config.estimator import RESPONSES, Response
from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.numerics import GRAVITY
from onboard.vessel.checks import long_wave_faults
from onboard.vessel.errors import TABLE_ERRORS, ErrorModel, strip_errors
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.hull import Mode, RollMode
from onboard.vessel.installation import Installation
from onboard.vessel.response import ABEAM, Ship
from onboard.vessel.strip.form import HullForm
from onboard.vessel.strip.hull import USUAL_GYRADIUS, StripHull
from onboard.vessel.surface import roll_resonance
from onboard.vessel.table import RaoTable

log = logging.getLogger(__name__)

_LENGTH_TOLERANCE = 0.15  # overall length exceeds that between perpendiculars by about a tenth
_DRAUGHT_TOLERANCE = 0.3
# The damping ratio of roll at rest, and what it gains for each unit of Froude number.
_ROLL_DAMPING = {"none": (0.09, 0.2), "fins": (0.1, 1.0), "tanks": (0.25, 0.2)}
# With no roll period given, it is this many seconds times her breadth in metres to this power. That is only a guess,
# so its logarithm is given a wide spread, and the resonance is blunted.
_USUAL_ROLL, _UNKNOWN_ROLL_PERIOD, _UNKNOWN_ROLL_DAMPING = (1.6, 0.65), 0.35, 0.15


def _other_ship_faults(table: RaoTable, vessel: VesselConfig) -> list[str]:
    if table.dimensions_m is None:
        return []
    configured = (vessel.length_m, vessel.breadth_m, vessel.draught_m)
    tolerances = (_LENGTH_TOLERANCE, _LENGTH_TOLERANCE, _DRAUGHT_TOLERANCE)
    return [
        f"it is for a {name} of {theirs:g} m, and [vessel] says {ours:g} m: is it this ship's, in this loading?"
        for name, theirs, ours, tolerance in zip(
            ("length", "breadth", "draught"), table.dimensions_m, configured, tolerances, strict=True
        )
        if ours and abs(theirs / ours - 1) > tolerance
    ]


def _lever_faults(table: RaoTable, vessel: VesselConfig) -> list[str]:
    at = vessel.positions.motion
    levers = (
        (Mode.HEAVE, Mode.PITCH, at.forward_m),
        (Mode.HEAVE, Mode.ROLL, at.starboard_m),
        (Mode.SWAY, Mode.YAW, at.forward_m),
        (Mode.SWAY, Mode.ROLL, at.up_m),
    )
    modes = table.modes
    return [
        f"it has no {turn.name.lower()}, which is part of the {shift.name.lower()} at the motion sensor's position: "
        f"add {turn.name.lower()} to the table, or compute it for that position"
        for shift, turn, arm in levers
        if arm and shift in modes and turn not in modes
    ]


def _from_table(path: Path, vessel: VesselConfig) -> Ship:
    table = read_rao_table(path, vessel.wamit)
    length = table.dimensions_m[0] if table.dimensions_m else vessel.length_m
    if not length:
        raise InputError(f"{path}: this table does not give the ship's length; add length_m to [vessel]")
    faults = (*long_wave_faults(table, length), *_other_ship_faults(table, vessel), *_lever_faults(table, vessel))
    covered: tuple[Response, ...] = tuple(
        name for name in RESPONSES if name == "radar" or Mode[name.upper()] in table.modes
    )
    speeds = float(table.speed[0]), float(table.speed[-1])
    resonance = roll_resonance(table, table.omega, table.depth_m)
    roll = RollMode(resonance.period_s, min(max(0.5 / resonance.gain, 0.03), 0.3)) if resonance else None
    errors, installation = TABLE_ERRORS, _installation(vessel, TABLE_ERRORS, length)
    return Ship(table, length, errors, vessel.positions, covered, speeds, faults, roll, installation)


def _installation(vessel: VesselConfig, errors: ErrorModel, length_m: float) -> Installation:
    reach_m = 0.0 if vessel.positions.knows("motion") else errors.unit_place * length_m
    return Installation(reach_m, ABEAM * reach_m)


def _from_dimensions(form: HullForm, vessel: VesselConfig) -> Ship:
    errors, (damping, lift) = strip_errors(form.length_m), _ROLL_DAMPING[vessel.stabilisers]
    if (period_s := vessel.natural_roll_period_s) is None:
        period_s = _USUAL_ROLL[0] * form.breadth_m ** _USUAL_ROLL[1]
        errors, damping = replace(errors, roll_period=_UNKNOWN_ROLL_PERIOD), max(damping, _UNKNOWN_ROLL_DAMPING)
    roll = RollMode(period_s, damping, lift / (GRAVITY * form.length_m) ** 0.5)
    gyradius = vessel.pitch_gyradius_m / form.length_m if vessel.pitch_gyradius_m else USUAL_GYRADIUS
    hull, installation = StripHull(form, roll, gyradius, vessel.gm_m), _installation(vessel, errors, form.length_m)
    return Ship(hull, form.length_m, errors, vessel.positions, RESPONSES, roll=roll, installation=installation)


def build_ship(vessel: VesselConfig | None) -> Ship | None:
    """The ship, or None if neither a table nor her dimensions are given."""
    if vessel is None:
        return None
    if vessel.rao_file is not None:
        return _from_table(vessel.rao_file, vessel)
    if not (vessel.length_m and vessel.breadth_m and vessel.draught_m):
        return None
    dimensions = vessel.length_m, vessel.breadth_m, vessel.draught_m
    return _from_dimensions(HullForm(*dimensions, vessel.block_coefficient, vessel.waterplane_coefficient), vessel)


def load_ship(vessel: VesselConfig | None) -> Ship | None:
    """As `build_ship`, with a warning for each fault of her table."""
    ship = build_ship(vessel)
    if vessel and ship:
        for fault in ship.faults:
            log.warning("%s: %s", vessel.rao_file, fault)
    return ship
