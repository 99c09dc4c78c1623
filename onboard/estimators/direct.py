"""A wave gauge or a buoy measures the sea itself, so its only uncertainty is that of a finite record."""

import numpy as np

from onboard.estimators.estimate import Uncertainty
from onboard.waves.spectra.spectrum import Spectrum

_PERIOD_SCATTER = 0.9  # of the peak period over that of the height, in simulated JONSWAP seas
_ENERGY_PERIOD_SCATTER = 0.5  # and of Te


def gauge_uncertainty(spectrum: Spectrum, band_hz: tuple[float, float]) -> Uncertainty:
    density = spectrum.density[(spectrum.frequency_hz >= band_hz[0]) & (spectrum.frequency_hz <= band_hz[1])]
    # The variance of m0 is the integral of S² over the record's length. A measured S² is too high by its own scatter.
    squares = density @ density / (1 + spectrum.relative_uncertainty**2)
    height = 0.5 * float(np.sqrt(squares / (spectrum.duration_s * spectrum.frequency_hz[1])) / density.sum())
    return Uncertainty(height, _PERIOD_SCATTER * height, np.inf, _ENERGY_PERIOD_SCATTER * height)
