"""The weights that turn the cross-spectra of a gauge array into the six sums of `onboard.waves.directions.instruments`.

A wave from θ has the phase k r cos(θ - α) at the distance r and bearing α (Stansberg 2002, equation 14). By the
Jacobi–Anger expansion, the cross-spectra of the pairs that lie r apart have the harmonic i^m J_m(k r) C_m in α, which
is his equation 15. Here the weights that pick out C_m are found by least squares over θ, for all pairs at once. So a
distance counts for nothing at a zero of its J_m, higher harmonics are cancelled and not aliased, and the misfit says
at which wavenumbers the array can be believed.

Waves that are long beside the array are taken another way, which is far steadier in the kurtosis of a narrow sea.
"""

from functools import lru_cache

import numpy as np

from onboard.numerics import TAU, Complexes

_ANGLE = TAU * np.arange(180) / 180
_MOST_PHASE = 60.0  # radians across the array; these angles sample no finer pattern
_RIDGE = 1e-7  # bounds the weights, and so the gauges' own noise, in waves far longer than the array
_WORST_MISFIT = 0.02  # rms over θ; a moment that is wrong by this widens a spread of 30° by 2°


def _buoy_weights() -> Complexes:
    """For up, north and east. A quarter period after a crest the water is furthest downwave."""
    weights = np.zeros((6, 3, 3), complex)
    weights[0, 0, 0] = weights[1, 1, 1] = weights[1, 2, 2] = weights[4, 1, 1] = 1
    weights[4, 2, 2], weights[5, 1, 2] = -1, 2
    weights[2, 0, 1] = weights[3, 0, 2] = -1j
    return _hermitian(weights)


def _hermitian(weights: Complexes) -> Complexes:
    return (weights + weights.conj().swapaxes(1, 2)) / 2


BUOY_WEIGHTS = _buoy_weights()


def _combine(patterns: Complexes, wanted: Complexes) -> tuple[Complexes, float]:
    """The sums of patterns (n, θ) that are nearest those wanted (m, θ), as (m, n), and the worst rms misfit."""
    gram = patterns.conj() @ patterns.T + _RIDGE * len(_ANGLE) * np.eye(len(patterns))
    weights = np.linalg.solve(gram, patterns.conj() @ wanted.T).T
    return weights, float(np.sqrt((np.abs(weights @ patterns - wanted) ** 2).mean(axis=1).max()))


def _as_buoy(response: Complexes) -> tuple[Complexes, float]:
    """Sums of the gauges themselves that respond as a buoy does. Their moments are always feasible."""
    sums, misfit = _combine(response, np.array([np.ones(len(_ANGLE)), 1j * np.cos(_ANGLE), 1j * np.sin(_ANGLE)]))
    return sums.conj().T @ BUOY_WEIGHTS @ sums, misfit


def _by_pairs(response: Complexes) -> tuple[Complexes, float]:
    count = len(response)
    patterns = (response.conj()[:, None] * response).reshape(count**2, -1)
    harmonics = np.array([part(order * _ANGLE) for order in (1, 2) for part in (np.cos, np.sin)], complex)
    weights, misfit = _combine(patterns, harmonics)
    mean = np.eye(count) / count
    return _hermitian(np.array([mean, mean, *weights.reshape(4, count, count)])), misfit


@lru_cache(maxsize=2048)
def array_weights(places: tuple[complex, ...], wavenumber: float) -> Complexes:
    """(6, gauges, gauges) for places north + i east in metres, or NaN if the array cannot resolve such waves."""
    phase = wavenumber * np.outer(np.array(places) - places[0], np.exp(-1j * _ANGLE)).real
    if np.ptp(phase) < _MOST_PHASE:
        for method in (_as_buoy, _by_pairs):
            weights, misfit = method(np.exp(1j * phase))
            if misfit < _WORST_MISFIT:
                return weights
    return np.full((6, len(places), len(places)), np.nan, complex)
