"""Puts a record through the monitor."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.estimator import SHORTEST_WINDOW_S
from onboard.guidance.journal import EventFinder
from onboard.learning.memory import Memory
from onboard.messages.journal import Event
from onboard.messages.report import Report
from onboard.monitor import ExtendedMonitor, Monitor, Step
from onboard.records.logs.raw import RawRecord
from onboard.records.record import Record

_WHOLE_RECORD_S = 3605  # a record up to an hour long gets a single report
_NEVER_S = 1e6
_WATCHED_S = 1200


def analyse(
    record: Record | RawRecord,
    config: Config,
    every_s: float | None,
    on_progress: Callable[[float], None] = lambda share: None,
    steps: Sequence[Step] = (),
    on_events: Callable[[list[Event]], None] | None = None,
) -> Iterator[Report]:
    """One report for the whole record, or one for each window of a long one, or one every `every_s`.

    With `on_events` the reports have guidance, and it is given the events of each, in the same order.
    """
    first, last = record.span
    if every_s is not None:
        config, origin = config.with_estimator(every_s=every_s), 0.0
    elif last - first <= _WHOLE_RECORD_S:
        window_s = max(math.floor(10 * (last - first)) / 10, SHORTEST_WINDOW_S)
        config, origin = config.with_estimator(window_s=window_s, every_s=_NEVER_S), first
    else:
        config, origin = config.with_estimator(every_s=config.estimator.window_s), first
    finder = EventFinder()

    def journal(report: Report, window: Window) -> Report:
        """A raw log also says what was acknowledged."""
        events = finder.of_report(report)
        for code in record.acknowledged_by(report.time.timestamp()) if isinstance(record, RawRecord) else ():
            if alerts := monitor.acknowledge_code(code):
                events += finder.of_alerts(alerts, report.time)
        if on_events:
            on_events(events)
        return report

    monitor = ExtendedMonitor(config, report_origin=origin, guidance=bool(on_events), steps=[*steps, journal])
    if isinstance(record, RawRecord) and monitor.hull:
        for adoption in record.adoptions():
            monitor.hull.adopt(adoption if config.learning.enabled else replace(adoption, hull=None, reversed=None))
    return _reports(record, monitor, on_progress)


def watches_of(
    record: Record | RawRecord, config: Config, on_progress: Callable[[float], None]
) -> tuple[Memory, dict[str, float]]:
    """The watches that are worth learning from, and the seconds that were left out, by cause."""
    memory, config = Memory(), config.with_estimator(window_s=_WATCHED_S, every_s=_WATCHED_S)
    monitor = ExtendedMonitor(
        config, report_origin=record.span[0], guidance=False, on_watch=memory.add, estimating=False
    )
    for _ in _reports(record, monitor, on_progress):
        pass
    return memory, monitor.watch_keeper.left_out_s


def _reports(record: Record | RawRecord, monitor: Monitor, on_progress: Callable[[float], None]) -> Iterator[Report]:
    first, last = record.span
    monitor.advance(first)
    for batch in record.batches():
        yield from monitor.feed(batch)
        on_progress((batch.span[1] - first) / max(last - first, 1))
    yield from monitor.finish()
