"""Puts a record through the monitor."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.guidance.journal import EventFinder
from onboard.learning.memory import Memory
from onboard.messages.journal import Event
from onboard.messages.report import Report
from onboard.monitor import ExtendedMonitor, Monitor, Step
from onboard.records.extra_columns import ExtraColumns
from onboard.records.guesses import doubted
from onboard.records.logs.raw import RawRecord
from onboard.records.parts import RecordPart, parts_of, whole
from onboard.records.pieces import Excerpt
from onboard.records.plots.motions import PlottedMotions, motions_of
from onboard.records.record import Record
from onboard.records.stretches import Span

_WATCHED_S = 1200
_WORTH_SHARING_S = 3 * 3600  # less is analysed before the workers have started


@dataclass(frozen=True)
class _Task:
    """One part of a record, with all that a worker needs to analyse it."""

    part: RecordPart
    samples: Excerpt | RawRecord
    extra: Mapping[str, Excerpt]
    drawn: bool  # the motions behind its last report are wanted too

    def __call__(
        self,
        on_time: Callable[[float], None] = lambda time: None,
        journal: Callable[[Report, ExtendedMonitor], None] | None = None,
    ) -> Iterator[Report | PlottedMotions]:
        part, samples, done = self.part, self.samples, list[Report | PlottedMotions]()
        last_from = part.span[1] - max(part.config.estimator.every_s / 10, 1) - 1  # see `Monitor.finish`

        def keep(report: Report, window: Window) -> Report:
            if part.after < (window.end - 0.5) / RATE_HZ < part.until:
                if journal:
                    journal(report, monitor)
                if self.drawn and window.end / RATE_HZ >= last_from:
                    done.append(motions_of(report, window, monitor.hull, part.config))
                done.append(report)
            return report

        steps: list[Step] = [ExtraColumns(part.config, self.extra).amend, keep]
        monitor = ExtendedMonitor(part.config, report_origin=part.origin, guidance=bool(journal), steps=steps)
        monitor.report_from(part.after)
        if isinstance(samples, RawRecord) and monitor.hull:
            for adoption in samples.adoptions():
                learning = part.config.learning.enabled
                monitor.hull.adopt(adoption if learning else replace(adoption, hull=None, reversed=None))
        for time in _feed(samples, monitor, ends=part.until == math.inf):
            yield from done
            done.clear()
            on_time(time)


def _feed(samples: Record | Excerpt | RawRecord, monitor: Monitor, *, ends: bool = True) -> Iterator[float]:
    """Feeds the monitor, and says after each batch how far it has come."""
    first, last = samples.span
    monitor.advance(first)
    for batch in samples.batches():
        monitor.feed(batch)
        yield batch.span[1]
    if ends:
        monitor.finish()
    else:
        monitor.advance(last)
    yield last


def _share(time: float, span: Span) -> float:
    return (time - span[0]) / max(span[1] - span[0], 1)


def analyse(
    record: Record | RawRecord,
    config: Config,
    every_s: float | None,
    on_progress: Callable[[float], None] = lambda share: None,
    *,
    extra: Mapping[str, Record] | None = None,
    on_motions: Callable[[PlottedMotions], None] | None = None,
    on_events: Callable[[list[Event]], None] | None = None,
) -> Iterator[Report]:
    """One report for each stretch of the record, or one for each window of a long one, or one every `every_s`.

    `on_motions` is given the motions behind the last report. With `on_events` the reports have guidance, and it is
    given the events of each, in the same order. Alerts stand for hours, so guidance takes each stretch whole.
    """
    span, finder = record.span, EventFinder()

    def journal(report: Report, monitor: ExtendedMonitor) -> None:
        """A raw log also says what was acknowledged."""
        events = finder.of_report(report)
        for code in record.acknowledged_by(report.time.timestamp()) if isinstance(record, RawRecord) else ():
            if alerts := monitor.acknowledge_code(code):
                events += finder.of_alerts(alerts, report.time)
        if on_events:
            on_events(events)

    if isinstance(record, RawRecord):  # it is replayed as the daemon heard it
        tasks = [_Task(whole(config, span, every_s), record, {}, bool(on_motions))]
    else:
        parts = parts_of(record.runs, config, every_s, unbroken=bool(on_events))
        tasks = [
            _Task(
                part,
                record.excerpt(part.span),
                {name: column.excerpt(part.span) for name, column in (extra or {}).items()},
                bool(on_motions) and part is parts[-1],
            )
            for part in parts
        ]
    long = sum(task.part.span[1] - task.part.span[0] for task in tasks) > _WORTH_SHARING_S

    def reports() -> Iterator[Report]:
        if isinstance(record, Record) and long and not on_events and record.workers.can_share(len(tasks)):
            results = record.workers.run(tasks)
        else:
            results = (task(lambda t: on_progress(_share(t, span)), journal if on_events else None) for task in tasks)
        for task, items in zip(tasks, results, strict=True):
            for item in items:
                if isinstance(item, Report):
                    yield item
                elif on_motions:
                    on_motions(item)
            on_progress(_share(task.part.span[1], span))

    return doubted(reports(), record.guesses if isinstance(record, Record) else ())


def watches_of(
    record: Record | RawRecord, config: Config, on_progress: Callable[[float], None]
) -> tuple[Memory, dict[str, float]]:
    """The watches that are worth learning from, and the seconds that were left out, by cause."""
    memory, config = Memory(), config.with_estimator(window_s=_WATCHED_S, every_s=_WATCHED_S)
    monitor = ExtendedMonitor(
        config, report_origin=record.span[0], guidance=False, on_watch=memory.add, estimating=False
    )
    span = record.span
    for time in _feed(record, monitor):
        on_progress(_share(time, span))
    return memory, monitor.watch_keeper.left_out_s
