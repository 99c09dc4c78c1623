"""One or two JONSWAP systems by least squares (Rossi et al. 2020, section 4.2; Piscopo et al., section 7.2.3).

The systems always add up to the spectrum's own variance. The unknowns are ln Tp and ln gamma of each, and for two
the logarithm of the ratio of their variances.
"""

from collections.abc import Callable

import numpy as np

from onboard.numerics import Floats
from onboard.numerics.optimise import Minimum, minimise
from onboard.waves.shapes import Jonswap, peak_bump
from onboard.waves.spectra.spectrum import Spectrum

MOST_GAMMA = 20.0  # beyond any swell; a sharper peak is a regular wave

_MOST_POINTS = 250  # a finer spectrum is averaged down to this many
_CELLS = 400  # of the logarithmic grid on which a model is worked out
_BLUR_POWER = {"bell": 2, "box": 8, None: 2}  # the estimator's spectral window is near exp(-|f| ** power)
_BLUR_REACH = 4.0  # in half bandwidths
_WALL = 3.0  # the residual for each unit of ln gamma outside its range, where the whole spectrum is 1
_USUAL_GAMMA = 2.0
_SMOOTHING = 0.06  # in ln f, for finding peaks
_APART = 1.3  # two peaks closer than this ratio are one
_LEAST_SHARE = 0.05  # of the variance, for a second system
_FLOOR = 0.03  # of the highest density: what lies under it is no evidence, as real tails are not JONSWAP's
_EVIDENCE = 8.0  # the gain in log-likelihood that a second system must bring
_STARTS = 3  # the second peaks that are tried


class Problem:
    """A spectrum's part within a band, and the models of it as its estimator would have blurred them."""

    def __init__(self, spectrum: Spectrum, frequency_hz: Floats, density: Floats) -> None:
        step = frequency_hz[1] - frequency_hz[0]
        self._m0 = float(density.sum() * step)
        # Far out in the tail there is nothing to fit, and many points.
        count = 2 * int(np.searchsorted(np.cumsum(density) * step, 0.95 * self._m0)) + 8
        count = min(count, len(density))
        pool = -(-count // _MOST_POINTS)
        self._frequency, self._density = (
            values[: count // pool * pool].reshape(-1, pool).mean(axis=1) for values in (frequency_hz, density)
        )
        self._independent = spectrum.duration_s * pool * step  # periodogram values in each point
        self._scale = float(np.linalg.norm(self._density))
        self._cells = np.geomspace(frequency_hz[0], frequency_hz[-1], _CELLS)
        self._width = np.gradient(self._cells)
        blur = np.maximum(
            spectrum.bandwidth_hz if spectrum.smoothing else 0, np.interp(self._frequency, self._cells, self._width)
        )
        distance = 2 * np.abs(self._cells - self._frequency[:, None]) / blur[:, None]
        near, window = distance < _BLUR_REACH, np.zeros(distance.shape)
        window[near] = np.exp2(-(distance[near] ** _BLUR_POWER[spectrum.smoothing]))
        self._blur = window / (window @ self._width)[:, None]

    def _variances(self, x: Floats) -> Floats:
        """For rows of unknowns (rows, 2 or 5), the variance of each system in each cell (rows, systems, cells)."""
        ratio = self._cells * np.exp(x[:, 0:4:2, None])
        logarithm = -1.25 / ratio**4 - 5 * np.log(ratio) + x[:, 1:4:2, None] * peak_bump(ratio)
        shape = np.exp(np.maximum(logarithm - logarithm.max(axis=2, keepdims=True), -50)) * self._width
        return np.asarray(shape * (self._m0 * _shares(x) / shape.sum(axis=2))[:, :, None])

    def _models(self, x: Floats) -> Floats:
        return np.asarray(self._variances(x).sum(axis=1) @ self._blur.T)

    def _residuals(self, x: Floats) -> Floats:
        log_gamma = x[:, 1:4:2]
        outside = log_gamma - np.clip(log_gamma, 0, np.log(MOST_GAMMA))
        return np.hstack([(self._models(x) - self._density) / self._scale, _WALL * outside])

    def _fit(self, start: list[float]) -> Minimum:
        def objective(x: Floats) -> tuple[float, Callable[[], tuple[Floats, Floats]]]:
            miss = self._residuals(x[None])[0]

            def derivatives() -> tuple[Floats, Floats]:
                jacobian = (self._residuals(x + 1e-6 * np.eye(len(x))) - miss) / 1e-6
                return jacobian @ miss, jacobian @ jacobian.T

            return float(miss @ miss) / 2, derivatives

        return minimise(objective, np.array(start), tolerance=1e-7, reach=0.3)

    def _peaks(self) -> list[float]:
        """ln Tp at the maxima of the smoothed spectrum, highest first."""
        log_period = -np.log(self._frequency)
        weights = np.exp(-0.5 * ((log_period - log_period[:, None]) / _SMOOTHING) ** 2)
        smooth = weights @ self._density / weights.sum(axis=1)
        padded = np.pad(smooth, 1)
        tops = np.flatnonzero((smooth > padded[:-2]) & (smooth >= padded[2:]))
        return [float(value) for value in log_period[tops[np.argsort(-smooth[tops])]]]

    def one(self) -> Floats:
        return self._fit([self._peaks()[0], np.log(_USUAL_GAMMA)]).x

    def two(self) -> Floats | None:
        """The best pair that starts from the highest peak and another, or None if there is no other."""
        first, *rest = self._peaks()
        others = [other for other in rest if abs(other - first) > np.log(_APART)][:_STARTS]
        fits = [self._fit([first, np.log(_USUAL_GAMMA), other, np.log(_USUAL_GAMMA), 0.0]) for other in others]
        return min(fits, key=lambda fit: fit.cost).x if fits else None

    def shows(self, two: Floats, one: Floats) -> bool:
        """Whether the second system is more than scatter: apart, not tiny, and far likelier by Whittle's measure."""
        floor = _FLOOR * self._density.max()
        models = [self._models(x[None])[0] + floor for x in (one, two)]
        costs = [self._independent * (np.log(model) + (self._density + floor) / model).sum() for model in models]
        distinct = abs(two[0] - two[2]) > np.log(_APART) and _shares(two[None]).min() > _LEAST_SHARE
        return bool(distinct and costs[0] - costs[1] > _EVIDENCE)

    def systems(self, x: Floats) -> tuple[Jonswap, ...]:
        """Largest first."""
        rows = zip(_shares(x[None])[0].tolist(), np.exp(x[0:4:2]).tolist(), np.exp(x[1:4:2]).tolist(), strict=True)
        return tuple(
            Jonswap(4 * (share * self._m0) ** 0.5, tp_s, min(max(gamma, 1.0), MOST_GAMMA))
            for share, tp_s, gamma in sorted(rows, reverse=True)
        )

    def misfit(self, systems: tuple[Jonswap, ...]) -> float:
        """The rms of what the systems leave unexplained, over the rms of the spectrum."""
        model = self._blur @ (sum(system.density(self._cells) for system in systems) * self._width)
        return float(np.linalg.norm(model - self._density)) / self._scale


def _shares(x: Floats) -> Floats:
    """Each system's share of the variance, as (rows, systems)."""
    return np.ones((len(x), 1)) if x.shape[1] == 2 else np.asarray(0.5 + 0.5 * np.tanh(x[:, 4:] / 2) * [1, -1])
