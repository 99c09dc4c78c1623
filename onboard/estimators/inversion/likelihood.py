"""Whittle likelihood of the measured cross-spectra, given the predicted ones and the hull model's errors.

With C expected and S measured, a row costs n (log det C + trace(C⁻¹ S)): Whittle's likelihood. It weights the
channels by itself, which Pascoal's equations 6 and 7 do not. C is G (X + scale × error) G* + noise, for the predicted
X and complex gains G.

The nuisance parameters of each channel have a standard normal prior: the terms of a gain and of a phase that vary
smoothly with frequency, then the size of the incoherent error, of white noise, and of drift.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import BAND_HZ
from onboard.estimators.inversion.hermitian import basis, congruence, pack, unpack
from onboard.estimators.inversion.smoothness import smooth_basis
from onboard.numerics import GRAVITY, TAU, Floats
from onboard.vessel.response import Ship

_TERMS = 5
_GAIN, _PHASE, _ERROR, _WHITE, _DRIFT = slice(_TERMS), slice(_TERMS, 2 * _TERMS), -3, -2, -1
NUISANCE = 2 * _TERMS + 3  # to a channel

_GAIN_LENGTH = 0.35  # a gain is correlated over this much of ln f
_GAIN_LEVEL = 0.5  # the share of its variance that is the same at all frequencies
_GAIN_BASIS = smooth_basis(np.log(np.clip(BAND_HZ, 0.045, 0.25)), _GAIN_LENGTH, _TERMS, _GAIN_LEVEL)
_RESONANT_LENGTH = 0.1  # one over the wavenumber at which a ship resonates in heave, as a share of her length
_ERROR_LEVEL, _ERROR_SPREAD = 0.2, 1.0  # the error's variance over the error model's; and of its logarithm
_NOISE_LEVEL, _NOISE_SPREAD = 0.1, 1.5  # over the floor; and of its logarithm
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
        self._basis = np.column_stack([np.interp(spectra.band_hz, BAND_HZ, column) for column in _GAIN_BASIS.T])
        self._gain, self._phase = (np.array([s[c] for c in spectra.channels]) for s in (errors.gain, errors.phase))
        # Past her natural frequency of heave, heave and pitch are small differences of large forces.
        tuning = ((TAU * spectra.band_hz) ** 2 * _RESONANT_LENGTH * ship.length_m / GRAVITY) ** 3
        growth = (errors.past_resonance - 1) * np.array([c in ("heave", "pitch") for c in spectra.channels])
        doubt = 1 + np.outer(tuning / (1 + tuning), growth)
        self._gain, self._phase = self._gain * doubt, self._phase * doubt
        # Each channel is measured in units of its floor. One that is not live reads nothing, and nothing is expected.
        self._unit = spectra.live / np.sqrt(spectra.floor)
        # A hull model's phases are less sure than its sizes. Lowering every coherence, measured and predicted alike,
        # says so without bias; an error that is added to the prediction alone pulls the height down.
        trust = np.array([errors.coherence[channel] for channel in spectra.channels])
        blur = np.where(self._eye, 1, np.outer(trust, trust))
        self._blur = np.abs(basis(size)) ** 2 @ blur.ravel()
        self._measured = blur * spectra.measured * self._unit[:, :, None] * self._unit[:, None, :] + self._eye
        self._shapes = (
            _NOISE_LEVEL
            * spectra.live
            * np.array([1 + 0 * spectra.band_hz, (_DRIFT_HZ / spectra.band_hz) ** 4])[..., None]
        )
        self._perfect = spectra.dof @ (np.linalg.slogdet(self._measured)[1] + size)

    def rough_costs(self, predictions: Floats) -> Floats:
        """For each of (seas, rows, c² + c), with no error in the hull model."""
        expected = unpack(predictions[..., : self.size**2] * self._blur, self.size)
        expected += _ERROR_LEVEL * predictions[..., self.size**2 :, None] * self._eye
        expected = np.asarray(expected * self._unit[:, :, None] * self._unit[:, None, :] + self._eye)
        traces = np.einsum("...cc->...", np.linalg.solve(expected, self._measured)).real
        return np.asarray((np.linalg.slogdet(expected)[1] + traces) @ self.spectra.dof - self._perfect)

    def evaluate(self, prediction: Floats, nuisance: Floats) -> tuple[float, Callable[[], Slopes]]:
        """The cost of (rows, c² + c), which is 0 for a perfect match. The prior on `nuisance` is not in it."""
        size, dof, nuisance = self.size, self.spectra.dof, nuisance.reshape(self.size, NUISANCE)
        level, phase = (self._basis @ nuisance[:, part].T for part in (_GAIN, _PHASE))
        gain = np.exp(self._gain * level + 1j * self._phase * phase) * self._unit
        scale = _ERROR_LEVEL * np.exp(_ERROR_SPREAD * nuisance[:, _ERROR])
        error = prediction[:, size**2 :] * scale
        noises = self._shapes * np.exp(_NOISE_SPREAD * nuisance[:, [_WHITE, _DRIFT]].T)[:, None]
        waves = unpack(prediction[:, : size**2] * self._blur, size) + error[..., None] * self._eye
        waves *= gain[:, :, None] * gain.conj()[:, None, :]
        try:
            root = np.linalg.cholesky(waves + (1 + noises.sum(axis=0))[..., None] * self._eye)
        except np.linalg.LinAlgError:  # rounding, in a sea far too large
            return np.inf, lambda: Slopes(*np.empty((3, 0)))
        whiten = np.linalg.inv(root)
        adjoint = whiten.conj().transpose(0, 2, 1)
        white = whiten @ self._measured @ adjoint
        cost = dof @ (2 * np.log(np.einsum("rcc->rc", root).real) + np.einsum("rcc->rc", white).real).sum(axis=1)

        def slopes() -> Slopes:
            weight = np.sqrt(dof)[:, None, None]
            columns = whiten.transpose(0, 2, 1)[..., None]
            alone = weight * pack(columns * adjoint[:, :, None, :])  # (rows, channel, c²): by a diagonal entry of C
            turned = 2 * weight[..., None] * columns * (waves @ adjoint)[:, :, None, :]
            by_error = alone * (np.abs(gain) ** 2)[..., None]
            by_nuisance = np.empty((size, NUISANCE, len(dof), size**2))
            for part, spread, change in ((_GAIN, self._gain, turned), (_PHASE, self._phase, 1j * turned)):
                by_channel = (pack(change) * spread[..., None]).transpose(1, 0, 2)
                by_nuisance[:, part] = by_channel[:, None] * self._basis.T[:, :, None]
            by_nuisance[:, _ERROR] = (by_error * (_ERROR_SPREAD * error)[..., None]).transpose(1, 0, 2)
            by_nuisance[:, [_WHITE, _DRIFT]] = (alone * _NOISE_SPREAD * noises[..., None]).transpose(2, 0, 1, 3)
            coherent = weight * self._blur[:, None] * congruence(whiten * gain[:, None, :]).transpose(0, 2, 1)
            return Slopes(
                residual=(weight[..., 0] * pack(white - self._eye)).ravel(),
                by_nuisance=by_nuisance.reshape(size * NUISANCE, -1),
                by_prediction=np.concatenate([coherent, by_error * scale[:, None]], axis=1),
            )

        return float(cost - self._perfect), slopes


def largest_deviation(nuisance: Floats) -> float:
    """How far the hull model had to be bent: the most, in standard deviations, of any channel's gain or error."""
    nuisance = nuisance.reshape(-1, NUISANCE)
    return float(max(np.linalg.norm(nuisance[:, : 2 * _TERMS], axis=1).max(), nuisance[:, _ERROR].max()))
