"""Circular moments from the cross-spectra of a buoy or of a gauge array, with their sampling errors.

Every instrument comes down to six sums over its cross-spectra, each with Hermitian weights: the spectrum V of the
elevation, that of a horizontal vector H, and the two parts each of C1 √(V H) and of C2 H (Longuet-Higgins,
Cartwright and Smith 1963). The sums are averaged over a band before they are divided.
"""

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import TAU, Complexes, Floats
from onboard.waves.directions.gauge_array import BUOY_WEIGHTS, array_weights
from onboard.waves.directions.moments import CircularMoments, feasible
from onboard.waves.dispersion import wavenumber
from onboard.waves.spectra.spectrum import Spectrum

_BAND_HZ = (0.03, 2.0)
_STEP_HZ = 0.008
_DRAWS = 128  # an uncertainty is then itself good to about a tenth


def _moments(sums: Floats) -> tuple[Complexes, Complexes]:
    vertical, horizontal = np.where(sums[:2] > 0, sums[:2], np.nan)
    first, second = sums[2:4] / np.sqrt(vertical * horizontal), sums[4:] / horizontal
    return first[0] + 1j * first[1], second[0] + 1j * second[1]


def _draws(sums: Floats, covariance: Floats) -> Complexes:
    """Moments from Gaussian errors in the sums (6, bands), whose covariance is (bands, 6, 6)."""
    variances, axes = np.linalg.eigh(np.nan_to_num(covariance))
    normal = np.random.default_rng(0).standard_normal((6, _DRAWS // 2))  # fixed, so that a replay gives the same
    errors = ((axes * np.sqrt(np.maximum(variances, 0))[:, None]) @ np.hstack([normal, -normal])).transpose(1, 2, 0)
    # An error in proportion to all six changes no moment. Without it, a short record's spectra stay positive.
    relative = (errors[:2] / np.where(sums[:2] > 0, sums[:2], np.nan)[:, None]).mean(axis=0)
    drawn = sums[:, None] * (1 - relative) + errors
    drawn[:2] = np.maximum(drawn[:2], 0.05 * sums[:2, None])
    return np.array(feasible(*_moments(drawn)))


def _bins(spectrum: Spectrum, channels: int, band_hz: tuple[float, float], step_hz: float) -> tuple[Floats, Complexes]:
    """Frequencies (bands, bins in each) and their cross-spectra (bands, bins in each, channels, channels)."""
    if len(spectrum.cross) != channels:
        raise InputError(f"this needs the cross-spectra of {channels} channels, not of {len(spectrum.cross)}")
    if not 0 < step_hz < np.inf:
        raise InputError(f"step_hz must be above 0, not {step_hz}")
    frequency = spectrum.frequency_hz
    inside = np.flatnonzero((frequency > 0) & (frequency >= band_hz[0]) & (frequency <= band_hz[1]))
    pool = max(round(step_hz / frequency[1]), 1)
    if len(inside) < pool:
        raise InputError(f"the spectrum has no step of {step_hz:g} Hz between {band_hz[0]:g} and {band_hz[1]:g} Hz")
    bins = inside[: len(inside) // pool * pool].reshape(-1, pool)
    return frequency[bins], spectrum.cross.transpose(2, 0, 1)[bins]


def _estimate(spectrum: Spectrum, frequency: Floats, cross: Complexes, weights: Complexes) -> CircularMoments:
    """`weights` is (6, channels, channels), or has that for each frequency."""
    products = weights.swapaxes(-1, -2) @ cross[:, :, None]
    sums = np.einsum("bpaii->ab", products).real / frequency.shape[1]
    # Cross-spectra from n averages are Wishart, so the sums with weights A and B covary as trace(A S B S) / n.
    covariance = np.einsum("bpaij,bpcji->bac", products, products, optimize=True).real / frequency.shape[1]
    # n is the record's length times the bandwidth. Those of the taper and of the band add roughly as squares.
    added_hz = spectrum.frequency_hz[1] * np.sqrt(frequency.shape[1] ** 2 - 1)
    averages = np.hypot(spectrum.relative_uncertainty**-2, spectrum.duration_s * added_hz)
    density = cross[..., 0, 0].real.mean(axis=1)
    return CircularMoments(frequency.mean(axis=1), density, *_moments(sums), _draws(sums, covariance / averages))


def _wavenumber(frequency_hz: Floats, depth_m: float | None) -> Floats:
    if depth_m is not None and not 0 < depth_m < np.inf:
        raise InputError(f"the depth must be above 0 m, or None for deep water, not {depth_m}")
    return wavenumber(TAU * frequency_hz, depth_m)


def buoy_moments(
    spectrum: Spectrum, *, band_hz: tuple[float, float] = _BAND_HZ, step_hz: float = _STEP_HZ
) -> CircularMoments:
    """From the cross-spectra of a buoy's displacements: up, north and east.

    Neighbouring bins within `band_hz` are averaged, to give moments about `step_hz` apart.
    """
    return _estimate(spectrum, *_bins(spectrum, 3, band_hz, step_hz), BUOY_WEIGHTS)


def slope_moments(
    spectrum: Spectrum,
    *,
    depth_m: float | None = None,
    band_hz: tuple[float, float] = _BAND_HZ,
    step_hz: float = _STEP_HZ,
) -> CircularMoments:
    """From the cross-spectra of elevation and of its rise towards north and towards east, both in any one unit.

    A slope grows with the wavenumber, and its change within a bin reads as spread: use segments of 30 waves or more.
    """
    frequency, cross = _bins(spectrum, 3, band_hz, step_hz)
    scale = _wavenumber(frequency, depth_m)[..., None] ** np.array([0, -1, -1])  # to a buoy's displacements
    return _estimate(spectrum, frequency, cross * scale[..., None] * scale[..., None, :], BUOY_WEIGHTS)


def array_moments(
    spectrum: Spectrum,
    north_m: ArrayLike,
    east_m: ArrayLike,
    *,
    depth_m: float | None = None,
    band_hz: tuple[float, float] = _BAND_HZ,
    step_hz: float = _STEP_HZ,
) -> CircularMoments:
    """From the cross-spectra of wave gauges at these places, such as a ring and its centre. Put the centre first.

    The moments are NaN at frequencies that the array cannot resolve. Use segments of 30 waves or more.
    """
    north, east = np.asarray(north_m, float), np.asarray(east_m, float)
    if north.ndim != 1 or north.shape != east.shape or not np.isfinite(north + east).all():
        raise InputError("north_m and east_m must each have one finite number for each gauge")
    places = north + 1j * east
    if (
        len(set(places)) < len(places)
        or len(places) < 3
        or np.linalg.matrix_rank([north - north[0], east - east[0]]) < 2
    ):
        raise InputError("an array needs at least 3 gauges, each in a place of its own, and not all in one line")
    frequency, cross = _bins(spectrum, len(places), band_hz, step_hz)
    weights = np.array([array_weights(tuple(places), k) for k in _wavenumber(frequency, depth_m).ravel().tolist()])
    return _estimate(spectrum, frequency, cross, weights.reshape(*frequency.shape, *weights.shape[1:]))
