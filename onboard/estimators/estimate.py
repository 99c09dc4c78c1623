"""What an estimator answers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from onboard.messages.reasons import Reason
from onboard.numerics import Complexes, Floats, wrap
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.parameters import peak_and_energy_periods
from onboard.waves.systems import WaveSystem

NAVIGATION_STRIDE = 10  # a mean heading needs one sample a second


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties: of ln Hs, ln Tp, the mean direction in radians, and ln Te."""

    hs: float
    tp: float
    direction: float
    te: float
    missed: float = 0.0  # how much higher ln Hs could be, at the end of its interval, for a sea that she does not feel

    @property
    def values(self) -> Floats:
        return np.array([self.hs, self.tp, self.direction, self.te])

    def with_values(self, values: Floats) -> "Uncertainty":
        hs, tp, direction, te = values.tolist()
        return Uncertainty(hs, tp, direction, te, self.missed)


@dataclass(frozen=True)
class Estimate:
    method: str
    spectrum: DirectionalSpectrum
    uncertainty: Uncertainty
    felt: Floats  # the share of each cell that some sensor answers
    reasons: frozenset[Reason] = frozenset()
    systems: tuple[WaveSystem, ...] = ()  # largest first
    wind_share: float | None = None  # of m0: the waves that nothing feels, if they are taken from the wind
    roll_period: tuple[float, float] | None = None  # in seconds as this window shows it, and the deviation of its log

    @cached_property
    def unseen_share(self) -> float:
        return unseen_share(self.felt, self.spectrum.variance)


def unseen_share(felt: Floats, variance: Floats) -> float:
    """The share of m0 in waves that no sensor feels: that much is extrapolation."""
    return 1 - float(np.vdot(felt, variance)) / float(variance.sum())


def headlines(grid: PolarGrid, along: Floats, moment: Complexes) -> Floats:
    """(seas, 4) in the terms of `Uncertainty`, from the variance at each frequency and the first circular moment."""
    tp_s, te_s = peak_and_energy_periods(grid.frequency_hz, along / grid.width_hz)
    return np.column_stack([np.log(4 * np.sqrt(along.sum(axis=1))), np.log(tp_s), np.angle(moment), np.log(te_s)])


def headlines_of(*seas: DirectionalSpectrum) -> Floats:
    """Of seas on one grid."""
    along = np.array([sea.variance.sum(axis=1) for sea in seas])
    return headlines(seas[0].grid, along, np.array([sea.moment for sea in seas]))


def distances(one: Floats, other: Floats) -> Floats:
    """Between `headlines`, which broadcast."""
    apart = one - other
    apart[..., 2] = wrap(apart[..., 2])
    return np.abs(apart)


def differences(one: DirectionalSpectrum, other: DirectionalSpectrum) -> Floats:
    """How far apart two seas are, in the terms of `Uncertainty`."""
    return np.asarray(distances(headlines_of(one), headlines_of(other))[0])


def height_scatter(spectrum: DirectionalSpectrum, duration_s: float) -> float:
    """The standard deviation of ln Hs between records of this length, for a perfect gauge in a Gaussian sea."""
    return 0.5 * float(np.sqrt((spectrum.density**2 @ spectrum.grid.width_hz) / duration_s) / spectrum.variance.sum())
