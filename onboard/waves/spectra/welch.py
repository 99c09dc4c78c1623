"""Welch's averaged periodogram with a Hann taper (Rossi et al. 2020, equations 3 and 4), kept up as data come."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import TAU, Complexes, Flags, Floats, Integers
from onboard.waves.spectra.spectrum import Spectrum, as_channels, one_sided, sum_products, tapered

_HALF_POWER_BINS = 1.44  # of a Hann taper (Rossi et al. 2020, section 3.2)

SEGMENT_S = 128.0  # resolves a swell's peak, and leaves some twenty segments in 20 minutes


@dataclass(frozen=True)
class Segments:
    """The segments of a window, oldest first, scaled so that |transform|² is a one-sided density."""

    start: Integers  # (segments,): the number of each one's first sample
    transforms: Complexes  # (segments, channels, bins)
    whole: Flags  # (segments, channels): the channel had no missing sample


class RollingWelch:
    """Transforms each segment once, when its last sample comes, and forgets it when it leaves the window.

    Lengths are in samples. Segments start at sample numbers that are multiples of `hop`. A segment with a NaN in a
    channel is left out of every spectrum that involves that channel.
    """

    def __init__(self, channels: int, rate_hz: float, *, length: int, hop: int, window: int, first: int = 0) -> None:
        self.rate_hz, self.length, self.hop = rate_hz, length, hop
        self.frequency_hz = np.fft.rfftfreq(length, 1 / rate_hz)
        self.taper = 0.5 - 0.5 * np.cos(TAU * np.arange(length) / length)
        self._window = window
        self._scale = np.sqrt(one_sided(length) / (rate_hz * (self.taper**2).sum()))
        slots = max(window - length, 0) // hop + 1
        self._start = np.zeros(slots, np.int64)
        self._transforms = np.zeros((slots, channels, len(self.frequency_hz)), complex)
        self._whole = np.zeros((slots, channels), bool)
        self._end = first
        self._next = -(-first // hop) * hop
        self._tail: Floats = np.empty((channels, 0))

    def push(self, block: Floats) -> None:
        """Append (channels, samples)."""
        samples = np.concatenate([self._tail, block], axis=1)
        self._end += block.shape[1]
        origin = self._end - samples.shape[1]
        while self._next + self.length <= self._end:
            segment = samples[:, self._next - origin :][:, : self.length]
            slot = self._next // self.hop % len(self._start)
            whole = ~np.isnan(segment.sum(axis=1))
            self._start[slot], self._whole[slot] = self._next, whole
            self._transforms[slot, whole] = np.fft.rfft(tapered(segment[whole], self.taper[None])[0]) * self._scale
            self._next += self.hop
        self._tail = samples[:, self._next - origin :]

    def revise(self, block: Floats) -> None:
        """Replace the last samples by (channels, samples), for the segments that are still to be transformed."""
        if count := min(block.shape[1], self._tail.shape[1]):
            self._tail[:, -count:] = block[:, -count:]

    def segments(self, channels: Sequence[int], bins: int) -> Segments:
        """The lowest bins of the segments in which any of these channels is whole."""
        slots = np.flatnonzero(self._current() & self._whole[:, channels].any(axis=1))
        slots = slots[np.argsort(self._start[slots])]
        return Segments(
            self._start[slots],
            self._transforms[:, :, :bins][np.ix_(slots, np.array(channels))],
            self._whole[slots][:, channels],
        )

    def spectrum(self, channels: Sequence[int]) -> Spectrum | None:
        """The average over the segments in which all these channels are whole, or None if there is none."""
        used = self._current() & self._whole[:, channels].all(axis=1)
        if not used.any():
            return None
        every = list(channels) == list(range(self._whole.shape[1]))
        transforms = self._transforms if every else np.ascontiguousarray(self._transforms[:, channels])
        start = np.sort(self._start[used])
        return Spectrum(
            frequency_hz=self.frequency_hz,
            cross=sum_products(transforms, used) / len(start),
            bandwidth_hz=_HALF_POWER_BINS * self.rate_hz / self.length,
            relative_uncertainty=self._uncertainty(start),
            duration_s=float(self.length + np.minimum(np.diff(start), self.length).sum()) / self.rate_hz,
            smoothing="bell",
        )

    def _current(self) -> Flags:
        return self._start >= self._end - self._window

    def _uncertainty(self, start: Integers) -> float:
        """Two segments covary as the square of their tapers' overlap (Welch 1967), which also holds across gaps."""
        variance = float(len(start))
        for shift in range(self.hop, self.length, self.hop):
            pairs = np.count_nonzero(
                start[np.minimum(np.searchsorted(start, start + shift), len(start) - 1)] == start + shift
            )
            variance += (
                2 * int(pairs) * float(self.taper[shift:] @ self.taper[:-shift] / (self.taper @ self.taper)) ** 2
            )
        return float(np.sqrt(variance) / len(start))


def welch(samples: ArrayLike, rate_hz: float, *, segment_s: float = SEGMENT_S, overlap: float = 0.5) -> Spectrum:
    """Welch spectra of an evenly sampled record, shape (samples,) or (channels, samples), with NaN in its gaps.

    S(f) = 2 mean |Σ w x exp(-2πi f t)|² / (rate Σ w²), in units² per Hz, over segments of `segment_s` that share
    `overlap` of their length. w is a Hann taper, and each mean is removed (Rossi et al. 2020, equations 3, 4).
    """
    record = as_channels(samples, rate_hz)
    if not (0 <= overlap < 1 and 4 <= segment_s * rate_hz < np.inf):
        raise InputError("a segment needs at least 4 samples, and an overlap from 0 to below 1")
    length = round(segment_s * rate_hz)
    hop = length - int(overlap * length)
    rolling = RollingWelch(len(record), rate_hz, length=length, hop=hop, window=record.shape[1])
    rolling.push(record)
    if (spectrum := rolling.spectrum(range(len(record)))) is None:
        raise InputError(f"the record has no whole segment of {segment_s:g} s; use a shorter segment_s")
    return spectrum
