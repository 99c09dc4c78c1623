"""The matrix M = I - P that the Kalman filter carries, in single precision.

It starts at zero, and each block of steps adds W W' for a few columns W. While those are few, it is cheaper to keep
them than M itself. A filter that is started afresh every few minutes then never forms M at all.
"""

import numpy as np

from onboard.numerics import Floats
from onboard.numerics.kernels import kernel

NOTHING = np.float32(1e-15)  # smaller values are zeroed, since their products would be subnormal, which is slow
_MOST_COLUMNS = 1.5  # for each state. A product with this many costs twice what one with M and its renewal do


@kernel
def _scale(matrix: Floats, left: Floats, right: Floats) -> None:
    for i in range(len(matrix)):
        row, factor = matrix[i], left[i]
        for j in range(len(right)):
            row[j] *= factor * right[j] * np.float32(abs(row[j]) > NOTHING)


class Explained:
    def __init__(self, states: int) -> None:
        self._columns = np.empty((round(_MOST_COLUMNS * states), states), np.float32)  # as rows
        self.clear()

    def clear(self) -> None:
        self.diagonal = np.zeros(self._columns.shape[1], np.float32)
        self._count = 0
        self._matrix: Floats | None = None

    def times(self, rows: Floats) -> Floats:
        """(n, states) times M."""
        if self._matrix is not None:
            return rows @ self._matrix
        columns = self._columns[: self._count]
        return np.asarray(rows @ columns.T @ columns)

    def renew(self, factor: Floats, gains: Floats) -> None:
        """M becomes F M F + W W', for the diagonal F and `gains` W'."""
        self.diagonal = self.diagonal * factor**2 + (gains * gains).sum(axis=0)
        self.diagonal[self.diagonal < NOTHING] = 0
        kept = self._columns[: self._count]
        if self._matrix is None and self._count + len(gains) <= len(self._columns):
            _scale(kept, np.ones(len(kept), np.float32), factor)
            self._columns[self._count :][: len(gains)] = gains
            self._count += len(gains)
            return
        if self._matrix is None:
            self._matrix = kept.T @ kept
        _scale(self._matrix, factor, factor)
        self._matrix += gains.T @ gains
