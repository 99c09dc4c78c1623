"""Finds spikes, clusters and frozen values in about a minute of one sensor's samples.

Pascoal et al. (2017, section 3) threshold on the standard deviation. That alone would remove a true extreme wave,
so here a sample must also break away from its neighbours: water and ships get to an extreme gradually, and a bad
contact gets there in one step. Every scale is a quantile, so the glitches do not inflate it.
"""

import numpy as np

from onboard.numerics import Flags, Floats, Integers
from onboard.numerics.kernels import kernel

_FEWEST_SAMPLES = 8
_SLOW_INTERVAL_S = 0.3  # with samples further apart, a real crest can be one sample wide

_FROZEN_SHORTEST_S = 1.5  # a table may repeat a 1 Hz sensor's value for a second
_FROZEN_LONGEST_S = 30.0
_FROZEN_SCALE_S = 18.0  # a signal that moves one step of its resolution in 2 s may rest this long

_GROSS_SIGMAS = 5.0
_CLUSTER_HALF_WIDTH_S = 1.0  # of the running median: clusters up to this long stand out from it
_CLUSTER_FACTOR = 3.5  # times the usual movement in half that time
_ABRUPT = 0.75  # of an excursion's height, covered in one step
_SPIKE_FACTOR = 7.0  # times the usual miss of a cubic through the neighbours


@kernel
def _quantile(values: Floats, fraction: float) -> float:
    """By selection, in linear time. It reorders `values`, and is 0 if there are none."""
    if len(values) == 0:
        return 0.0
    rank, low, high = int(fraction * (len(values) - 1) + 0.5), 0, len(values) - 1
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        low, high = (i if j < rank else low), (j if rank < i else high)
    return float(values[rank])


@kernel
def _movements(x: Floats, lag: int) -> Floats:
    """The sizes of the changes over `lag` samples, leaving out those that are nil."""
    sizes, count = np.empty(len(x)), 0
    for i in range(lag, len(x)):
        if x[i] != x[i - lag]:
            sizes[count] = abs(x[i] - x[i - lag])
            count += 1
    return sizes[:count]


@kernel
def _frozen(x: Floats, interval: float, resolution: float) -> Flags:
    """Runs of one value that last longer than a signal this lively would rest at a crest."""
    movement = _quantile(_movements(x, max(round(2 / interval), 1)), 0.5)
    patience = _FROZEN_SCALE_S * np.sqrt(resolution / movement) if movement > 0 else _FROZEN_LONGEST_S
    longest = max(min(max(patience, _FROZEN_SHORTEST_S), _FROZEN_LONGEST_S) / interval, 4.0)
    frozen, start = np.zeros(len(x), np.bool_), 0
    for i in range(1, len(x) + 1):
        if i == len(x) or x[i] != x[start]:
            frozen[start:i] = i - start >= longest
            start = i
    return frozen


@kernel
def _range(x: Floats, centre: int, reach: int) -> float:
    """The range of the samples around `centre`, without that one."""
    low, high = np.inf, -np.inf
    for i in range(max(centre - reach, 0), min(centre + reach + 1, len(x))):
        if i != centre:
            low, high = min(low, x[i]), max(high, x[i])
    return high - low


@kernel
def _abrupt(x: Floats, miss: Floats, outside: Flags, surroundings: int) -> Flags:
    """The runs of `outside` that hold a sudden step, and dwarf this many samples on each side."""
    bad, start = np.zeros(len(x), np.bool_), 0
    while start < len(x):
        end, height, step, beside = start, 0.0, 0.0, 0.0
        while end < len(x) and outside[end]:
            height = max(height, miss[end])
            end += 1
        if end > start:
            for i in range(max(start, 1), min(end + 1, len(x))):
                step = max(step, abs(x[i] - x[i - 1]))
            for i in range(max(start - surroundings, 0), min(end + surroundings, len(x))):
                beside = beside if outside[i] else max(beside, miss[i])
            bad[start:end] = step > _ABRUPT * height and beside < 0.4 * height
        start = end + 1
    return bad


