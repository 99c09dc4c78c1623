"""Puts a record through the monitor."""

import math
from collections.abc import Callable, Iterator, Sequence

from onboard.config import Config
from onboard.config.estimator import SHORTEST_WINDOW_S
from onboard.messages.report import Report
from onboard.monitor import Analyser, Step
from onboard.records.logs.raw import RawRecord
from onboard.records.record import Record

_WHOLE_RECORD_S = 3605  # a record up to an hour long gets a single report
_NEVER_S = 1e6


def analyse(
    record: Record | RawRecord,
    config: Config,
    every_s: float | None,
    on_progress: Callable[[float], None] = lambda share: None,
    steps: Sequence[Step] = (),
) -> Iterator[Report]:
    """One report for the whole record, or one for each window of a long one, or one every `every_s`."""
    first, last = record.span
    if every_s is not None:
        monitor = Analyser(config.with_estimator(every_s=every_s), 0.0, steps)
    elif last - first <= _WHOLE_RECORD_S:
        window_s = max(math.floor(10 * (last - first)) / 10, SHORTEST_WINDOW_S)
        monitor = Analyser(config.with_estimator(window_s=window_s, every_s=_NEVER_S), first, steps)
    else:
        monitor = Analyser(config.with_estimator(every_s=config.estimator.window_s), first, steps)
    monitor.advance(first)
    for batch in record.batches():
        yield from monitor.feed(batch)
        on_progress((batch.span[1] - first) / max(last - first, 1))
    yield from monitor.finish()
