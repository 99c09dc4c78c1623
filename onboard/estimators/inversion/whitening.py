"""The inner loops of the likelihood. Each goes through the rows of the spectra, with matrices of size c.

They are plain loops, since numba takes far longer to compile an array expression.
"""

import numpy as np

from onboard.numerics import Complexes, Floats
from onboard.numerics.kernels import kernel

_ROOT_2 = 2**0.5
BY_CHANNEL = 5  # changes for each channel: of its gain, phase, incoherent error, white noise and drift


@kernel
def expected_spectra(
    prediction: Floats,  # (rows, c² + c): the packed X, and each channel's error density
    scale: Floats,  # (c,): of that error
    matrix: Complexes,  # (rows, c, c): M
    coherence: Floats,  # (c, c)
    noise: Floats,  # (rows, c)
) -> tuple[Complexes, Complexes]:
    """C = coherence × M (X + error) M* + noise, of which only the lower triangle is set; and (X + error) M*."""
    count, size, _ = matrix.shape
    pairs = size * (size - 1) // 2
    expected, half = np.zeros(matrix.shape, np.complex128), np.zeros(matrix.shape, np.complex128)
    for r in range(count):
        pair = size
        for i in range(size):
            own = prediction[r, i] + scale[i] * prediction[r, size * size + i]
            for k in range(size):
                half[r, i, k] += own * matrix[r, k, i].conjugate()
            for j in range(i):
                cross = complex(prediction[r, pair] / _ROOT_2, prediction[r, pair + pairs] / _ROOT_2)
                pair += 1
                for k in range(size):
                    half[r, i, k] += cross * matrix[r, k, j].conjugate()
                    half[r, j, k] += (cross * matrix[r, k, i]).conjugate()
        for i in range(size):
            for j in range(i + 1):
                total = 0j
                for k in range(size):
                    total += matrix[r, i, k] * half[r, k, j]
                expected[r, i, j] = coherence[i, j] * total
            expected[r, i, i] += noise[r, i]
    return expected, half


@kernel
def whiten(expected: Complexes, measured: Complexes) -> tuple[Floats, Complexes, Floats]:
    """log det C + trace(C⁻¹ S); W, the inverse of C's Cholesky factor; and the packed W S W* - 1.

    The rows of C may go through those of S several times. The cost is not finite unless C is positive.
    """
    count, size, _ = expected.shape
    pairs = size * (size - 1) // 2
    cost, misses = np.zeros(count), np.zeros((count, size * size))
    inverse, work = np.zeros(expected.shape, np.complex128), np.zeros((2, size, size), np.complex128)
    for r in range(count):
        row, pair, determinant = r % len(measured), size, 1.0
        for i in range(size):  # work[0] takes the factor, and work[1] takes W S
            for j in range(i + 1):
                rest = expected[r, i, j]
                for k in range(j):
                    rest -= work[0, i, k] * work[0, j, k].conjugate()
                if j == i:
                    inverse[r, i, i] = 1 / np.sqrt(rest.real)
                    determinant *= rest.real
                work[0, i, j] = rest * inverse[r, j, j].real
            for j in range(i):
                for k in range(j, i):
                    inverse[r, i, j] -= work[0, i, k] * inverse[r, k, j] * inverse[r, i, i].real
            for j in range(i + 1):
                work[1, i, j] = white = 0j
                for k in range(i + 1):
                    work[1, i, j] += inverse[r, i, k] * measured[row, k, j]
                for k in range(j + 1):
                    white += work[1, i, k] * inverse[r, j, k].conjugate()
                if j < i:
                    misses[r, pair], misses[r, pair + pairs] = _ROOT_2 * white.real, _ROOT_2 * white.imag
                    pair += 1
                else:
                    misses[r, i] = white.real - 1
                    cost[r] += white.real
        cost[r] += np.log(determinant)
    return cost, inverse, misses


@kernel
def changes(
    inverse: Complexes,  # (rows, c, c): W
    matrix: Complexes,  # M
    half: Complexes,  # (X + error) M*
    columns: Complexes,  # (rows, own, c): each of the ship's own parameters changes M by a column times a row
    rows: Complexes,
) -> Floats:
    """(rows, 2 c² + `BY_CHANNEL` c + own, c²): packed matrices, each the Hermitian part of a column times a row.

    The first c² make the map from a packed change of C to the whitened one, and the next c² that from X to M X M*.
    Then come the changes of C by each channel, for unit size, and by the ship's own parameters.
    """
    count, size, _ = matrix.shape
    square, pairs, own = size * size, size * (size - 1) // 2, rows.shape[1]
    total = 2 * square + BY_CHANNEL * size + own
    packed, factors = np.empty((count, total, square)), np.zeros((2, total, size), np.complex128)
    for r in range(count):
        for k in range(size):
            pair = size
            for i in range(size):
                white, mixed, at = inverse[r, k, i], matrix[r, k, i], 2 * square + BY_CHANNEL * i
                factors[0, i, k], factors[1, i, k] = white, white.conjugate()
                factors[0, square + i, k] = factors[0, at + 2, k] = mixed
                factors[1, square + i, k] = factors[1, at + 2, k] = mixed.conjugate()
                factors[0, at, k], factors[0, at + 1, k] = 2 * mixed, 2j * mixed
                factors[1, at, k] = factors[1, at + 1, k] = half[r, i, k]
                factors[0, at + 3, i] = factors[1, at + 3, i] = factors[0, at + 4, i] = factors[1, at + 4, i] = 1
                for j in range(i):
                    for first in range(0, 2 * square, square):
                        left, right = _ROOT_2 * factors[0, first + i, k], factors[1, first + j, k]
                        factors[0, first + pair, k], factors[0, first + pair + pairs, k] = left, 1j * left
                        factors[1, first + pair, k] = factors[1, first + pair + pairs, k] = right
                    pair += 1
            for p in range(own):
                row = 0j
                for i in range(size):
                    row += rows[r, p, i] * half[r, i, k]
                factors[0, total - own + p, k], factors[1, total - own + p, k] = 2 * columns[r, p, k], row
        pair = size
        for i in range(size):
            for t in range(total):
                packed[r, t, i] = (factors[0, t, i] * factors[1, t, i]).real
            for j in range(i):
                for t in range(total):
                    both = factors[0, t, i] * factors[1, t, j] + (factors[0, t, j] * factors[1, t, i]).conjugate()
                    packed[r, t, pair], packed[r, t, pair + pairs] = both.real / _ROOT_2, both.imag / _ROOT_2
                pair += 1
    return packed
