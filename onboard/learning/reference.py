"""A buoy's or a hindcast's heights fix the scale of a learned hull, which her motions alone cannot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from onboard.errors import InputError
from onboard.estimators.inversion.cross_spectra import cross_spectra
from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.selection import select
from onboard.learning.parameters import SCALE_SPREAD, SMOOTH, curve_values
from onboard.learning.watches import Watch, heading_of
from onboard.numerics import TAU, Floats
from onboard.vessel.corrections import node_weights
from onboard.vessel.hull import encounter_frequency
from onboard.vessel.learned import LearnedHull
from onboard.vessel.response import Ship
from onboard.waves.dispersion import wavenumber

_LONGEST_STEP_S = 6.1 * 3600  # between two rows that a value may be read between: a hindcast's six hours
_NEAR_S = 1800.0  # a row stands for this long to either side
_LEAST_COVERED = 3
_SCATTER = 0.08  # of ln Hs between a watch and a reference that are both right
_OUTLIER = 2.0  # standard deviations, past which a watch counts for less


@dataclass(frozen=True)
class ReferenceTable:
    """Rows in order of time, with NaN for what is not known."""

    time: Floats
    hs_m: Floats
    tp_s: Floats
    direction_deg: Floats

    def at(self, time: float) -> tuple[float, float, float]:
        """Height, period and direction, interpolated. Each is NaN if no row is near."""

        def read(values: Floats) -> float:
            known = np.isfinite(values)
            times, after = self.time[known], np.searchsorted(self.time[known], time)
            if 0 < after < len(times) and times[after] - times[after - 1] <= _LONGEST_STEP_S:
                return float(np.interp(time, times, values[known]))
            apart = np.abs(times - time)
            return float(values[known][apart.argmin()]) if apart.min(initial=np.inf) <= _NEAR_S else np.nan

        north, east = (read(part(np.radians(self.direction_deg))) for part in (np.cos, np.sin))
        return read(self.hs_m), read(self.tp_s), float(np.degrees(np.arctan2(east, north)) % 360)


def with_scale_of(
    reference: ReferenceTable, hull: LearnedHull, ship: Ship, watches: Sequence[Watch]
) -> tuple[LearnedHull, int]:
    """The hull with the smooth scale that brings its heights to the reference's, and how many watches that rests on."""
    basis, omega = SCALE_SPREAD[:, None] * SMOOTH, TAU * GRID.frequency_hz[:, None]
    rows, misses = [], []
    for watch in watches:
        heights = np.array([reference.at(time)[0] for time in np.linspace(watch.start, watch.end, 7)[1::2]])
        if not len(heights := heights[heights > 0]):
            continue
        spectra, leg = cross_spectra(ship, watch, watch.legs), watch.legs[0]
        sea = select(Likelihood(spectra, ship), watch.wind, None, parametric=False).best.spectrum
        met = encounter_frequency(omega, wavenumber(omega, watch.depth_m), GRID.direction - heading_of(leg), leg.speed)
        felt = sea.variance * spectra.felt
        rows.append(np.tensordot(felt / felt.sum(), node_weights(met, ship.length_m), 2) @ basis)
        # What she does not feel is a guess, so a watch counts by the share that she does. Only that share scales.
        trust = felt.sum() / sea.variance.sum()
        rows[-1] *= trust**2
        misses.append(trust * np.log(sea.parameters.hs_m / np.sqrt(np.mean(heights**2))))
    if len(rows) < _LEAST_COVERED:
        raise InputError(
            f"the reference covers {len(rows)} of her watches, and {_LEAST_COVERED} are needed; check its times"
        )
    design, miss, weights = np.array(rows) / _SCATTER, np.array(misses) / _SCATTER, np.ones(len(rows))
    for _ in range(5):
        terms = np.linalg.solve(design.T * weights @ design + np.eye(design.shape[1]), design.T * weights @ miss)
        weights = np.minimum(_OUTLIER / np.abs(miss - design @ terms + 1e-9), 1)
    before = np.array(hull.curves["scale"].real) if "scale" in hull.curves else 0
    curves = hull.curves | {"scale": curve_values(before + basis @ terms)}
    return hull.model_copy(update={"curves": curves, "scale_known": True}), len(rows)
