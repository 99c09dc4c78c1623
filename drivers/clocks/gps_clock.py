"""Times a log that has no stamps by one of the clocks in its sentences: ZDA, RMC, GGA, PASHR or TAG blocks."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from drivers.clocks.day_clock import Timed, nearest_day, whole_days_if_near
from drivers.decoder import Decoder
from drivers.reading import DAY_S
from drivers.telegram import Telegram, TelegramError

_LONGEST_STEP_S = 12.0  # marks further apart than this cannot place the telegrams between them
_SHORTEST_STEP_S = 0.09  # sentences of one fix repeat its time, or differ by a few hundredths
_EVEN = 0.05  # the share by which two steps of a steady clock differ at most
_MOST_CROWDING = 2  # times the usual telegrams of a step may stand before the first mark or after the last
_MOST_WAITING = 50_000
_MOST_CLOCKS = 32
_RECEIVERS = ("G", "BD", "IN")  # these talkers have the time at first hand


class _Mark(NamedTuple):
    place: int  # how many telegrams came before it
    time: float


@dataclass(eq=False)
class _Clock:
    """The marks of one kind of sentence that follow on from each other. Two devices may send the same kind."""

    kind: str
    dated: bool
    times_motion: bool
    born: int
    marks: list[_Mark] = field(default_factory=list)

    @property
    def span_s(self) -> float:
        return self.marks[-1].time - self.marks[0].time

    @property
    def first_hand(self) -> bool:
        return self.kind.rpartition(":")[2].startswith(_RECEIVERS)

    def step_to(self, time: float, mark: int = -1) -> float:
        last = self.marks[mark].time
        return (time if self.dated else nearest_day(time, last)) - last

    def merit(self) -> tuple[bool, bool, int, int]:
        steps = [later.time - earlier.time for earlier, later in pairwise(self.marks)]
        usual = median(steps or [0])
        even = sum(abs(step - usual) <= _EVEN * usual for step in steps)
        return self.times_motion, self.first_hand, 2 * even - len(steps), -self.born


class GpsClock:
    """Spreads each kind of telegram evenly between the marks of a single clock. Another takes over if that stops."""

    def __init__(self, decoder: Decoder) -> None:
        self.now: float | None = None  # the time of the latest mark
        self._decoder = decoder
        self._clocks: list[_Clock] = []
        self._leader: _Clock | None = None
        self._offset = 0.0  # from the leader's time to the log's
        self._waiting: list[Telegram] = []
        self._done = 0  # telegrams before those
        self._interval, self._usual = 1.0, 0  # the leader's last step: its seconds and its telegrams
        self._dated = False
        self._undated: list[Timed] = []  # held back for a while, since GGA may come before the first date

    @property
    def has_marks(self) -> bool:
        return bool(self._clocks)

    def place(self, telegram: Telegram) -> list[Timed]:
        """The telegrams whose times this one settles."""
        if telegram.time_of_day is not None:
            self._mark(telegram, telegram.time_of_day + (telegram.midnight or 0.0))
        if telegram.has_content:
            self._waiting.append(telegram)
            if len(self._waiting) > _MOST_WAITING:
                self._hand_over()
                self._give_up(self._taken(self._done + len(self._waiting) - _MOST_WAITING // 2))
        if not self._dated and len(self._undated) < _MOST_WAITING:
            return []
        self._dated = True
        placed, self._undated = self._undated, []
        return placed

    def finish(self) -> list[Timed]:
        while self._hand_over():
            pass
        self._close(self._done + len(self._waiting))
        self._give_up(self._taken(self._done + len(self._waiting)))
        return self._undated

    def _mark(self, telegram: Telegram, time: float) -> None:
        place, dated = self._done + len(self._waiting), telegram.midnight is not None
        alike = [clock for clock in self._clocks if clock.kind == telegram.kind and clock.dated == dated]
        for clock in alike:
            if len(clock.marks) > 2 and self._was_stray(clock, time):
                clock.marks.pop()
        near = [clock for clock in alike if -_SHORTEST_STEP_S < clock.step_to(time) <= _LONGEST_STEP_S]
        if not near:
            if len(self._clocks) >= _MOST_CLOCKS:
                self._clocks.remove(min((c for c in self._clocks if c is not self._leader), key=lambda c: c.marks[-1]))
            self._clocks.append(_Clock(telegram.kind, dated, telegram.tick is not None, place, [_Mark(place, time)]))
            return
        clock = min(near, key=lambda clock: (clock.step_to(time), clock is not self._leader))
        if (step := clock.step_to(time)) < _SHORTEST_STEP_S:
            return
        clock.marks.append(_Mark(place, time if dated else clock.marks[-1].time + step))
        if clock is self._leader:
            self._follow(clock, held=1)
        elif clock.span_s > 2 * _LONGEST_STEP_S:
            self._hand_over()
        elif dated and not self._dated and self._leader:
            self._set_date(self._leader, clock)

    @staticmethod
    def _was_stray(clock: _Clock, time: float) -> bool:
        """Whether the last mark was another device's, since this one follows on from the mark before."""
        usual = clock.marks[-2].time - clock.marks[-3].time
        return clock.step_to(time) < -_SHORTEST_STEP_S and abs(clock.step_to(time, -2) - usual) <= _EVEN * usual

    def _follow(self, leader: _Clock, held: int) -> None:
        """Place what lies between the leader's marks. The newest is held back until the next has confirmed it."""
        for start, end in pairwise(leader.marks[: len(leader.marks) - held]):
            if not (telegrams := self._taken(end.place)):
                continue
            seconds = end.time - start.time
            if seconds > 1.5 * self._interval and 0 < len(telegrams) < 0.75 * self._usual * seconds / self._interval:
                seconds = self._interval * max(round(len(telegrams) / self._usual), 1)  # more than marks were lost
            else:
                self._interval, self._usual = seconds, len(telegrams)
            self._spread(telegrams, start.time + self._offset, seconds)
        del leader.marks[:-3]
        self.now, newest = leader.marks[-1].time + self._offset, leader.marks[-1].place
        for clock in self._clocks:
            if clock is not leader:  # a step of its own is kept from before the leader's, to measure it by
                del clock.marks[: max(sum(mark.place <= newest for mark in clock.marks) - 1, 0)]

    def _hand_over(self) -> bool:
        """Choose the best among the first clocks that have run on since the leader's last mark, if there are any."""
        old = self._leader
        last = old.marks[-1] if old else _Mark(-1, 0.0)
        running = [clock for clock in self._clocks if clock is not old and clock.marks[-1].place > last.place]
        if not (first := next((c for c in running if len(c.marks) > 1 and c.marks[-2].place > last.place), None)):
            return False
        running = [clock for clock in running if clock.born <= first.marks[-1].place]
        longest = max(clock.span_s for clock in running)
        new = max((clock for clock in running if clock.span_s >= longest / 2), key=_Clock.merit)
        alongside = old is not None and new.born < last.place and len(new.marks) > 1
        offset = self._offset + _offset(new, last) if alongside else None
        new.marks = [mark for mark in new.marks if mark.place > last.place]
        self._close(new.marks[0].place)
        early = self._taken(new.marks[0].place)
        self._leader, self._usual = new, 0
        if offset is not None:
            self._offset = offset
        else:
            start = new.marks[0].time
            self._offset = 0.0 if self.now is None else nearest_day(start, self.now) - start
            if dated := [clock for clock in running if clock.dated]:
                self._set_date(new, max(dated, key=lambda c: (c.span_s > 0, c.first_hand, c is new, c.merit())))
        self._follow(new, held=1)
        if old or len(early) > _MOST_CROWDING * max(self._usual, self._usual / self._interval):
            self._give_up(early)
        return True

    def _set_date(self, leader: _Clock, dated: _Clock) -> None:
        offset = 0.0 if dated is leader else _offset(leader, dated.marks[-1])
        if dated is not leader and not dated.span_s:  # it may be standing still
            offset = DAY_S * round(offset / DAY_S)
        if not self._dated:
            self._undated = [(time + offset - self._offset, telegram) for time, telegram in self._undated]
        self._offset, self._dated = offset, True

    def _close(self, place: int) -> None:
        """Place what follows the leader's last mark, as far as one step can hold it."""
        if leader := self._leader:
            self._follow(leader, held=0)
            if 0 < _MOST_CROWDING * self._usual < place - self._done:
                place = self._done + self._usual
            telegrams = self._taken(place)
            parts = max(round(self._usual / max(len(telegrams), 1)), 1)  # it may have ended in mid-step
            self._spread(telegrams, leader.marks[-1].time + self._offset, self._interval / parts)

    def _taken(self, place: int) -> list[Telegram]:
        count = max(place - self._done, 0)
        taken = self._waiting[:count]
        del self._waiting[:count]
        self._done += len(taken)
        return taken

    def _spread(self, telegrams: list[Telegram], start: float, seconds: float) -> None:
        total = Counter(telegram.kind for telegram in telegrams)
        seen = dict.fromkeys(total, 0)
        placed = []
        for telegram in telegrams:
            placed.append((start + seconds * seen[telegram.kind] / total[telegram.kind], telegram))
            seen[telegram.kind] += 1
        self._undated += sorted(placed, key=lambda timed: timed[0])

    def _give_up(self, telegrams: list[Telegram]) -> None:
        for telegram in telegrams:
            self._decoder.reject(TelegramError("stray_time", "no GPS time is near it"), telegram.kind.encode())


def _offset(clock: _Clock, mark: _Mark) -> float:
    """What must be added to a clock's time to make it agree with another's mark: whole days, if that is near enough."""
    first, last = clock.marks[0], clock.marks[-1]
    near = min(clock.marks, key=lambda own: abs(own.place - mark.place))
    rate = (last.time - first.time) / max(last.place - first.place, 1)
    return whole_days_if_near(mark.time - near.time - rate * (mark.place - near.place))
