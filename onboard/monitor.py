"""The synchronous core: readings in, reports out. It reads no clock, because time comes with the data."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from drivers.reading import Channel, Reading
from onboard.conditioning.batch import EARLIEST_TIME, LATEST_TIME, Batch
from onboard.conditioning.conditioner import Conditioner
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.stream import LOOK_AHEAD_S
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.vessel import Positions
from onboard.errors import InputError
from onboard.guidance.adviser import Adviser
from onboard.guidance.live import LiveView
from onboard.learning.in_use import HullInUse
from onboard.learning.watches import Watch, WatchKeeper
from onboard.messages.alerts import Alerts
from onboard.messages.motion import LiveMotion
from onboard.messages.report import Report
from onboard.reporting.draft import Draft
from onboard.reporting.reporter import Reporter
from onboard.vessel.loading import load_ship

# Signals are cleaned in blocks, which cost much the same whatever their length. Long ones serve if reports are rare.
# None is longer than the minute over which sources are voted.
_BLOCKS = 10 * RATE_HZ, 30 * RATE_HZ, 60 * RATE_HZ
_JUMP_S = 60.0  # time that moves this far has jumped
_CONFIRM_S = 5.0  # a jump backwards is believed once the readings have kept to it for this long

# Is given each report, with the window that it describes, and returns the report to be passed on.
Step = Callable[[Report, Window], Report]


class Monitor:
    """Give it readings in order of time, and it returns the reports that have fallen due.

    Reports fall at `report_origin` plus whole multiples of the configured `every_s`, in Unix seconds. Each comes
    6 s after its time, because the glitch filter looks ahead. The only I/O is reading her hull's files, here.
    With `guidance` off, reports carry neither guidance nor alerts, and come a little sooner.
    """

    def __init__(self, config: Config, *, report_origin: float = 0.0, guidance: bool = True) -> None:
        self._config = config
        ship = load_ship(config.vessel)
        self._hull = HullInUse(config, ship) if ship else None
        self._adviser = Adviser(config, self._hull) if guidance else None
        self._positions = config.vessel.positions if config.vessel else Positions()
        self._every = round(config.estimator.every_s * RATE_HZ)
        self._block = max((block for block in _BLOCKS if self._every >= 4 * block), default=_BLOCKS[0])
        self._origin = math.floor(report_origin * RATE_HZ + 1e-3)
        self._first_due = -math.inf  # the sample before which no report is made
        self.reset()

    def reset(self) -> None:
        """Forget every reading. Alerts stand, as they do whenever the estimate is lost."""
        self._quiet = False
        self._conditioner = Conditioner(self._positions, [sensor.name for sensor in self._config.sensors])
        self._reporter = Reporter(self._config, self._hull, self._adviser)
        self._live = LiveView(self._config.vessel_id)
        self._latest: Report | None = None
        self._window: Window | None = None
        self._now = -math.inf
        self._reported: int | None = None
        self._behind_since: float | None = None

    def feed(self, readings: Iterable[Reading]) -> list[Report]:
        """Take readings. Those of different sensors may be a few seconds out of order."""
        return self._take(readings if isinstance(readings, Batch) else Batch.of_readings(readings))

    def feed_arrays(self, time: ArrayLike, values: Mapping[Channel, ArrayLike], *, source: str = "") -> list[Report]:
        """Take a stretch of several channels that share their times. NaN marks a missing value."""
        return self._take(Batch.of_arrays(time, values, source))

    def preload(self, readings: Iterable[Reading]) -> list[Report]:
        """Fill the window with past readings. One report is given, on their end, in place of all that fell due."""
        self._quiet = True
        self.feed(readings)
        self._quiet = False
        return [self._report(self._window)] if self._window is not None and self._window.length else []

    def advance(self, time: float) -> list[Report]:
        """Say that it is now this late, so that reports keep coming while the sensors are silent."""
        self._now = max(self._now, time)
        if self._window is None:
            self._window = self._new_window(time)
        return self._process(self._window, math.floor((self._now - LOOK_AHEAD_S) * RATE_HZ))

    def finish(self) -> list[Report]:
        """The record has ended: the reports still due, and one at its very end unless that has just been given."""
        if self._window is None:
            return []
        end = math.floor(self._now * RATE_HZ + 1e-3) + 1
        reports = self._process(self._window, end)
        if (rest := end - self._window.end) > 0:
            self._window.push(self._conditioner.blocks(self._window.end / RATE_HZ, rest), rest)
        if self._reported is None or end - self._reported >= max(0.1 * self._every, RATE_HZ):
            reports.append(self._report(self._window))
        return reports

    def acknowledge(self, alert_id: str) -> Alerts | None:
        """Mark an alert as seen, and give all that stand. None if no alert with this id stands."""
        return self._adviser.book.acknowledge(alert_id) if self._adviser else None

    def live(self) -> LiveMotion | None:
        """Her last 30 s up to the newest sample, and the next 10. None if no motion has been heard for that long.

        Call it about once a second: the forecast's skill is scored from one call to the next.
        """
        if self._window is None:
            return None
        return self._live.look(self._now, self._conditioner, self._window, self._latest)

    def _new_window(self, time: float) -> Window:
        capacity = round(self._config.estimator.window_s * RATE_HZ)
        return Window(capacity, self._positions, math.floor(time * RATE_HZ + 1e-3))

    def _take(self, batch: Batch) -> list[Report]:
        if not batch.series:
            return []
        first, last = batch.span
        if not EARLIEST_TIME < first <= last < LATEST_TIME:
            raise InputError("a reading's time must be in Unix seconds, and finite")
        if last < self._now - _JUMP_S:
            self._behind_since = first if self._behind_since is None else self._behind_since
            if abs(last - self._behind_since) < _CONFIRM_S:
                return []
            self.reset()
        self._behind_since = None
        if self._window is None:
            self._window = self._new_window(first)
        for (channel, source), samples in batch.series.items():
            self._conditioner.add(channel, source, samples)
        return self.advance(last)

    def _process(self, window: Window, horizon: int) -> list[Report]:
        """Clean every whole block that ends by the sample `horizon`."""
        reports: list[Report] = []
        while True:
            due = window.end + self._every - (window.end - self._origin) % self._every
            end = min(due, (window.end // self._block + 1) * self._block)
            if end > horizon:
                return reports
            window.push(self._conditioner.blocks(window.end / RATE_HZ, end - window.end), end - window.end)
            if end == due and end >= self._first_due and not self._quiet:
                reports.append(self._report(window))
            if window.is_empty:
                resumes = min(self._conditioner.next_time(end / RATE_HZ), horizon / RATE_HZ)
                waiting = resumes < horizon / RATE_HZ
                if resumes > end / RATE_HZ + _JUMP_S or (waiting and window.length > _JUMP_S * RATE_HZ):
                    # Nothing is held, so the window starts again where the data do, and says that it is provisional.
                    window = self._window = self._new_window(resumes)

    def _report(self, window: Window) -> Report:
        self._reported = window.end
        self._latest = self._write_report(window, self._reporter.draft(window))
        return self._latest

    def _write_report(self, window: Window, draft: Draft) -> Report:
        return self._reporter.report(window, draft)


class ExtendedMonitor(Monitor):
    """A monitor with what the daemon and the commands need beside, and which is not promised to other programs.

    Its reports go through further `steps` while their window is still at hand. Its watches go to `on_watch`.
    Without `estimating` it only keeps watches, and its reports have no sea.
    """

    def __init__(
        self,
        config: Config,
        *,
        report_origin: float = 0.0,
        guidance: bool = True,
        steps: Sequence[Step] = (),
        on_watch: Callable[[Watch], None] | None = None,
        estimating: bool = True,
    ) -> None:
        super().__init__(config, report_origin=report_origin, guidance=guidance)
        self.watch_keeper = WatchKeeper()
        self._steps, self._on_watch, self._estimating = steps, on_watch, estimating
        self._watched_until = -math.inf

    @property
    def hull(self) -> HullInUse | None:
        return self._hull

    def report_from(self, time: float) -> None:
        """Earlier data only fill the window."""
        self._first_due = time * RATE_HZ - 0.5

    def acknowledge_code(self, code: str) -> Alerts | None:
        """For a replay, in which an alert's id may differ by a step of the clock."""
        alert_id = self._adviser.book.id_of(code) if self._adviser else None
        return self.acknowledge(alert_id) if alert_id else None

    def finish(self) -> list[Report]:
        reports = super().finish()
        self._hand_over(self.watch_keeper.close())
        return reports

    def _hand_over(self, watches: list[Watch]) -> None:
        if self._on_watch:
            for watch in watches:
                self._on_watch(watch)

    def _write_report(self, window: Window, draft: Draft) -> Report:
        # Windows must not overlap. One that is still filling is waited for, unless the next report is far off.
        whole = window.length + self._every > window.capacity
        if self._on_watch and whole and not window.end - window.length < self._watched_until <= window.end:
            self._watched_until = window.end
            self._hand_over(self.watch_keeper.add(draft.observation, draft.reasons, window.length / RATE_HZ))
        report = super()._write_report(window, draft if self._estimating else replace(draft, observation=None))
        for step in self._steps:
            report = step(report, window)
        return report
