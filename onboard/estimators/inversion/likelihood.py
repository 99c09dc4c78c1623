"""Whittle likelihood of the measured cross-spectra, given the predicted ones and the hull model's errors.

With C expected and S measured, a row costs n (log det C + trace(C⁻¹ S)): Whittle's likelihood. It weights the
channels by itself, which Pascoal's equations 6 and 7 do not. C is M (X + scale × error) M* + noise, for the predicted
X and the mixing M that the nuisance parameters give.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from onboard.config.estimator import Response
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.hermitian import basis, congruence, unpack
from onboard.estimators.inversion.nuisance import (
    DRIFT,
    ERROR,
    OF_THE_SHIP,
    TERMS,
    WHITE,
    SensorModel,
    nuisance_count,
    split,
)
from onboard.estimators.inversion.prediction import Predictor, start_seas
from onboard.estimators.inversion.whitening import BY_CHANNEL, changes, expected_spectra, whiten
from onboard.numerics import Floats
from onboard.vessel.response import Ship

_ERROR_LEVEL, _ERROR_SPREAD = 0.07, 1.4  # the error's variance over the error model's; and of its logarithm
_NOISE_LEVEL, _NOISE_SPREAD = 0.03, 2.0  # over the floor; and of its logarithm
_DRIFT_HZ = 0.03
_SPREADS = np.array([_ERROR_SPREAD, _NOISE_SPREAD, _NOISE_SPREAD])


@dataclass(frozen=True)
class Slopes:
    """In whitened terms, in which the gradient is -J r and the Fisher information is J J'."""

    residual: Floats  # (rows × c²,): r
    by_nuisance: Floats  # (nuisance, rows × c²)
    by_prediction: Floats  # (rows, c² + c, c²), in single precision

    def by_sea(self, predictions: Floats) -> Floats:
        """J for variables whose derivatives of the prediction are (variables, rows, c² + c)."""
        whitened = np.empty((*predictions.shape[:2], self.by_prediction.shape[2]), predictions.dtype)
        np.matmul(predictions.swapaxes(0, 1), self.by_prediction, out=whitened.swapaxes(0, 1))
        return whitened.reshape(len(predictions), -1)


