"""Sea-state parameters from a spectrum."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Floats, as_floats

# WMO code 3700: the greatest significant height of each code, in metres
_CODE_LIMITS_M = (0.0, 0.1, 0.5, 1.25, 2.5, 4.0, 6.0, 9.0, 14.0)
PEAK_POWER = 5  # Read's estimator (Rossi et al. 2020, equation 9)
_PEAK_REACH = 1.2  # only frequencies within this ratio of the highest bin count, or two peaks would give their mean


@dataclass(frozen=True, kw_only=True)
class SeaParameters:
    """Sea-state parameters in metres and seconds, from the spectral moments m(n) = ∫ fⁿ S(f) df, with f in Hz.

    `tp_s` is Read's peak period (Rossi et al. 2020, equation 9): the mean of ln f, weighted by S⁵, within 20 % of the
    highest density.
    """

    hs_m: float  # 4 sqrt(m0)
    tp_s: float
    te_s: float  # m(-1) / m0
    tm01_s: float  # m0 / m1
    tm02_s: float  # sqrt(m0 / m2)


def sea_state_code(hs_m: float) -> int:
    return bisect_left(_CODE_LIMITS_M, hs_m)


def _widths(frequency_hz: Floats) -> Floats:
    """`np.gradient`, at a tenth of its cost."""
    steps = frequency_hz[1:] - frequency_hz[:-1]
    return np.concatenate([steps[:1], (steps[1:] + steps[:-1]) / 2, steps[-1:]])


def peak_weights(frequency_hz: Floats, density: Floats) -> Floats:
    """Weights, summing to 1, whose mean frequency is the peak's. `density` is (…, frequencies)."""
    near = np.abs(np.log(frequency_hz / frequency_hz[density.argmax(axis=-1), None])) <= np.log(_PEAK_REACH)
    weights = (
        (near * density / density.max(axis=-1, keepdims=True)) ** PEAK_POWER * _widths(frequency_hz) / frequency_hz
    )
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))


def peak_and_energy_periods(frequency_hz: Floats, density: Floats) -> tuple[Floats, Floats]:
    """Tp and Te of many spectra (…, frequencies), as `sea_parameters` gives them, but with nothing checked."""
    variance = density * _widths(frequency_hz)
    peak = np.exp(-peak_weights(frequency_hz, density) @ np.log(frequency_hz))
    return peak, variance @ (1 / frequency_hz) / variance.sum(axis=-1)


def sea_parameters(
    frequency_hz: ArrayLike, density: ArrayLike, *, band_hz: tuple[float, float] = (0.03, np.inf)
) -> SeaParameters:
    """Parameters of an elevation spectrum, from the part within `band_hz`. No tail is added.

    `frequency_hz` is any rising grid and `density` is in m²/Hz, both of shape (frequencies,). The moments are
    m(n) = Σ fⁿ S Δf, where Δf reaches half-way to each neighbour.
    """
    frequency, spectrum = as_floats(frequency_hz), as_floats(density)
    if frequency.ndim != 1 or frequency.shape != spectrum.shape or not (np.diff(frequency) > 0).all():
        raise InputError("frequency and density must be two rows of one length, with frequency rising")
    if not np.isfinite(frequency + spectrum).all() or spectrum.min(initial=0) < -1e-9 * spectrum.max(initial=0):
        raise InputError("the spectrum holds negative or non-finite values")
    inside = (frequency > 0) & (frequency >= band_hz[0]) & (frequency <= band_hz[1])
    frequency, spectrum = frequency[inside], np.maximum(spectrum[inside], 0)
    if len(frequency) < 2 or not spectrum.any():
        raise InputError(f"the spectrum has no energy between {band_hz[0]:g} and {band_hz[1]:g} Hz")
    variance = spectrum * _widths(frequency)
    inverse, m0, m1, m2 = (float(variance @ frequency**order) for order in (-1.0, 0, 1, 2))
    return SeaParameters(
        hs_m=4 * m0**0.5,
        tp_s=float(np.exp(-peak_weights(frequency, spectrum) @ np.log(frequency))),
        te_s=inverse / m0,
        tm01_s=m0 / m1,
        tm02_s=(m0 / m2) ** 0.5,
    )
