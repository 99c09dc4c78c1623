"""Puts the readings of sources that keep their own clocks on one scale of time.

The scale is our clock if any sensor is timed by its arrival, and otherwise the clock of the motion sensor. A source
that is steadily off the scale is shifted onto it. So a wrong clock never times another sensor.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from drivers.reading import Channel, Reading

SKEWED_S = 2.0  # no sound link delays every telegram by this much

_FOLLOWED_S = 0.25  # a clock that has been shifted is followed this closely
_FAR_S = 300.0  # beyond what one link can lag another while both catch up
_TRIAL_S, _TRIAL_READINGS = 3.0, 3  # a skew is believed once it has lasted so long, and been seen so often
_SILENT_S = 5.0  # of the leader, after which another source keeps the time
_MOST_HELD = 100_000  # readings of one source
_PATIENCE = 500  # readings of a log, before a source that shows no waves may lead
_MOTIONS = {Channel.HEAVE, Channel.ROLL, Channel.PITCH, Channel.ELEVATION, Channel.ACCEL_Z}


@dataclass(eq=False)
class _Source:
    rank: int = 0  # 2 if it shows motions, 1 for a radar
    shift: float = 0.0  # is added to its times
    judged: bool = False
    held: deque[Reading] = field(default_factory=lambda: deque(maxlen=_MOST_HELD))
    gaps: list[float] = field(default_factory=list)  # of this trial: its time less the scale's
    began: tuple[float, float] = (0.0, 0.0)  # the trial: the present, and its own time

    def judge(self, time: float, gap: float, present: float, *, live: bool) -> None:
        if not self.gaps:
            self.began = present, time
        self.gaps.append(gap)
        if len(self.gaps) > _MOST_HELD:
            self.gaps.clear()
        if abs(present - self.began[0]) < _TRIAL_S or len(self.gaps) < _TRIAL_READINGS:
            return
        low, high = min(self.gaps), max(self.gaps)
        catching_up = abs((time - self.began[1]) - (present - self.began[0])) > SKEWED_S
        limit = _FAR_S if catching_up else _FOLLOWED_S if self.shift else SKEWED_S
        if max(low + self.shift, -high - self.shift) > max(limit, 2 * (high - low)):
            # Live, delays make a gap too small. In a log they make it too large, but for a line that was in doubt.
            self.shift = -(high if live else sorted(self.gaps)[1])
            self.shift *= abs(self.shift) > _FOLLOWED_S
        self.judged, self.gaps = True, []

    def release(self, until: float) -> list[Reading]:
        readings: list[Reading] = []
        while self.held:
            if self.held[0].time + self.shift <= until:
                readings.append(self.held.popleft())
            elif self.held[0].time > self.held[-1].time + SKEWED_S:  # its clock has since been set back
                self.held.popleft()
            else:
                break
        return [reading._replace(time=reading.time + self.shift) for reading in readings] if self.shift else readings


class Alignment:
    """It reads no clock, so the same arrivals and readings give the same result again."""

    def __init__(self, *, on_our_clock: bool = False) -> None:
        self._on_our_clock = on_our_clock
        self._sources: dict[str, _Source] = {}
        self._leader: _Source | None = None
        self._time, self._arrival = -math.inf, -math.inf  # of the leader's latest reading
        self._lines = 0

    @property
    def shifts(self) -> dict[str, float]:
        """The seconds that are added to each source whose clock is off."""
        return {name: source.shift for name, source in self._sources.items() if source.shift}

    def now(self, arrival: float) -> float | None:
        """The time on the scale at this moment of our clock."""
        if self._on_our_clock:
            return arrival
        return None if self._leader is None else self._time + arrival - self._arrival

    def live(self, arrival: float, readings: list[Reading], latency_s: float = 0.0) -> list[Reading]:
        """Take a sensor's stamped readings. Any that are ahead of the scale are given when it has reached them."""
        due: list[Reading] = []
        for source, time in self._sorted_in(readings):
            time += latency_s
            silent = arrival - self._arrival > _SILENT_S and (source.judged or self._leader is None)
            if not self._on_our_clock and (source is self._leader or silent or self._outranks(source)):
                self._leader, self._time, self._arrival = source, time + source.shift, arrival
                due += source.release(math.inf)
            elif (now := self.now(arrival)) is not None:
                source.judge(time, time - now, arrival, live=True)
                source.judged |= abs(time - now) <= SKEWED_S
        until = (self.now(arrival) or 0.0) + SKEWED_S
        for source in self._sources.values():
            if source.held and source.judged:
                due += source.release(until)
        return due

    def logged(self, readings: list[Reading], scale: float | None = None) -> list[Reading]:
        """Take a log's readings in the order of its lines. `scale` is the GPS time, if that times other lines."""
        due: list[Reading] = []
        self._lines += len(readings)
        for source, time in self._sorted_in(readings):
            may_lead = self._outranks(source) and (source.rank or self._lines > _PATIENCE)
            if scale is None and (source is self._leader or may_lead):
                self._leader, self._time, source.judged = source, time + source.shift, True
            elif (now := self._time if scale is None else scale) > -math.inf:
                source.judge(time, time - now, now, live=False)
                source.judged |= abs(time - now) <= SKEWED_S
            if source.judged or len(source.held) > _MOST_HELD / 2:
                due += source.release(math.inf)
        return due

    def finish(self) -> list[Reading]:
        return [reading for source in self._sources.values() for reading in source.release(math.inf)]

    def _outranks(self, source: _Source) -> bool:
        return self._leader is None or source.rank > self._leader.rank

    def _sorted_in(self, readings: list[Reading]) -> Iterator[tuple[_Source, float]]:
        """Add each telegram's readings to those that its source holds, and give that source and their time."""
        for (name, time), group in groupby(readings, lambda reading: (reading.source, reading.time)):
            if (source := self._sources.get(name)) is None:
                source = self._sources[name] = _Source()
            for reading in group:
                source.held.append(reading)
                if source.rank < 2:
                    source.rank = max(
                        source.rank, 2 * (reading.channel in _MOTIONS), reading.channel is Channel.RADAR_RANGE
                    )
            yield source, time
