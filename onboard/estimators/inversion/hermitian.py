"""A Hermitian matrix of size c as c² real numbers, in a basis that keeps lengths."""

from functools import cache

import numpy as np

from onboard.numerics import Complexes, Floats


@cache
def basis(size: int) -> Complexes:
    """(size², size²): each row is a flattened matrix. The first `size` are the diagonal's."""
    unit = np.eye(size)
    pairs = [np.outer(unit[i], unit[j]) for i in range(size) for j in range(i)]
    matrices = [np.diag(row) for row in unit]
    matrices += [(pair + pair.T) / 2**0.5 for pair in pairs] + [1j * (pair - pair.T) / 2**0.5 for pair in pairs]
    return np.array(matrices, complex).reshape(size**2, size**2)


def pack(matrices: Complexes | Floats) -> Floats:
    """(…, c, c) to (…, c²). Of any other matrix, this gives the Hermitian part."""
    size = matrices.shape[-1]
    return np.asarray((matrices.reshape(-1, size**2) @ basis(size).conj().T).real.reshape(*matrices.shape[:-2], -1))


def unpack(numbers: Floats, size: int) -> Complexes:
    return np.asarray((numbers @ basis(size)).reshape(*numbers.shape[:-1], size, size))


def congruence(matrices: Complexes) -> Floats:
    """For each M of (rows, c, c), the (c², c²) matrix that takes a packed X to the packed M X M*."""
    rows, size, _ = matrices.shape
    product = (matrices[:, :, None, :, None] * matrices.conj()[:, None, :, None, :]).reshape(rows, size**2, size**2)
    return np.ascontiguousarray((basis(size).conj() @ product @ basis(size).T).real)
