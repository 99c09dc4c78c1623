"""What an estimator answers."""

from dataclasses import dataclass

import numpy as np

from onboard.messages.reasons import Reason
from onboard.numerics import Floats, wrap
from onboard.waves.directions.spectrum import DirectionalSpectrum
from onboard.waves.systems import WaveSystem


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

    @property
    def unseen_share(self) -> float:
        return unseen_share(self.felt, self.spectrum.variance)


def unseen_share(felt: Floats, variance: Floats) -> float:
    """The share of m0 in waves that no sensor feels: that much is extrapolation."""
    return 1 - float(np.average(felt, weights=variance))


def differences(one: DirectionalSpectrum, other: DirectionalSpectrum) -> Floats:
    """How far apart two seas are, in the terms of `Uncertainty`."""
    ratios = [getattr(one.parameters, name) / getattr(other.parameters, name) for name in ("hs_m", "tp_s", "te_s")]
    hs, tp, te = np.log(ratios)
    return np.abs([hs, tp, wrap(float(np.angle(one.moment) - np.angle(other.moment))), te])


def height_scatter(spectrum: DirectionalSpectrum, duration_s: float) -> float:
    """The standard deviation of ln Hs between records of this length, for a perfect gauge in a Gaussian sea."""
    return 0.5 * float(np.sqrt((spectrum.density**2 @ spectrum.grid.width_hz) / duration_s) / spectrum.variance.sum())
