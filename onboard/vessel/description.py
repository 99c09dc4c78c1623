"""A ship's hull model in words."""

import numpy as np

from drivers.reading import KNOT
from onboard.config.vessel import VesselConfig
from onboard.numerics import TAU, Floats
from onboard.vessel.hull import Hull, Mode
from onboard.vessel.response import Ship
from onboard.vessel.surface import Resonance, roll_resonance
from onboard.vessel.table import RaoTable

_MODEL_OMEGA = TAU / np.geomspace(60, 2, 400)  # any sea, and any roll period that can be configured
_ROLL_PERIOD_RATIO = 1.2  # a loading that changes GM by 40 % is another loading


def own_waves(hull: Hull) -> tuple[Floats, float | None]:
    """The frequencies in rad/s and the depth of water at which the hull is known."""
    return (hull.omega, hull.depth_m) if isinstance(hull, RaoTable) else (_MODEL_OMEGA, None)


def own_resonance(ship: Ship) -> Resonance | None:
    return roll_resonance(ship.hull, *own_waves(ship.hull))


def _table_facts(table: RaoTable, vessel: VesselConfig) -> dict[str, str]:
    step = np.degrees(np.diff(table.bearing, append=table.bearing[0] + TAU).max())
    return {
        "source": f"{table.source} table {vessel.rao_file}",
        "speeds": ", ".join(f"{speed / KNOT:.3g}" for speed in table.speed) + " kn",
        "bearings": f"{len(table.bearing)} round the ship, at most {step:.3g} degrees apart",
        "periods": f"{len(table.omega)}, from {TAU / table.omega[-1]:.3g} to {TAU / table.omega[0]:.3g} s",
        "water": f"{table.depth_m:g} m deep" if table.depth_m else "deep",
        "motions": ", ".join(mode.name.lower() for mode in table.modes),
    }


def describe(ship: Ship, vessel: VesselConfig) -> dict[str, str]:
    if isinstance(ship.hull, RaoTable):
        facts = _table_facts(ship.hull, vessel)
    else:
        facts = {
            "source": f"modelled from her dimensions, {vessel.length_m:g} by {vessel.breadth_m:g} by "
            f"{vessel.draught_m:g} m, for any speed, bearing and period",
            "motions": ", ".join(mode.name.lower() for mode in Mode),
        }
    resonance, period = own_resonance(ship), vessel.natural_roll_period_s
    found = f"{resonance.period_s:.1f} s, at {resonance.gain:.1f} times the wave slope" if resonance else "none found"
    configured = f"the configured roll period is {period:.1f} s" if period else "no roll period is configured"
    unit = "as configured" if vessel.positions.knows("motion") else "place not given; it is estimated with the sea"
    return facts | {"roll resonance": f"{found}; {configured}", "motion unit": unit}


def roll_period_faults(ship: Ship, vessel: VesselConfig) -> list[str]:
    resonance, period = own_resonance(ship), vessel.natural_roll_period_s
    if not (resonance and period and isinstance(ship.hull, RaoTable)):
        return []
    shortest, longest = resonance.between_s
    if shortest / _ROLL_PERIOD_RATIO <= period <= longest * _ROLL_PERIOD_RATIO:
        return []
    return [
        f"she rolls at {resonance.period_s:.1f} s in the table and at {period:.1f} s by [vessel]: the table seems to "
        "be for another loading; use one for her present GM, or correct roll_period_s or gm_m"
    ]
