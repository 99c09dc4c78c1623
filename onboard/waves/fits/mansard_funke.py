"""Mansard and Funke's iteration for the JONSWAP sea of a spectrum (Rossi et al. 2020, section 4.1)."""

import numpy as np

from onboard.numerics import TAU, Floats
from onboard.waves.parameters import PEAK_POWER
from onboard.waves.shapes import Jonswap
from onboard.waves.spectra.spectrum import Spectrum

_FIRST_GAMMA = 1.385
_TOLERANCE = 0.01
_ROUNDS = 20
_REACH = (0.5, 2.5)  # the frequencies that count, over the peak's
_GAMMA_OF_KAPPA = (817.26, -1599.6, 1211.2, -404.97, 50.69)  # equation 12, highest power first
_LEAST_KAPPA, _MOST_KAPPA = 0.4, 0.75  # the polynomial is meant for up to about 0.7, and soars beyond
_SWITCH = 2.5  # where the branches of equation 13 meet; the paper prints 0.4
_BLUR_DEVIATION = {"bell": 0.40, "box": 12**-0.5, None: 0.0}  # of the spectral window, over its bandwidth


def _gamma(kappa: float) -> float:
    """Equations 12 and 13."""
    first = float(np.polyval(_GAMMA_OF_KAPPA, kappa)) if kappa >= _LEAST_KAPPA else 1.0
    return max(-0.835 + 1.797 * first - 0.2011 * first**2 if first < _SWITCH else first - 0.1, 1.0)


def mansard_funke(spectrum: Spectrum, frequency_hz: Floats, density: Floats) -> Jonswap | None:
    """From this part of a single-peaked spectrum. None if it is too narrow, or the iteration does not settle."""
    step = frequency_hz[1] - frequency_hz[0]
    read_hz = float(np.average(frequency_hz, weights=(density / density.max()) ** PEAK_POWER))
    blur_hz = _BLUR_DEVIATION[spectrum.smoothing] * spectrum.bandwidth_hz
    gamma = _FIRST_GAMMA
    for _ in range(_ROUNDS):
        peak_hz = read_hz / (1.005 + 1 / (50.746 * (gamma - 0.2397) ** 2))  # equations 9 and 10
        # The last bin counts in part, or the iteration could hop for ever between taking it and leaving it.
        inside = np.minimum(frequency_hz - _REACH[0] * peak_hz, _REACH[1] * peak_hz - frequency_hz)
        variance = density * step * np.clip(inside / step + 0.5, 0, 1)
        if not (m0 := float(variance.sum())):
            return None
        tau = np.sqrt(m0 / (variance @ frequency_hz**2))
        kappa = float(abs(variance @ np.exp(1j * TAU * frequency_hz * tau))) / m0  # equation 11
        kappa *= np.exp(0.5 * (TAU * blur_hz * tau) ** 2)  # a correlation at lag tau, which the estimator has tapered
        if kappa > _MOST_KAPPA:
            return None
        before, gamma = gamma, _gamma(kappa)
        if abs(gamma / before - 1) < _TOLERANCE:
            # Equations 14 and 15 put back what lies outside the reach.
            return Jonswap(4 * m0**0.5 * (1.0015 + 1 / (19.9178 * (gamma + 2.6937))), 1 / peak_hz, gamma)
    return None
