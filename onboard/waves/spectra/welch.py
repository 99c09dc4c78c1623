"""Welch's averaged periodogram with a Hann taper (Rossi et al. 2020, equations 3 and 4), kept up as data come."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.numerics import TAU, Complexes, Flags, Floats, Integers
from onboard.waves.spectra.gaps import gapped_transform
from onboard.waves.spectra.spectrum import Spectrum, as_channels, one_sided, sum_products, tapered

_HALF_POWER_BINS = 1.44  # of a Hann taper (Rossi et al. 2020, section 3.2)
_AT_ONCE = 8  # segments are transformed together, up to so many that they still fit in the processor's cache
_UNLIKE = 0.1  # channels whose blind shares of a segment differ by more have lost their coherence

SEGMENT_S = 128.0  # resolves a swell's peak, and leaves some twenty segments in 20 minutes


@dataclass(frozen=True)
class Segments:
    """The segments of a window, oldest first, scaled so that |transform|² is a one-sided density."""

    start: Integers  # (segments,): the number of each one's first sample
    transforms: Complexes  # (segments, channels, bins)
    whole: Flags  # (segments, channels): the channel has a transform, and one that goes with the others'
    sound: Floats  # (segments, channels): the share of it that was measured, which is what it should weigh


class RollingWelch:
    """Transforms each segment once, when its last sample comes, and forgets it when it leaves the window.

    Lengths are in samples. Segments start at sample numbers that are multiples of `hop`. A segment with NaN in it
    counts for as much of it as is sound (see `gaps`), or not at all if that is little.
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
        self._sound, self._blind = np.zeros((2, slots, channels))
        self._spectra: dict[tuple[int, ...], Spectrum | None] = {}
        shifts = range(0, length, hop)
        overlap = np.array([self.taper[shift:] @ self.taper[: length - shift] for shift in shifts])
        self._covariance = (overlap / overlap[0]) ** 2  # of two segments, by the hops between them
        self._end = first
        self._next = -(-first // hop) * hop
        self._tail: Floats = np.empty((channels, 0))

    def push(self, block: Floats) -> None:
        """Append (channels, samples)."""
        samples = np.concatenate([self._tail, block], axis=1)
        current = self._current()
        self._end += block.shape[1]
        if self._next + self.length <= self._end or (current != self._current()).any():
            self._spectra.clear()
        origin = self._end - samples.shape[1]
        while (due := (self._end - self.length - self._next) // self.hop + 1) > 0:
            count = min(due, _AT_ONCE, len(self._start))
            self._transform(samples[:, self._next - origin :][:, : self.length + (count - 1) * self.hop], count)
            self._next += count * self.hop
        self._tail = samples[:, self._next - origin :]

    def revise(self, block: Floats) -> None:
        """Replace the last samples by (channels, samples), for the segments that are still to be transformed."""
        if count := min(block.shape[1], self._tail.shape[1]):
            self._tail[:, -count:] = block[:, -count:]

    def segments(self, channels: Sequence[int], bins: int) -> Segments:
        """The lowest bins of the segments that any of these channels has."""
        slots = np.flatnonzero(self._current() & self._sound[:, channels].any(axis=1))
        slots = slots[np.argsort(self._start[slots])]
        sound, blind = self._sound[slots][:, channels], self._blind[slots][:, channels]
        whole = sound > 0
        if blind.any():
            ranked = np.sort(np.where(whole, blind, np.inf), axis=1)
            usual = ranked[np.arange(len(slots)), (whole.sum(axis=1) - 1) // 2]
            whole &= np.abs(blind - usual[:, None]) <= _UNLIKE
        transforms = self._transforms[:, :, :bins][np.ix_(slots, np.array(channels))]
        return Segments(self._start[slots], transforms, whole, sound * whole)

    def spectrum(self, channels: Sequence[int]) -> Spectrum | None:
        """The average over the segments that all these channels have, or None if there is none."""
        if (key := tuple(channels)) not in self._spectra:
            self._spectra[key] = self._average(list(channels))
        return self._spectra[key]

    def _transform(self, stretch: Floats, count: int) -> None:
        """The next `count` segments, which make up this stretch."""
        starts = self.hop * np.arange(count)
        slots = (self._next + starts) // self.hop % len(self._start)
        self._start[slots], self._sound[slots], self._blind[slots] = self._next + starts, 0, 0
        segments = np.lib.stride_tricks.sliding_window_view(stretch, self.length, axis=1)[:, :: self.hop]
        gaps = np.isnan(stretch)
        missing = np.repeat(self.length * gaps[:, :1], count, axis=1)
        for channel in np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1)):
            missing[channel] = np.isnan(segments[channel]).sum(axis=1)
        channels, whole = np.nonzero(missing == 0)
        transforms = np.fft.rfft(tapered(segments[channels, whole], self.taper[None])[0])
        self._transforms[slots[whole], channels], self._sound[slots[whole], channels] = transforms * self._scale, 1
        for channel, index in np.argwhere((missing > 0) & (missing < self.length)):
            if gapped := gapped_transform(segments[channel, index], self.taper):
                place = slots[index], channel
                self._transforms[place] = gapped.transform * self._scale
                self._sound[place], self._blind[place] = gapped.sound, gapped.blind

    def _average(self, channels: list[int]) -> Spectrum | None:
        weight = self._current() * self._sound[:, channels].min(axis=1)
        if not len(slots := np.flatnonzero(weight)):
            return None
        slots = slots[np.argsort(self._start[slots])]
        start, sound = self._start[slots], weight[slots]
        return Spectrum(
            frequency_hz=self.frequency_hz,
            cross=sum_products(self._transforms, np.array(channels), weight / sound.sum()),
            bandwidth_hz=_HALF_POWER_BINS * self.rate_hz / self.length,
            relative_uncertainty=self._uncertainty(start, sound),
            duration_s=float(sound.sum() * (self.hop + (self.length - self.hop) / len(sound))) / self.rate_hz,
            smoothing="bell",
        )

    def _current(self) -> Flags:
        return self._start >= self._end - self._window

    def _uncertainty(self, start: Integers, sound: Floats) -> float:
        """Two segments covary as the square of their tapers' overlap (Welch 1967), which also holds across gaps.

        The variance is then raised in proportion to what is missing within them.
        """
        present = np.bincount((start - start[0]) // self.hop).astype(float)
        variance = 2 * present @ np.convolve(present, self._covariance)[: len(present)] - len(start)
        return float(np.sqrt(variance / (sound.sum() * len(start))))


def welch(samples: ArrayLike, rate_hz: float, *, segment_s: float = SEGMENT_S, overlap: float = 0.5) -> Spectrum:
    """Welch spectra of an evenly sampled record, shape (samples,) or (channels, samples), with NaN in its gaps.

    S(f) = 2 mean |Σ w x exp(-2πi f t)|² / (rate Σ w²), in units² per Hz, over segments of `segment_s` that share
    `overlap` of their length. w is a Hann taper, and each mean is removed (Rossi et al. 2020, equations 3, 4).
    A segment with gaps counts for its sound part, if that is at least 40 % of it.
    """
    record = as_channels(samples, rate_hz)
    if not (0 <= overlap < 1 and 4 <= segment_s * rate_hz < np.inf):
        raise InputError("a segment needs at least 4 samples, and an overlap from 0 to below 1")
    length = round(segment_s * rate_hz)
    hop = length - int(overlap * length)
    rolling = RollingWelch(len(record), rate_hz, length=length, hop=hop, window=record.shape[1])
    rolling.push(record)
    if (spectrum := rolling.spectrum(range(len(record)))) is None:
        raise InputError(f"the record has no segment of {segment_s:g} s that is sound enough; use a shorter segment_s")
    return spectrum
