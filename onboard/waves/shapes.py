"""The standard shapes of a sea: JONSWAP in frequency, cos-2s in direction."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Floats

_AROUND_PEAK = np.linspace(0.5, 1.6, 221)  # over the peak frequency: all that gamma raises
_PIERSON_MOSKOWITZ_AREA = 0.2  # of `jonswap` with a period and a gamma of 1


def peak_bump(ratio: Floats) -> Floats:
    """The exponent of gamma in JONSWAP, at frequency over peak frequency."""
    return np.exp(-0.5 * ((ratio - 1) / np.where(ratio <= 1, 0.07, 0.09)) ** 2)


def jonswap(frequency_hz: Floats, tp_s: float, gamma: float) -> Floats:
    """The JONSWAP density (Rossi et al. 2020, equations 1 and 2) up to a constant: scale it to the m0 wanted."""
    ratio = frequency_hz * tp_s
    return np.asarray(np.exp(-1.25 * ratio**-4.0 + np.log(gamma) * peak_bump(ratio)) * ratio**-5.0)


@dataclass(frozen=True)
class Jonswap:
    """A JONSWAP sea (Rossi et al. 2020, equations 1 and 2). With a gamma of 1 it is Pierson and Moskowitz's.

    With x = f Tp, S(f) ∝ x⁻⁵ exp(-1.25 x⁻⁴) γ^exp(-(x - 1)² / 2σ²), where σ is 0.07 up to the peak and 0.09 above.
    """

    hs_m: float
    tp_s: float
    gamma: float

    def __post_init__(self) -> None:
        if not (0 <= self.hs_m < np.inf and 0 < self.tp_s < np.inf and 1 <= self.gamma < np.inf):
            raise InputError(f"{self} needs a height of 0 or more, a period above 0 and a gamma of 1 or more")

    def density(self, frequency_hz: ArrayLike) -> Floats:
        """The spectrum in m²/Hz. It has exactly this height, where the usual 1 - 0.287 ln gamma fails above 7."""
        raised = jonswap(_AROUND_PEAK, 1, self.gamma) - jonswap(_AROUND_PEAK, 1, 1)
        area = _PIERSON_MOSKOWITZ_AREA + np.trapezoid(raised, _AROUND_PEAK)
        frequency = np.maximum(np.asarray(frequency_hz, float), 0.1 / self.tp_s)  # it is 0 there, and below
        return np.asarray(self.hs_m**2 / 16 * self.tp_s / area * jonswap(frequency, self.tp_s, self.gamma))


def spreading_exponent(spread: float) -> float:
    """The s of cos-2s that has this circular spread in radians."""
    return 2 / spread**2 - 1


def cos_2s(angle: Floats, exponent: float) -> Floats:
    """cos(angle / 2) to the power 2s, with the angle in radians from the mean direction. It is 1 at its peak."""
    return np.asarray((0.5 + 0.5 * np.cos(angle)) ** exponent)
