"""The transform of a segment that has gaps. What is put into a gap here shapes a spectrum, and is never a sample.

Zeros in a gap would leak the peak's energy over all frequencies, where a hull model takes it for short waves. So the
gap gets the conditional mean of a Gaussian process with the segment's own spectrum, found by iteration. That gives the
spectrum's shape. Its size is the variance of the sound samples alone.
"""

from typing import NamedTuple

import numpy as np

from onboard.numerics import Complexes, Flags, Floats, Integers

LEAST_SOUND = 0.4  # of a taper's weight. With less, the resolution is no longer that of the segment
_REACH = 1 / 20  # of a segment: further than this from a sound sample, the conditional mean is taken to be 0
_FORESEEN = 1 / 40  # of a segment: within this, it is close to the truth
_MOST_UNKNOWNS = 800  # bounds the cost, which goes with their cube
_ROUNDS = 3
_FLOOR = 1e-5  # of the peak density. Without it, noise at a gap's edges would swing the fill
_SMOOTHING = np.hanning(9)[1:-1]  # of the periodogram, over bins
_LEVEL_RUN = 1 / 8  # of a segment: an unbroken run this long has a level of its own
_STEP = 1.5  # standard deviations, between the levels of two runs: the sensor has come back with a new zero


class Gapped(NamedTuple):
    transform: Complexes  # (bins,), as `rfft` of the tapered segment less its mean
    sound: float  # the share of the taper's weight that was measured
    blind: float  # the share that lies so deep in gaps that it is not known at all


def _depth(sound: Flags) -> Integers:
    """How far each sample is from a sound one."""
    index, far = np.arange(len(sound)), 2 * len(sound)
    before = np.maximum.accumulate(np.where(sound, index, -far))
    after = np.minimum.accumulate(np.where(sound, index, far)[::-1])[::-1]
    return np.asarray(np.minimum(index - before, after - index))


def _levelled(segment: Floats, sound: Flags) -> Floats:
    """The segment about its mean, with 0 in the gaps."""
    edges = np.flatnonzero(np.diff(sound, prepend=False, append=False)).reshape(-1, 2)
    values = segment.copy()
    runs = sorted((values[start:end] for start, end in edges), key=len, reverse=True)
    for run in runs[1:]:
        if len(run) >= _LEVEL_RUN * len(values) and abs(step := run.mean() - runs[0].mean()) > _STEP * runs[0].std():
            run -= step
    return np.where(sound, values - values[sound].mean(), 0)


def _filled(tapered: Floats, unknown: Integers) -> Complexes:
    """The transform X of least Σ |X|² / S that keeps the known samples."""
    known = transform = np.fft.rfft(tapered)
    lags, filled = np.abs(unknown[:, None] - unknown), tapered.copy()
    for _ in range(_ROUNDS):
        density = np.convolve(np.abs(transform) ** 2, _SMOOTHING)[len(_SMOOTHING) // 2 :][: len(known)]
        weight = 1 / (density / density.max() + _FLOOR)
        precision, pull = np.fft.irfft([weight, weight * known], len(tapered))
        filled[unknown] = np.linalg.solve(precision[lags], -pull[unknown])
        transform = np.fft.rfft(filled)
    return transform


def gapped_transform(segment: Floats, taper: Floats) -> Gapped | None:
    """For (samples,) with NaN in the gaps. None if too little of it is sound."""
    sound, weight = np.isfinite(segment), taper**2 / (taper @ taper)
    if (share := float(weight @ sound)) < LEAST_SOUND:
        return None
    tapered, depth = _levelled(segment, sound) * taper, _depth(sound)
    blind = float(weight @ (depth > _FORESEEN * len(segment)))
    if not (energy := tapered @ tapered):
        return Gapped(np.fft.rfft(tapered), share, blind)
    unknown = np.flatnonzero((depth > 0) & (depth <= max(_REACH * len(segment), 1)))
    transform = _filled(tapered, unknown[np.argsort(depth[unknown], kind="stable")[:_MOST_UNKNOWNS]])
    filled = np.fft.irfft(transform, len(segment))
    return Gapped(transform * np.sqrt(energy / share / (filled @ filled)), share, blind)
