"""From the [vessel] table to a ship."""

import logging
from pathlib import Path

from onboard.config.estimator import RESPONSES, Response
from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.vessel.box import BoxHull
from onboard.vessel.checks import long_wave_faults
from onboard.vessel.formats.catalogue import read_rao_table
from onboard.vessel.hull import Mode
from onboard.vessel.response import BOX_ERRORS, TABLE_ERRORS, Ship
from onboard.vessel.table import RaoTable

log = logging.getLogger(__name__)

_LENGTH_TOLERANCE = 0.15  # overall length exceeds that between perpendiculars by about a tenth
_DRAUGHT_TOLERANCE = 0.3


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
    return Ship(table, length, TABLE_ERRORS, vessel.positions, covered, speeds, faults)


def build_ship(vessel: VesselConfig | None) -> Ship | None:
    """The ship, or None if neither a table nor her dimensions are given."""
    if vessel is None:
        return None
    if vessel.rao_file is not None:
        return _from_table(vessel.rao_file, vessel)
    if not (vessel.length_m and vessel.breadth_m and vessel.draught_m and vessel.natural_roll_period_s):
        return None
    hull = BoxHull(
        vessel.length_m, vessel.breadth_m, vessel.draught_m, vessel.block_coefficient, vessel.natural_roll_period_s
    )
    return Ship(hull, vessel.length_m, BOX_ERRORS, vessel.positions, RESPONSES)


def load_ship(vessel: VesselConfig | None) -> Ship | None:
    """As `build_ship`, with a warning for each fault of her table."""
    ship = build_ship(vessel)
    if vessel and ship:
        for fault in ship.faults:
            log.warning("%s: %s", vessel.rao_file, fault)
    return ship
