"""The JONSWAP sea, or swell and wind sea, behind a measured spectrum."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from onboard.choices import FitMethod
from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.waves.fits.least_squares import MOST_GAMMA, Problem
from onboard.waves.fits.mansard_funke import mansard_funke
from onboard.waves.shapes import Jonswap
from onboard.waves.spectra.spectrum import Spectrum

_LEAST_BINS = 8
_MOST_MISFIT = 0.35  # beyond the spectrum's own scatter
_SCATTERS = 1.5  # the misfit that scatter alone may cause, in relative uncertainties


@dataclass(frozen=True, kw_only=True)
class JonswapFit:
    """The one or two JONSWAP systems whose sum fits a spectrum, and the `method` that found them."""

    systems: tuple[Jonswap, ...]  # one or two, largest first
    method: FitMethod  # the one that was in fact used
    misfit: float  # the rms of what is left unexplained, over the rms of the spectrum

    def density(self, frequency_hz: ArrayLike) -> Floats:
        """The sum of the systems' spectra, in m²/Hz."""
        return np.asarray(sum(system.density(frequency_hz) for system in self.systems))


def _least_squares(problem: Problem, peaks: int | None) -> tuple[Jonswap, ...]:
    one = problem.one()
    two = None if peaks == 1 else problem.two()
    if two is None and peaks == 2:
        raise InputError("the spectrum has no second peak; leave `peaks` out, or make it 1")
    return problem.systems(two if two is not None and (peaks == 2 or problem.shows(two, one)) else one)


def fit_jonswap(
    spectrum: Spectrum,
    *,
    method: FitMethod = "least-squares",
    peaks: Literal[1, 2] | None = None,
    band_hz: tuple[float, float] = (0.03, np.inf),
) -> JonswapFit:
    """Fit the part of an elevation spectrum within `band_hz`. With no `peaks`, the spectrum decides how many.

    The "iterative" method is Mansard and Funke's. It knows only single peaks of moderate sharpness, and otherwise
    gives way to least squares: see the result's `method`. A spectrum that is no JONSWAP sea raises InputError.
    """
    if method not in get_args(FitMethod) or peaks not in (None, 1, 2):
        raise InputError(f"the method is one of {get_args(FitMethod)} and peaks is 1 or 2, not {method!r} and {peaks}")
    frequency = spectrum.frequency_hz
    inside = (frequency > 0) & (frequency >= band_hz[0]) & (frequency <= band_hz[1])
    frequency, density = frequency[inside], spectrum.density[inside]
    if len(density) < _LEAST_BINS or not 0 < density.sum() < np.inf:
        raise InputError(f"a fit needs energy and {_LEAST_BINS} bins between {band_hz[0]:g} and {band_hz[1]:g} Hz")
    problem = Problem(spectrum, frequency, density)
    iterated = mansard_funke(spectrum, frequency, density) if method == "iterative" else None
    systems = (iterated,) if iterated and peaks == 1 else _least_squares(problem, peaks)
    used: FitMethod = "least-squares"
    if iterated and len(systems) == 1:
        systems, used = (iterated,), method
    misfit = problem.misfit(systems)
    if misfit > np.hypot(_MOST_MISFIT, _SCATTERS * spectrum.relative_uncertainty):
        raise InputError(f"the spectrum is no JONSWAP sea: the best fit misses it by {100 * misfit:.0f} %")
    if not all(frequency[0] < 1 / system.tp_s < frequency[-1] for system in systems):
        raise InputError("the spectrum is no JONSWAP sea: a peak lies outside the band")
    if len(systems) == 1 and systems[0].gamma == MOST_GAMMA:
        raise InputError(f"the spectrum is no JONSWAP sea: its peak is sharper than a gamma of {MOST_GAMMA:g}")
    return JonswapFit(systems=systems, method=used, misfit=misfit)
