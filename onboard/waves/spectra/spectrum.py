"""A measured spectrum, and what its estimators share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Complexes, Floats, Integers, as_floats
from onboard.numerics.kernels import kernel


@dataclass(frozen=True, kw_only=True)
class Spectrum:
    """One-sided spectra and cross-spectra of one or more channels, in units² per Hz.

    `cross[i, j]` is the mean of conj(Xi) Xj, which is what `scipy.signal.csd(xi, xj)` gives.
    """

    frequency_hz: Floats  # (bins,), evenly spaced from 0
    cross: Complexes  # (channels, channels, bins)
    bandwidth_hz: float  # peaks closer than this are not told apart
    relative_uncertainty: float  # the standard uncertainty of a density, over that density
    duration_s: float  # how much of the record was used
    smoothing: Literal["bell", "box"] | None = None  # the shape of the blur, which is `bandwidth_hz` wide

    @property
    def density(self) -> Floats:
        """The spectrum of the first channel, shape (bins,)."""
        return np.asarray(self.cross[0, 0].real)

    def confidence_band(self, level: float = 0.9) -> tuple[Floats, Floats]:
        """The lower and upper limit, each (bins,), between which the true `density` lies with this probability.

        An estimate is distributed as chi-squared with 2 / relative_uncertainty² degrees of freedom (Rossi et al.
        2020, section 3.3). The band allows for scatter, not for the blurring of a peak narrower than the bandwidth.
        """
        from scipy.special import gammaincinv  # only a measured elevation needs it

        if not 0 < level < 1:
            raise InputError(f"the level must lie between 0 and 1, as 0.9 for 90 %, not {level}")
        shape = self.relative_uncertainty**-2
        low, high = shape / gammaincinv(shape, [(1 + level) / 2, (1 - level) / 2])
        return low * self.density, high * self.density


def as_channels(samples: ArrayLike, rate_hz: float) -> Floats:
    """A record as (channels, samples). NaN marks a missing sample; infinity is refused."""
    record = np.atleast_2d(as_floats(samples))
    if not 0 < rate_hz < np.inf:
        raise InputError(f"the sampling rate must be above 0 Hz, not {rate_hz}")
    if record.ndim != 2 or record.shape[0] > record.shape[1]:
        raise InputError(f"a record has the shape (samples,) or (channels, samples), not {record.shape}")
    if np.isinf(record).any():
        raise InputError("the record holds infinite values; mark missing samples with NaN")
    return record


def one_sided(length: int) -> Floats:
    """The factor that folds negative frequencies into each bin of a real transform of this length."""
    factor = np.full(length // 2 + 1, 2.0)
    factor[0] = 1.0
    if length % 2 == 0:
        factor[-1] = 1.0
    return factor


@kernel
def tapered(record: Floats, tapers: Floats) -> Floats:
    """Each channel less its mean, times each taper: (channels, n) and (tapers, n) give (tapers, channels, n)."""
    channels, length = record.shape
    result = np.empty((tapers.shape[0], channels, length))
    for channel in range(channels):
        mean = 0.0  # numba's own `mean` would import SciPy's linear algebra whenever this is loaded
        for i in range(length):
            mean += record[channel, i] / length
        for taper in range(tapers.shape[0]):
            for i in range(length):
                result[taper, channel, i] = (record[channel, i] - mean) * tapers[taper, i]
    return result


@kernel
def sum_products(transforms: Complexes, channels: Integers, weights: Floats) -> Complexes:
    """The weighted sum of conj(Xi) Xj over the rows of (rows, all channels, bins), as (channels, channels, bins)."""
    rows, _, bins = transforms.shape
    total = np.zeros((len(channels), len(channels), bins), np.complex128)
    for i in range(len(channels)):
        for j in range(i, len(channels)):
            for row in range(rows):
                one, other, weight = transforms[row, channels[i]], transforms[row, channels[j]], weights[row]
                for k in range(bins if weight > 0 else 0):
                    product = one[k].conjugate() * other[k]
                    total[i, j, k] += complex(weight * product.real, weight * product.imag)
            for k in range(bins):
                total[j, i, k] = total[i, j, k].conjugate()
    return total
