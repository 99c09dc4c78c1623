"""The next seconds of her motions, from a Kalman filter on oscillators at the frequencies that she is moving at.

The states are the amplitudes of one undamped oscillator for each bin of the measured cross-spectra, which are their
prior, and a level for each motion. They are updated with the last half minute in one step, and run forward. The gain
depends on the spectra alone and is found from their transform, the covariance, so a forecast costs one product.
"""

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.numerics import Flags, Floats, Integers
from onboard.waves.spectra.spectrum import Spectrum, one_sided

MEMORY = 30 * RATE_HZ
AHEAD_S = 10

_STEP = 5  # samples between those that are used; ship motions have nothing near 1 Hz
_NOISE_SHARE = 1e-4  # of a motion's variance is added as white noise, for what the spectra have not seen
_COHERENCE = 0.995  # measured coherence is biased high
_OUTLIER = 6.0  # standard deviations between a sample and what all the others say of it
_SIGMA_PER_MEDIAN = 1.48  # of the size of a normal deviate
_MOST_OUTLIERS = 4
_MOST_MISSING = 0.3


class Forecaster:
    def __init__(self, spectrum: Spectrum, interval_s: float) -> None:
        """`spectrum` is of the motions at 10 Hz, and `interval_s` is between the samples of their slowest sensor."""
        channels, _, bins = spectrum.cross.shape
        length = 2 * (bins - 1)
        # covariance[i, j, n] is the mean of xi(t) xj(t + n)
        covariance = np.fft.irfft(spectrum.cross / one_sided(length)) * RATE_HZ
        self._scale = np.sqrt(np.diagonal(covariance[..., 0])) + 1e-9
        same = np.eye(channels)[..., None]
        covariance *= (same + _COHERENCE * (1 - same)) / np.outer(self._scale, self._scale)[..., None]
        covariance += same  # the levels

        def between(rows: Integers, columns: Integers) -> Floats:
            blocks = covariance[:, :, columns - rows[:, None]]
            return blocks.transpose(0, 2, 1, 3).reshape(channels * len(rows), -1)

        self._past = np.arange(0, -MEMORY - 1, -max(_STEP, round(interval_s * RATE_HZ)))
        identity = np.eye(channels * len(self._past))
        self._precision = np.linalg.inv(between(self._past, self._past) + _NOISE_SHARE * identity)
        self._onward = between(RATE_HZ * np.arange(1, AHEAD_S + 1), self._past)

    def forecast(self, samples: Floats) -> Floats | None:
        """(channels, `AHEAD_S`) from (channels, more than `MEMORY`) at 10 Hz. None if too much of that is NaN."""
        past = samples[:, self._past - 1]
        missing = np.isnan(past)
        past[missing], count = 0, len(self._past) - missing.sum(axis=1, keepdims=True)
        if count.min() < (1 - _MOST_MISSING) * len(self._past):
            return None
        level, scale = past.sum(axis=1, keepdims=True) / count, self._scale[:, None]
        values, missing = ((past - level) / scale).ravel(), missing.ravel()
        for _ in range(_MOST_OUTLIERS + 1):
            weights, surprise = self._weigh(values, missing)
            # In a sea that has just changed every sample surprises, and none of them is a spike.
            if (worst := surprise.max()) < _OUTLIER or worst < _OUTLIER * _SIGMA_PER_MEDIAN * np.median(surprise):
                return np.asarray(level + scale * (self._onward @ weights).reshape(len(past), -1))
            missing[surprise.argmax()] = True
        return None

    def _weigh(self, values: Floats, missing: Flags) -> tuple[Floats, Floats]:
        """The samples that are there times their inverse covariance, and each one's distance from the others' fit."""
        weights, certainty = self._precision @ np.where(missing, 0, values), np.diagonal(self._precision)
        if missing.any():
            rows = self._precision[missing]
            shares = np.linalg.solve(rows[:, missing], rows)
            weights, certainty = weights - weights[missing] @ shares, certainty - (rows * shares).sum(axis=0)
        return weights, np.abs(weights) / np.sqrt(np.where(missing, np.inf, certainty))
