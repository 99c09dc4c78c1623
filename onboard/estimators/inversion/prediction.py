"""The cross-spectra that wave systems would give. A cell of the sea shows in a few bands, and only those are read."""

from functools import cache

import numpy as np

from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import GRID
from onboard.numerics import Floats, Integers
from onboard.numerics.kernels import kernel
from onboard.waves.systems import ALONG, AROUND, HEIGHT, ROW, WaveSystem, system_factors

STARTS = np.array(
    [WaveSystem(1, tp_s, direction).row for tp_s in np.geomspace(2.6, 18, 10) for direction in range(0, 360, 45)]
)

_NEGLIGIBLE = 1e-10  # of a system's variance, in one cell: far below the rounding of the sum
_LANES = 8  # runs are whole multiples of this long where they can be, so that all of each is vectorised


@cache
def start_seas() -> Floats:
    """The spectra of `STARTS`. They take a kernel, which must not be compiled by an import."""
    along, around = system_factors(GRID, STARTS)
    seas: Floats = np.einsum("sf,sd->sfd", along[:, 0], around[:, 0]).astype(np.float32)
    seas[seas < 1e-16] = 0  # so that single precision meets no subnormal numbers, which are slow
    return seas


@kernel
def _predict(
    along: Floats,  # as `system_factors` gives them
    around: Floats,
    multiplier: Floats,  # (frequencies, directions)
    response: Floats,  # (frequencies, directions, width)
    runs: Integers,  # (runs, 3): direction, start and stop of each stretch of the response that is not zero
    spans: Integers,  # (frequencies, 4): the first of its runs and the end of them, and where they start and stop
) -> tuple[Floats, Floats]:
    """The sum over directions comes first, and needs only three weights. Unsigned indices let the loops vectorise."""
    width = response.shape[2]
    total, slopes = np.zeros(width), np.zeros((len(along), ROW, width), np.float32)
    sums = np.zeros((3, width), np.float32)
    for s in range(len(along)):
        least = 0.0
        for f in range(along.shape[2]):
            least += _NEGLIGIBLE * along[s, 0, f]
        for f in range(len(response)):
            if along[s, 0, f] <= least:
                continue
            for run in range(spans[f, 0], spans[f, 1]):
                d = runs[run, 0]
                if along[s, 0, f] * around[s, 0, d] <= least:
                    continue
                a, b = np.float32(multiplier[f, d] * around[s, 0, d]), np.float32(multiplier[f, d] * around[s, 1, d])
                c = np.float32(multiplier[f, d] * around[s, 2, d])
                for at in range(runs[run, 1], runs[run, 2]):
                    value = response[f, d, at]
                    sums[0, at] += a * value
                    sums[1, at] += b * value
                    sums[2, at] += c * value
            for at in range(spans[f, 2], spans[f, 3]):
                total[at] += along[s, 0, f] * sums[0, at]
            for row in range(ROW):
                weight, part = np.float32(along[s, ALONG[row], f] * (1 + (row == HEIGHT))), AROUND[row]
                for at in range(spans[f, 2], spans[f, 3]):
                    slopes[s, row, at] += weight * sums[part, at]
            for part in range(3):
                for at in range(spans[f, 2], spans[f, 3]):
                    sums[part, at] = 0
    return total, slopes


class Predictor:
    def __init__(self, spectra: CrossSpectra) -> None:
        size, self._rows = len(spectra.channels), len(spectra.dof)
        each = size**2 + size
        self._response = response = np.ascontiguousarray(spectra.response, np.float32)
        (frequencies, directions, width), powers = (
            response.shape,
            np.ones(each, np.float32),
        )
        powers[size:-size] = 0  # the cross terms have signs, and could cancel
        shows = np.zeros((frequencies * directions, self._rows + 2), bool)
        shows[:, 1:-1] = (response.reshape(-1, each) @ powers).reshape(-1, self._rows) > 0
        cell, edge = np.divmod(np.flatnonzero(shows[:, 1:] != shows[:, :-1]), self._rows + 1)
        (frequency, direction), start, stop = np.divmod(cell[::2], directions), each * edge[::2], each * edge[1::2]
        stop = np.minimum(stop + np.minimum((start - stop) % _LANES, each), width)
        first, lowest, highest = (
            np.searchsorted(frequency, np.arange(frequencies + 1)),
            np.full(frequencies, width),
            np.zeros(frequencies, int),
        )
        np.minimum.at(lowest, frequency, start)
        np.maximum.at(highest, frequency, stop)
        self._runs = np.column_stack([direction, start, stop]).astype(np.uint64)
        self._spans = np.column_stack([first[:-1], first[1:], np.minimum(lowest, highest), highest]).astype(np.uint64)

    def __call__(self, systems: Floats, multiplier: Floats) -> tuple[Floats, Floats]:
        """The prediction (rows, c² + c), and its derivatives (systems × ROW, rows, c² + c) in single precision."""
        total, slopes = _predict(*system_factors(GRID, systems), multiplier, self._response, self._runs, self._spans)
        return total.reshape(self._rows, -1), slopes.reshape(systems.size, self._rows, -1)
