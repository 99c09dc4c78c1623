"""Finds the stretches of a record that has time between its bursts or its files."""

import logging
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from onboard.numerics import Floats

log = logging.getLogger(__name__)

Span = tuple[float, float]

_PAUSE_S = 30.0  # a shorter silence is a dropout, and is never the end of a stretch
_BREAK_S = 600.0  # a longer one always is
_LONG_PAUSE_S = 120.0  # from this on it is, if it parts regular bursts or if both sides last `_BURST_S`
_BURST_S = 480.0  # 1024 samples at 2 Hz take 512 s. A shorter pause parts only regular bursts that are this long
_ALIKE_S = 2.0  # regular bursts differ in length by less than this
_STRAY_S = 10.0  # a few rows with a wrong date


def runs_of(times: Floats) -> list[Span]:
    """The spans within which these times have no pause."""
    times = np.sort(times)
    ends = np.flatnonzero(np.diff(times) >= _PAUSE_S)
    return list(zip(times[np.append(0, ends + 1)].tolist(), times[np.append(ends, -1)].tolist(), strict=True))


def joined(spans: Iterable[Span], pause_s: float = _PAUSE_S) -> list[Span]:
    """In order, with those made one that have no pause between them."""
    runs: list[Span] = []
    for first, last in sorted(spans):
        if runs and first - runs[-1][1] < pause_s:
            runs[-1] = runs[-1][0], max(runs[-1][1], last)
        else:
            runs.append((first, last))
    return runs


def are_bursts(runs: list[Span]) -> bool:
    """Whether several are of one length. The first and the last may be cut short."""
    if len(runs) < 3:
        return False
    lengths = np.diff(runs)[:, 0]
    return bool((np.abs(lengths - np.median(lengths)) < _ALIKE_S).sum() >= max(3, len(runs) - 2))


def stretches_of(runs: list[Span]) -> list[Span]:
    """The spans that are each reported on by themselves. `runs` are `joined`."""
    if not (are_bursts(runs) and np.median(np.diff(runs)) >= _BURST_S):
        runs = joined(runs, _LONG_PAUSE_S)
    if not (kept := [(first, last) for first, last in runs if last - first >= _STRAY_S]):
        return [(runs[0][0], runs[-1][1])]
    if strays := len(runs) - len(kept):
        log.warning("samples at %d stray times, minutes or more from all the others, are left out", strays)
    lengths, regular = np.diff(kept)[:, 0], are_bursts(kept)
    stretches = kept[:1]
    for (first, last), sides in zip(kept[1:], pairwise(lengths), strict=True):
        if regular or first - stretches[-1][1] >= _BREAK_S or min(sides) >= _BURST_S:
            stretches.append((first, last))
        else:
            stretches[-1] = stretches[-1][0], last
    return stretches
