"""The first two circular moments at each frequency, and what they say of direction (Stansberg 2002, section 2).

The moment C_m is the mean of exp(i m θ) over the waves of one frequency, θ being the direction that they come from,
clockwise from north. Its real and imaginary parts are the a_m and b_m of a buoy's files.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import Complexes, Floats, as_floats
from onboard.waves.directions.maximum_entropy import maximum_entropy
from onboard.waves.directions.two_directions import two_directions

_NARROWEST = np.radians(0.5)  # a spread under this is rounding error, which has no skewness or kurtosis
_ONE_SIGMA = (0.1587, 0.8413)  # quantiles


@dataclass(frozen=True)
class DirectionalParameters:
    """Each has a value for each frequency, which is NaN where it is unknown.

    The first four assume no model (equations 2 and 5). The others are the two Gaussian peaks of one width that have
    the same moments (equation 7).
    """

    direction_deg: Floats
    spread_deg: Floats
    skewness: Floats  # positive if the longer tail is clockwise of the mean
    kurtosis: Floats  # near 3 for one Gaussian peak, and down to 1 for two equal ones
    main_direction_deg: Floats
    second_direction_deg: Floats
    second_share: Floats  # of the energy, up to 0.5
    peak_width_deg: Floats  # the standard deviation of each peak


def feasible(first: Complexes, second: Complexes) -> tuple[Complexes, Complexes]:
    """The nearest moments that some distribution has: |C1| ≤ 1 and |C2 - C1²| ≤ 1 - |C1|² (equation 6a)."""
    with np.errstate(invalid="ignore"):
        first = first / np.maximum(np.abs(first), 1)
    offset = second - first**2
    return first, first**2 + np.exp(1j * np.angle(offset)) * np.minimum(np.abs(offset), 1 - np.abs(first) ** 2)


def _parameters(first: Complexes, second: Complexes) -> Floats:
    """The fields of `DirectionalParameters`, along a new first axis."""
    direction, length = np.angle(first), np.abs(first)
    centred, variance = second * np.exp(-2j * direction), 2 * np.maximum(1 - length, 0)
    across = (1 - centred.real) / 2
    skewness = -centred.imag / np.where(across > _NARROWEST**2, across, np.nan) ** 1.5
    kurtosis = (6 - 8 * length + 2 * centred.real) / np.where(variance > _NARROWEST**2, variance, np.nan) ** 2
    main, other, share, width = two_directions(length, centred)
    mean, main, other = np.degrees(direction + np.array([np.zeros_like(main), main, other])) % 360
    return np.array([mean, np.degrees(np.sqrt(variance)), skewness, kurtosis, main, other, share, np.degrees(width)])


def _turn_deg(angle: Floats) -> Floats:
    return (angle + 180) % 360 - 180


def _scatter(draws: Floats, axis: int) -> Floats:
    """Half the width of the middle 68 %: a standard deviation that the long tails of a ratio do not sway."""
    ranks = np.round(np.multiply(_ONE_SIGMA, draws.shape[axis] - 1)).astype(int)
    low, high, last = np.moveaxis(np.sort(draws, axis=axis), axis, 0)[[*ranks, -1]]  # NaN is sorted last
    return np.where(np.isnan(last), np.nan, (high - low) / 2)


@dataclass(frozen=True)
class CircularMoments:
    """The circular moments m(n) = ∫ D(θ) exp(inθ) dθ for n = 1 and 2, as complex arrays of shape (frequencies,).

    D is the directional distribution, and θ is where the waves come from, clockwise from north. Moments that no
    distribution has are moved to the nearest that one has.
    """

    frequency_hz: Floats
    density: Floats  # m²/Hz, all directions together
    first: Complexes  # NaN where the instrument tells nothing of direction
    second: Complexes
    # (2, draws, frequencies): the moments that other records of the same sea and length might have given
    _draws: Complexes | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        rows = [np.asarray(row, float) for row in (self.frequency_hz, self.density)]
        first, second = np.asarray(self.first, complex), np.asarray(self.second, complex)
        if any(row.ndim != 1 or row.shape != first.shape for row in (*rows, second)):
            raise InputError("frequency, density and the two moments must be four rows of one length")
        for name, row in zip(fields(self), (*rows, *feasible(first, second)), strict=False):
            object.__setattr__(self, name.name, row)

    @cached_property
    def parameters(self) -> DirectionalParameters:
        """Mean direction arg m(1) and spread √(2 (1 - |m(1)|)), in degrees, and the rest of `DirectionalParameters`."""
        return DirectionalParameters(*_parameters(self.first, self.second))

    @cached_property
    def uncertainty(self) -> DirectionalParameters | None:
        """The standard sampling uncertainty of each parameter. None unless the moments come from a record."""
        if self._draws is None:
            return None
        drawn, own = _parameters(*self._draws), self.parameters
        peaks = np.array([own.main_direction_deg, own.second_direction_deg])[:, None]
        straight, crossed = _turn_deg(drawn[4:6] - peaks), _turn_deg(drawn[5:3:-1] - peaks)
        swapped = np.abs(crossed[0]) < np.abs(straight[0])  # of two like peaks, either may come out the larger
        drawn[0] = _turn_deg(drawn[0] - own.direction_deg)
        drawn[4:6], drawn[6] = np.where(swapped, crossed, straight), np.where(swapped, 1 - drawn[6], drawn[6])
        return DirectionalParameters(*_scatter(drawn, axis=1))

    def maximum_entropy(self, directions: int = 72) -> Floats:
        """The spectrum that has these moments and assumes least besides, in m²/Hz/degree.

        The shape is (frequencies, directions), and column j comes from 360 j / `directions` degrees. A frequency
        whose moments are unknown is spread evenly.
        """
        return self._spread(self.first, self.second, directions)

    def maximum_entropy_uncertainty(self, directions: int = 72) -> Floats | None:
        """The standard uncertainty that the moments' sampling errors give it. That of `density` comes on top."""
        return None if self._draws is None else _scatter(self._spread(self._draws[0], self._draws[1], directions), 0)

    def _spread(self, first: Complexes, second: Complexes, directions: int) -> Floats:
        if not 8 <= directions <= 720:
            raise InputError(f"a spectrum takes from 8 to 720 directions, not {directions}")
        return maximum_entropy(first, second, directions) * self.density[:, None] * directions / 360


def spectrum_moments(frequency_hz: ArrayLike, direction_deg: ArrayLike, density: ArrayLike) -> CircularMoments:
    """The moments of a directional spectrum in m²/Hz/degree, shape (frequencies, directions), such as a ship's.

    The directions are those that waves come from, evenly spaced round the circle, in any order.
    """
    frequency, direction, cells = map(as_floats, (frequency_hz, direction_deg, density))
    if frequency.ndim != 1 or direction.ndim != 1 or cells.shape != (len(frequency), len(direction)):
        raise InputError(f"the density needs a row for each frequency and a column for each direction: {cells.shape}")
    if len(direction) < 5 or not np.allclose(np.diff(np.sort(direction % 360)), 360 / len(direction), rtol=0.02):
        raise InputError("there must be at least 5 directions, in degrees, evenly spaced round the whole circle")
    if not np.isfinite(cells).all() or cells.min(initial=0) < -1e-9 * cells.max(initial=0):
        raise InputError("the spectrum holds negative or non-finite values")
    total, turn = np.maximum(cells.sum(axis=1), 0), np.asarray(np.exp(1j * np.radians(direction)), complex)
    shares = cells / np.where(total > 0, total, np.nan)[:, None]
    return CircularMoments(frequency, total * 360 / len(direction), shares @ turn, shares @ turn**2)
