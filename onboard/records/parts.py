"""Cuts a record into parts, each of which a monitor of its own analyses.

The cuts depend on the record alone, and no state passes between parts. So the reports are the same however many
processes share them. A part that goes on from another is led in by the window before it, which fills the filters and
gives the estimator, its continuity check and the roll-period tracker a first estimate.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from onboard.conditioning.stream import LOOK_AHEAD_S
from onboard.config import Config
from onboard.config.estimator import SHORTEST_WINDOW_S
from onboard.records.stretches import Span, stretches_of

_WHOLE_RECORD_S = 3605  # a stretch up to an hour long gets a single report
_NEVER_S = 1e6
_LONGEST_PART_S = 4 * 3600 + 5  # a lead-in of 20 minutes is then a twelfth of the work


@dataclass(frozen=True)
class RecordPart:
    """Reports fall at `origin` plus multiples of the configured `every_s`, and are wanted in (`after`, `until`]."""

    config: Config
    origin: float
    span: Span  # of the data that it needs
    after: float = -math.inf
    until: float = math.inf  # infinite if the data end here, and get a last report


def whole(config: Config, span: Span, every_s: float | None) -> RecordPart:
    """One report for all of it, or one for each window if it is long, or one every `every_s`."""
    first, last = span
    if every_s is not None:
        return RecordPart(config.with_estimator(every_s=every_s), 0.0, span)
    if last - first > _WHOLE_RECORD_S:
        return RecordPart(config.with_estimator(every_s=config.estimator.window_s), first, span)
    window_s = max(math.floor(10 * (last - first)) / 10, SHORTEST_WINDOW_S)
    return RecordPart(config.with_estimator(window_s=window_s, every_s=_NEVER_S), first, span)


def _cut(part: RecordPart, runs: list[Span]) -> list[RecordPart]:
    """An even number of parts with equal shares of the data, cut where reports fall due."""
    (first, last), settings = part.span, part.config.estimator
    edges = np.clip(runs, first, last).ravel()
    covered = np.cumsum(np.diff(edges, prepend=first) * (np.arange(len(edges)) % 2))
    if covered[-1] <= _LONGEST_PART_S:
        return [part]
    count, step = 2 * math.ceil(covered[-1] / _LONGEST_PART_S / 2), round(settings.every_s, 1)
    times = np.interp(covered[-1] * np.arange(1, count) / count, covered, edges)
    origin = math.floor(10 * part.origin + 1e-3) / 10
    cuts = sorted({origin + step * round((time - origin) / step) for time in times.tolist()})
    cuts = [cut for cut in cuts if first < cut < last - max(step, 2 * LOOK_AHEAD_S)]
    return [
        RecordPart(
            part.config,
            part.origin,
            (max(first, after - settings.window_s), min(last, until + LOOK_AHEAD_S + 1)),
            after,
            until,
        )
        for after, until in pairwise([-math.inf, *cuts, math.inf])
    ]


def parts_of(runs: list[Span], config: Config, every_s: float | None, *, unbroken: bool) -> list[RecordPart]:
    """Rolling reports run on through any pause, as on the bridge. With `unbroken`, no stretch is cut."""
    spans = stretches_of(runs) if every_s is None else [(runs[0][0], runs[-1][1])]
    wholes = [whole(config, span, every_s) for span in spans]
    return wholes if unbroken else [piece for part in wholes for piece in _cut(part, runs)]
