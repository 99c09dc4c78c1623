"""Whittle likelihood of the measured cross-spectra, given the predicted ones and the hull model's errors.

With C expected and S measured, a row costs n (log det C + trace(C⁻¹ S)): Whittle's likelihood. It weights the
channels by itself, which Pascoal's equations 6 and 7 do not. C is M (X + scale × error) M* + noise, for the predicted
X and the mixing M that the nuisance parameters give.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.hermitian import basis, congruence, pack, unpack
from onboard.estimators.inversion.nuisance import (
    DRIFT,
    ERROR,
    GAIN,
    PER_CHANNEL,
    PHASE,
    WHITE,
    SensorModel,
    nuisance_count,
    split,
)
from onboard.numerics import Complexes, Floats
from onboard.vessel.response import Ship

_ERROR_LEVEL, _ERROR_SPREAD = 0.07, 1.4  # the error's variance over the error model's; and of its logarithm
_NOISE_LEVEL, _NOISE_SPREAD = 0.03, 2.0  # over the floor; and of its logarithm
_DRIFT_HZ = 0.03


@dataclass(frozen=True)
class Slopes:
    """In whitened terms, in which the gradient is -J r and the Fisher information is J J'."""

    residual: Floats  # (rows × c²,): r
    by_nuisance: Floats  # (nuisance, rows × c²)
    by_prediction: Floats  # (rows, c² + c, c²)

    def by_sea(self, predictions: Floats) -> Floats:
        """J for variables whose derivatives of the prediction are (variables, rows, c² + c)."""
        whitened = predictions.transpose(1, 0, 2) @ self.by_prediction.astype(predictions.dtype)
        return whitened.transpose(1, 0, 2).reshape(len(predictions), -1)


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
        self._measured = blur * spectra.measured * self._unit[:, :, None] * self._unit[:, None, :] + self._eye
        self._shapes = (
            _NOISE_LEVEL
            * spectra.live
            * np.array([1 + 0 * spectra.band_hz, (_DRIFT_HZ / spectra.band_hz) ** 4])[..., None]
        )
        self._perfect = spectra.dof @ (np.linalg.slogdet(self._measured)[1] + size)

    def nominal(self, predictions: Floats) -> Floats:
        """(seas, rows, c² + c) to the packed matrices (seas, rows, c²) that the sensors read, with no errors."""
        mixing = congruence(self.sensors.mixing(np.zeros(nuisance_count(self.size))).matrix)
        return np.asarray((predictions[..., : self.size**2].swapaxes(0, 1) @ mixing.swapaxes(1, 2)).swapaxes(0, 1))

    def rough_costs(self, predictions: Floats) -> Floats:
        """For each of (seas, rows, c² + c), with no error in the hull model."""
        expected = unpack(self.nominal(predictions) * self._blur, self.size)
        expected += _ERROR_LEVEL * predictions[..., self.size**2 :, None] * self._eye
        expected = np.asarray(expected * self._unit[:, :, None] * self._unit[:, None, :] + self._eye)
        traces = np.einsum("...cc->...", np.linalg.solve(expected, self._measured)).real
        return np.asarray((np.linalg.slogdet(expected)[1] + traces) @ self.spectra.dof - self._perfect)

    def evaluate(self, prediction: Floats, nuisance: Floats) -> tuple[float, Callable[[], Slopes]]:
        """The cost of (rows, c² + c), which is 0 for a perfect match. The prior on `nuisance` is not in it."""
        size, dof, sensors, (each, _) = self.size, self.spectra.dof, self.sensors, split(nuisance)
        mixing = sensors.mixing(nuisance)
        matrix = self._unit[:, :, None] * mixing.matrix
        scale = _ERROR_LEVEL * np.exp(_ERROR_SPREAD * each[:, ERROR])
        error = prediction[:, size**2 :] * scale
        noises = self._shapes * np.exp(_NOISE_SPREAD * each[:, [WHITE, DRIFT]].T)[:, None]
        half = (unpack(prediction[:, : size**2], size) + error[..., None] * self._eye) @ matrix.conj().swapaxes(1, 2)
        waves = self._coherence * (matrix @ half)
        try:
            root = np.linalg.cholesky(waves + (1 + noises.sum(axis=0))[..., None] * self._eye)
        except np.linalg.LinAlgError:  # rounding, in a sea far too large
            return np.inf, lambda: Slopes(*np.empty((3, 0)))
        whiten: Complexes = np.linalg.inv(root).astype(complex, copy=False)
        adjoint = whiten.conj().transpose(0, 2, 1)
        white = whiten @ self._measured @ adjoint
        cost = dof @ (2 * np.log(np.einsum("rcc->rc", root).real) + np.einsum("rcc->rc", white).real).sum(axis=1)

        def slopes() -> Slopes:
            weight = np.sqrt(dof)[:, None, None]
            whitening = weight * congruence(whiten).swapaxes(1, 2)  # a packed change of C, times this, is whitened
            blurring = self._blur[:, None] * whitening
            by_motions = congruence(matrix).swapaxes(1, 2) @ blurring
            # Each change of M is a column times a row: first each channel's gain and phase, and then the ship's own.
            own = matrix.swapaxes(1, 2)
            columns = np.concatenate([own, 1j * own, self._unit[:, None] * mixing.columns], axis=1)
            rows = np.concatenate([half, half, mixing.rows @ half], axis=1)
            changes = (2 * pack(columns[..., None] * rows[:, :, None, :]) @ blurring).swapaxes(0, 1)
            by_channel = np.empty((size, PER_CHANNEL, len(dof), size**2))
            for part, spread, change in ((GAIN, sensors.gain, changes[:size]), (PHASE, sensors.phase, changes[size:])):
                by_channel[:, part] = (change[:size] * spread.T[..., None])[:, None] * sensors.basis.T[:, :, None]
            by_error = by_motions[:, :size]
            by_channel[:, ERROR] = (by_error * (_ERROR_SPREAD * error)[..., None]).swapaxes(0, 1)
            by_channel[:, [WHITE, DRIFT]] = (whitening[:, :size] * _NOISE_SPREAD * noises[..., None]).transpose(
                2, 0, 1, 3
            )
            by_nuisance = np.concatenate([by_channel.reshape(-1, len(dof), size**2), changes[2 * size :]])
            return Slopes(
                residual=(weight[..., 0] * pack(white - self._eye)).ravel(),
                by_nuisance=by_nuisance.reshape(len(nuisance), -1),
                by_prediction=np.concatenate([by_motions, by_error * scale[:, None]], axis=1),
            )

        return float(cost - self._perfect), slopes
