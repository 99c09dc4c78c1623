"""Describes any directional spectrum as up to three wave systems (Pascoal et al. 2017, section 2.2).

The fit is to the square root of the spectrum, so that a sharp swell peak does not hide a broad wind sea.
"""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from onboard.numerics import Floats, wrap
from onboard.numerics.optimise import Minimum, minimise
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.systems import DIRECTION, HEIGHT, PERIOD, ROW, WaveSystem, system_cells, system_variance

_USUAL = WaveSystem(1, 1, 0).row
_PULL = np.array([0, 0, 0, 2e-4, 2e-5])  # holds gamma and the spread where the spectrum says little of them
_MOST_SYSTEMS = 3
_WORTH = 0.6  # another system must bring the misfit down to this share
_LEAST_MISFIT = 0.004  # and there must be this much to explain, where 0.5 is all of the spectrum
_LEAST_SHARE = 0.06  # of m0
_APART_ANGLE, _APART_RATIO = np.radians(40), 1.3  # systems closer than both are one


def _fit(grid: PolarGrid, root: Floats, start: Floats) -> Minimum:
    pull, usual = (np.tile(row, len(start) // ROW) for row in (_PULL, _USUAL))

    def objective(x: Floats) -> tuple[float, Callable[[], tuple[Floats, Floats]]]:
        variance, slopes = system_cells(grid, x)
        model = np.sqrt(variance.sum(axis=0).ravel() + 1e-12)
        miss = model - root.ravel()

        def derivatives() -> tuple[Floats, Floats]:
            jacobian = slopes.reshape(len(x), -1) / (2 * model)
            return jacobian @ miss + pull * (x - usual), jacobian @ jacobian.T + np.diag(pull)

        return float(miss @ miss + pull @ (x - usual) ** 2) / 2, derivatives

    return minimise(objective, start, tolerance=2e-5, reach=0.5)


def _start(grid: PolarGrid, variance: Floats) -> Floats:
    """A system at the highest point of the spectrum."""
    smooth = variance + np.roll(variance, 1, axis=1) + np.roll(variance, -1, axis=1)
    f, d = np.unravel_index(np.argmax(smooth), grid.shape)
    return WaveSystem(4 * variance.sum() ** 0.5 + 1e-6, 1 / grid.frequency_hz[f], np.degrees(grid.direction[d])).row


def _are_distinct(rows: Floats) -> bool:
    energy, gaps = np.exp(2 * rows[:, HEIGHT]), (one - other for one, other in combinations(rows, 2))
    apart = (abs(wrap(gap[DIRECTION])) > _APART_ANGLE or abs(gap[PERIOD]) > np.log(_APART_RATIO) for gap in gaps)
    return bool(all(apart) and energy.min() > _LEAST_SHARE * energy.sum())


def partition(spectrum: DirectionalSpectrum, hints: Sequence[WaveSystem] = ()) -> tuple[WaveSystem, ...]:
    """The systems, largest first. Together they have the spectrum's own height. `hints` are tried as a start."""
    grid, m0 = spectrum.grid, spectrum.variance.sum()
    variance = spectrum.variance / m0
    root = np.sqrt(variance)
    first = _start(grid, variance)
    best, hinted = _fit(grid, root, first), [hint.row - np.log(m0) / 2 * np.eye(ROW)[HEIGHT] for hint in hints]
    for count in range(2, _MOST_SYSTEMS + 1):
        if best.cost <= _LEAST_MISFIT:
            break
        starts = [np.concatenate(hinted[:count])] if len(hinted) >= count else []
        # A single system may be one of two, or a broad compromise between them.
        for kept in (best.x, first) if count == 2 else (best.x,):
            rest = np.maximum(variance - system_variance(grid, kept), 0)
            starts.append(np.concatenate([kept, _start(grid, rest)]))
        fits = (_fit(grid, root, start) for start in starts)
        better = (fit for fit in fits if fit.cost < _WORTH * best.cost and _are_distinct(fit.x.reshape(-1, ROW)))
        if (found := next(better, None)) is None:
            break
        best = found
    rows = best.x.reshape(-1, ROW).copy()
    rows[:, HEIGHT] += np.log(16 * m0 / np.exp(2 * rows[:, HEIGHT]).sum()) / 2
    return tuple(WaveSystem.of_row(row) for row in rows[np.argsort(-rows[:, HEIGHT])])
