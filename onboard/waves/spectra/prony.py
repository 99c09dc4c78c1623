"""An autocovariance as a sum of damped exponentials, and the ARMA model that has it (Berardengo et al. 2021).

Lags and frequencies count in samples. A set of poles holds each real pole, and the upper one of each complex pair.
"""

import numpy as np

from onboard.numerics import TAU, Complexes, Floats

_FLOOR = 1e-4  # white noise, as a share of the variance, that keeps the numerator's zeros off the unit circle
_VARIANCE_WEIGHT = 30.0  # of lag 0 against any other, so that the model has the record's own height
_HELD = np.linspace(0, 0.5, 513)  # the frequencies at which the spectrum is held above the floor
_FINE = np.fft.rfftfreq(8192)


def prony_poles(covariance: Floats, order: int) -> Complexes:
    """Equations 14 to 17, from lag 1 on. Unstable poles are reflected into the unit circle."""
    rows = np.lib.stride_tricks.sliding_window_view(covariance[1:], order + 1)
    beta = np.linalg.lstsq(rows[:, :-1], -rows[:, -1])[0]
    poles = np.roots([1, *beta[::-1]]).astype(complex)
    poles = poles[(poles.imag >= 0) & (poles != 0)]
    radius = np.minimum(np.abs(poles), 1 / np.abs(poles))
    # These lags cannot show a slower decay than over their own length.
    return np.asarray(poles / np.abs(poles) * np.minimum(radius, np.exp(-1 / len(covariance))))


def _real_columns(poles: Complexes, own: Complexes, conjugates: Complexes) -> Complexes:
    """From a column for each pole and for its conjugate, the columns of real sequences: cosines, then sines."""
    return np.hstack([(own + conjugates) / 2, ((own - conjugates) / 2j)[:, poles.imag > 0]])


def _modes(poles: Complexes, lags: int) -> Floats:
    """The damped cosines and sines of equation 13 at lags 1 to `lags`, as (lags, order)."""
    powers = poles ** np.arange(lags)[:, None]
    return _real_columns(poles, powers, powers.conj()).real


def _spectra(poles: Complexes, frequency: Floats) -> Floats:
    """Equation 21 for a unit of lag 0 and of each mode, as (frequencies, 1 + order)."""
    z = np.exp(1j * TAU * frequency)[:, None]
    return np.hstack([np.ones(z.shape), 2 * _real_columns(poles, 1 / (z - poles), 1 / (z - poles.conj())).real])


def akaike(covariance: Floats, poles: Complexes) -> float:
    """Equation 22."""
    modes = _modes(poles, len(covariance) - 1)
    lags, order = modes.shape
    miss = covariance[1:] - modes @ np.linalg.lstsq(modes, covariance[1:])[0]
    return float(2 * order + lags * np.log(miss @ miss / (lags - order) + 1e-300))


def prune(covariance: Floats, poles: Complexes, threshold: float) -> Complexes:
    """The poles whose energy (equation 24, summed in time) is at least `threshold` of the greatest."""
    modes = _modes(poles, 4 * len(covariance))
    parts = modes * np.linalg.lstsq(modes[: len(covariance) - 1], covariance[1:])[0]
    systems = parts[:, : len(poles)].copy()
    systems[:, poles.imag > 0] += parts[:, len(poles) :]
    energy = (systems**2).sum(axis=0)
    return np.asarray(poles[energy >= threshold * energy.max()])


def shanks_spectrum(covariance: Floats, poles: Complexes) -> Floats:
    """The two-sided spectrum of equations 20 and 21, at even steps from 0 to half the sampling rate.

    The paper's can go negative, and is then no ARMA model's. Here the least squares are solved under the condition
    that it does not, through the dual problem (Lawson and Hanson's least-distance programming).
    """
    from scipy.optimize import nnls  # scipy.optimize takes a third of a second to import

    modes, floor = _modes(poles, len(covariance) - 1), _FLOOR * covariance[0]
    design = np.zeros((len(covariance), 1 + modes.shape[1]))
    design[0, 0], design[1:, 1:] = _VARIANCE_WEIGHT, modes
    inverse = np.linalg.pinv(design, rtol=1e-10)
    wanted = np.concatenate([[_VARIANCE_WEIGHT * (covariance[0] - floor)], covariance[1:]])
    limits = (_spectra(poles, _HELD) @ inverse).T
    limits /= np.linalg.norm(limits, axis=0)
    wanted += limits @ nnls(limits, -wanted, maxiter=100 * len(_HELD))[0]
    spectrum = _spectra(poles, _FINE) @ (inverse @ wanted)
    return np.asarray(spectrum + floor - min(spectrum.min(), 0))


def coefficients(spectrum: Floats, poles: Complexes) -> tuple[Floats, Floats, float]:
    """A, B and the noise variance of equation 8, for the spectrum of these poles. B has its zeros inside the circle."""
    ar = np.poly(np.concatenate([poles, poles[poles.imag > 0].conj()])).real
    length = 2 * (len(spectrum) - 1)
    # The causal half of the cepstrum is that of the minimum-phase factor (Kolmogorov's method).
    cepstrum = np.fft.irfft(np.log(spectrum * np.abs(np.fft.rfft(ar, length)) ** 2))
    variance = float(np.exp(cepstrum[0]))
    cepstrum[0] = cepstrum[length // 2 :] = 0
    zeros = np.roots(np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))[: len(ar)])
    excess = np.maximum(np.abs(zeros), 1) ** 2  # the finite grid can leave a zero just outside; reflect it
    return ar, np.poly(zeros / excess).real, variance * float(excess.prod())
