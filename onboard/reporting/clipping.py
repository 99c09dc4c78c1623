"""Whether a gauge misses the crests or the troughs, which makes its height too low."""

import numpy as np

from onboard.numerics import Floats
from onboard.waves.spectra.spectrum import Spectrum

_TAILS = (0.01, 0.02, 0.03, 0.04, 0.05, 0.95, 0.96, 0.97, 0.98, 0.99)  # several, as resampling overshoots a flat top
_PILED_UP = 0.045  # of the samples, within Hs / 80 of one of those quantiles. A Gaussian sea has 0.01 there
_REGULAR = 0.8  # of the variance within two bins of the peak
# The least number of gaps, and the share of their edges that lie so many standard deviations from the mean level.
# Gaps at random would pass either test less than once in a hundred records.
_ON_ONE_SIDE, _ON_BOTH_SIDES = (10, 0.85, 0.7), (30, 0.9, 0.7)


def is_clipped(samples: Floats, spectrum: Spectrum, hs_m: float) -> bool:
    """Whether the crests or the troughs pile up at one level. A regular wave's do so rightly."""
    peak = int(np.argmax(spectrum.density))
    if spectrum.density[max(peak - 2, 0) : peak + 3].sum() > _REGULAR * spectrum.density.sum():
        return False
    sound = samples[np.isfinite(samples)]
    return any((np.abs(sound - level) < hs_m / 80).mean() > _PILED_UP for level in np.quantile(sound, _TAILS))


def loses_peaks(samples: Floats) -> bool:
    """Whether its gaps begin and end far from the mean level, as when the water leaves its range."""
    sound = np.isfinite(samples)
    changes = np.flatnonzero(np.diff(sound))
    edges = (samples[changes + sound[changes + 1]] - samples[sound].mean()) / samples[sound].std()
    tests = (edges, _ON_ONE_SIDE), (-edges, _ON_ONE_SIDE), (np.abs(edges), _ON_BOTH_SIDES)
    return any(len(z) >= 2 * gaps and (z > level).mean() >= share for z, (gaps, share, level) in tests)