@kernel
def _running_median(x: Floats, half: int, first: int) -> Floats:
    """Of each sample from `first` on and the `half` to each side of it, which are kept in order as they pass."""
    median, ordered = x.copy(), np.empty(2 * half + 2)
    low = high = max(first - half, 0)
    for i in range(first, len(x)):
        while high < min(i + half + 1, len(x)):
            place = high - low
            while place > 0 and ordered[place - 1] > x[high]:
                ordered[place] = ordered[place - 1]
                place -= 1
            ordered[place] = x[high]
            high += 1
        if low < i - half:
            for place in range(high - low - 1):
                ordered[place] = ordered[place] if ordered[place] < x[low] else ordered[place + 1]
            low += 1
        median[i] = ordered[(high - low) // 2]
    return median


@kernel
def _clusters(x: Floats, interval: float, floor: float, first: int) -> Flags:
    """Abrupt departures from a running median, from sample `first` on."""
    half = max(round(_CLUSTER_HALF_WIDTH_S / interval), 2)
    limit = max(_CLUSTER_FACTOR * _quantile(_movements(x, half // 2), 0.8), floor)
    median = _running_median(x, half, first)
    miss, outside = np.empty(len(x)), np.empty(len(x), np.bool_)
    for i in range(len(x)):
        miss[i] = abs(x[i] - median[i])
        outside[i] = miss[i] > limit and miss[i] > 0.3 * _range(median, i, 2 * half)
    return _abrupt(x, miss, outside, 0)


@kernel
def _spikes(t: Floats, x: Floats, interval: float, floor: float) -> Flags:
    """Single samples that a cubic through their four neighbours misses by far."""
    miss = np.zeros(len(x))
    for i in range(2, len(x) - 2):
        if t[i + 2] - t[i - 2] < 8 * interval:
            expected, looseness = 0.0, 0.25
            for j in range(i - 2, i + 3):
                if j != i:
                    term = x[j]
                    for m in range(i - 2, i + 3):
                        if m != i and m != j:
                            term *= (t[i] - t[m]) / (t[j] - t[m])
                    expected += term
                    looseness *= abs(t[i] - t[j]) / interval
            miss[i] = abs(x[i] - expected)
            if interval > _SLOW_INTERVAL_S:  # beside a gap a true wave is missed by more, as Lagrange's remainder says
                miss[i] /= max(looseness, 1.0)
    limit = max(_SPIKE_FACTOR * _quantile(miss.copy(), 0.65), floor)
    bad = np.zeros(len(x), np.bool_)
    for i in range(2, len(x) - 2):
        worst = miss[i] > limit and miss[i] >= max(miss[i - 2], miss[i - 1], miss[i + 1], miss[i + 2])
        bad[i] = worst and miss[i] > 0.45 * _range(x, i, 3)
    return bad


def _sound_samples(t: Floats, x: Floats, kept: Integers, interval: float, floor: float, since: float) -> Integers:
    values = x[kept]
    miss = np.abs(values - _quantile(values.copy(), 0.5))
    sigma = _quantile(miss.copy(), 0.68)
    slow = interval > _SLOW_INTERVAL_S
    outside = miss > max(_GROSS_SIGMAS * sigma, floor)
    if outside.any():
        kept = kept[~_abrupt(values, miss, outside, 3 if slow else 0)]
    if not slow:
        kept = kept[~_clusters(x[kept], interval, floor, int(np.searchsorted(t[kept], since)))]
    for _ in range(3):  # a spike hides a smaller one beside it
        if not (spikes := _spikes(t[kept], x[kept], interval, max(floor, 0.5 * sigma))).any():
            break
        kept = kept[~spikes]
    return kept


def screen_waves(t: Floats, x: Floats, interval: float, floor: float, since: float) -> tuple[Flags, Flags]:
    """Which samples of an oscillating signal are sound, and which are frozen.

    `interval` is the usual time between samples. Departures below `floor` are never glitches. Samples before the
    time `since` only set the scales, and the verdict on them is incomplete.
    """
    steps = _movements(x, 1)
    resolution = float(steps.min()) if len(steps) > _FEWEST_SAMPLES else 0.0
    frozen = _frozen(x, interval, resolution)
    kept: Integers = np.flatnonzero(~frozen)
    if len(kept) >= _FEWEST_SAMPLES:
        kept = _sound_samples(t, x, kept, interval, max(floor, 3 * resolution), since)
    sound = np.zeros(len(x), bool)
    sound[kept] = True
    return sound, frozen


def screen_steady(t: Floats, x: Floats, interval: float, floor: float, since: float) -> Flags:
    """Which samples of a slow signal, such as heading or speed, are sound. It may rightly be constant."""
    if len(x) < 5 or np.ptp(x) < floor:
        return np.ones(len(x), bool)
    return ~_clusters(x, interval, floor, int(np.searchsorted(t, since)))
