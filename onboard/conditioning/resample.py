"""Time-stamped samples to an even 10 Hz."""

from functools import lru_cache

import numpy as np

from onboard.numerics import TAU, Floats
from onboard.numerics.kernels import kernel
from onboard.waves.spectra.welch import SEGMENT_S

RATE_HZ = 10
SEGMENT = round(SEGMENT_S * RATE_HZ)  # samples in one segment of the spectra

_BURST = 0.3  # samples closer than this share of their usual interval were held up and arrived together
_LONGEST_STALL_S = 2.5
_FILTER_HALF_WIDTH = 8  # output samples; with the Kaiser taper below, what would fold under 3 Hz is 70 dB down
_KAISER_BETA = 7.0
_HARMLESS_S = 0.45  # no wave has a crest that fits into a shorter gap
_MOST_OF_A_WAVE = 0.4  # of the mean period: a gap that is shorter cannot hide both a crest and a trough
_AROUND_S = 30.0
_MARGIN = 0.03  # of the range of the samples around a gap: a crest lies a little above its highest sample
_SINGLE_MARGIN = 0.1  # and this far above its neighbours, if it is the one sample that a slow sensor has lost
_FASTEST_TURN = np.radians(30)  # per second; a heading that moves faster is a glitch


def usual_interval(t: Floats) -> float:
    """The time between samples, whether they come evenly or in bursts. It needs two samples."""
    steps = t[1:] - t[:-1]
    if (longest := steps.max()) < 1.001 * steps.min():
        return max(float(longest), 1e-4)
    median = float(np.partition(steps, len(steps) // 2)[len(steps) // 2])
    running = steps[steps < _LONGEST_STALL_S]
    mean = float(running.mean()) if len(running) else median
    return max(median if median > 0.5 * mean else mean, 1e-4)


@kernel
def spread_bursts(t: Floats, interval: float) -> Floats:
    """Strictly rising times, in which samples that arrived together are moved back to when they were taken."""
    spread, start = t.copy(), 0
    for end in range(len(t)):
        if end == len(t) - 1 or t[end + 1] - t[end] >= _BURST * interval:
            step = interval if start == 0 else min(interval, (t[end] - t[start - 1]) / (end - start + 1))
            for i in range(start, end):
                spread[i] = t[end] - (end - i) * step
            start = end + 1
    return spread


@kernel
def unwrap(t: Floats, angle: Floats) -> Floats:
    """An angle made continuous through north. It follows a track of limited speed, so a spike adds no turn."""
    unwrapped, track = angle.copy(), angle[0]
    for i in range(1, len(t)):
        change = (angle[i] - track + np.pi) % TAU - np.pi
        unwrapped[i] = track + change
        reach = _FASTEST_TURN * (t[i] - t[i - 1])
        track += min(max(change, -reach), reach)
    return unwrapped


@kernel
def _spline(t: Floats, x: Floats, wanted: Floats, longest_gap: float) -> Floats:
    """A natural cubic spline through each run of samples, and NaN between the runs and beyond their ends."""
    count = len(t)
    curvature, carry = np.zeros(count), np.zeros(count)
    for i in range(1, count - 1):
        before, after = t[i] - t[i - 1], t[i + 1] - t[i]
        if before <= longest_gap and after <= longest_gap:
            pivot = 2 * (before + after) - before * carry[i - 1]
            bend = 6 * ((x[i + 1] - x[i]) / after - (x[i] - x[i - 1]) / before)
            carry[i], curvature[i] = after / pivot, (bend - before * curvature[i - 1]) / pivot
    for i in range(count - 2, 0, -1):
        curvature[i] -= carry[i] * curvature[i + 1]
    result, i = np.full(len(wanted), np.nan), 0
    for j in range(len(wanted)):
        while i < count - 2 and t[i + 1] < wanted[j]:
            i += 1
        step = t[i + 1] - t[i]
        b = (wanted[j] - t[i]) / step
        if step <= longest_gap and -1e-3 <= b <= 1 + 1e-3:
            a = 1 - b
            bow = (a**3 - a) * curvature[i] + (b**3 - b) * curvature[i + 1]
            result[j] = a * x[i] + b * x[i + 1] + bow * step**2 / 6
    return result


def _bridged(t: Floats, x: Floats, interval: float, longest_gap: float) -> tuple[Floats, Floats]:
    """Fill the gaps of a fast sensor from a fit to both sides. A spline would swing with the noise at the edges."""
    steps = np.diff(t)
    for i in np.flatnonzero((steps > max(4.5 * interval, _HARMLESS_S)) & (steps <= longest_gap))[::-1]:
        middle, gap = (t[i] + t[i + 1]) / 2, steps[i]
        near = np.abs(t - middle) <= gap / 2 + max(gap / 3, 3 * interval)
        degree = 3 if near.sum() >= 6 else 1
        filled = np.linspace(t[i], t[i + 1], round(gap / interval) + 1)[1:-1]
        cubic = np.polyfit(t[near] - middle, x[near], degree)
        t, x = np.insert(t, i + 1, filled), np.insert(x, i + 1, np.polyval(cubic, filled - middle))
    return t, x


@lru_cache(maxsize=8)
def _anti_alias(factor: int) -> Floats:
    lags = np.arange(-_FILTER_HALF_WIDTH * factor, _FILTER_HALF_WIDTH * factor + 1)
    taps = np.sinc(0.9 * lags / factor) * np.kaiser(len(lags), _KAISER_BETA)
    return np.asarray(taps / taps.sum())


def resample(t: Floats, x: Floats, count: int, interval: float, longest_gap: float) -> Floats:
    """`count` samples at 10 Hz from time 0. Gaps up to `longest_gap` seconds are bridged, and longer ones are NaN.

    A faster sensor is low-pass filtered first, without delay.
    """
    if len(t) < 2:
        return np.full(count, np.nan)
    if interval < 0.3:
        t, x = _bridged(t, x, interval, longest_gap)
    factor = int(np.ceil(1 / (RATE_HZ * interval) - 0.15))
    if factor <= 1:
        return _spline(t, x, np.arange(count) / RATE_HZ, longest_gap)
    margin = _FILTER_HALF_WIDTH * factor
    fine = _spline(t, x, np.arange(-margin, (count - 1) * factor + margin + 1) / (RATE_HZ * factor), longest_gap)
    return np.convolve(fine, _anti_alias(factor), "valid")[::factor]


def withdraw_bridges(values: Floats, t: Floats, x: Floats, interval: float) -> list[slice]:
    """Put NaN back into those gaps of `resample`'s result that span much of a wave, or outdo all the waves around.

    It returns the bridges that are left and have a crest or a trough in them. Such a one was never measured, or only
    by a sample at the gap's edge, where a spike cannot be seen.
    """
    steps, peaked = np.diff(t), []
    for i in np.flatnonzero(steps > max(1.5 * interval, _HARMLESS_S)):
        ends = np.floor(t[i] * RATE_HZ + 1.001), np.ceil(t[i + 1] * RATE_HZ - 0.001)
        gap = slice(*np.clip(ends, 0, len(values)).astype(int))
        if not len(bridge := values[gap][np.isfinite(values[gap])]):
            continue
        near, single = x[np.abs(t - t[i]) < _AROUND_S], steps[i] < 2.2 * interval
        too_long = not single and steps[i] > _MOST_OF_A_WAVE * _period(t, x)
        if too_long or _beyond(bridge, near) > (_SINGLE_MARGIN if single else _MARGIN) * np.ptp(near):
            values[gap] = np.nan
        elif _beyond(np.append(bridge, x[i : i + 2]), x.take([i - 1, i + 2], mode="clip")) > 0:
            peaked.append(gap)
    return peaked


def _beyond(values: Floats, others: Floats) -> float:
    return float(max(values.max() - others.max(), others.min() - values.min()))


def _period(t: Floats, x: Floats) -> float:
    """The mean period, from how far the signal moves in half a second: 2 sin(π lag / period) times its rms."""
    moved = np.interp(t + 0.5, t, x) - x
    return float(0.5 * np.pi / np.arcsin(np.clip(moved.std() / (2 * x.std() + 1e-12), 1e-3, 1)))


def hold(t: Floats, x: Floats, count: int, longest_gap: float) -> Floats:
    """A slow signal at 10 Hz from time 0: straight lines between samples, and NaN far from any."""
    if len(t) == 0:
        return np.full(count, np.nan)
    wanted = np.arange(count) / RATE_HZ
    age = wanted - t[np.maximum(np.searchsorted(t, wanted, "right") - 1, 0)]
    return np.where(np.abs(age) <= longest_gap, np.interp(wanted, t, x), np.nan)