class Likelihood:
    def __init__(self, spectra: CrossSpectra, ship: Ship) -> None:
        errors = ship.errors
        self.spectra = spectra
        self.size = size = len(spectra.channels)
        self._eye = np.eye(size)
        self.sensors = SensorModel(spectra, ship)
        # Each channel is measured in units of its floor. One that is not live reads nothing, and nothing is expected.
        self._unit = spectra.live / np.sqrt(spectra.floor)
        # A hull model's phases are less sure than its sizes. Lowering every coherence, measured and predicted alike,
        # says so without bias; an error that is added to the prediction alone pulls the height down.
        trust = np.array([errors.coherence[channel] for channel in spectra.channels])
        self._coherence = blur = np.where(self._eye, 1, np.outer(trust, trust))
        self._blur = np.abs(basis(size)) ** 2 @ blur.ravel()
        drift = (_DRIFT_HZ / spectra.band_hz[:, None]) ** 4
        self._noise, self._drift = _NOISE_LEVEL * spectra.live, _NOISE_LEVEL * spectra.live * drift
        self._root_dof = np.sqrt(spectra.dof)[:, None]
        self._weights = (self._root_dof * self._blur)[..., None]
        # Each nuisance parameter's slope is one of the `changes` times a size in each row.
        kinds = np.repeat(np.arange(BY_CHANNEL), [TERMS, TERMS, 1, 1, 1]) + BY_CHANNEL * np.arange(size)[:, None]
        self._kinds = size**2 + np.append(kinds, BY_CHANNEL * size + np.arange(OF_THE_SHIP))
        self._sizes = np.ones((nuisance_count(size), len(spectra.dof), 1))
        self._sizes[:-OF_THE_SHIP].reshape(size, -1, len(spectra.dof))[:, :ERROR] = self.sensors.terms.transpose(
            1, 2, 0
        )
        self.predict = Predictor(spectra)
        self._measure()

    def _measure(self) -> None:
        units = self._unit[:, :, None] * self._unit[:, None, :]
        self._measured = np.ascontiguousarray(self._coherence * self.spectra.measured * units + self._eye, complex)
        self._perfect = self.spectra.dof @ whiten(self._measured, self._measured)[0]

    def reversing(self, channel: Response) -> Self:
        """Of what would have been measured with this channel's sign reversed."""
        other = copy(self)
        other.spectra = self.spectra.reversing(channel)
        other._measure()
        return other

    @cached_property
    def screened(self) -> Floats:
        """The predictions (seas, rows, c² + c) of the search's `STARTS`, for a height of 1 m."""
        return self.spectra.predict(start_seas())

    def nominal(self, predictions: Floats) -> Floats:
        """(seas, rows, c² + c) to the packed matrices (seas, rows, c²) that the sensors read, with no errors."""
        mixing = congruence(self.sensors.mixing(np.zeros(nuisance_count(self.size)), np.ones_like(self._unit)).matrix)
        return np.asarray((predictions[..., : self.size**2].swapaxes(0, 1) @ mixing.swapaxes(1, 2)).swapaxes(0, 1))

    def rough_costs(self, predictions: Floats) -> Floats:
        """For each of (seas, rows, c² + c), with no error in the hull model."""
        expected = unpack(self.nominal(predictions) * self._blur, self.size)
        expected += _ERROR_LEVEL * predictions[..., self.size**2 :, None] * self._eye
        expected = np.asarray(expected * self._unit[:, :, None] * self._unit[:, None, :] + self._eye)
        costs = whiten(expected.reshape(-1, self.size, self.size), self._measured)[0]
        return np.asarray(costs.reshape(len(predictions), -1) @ self.spectra.dof - self._perfect)

    def evaluate(self, prediction: Floats, nuisance: Floats) -> tuple[float, Callable[[], Slopes]]:
        """The cost of (rows, c² + c), which is 0 for a perfect match. The prior on `nuisance` is not in it."""
        size, square, count = self.size, self.size**2, len(prediction)
        mixing = self.sensors.mixing(nuisance, self._unit)
        levels = np.exp(_SPREADS * split(nuisance)[0][:, ERROR:])
        scale, noise, drift = (
            _ERROR_LEVEL * levels[:, ERROR],
            self._noise * levels[:, WHITE],
            self._drift * levels[:, DRIFT],
        )
        expected, half = expected_spectra(prediction, scale, mixing.matrix, self._coherence, 1 + noise + drift)
        costs, inverse, misses = whiten(expected, self._measured)
        cost = float(self.spectra.dof @ costs - self._perfect)

        def slopes() -> Slopes:
            packed = changes(inverse, mixing.matrix, half, mixing.columns, mixing.rows)
            whitened = np.empty((packed.shape[1] - square, count, square))
            np.matmul(packed[:, square:], self._weights * packed[:, :square], out=whitened.swapaxes(0, 1))
            each = self._sizes[:-OF_THE_SHIP].reshape(size, -1, count)
            each[:, ERROR] = (_ERROR_SPREAD * scale * prediction[:, square:]).T
            each[:, WHITE], each[:, DRIFT] = _NOISE_SPREAD * noise.T, _NOISE_SPREAD * drift.T
            by_nuisance = whitened[self._kinds] * self._sizes
            by_prediction = np.concatenate(
                [whitened[:square], whitened[:size] * scale[:, None, None]], dtype=np.float32
            )
            return Slopes(
                (self._root_dof * misses).ravel(), by_nuisance.reshape(len(nuisance), -1), by_prediction.swapaxes(0, 1)
            )

        return cost if cost < np.inf else np.inf, slopes  # it is NaN by rounding, in a sea far too large
