"""What an estimator answers."""

from dataclasses import dataclass

import numpy as np

from onboard.messages.reasons import Reason
from onboard.numerics import Floats, wrap
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.systems import WaveSystem


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties: of the logarithms of height and peak period, and of mean direction in radians."""

    hs: float
    tp: float
    direction: float

    @property
    def values(self) -> Floats:
        return np.array([self.hs, self.tp, self.direction])


@dataclass(frozen=True)
class Estimate:
    method: str
    spectrum: DirectionalSpectrum
    uncertainty: Uncertainty
    felt: Floats  # the share of each cell that some sensor answers
    reasons: frozenset[Reason] = frozenset()
    systems: tuple[WaveSystem, ...] = ()  # largest first

    @property
    def unseen_share(self) -> float:
        return unseen_share(self.felt, self.spectrum.variance)


def unseen_share(felt: Floats, variance: Floats) -> float:
    """The share of m0 in waves that no sensor feels: that much is extrapolation."""
    return 1 - float(np.average(felt, weights=variance))


def differences(one: DirectionalSpectrum, other: DirectionalSpectrum, period: str = "tp_s") -> Floats:
    """How far apart two seas are, in the terms of `Uncertainty`."""
    ratios = [getattr(one.parameters, name) / getattr(other.parameters, name) for name in ("hs_m", period)]
    return np.abs([*np.log(ratios), wrap(float(np.angle(one.moment) - np.angle(other.moment)))])


def height_scatter(spectrum: DirectionalSpectrum, duration_s: float) -> float:
    """The standard deviation of ln Hs between records of this length, for a perfect gauge in a Gaussian sea."""
    return 0.5 * float(np.sqrt((spectrum.density**2 @ spectrum.grid.width_hz) / duration_s) / spectrum.variance.sum())
