"""Checks each compass, log, GPS and sounder against the others, and takes those that lie out of use."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from drivers.reading import DEGREE, KNOT, Channel
from onboard.conditioning.batch import Key
from onboard.conditioning.checks.position import PositionCheck
from onboard.conditioning.checks.trace import STEP_S, UNKNOWN, SourceTrace
from onboard.conditioning.checks.triangle import LASTING, Triangle, swept
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.stand_ins import heading_from_course, speed_from_ground
from onboard.conditioning.stream import Block
from onboard.messages.report import Finding
from onboard.numerics import Flags, Floats

Offers = dict[Channel, dict[str, Block]]

_SIDES = {
    Channel.HEADING: "compass",
    Channel.SPEED: "log",
    Channel.COURSE: "course",
    Channel.GROUND_SPEED: "ground_speed",
}
_ANGULAR = (Channel.HEADING, Channel.COURSE)
_STUCK = {
    Channel.HEADING: Triangle.compass_is_stuck,
    Channel.SPEED: Triangle.log_is_stuck,
    Channel.COURSE: Triangle.course_is_stuck,
    Channel.GROUND_SPEED: Triangle.ground_speed_is_stuck,
}
# A source that holds its value while another of its own kind moves this far is stuck.
_MOVED = {Channel.HEADING: 10 * DEGREE, Channel.SPEED: 2 * KNOT, Channel.GROUND_SPEED: 2 * KNOT}
_HELD_DEPTH_S, _HELD_DEPTH_M = 600, 1500.0  # no bottom is so flat for this long and this far, under a moving ship
_STEP = STEP_S * RATE_HZ


@dataclass(frozen=True)
class Verdicts:
    faults: Mapping[Key, Finding] = field(default_factory=dict)
    astern: bool = False  # by the GPS, and not by her log
    # For a channel whose source has just been found out: what it should have been over the last seconds, or NaN.
    corrections: Mapping[Channel, Floats] = field(default_factory=dict)
    stood_in: frozenset[Channel] = frozenset()  # those corrections that are the GPS's


def _since(agreeing: Flags) -> int:
    """The steps since the last one that agreed."""
    return int(np.argmax(agreeing[::-1])) if agreeing.any() else len(agreeing)


class NavigationChecks:
    """The verdicts change with each block that reaches a whole multiple of `STEP_S`."""

    def __init__(self) -> None:
        self._seconds: dict[Key, Floats] = {}
        self._faults: dict[Key, Finding] = {}
        self._positions: dict[str, PositionCheck] = {}
        self._astern = False
        self._last = Triangle(UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN)  # it is mostly asked for again

    def check(self, offers: Offers, first: int, count: int) -> Verdicts:
        """Take the blocks that start at the sample number `first`, and blank those that are not to be used."""
        self._record(offers, first, count)
        verdicts = self._judge() if (first + count) // _STEP > first // _STEP else Verdicts()
        faults = self._faults | self._position_faults(offers, (first + count) / RATE_HZ)
        for channel, source in faults:
            if block := offers.get(channel, {}).get(source):
                offers[channel][source] = replace(block, values=np.full(count, np.nan), unheld=None)
        return replace(verdicts, faults=faults, astern=self._astern)

    def _record(self, offers: Offers, first: int, count: int) -> None:
        whole = slice(-first % RATE_HZ, count, RATE_HZ)
        new = {(c, s): b.values[whole] for c in (*_SIDES, Channel.DEPTH) for s, b in offers.get(c, {}).items()}
        if added := len(range(count)[whole]):
            self._seconds = {
                key: np.concatenate([self._seconds.get(key, UNKNOWN.seconds)[added:], values])
                for key, values in new.items()
            }
            self._faults = {key: finding for key, finding in self._faults.items() if key in new}

    def _position_faults(self, offers: Offers, time: float) -> dict[Key, Finding]:
        latitudes, longitudes = offers.get(Channel.LATITUDE, {}), offers.get(Channel.LONGITUDE, {})
        self._positions = {s: self._positions.get(s) or PositionCheck() for s in latitudes if s in longitudes}
        faults: dict[Key, Finding] = {}
        for source, check in self._positions.items():
            if finding := check.judge(time, latitudes[source].values[-1], longitudes[source].values[-1]):
                faults[Channel.LATITUDE, source] = faults[Channel.LONGITUDE, source] = finding
        return faults

    def _judge(self) -> Verdicts:
        if len(self._seconds) == len({channel for channel, _ in self._seconds} & {Channel.HEADING, Channel.SPEED}):
            self._astern = False
            return Verdicts()  # there is nothing to check a lone compass and a lone log against
        traces = {key: SourceTrace(seconds, key[0] in _ANGULAR) for key, seconds in sorted(self._seconds.items())}
        steps: dict[Channel, int] = {}  # for how long each new fault has lasted
        stuck = [key for key in traces if self._is_stuck(key, traces)]
        self._faults = {key: finding for key, finding in self._faults.items() if finding != "stuck" or key in stuck}
        for key in stuck:
            if key not in self._faults:
                steps[key[0]] = traces[key].held_steps + 1
            self._faults[key] = "stuck"
        for channel in (Channel.HEADING, Channel.SPEED):
            for key in [key for key in traces if key[0] is channel and key not in stuck]:
                if lasted := self._compare(key, self._triangle(traces, key)):
                    steps[channel] = lasted
        triangle = self._triangle(traces)
        corrections = {c: self._instead(c, triangle, traces)[-STEP_S * count :] for c, count in steps.items()}
        stood_in = frozenset(c for c in steps if c in _SIDES and self._best(c, traces) is UNKNOWN)

        astern = triangle.goes_astern()
        was_astern, self._astern = self._astern, bool(astern[-1 if self._astern else -2 :].all())
        if self._astern and not was_astern and triangle.log is not UNKNOWN:
            corrections[Channel.SPEED] = -np.abs(triangle.log.seconds[-STEP_S * _since(~astern) :])
        return Verdicts(corrections=corrections, stood_in=stood_in)

    def _best(self, channel: Channel, traces: Mapping[Key, SourceTrace]) -> SourceTrace:
        sound = [trace for key, trace in traces.items() if key[0] is channel and key not in self._faults]
        return max(sound, key=lambda trace: trace.heard, default=UNKNOWN)

    def _triangle(self, traces: Mapping[Key, SourceTrace], judged: Key | None = None) -> Triangle:
        """Of the best sources, but for the one that is being judged."""
        sides = {side: self._best(channel, traces) for channel, side in _SIDES.items()}
        sides |= {_SIDES[judged[0]]: traces[judged]} if judged else {}
        if any(getattr(self._last, side) is not trace for side, trace in sides.items()):
            self._last = Triangle(**sides)
        return self._last

    def _is_stuck(self, key: Key, traces: Mapping[Key, SourceTrace]) -> bool:
        channel, held = key[0], traces[key].held_steps
        if held and self._faults.get(key) == "stuck":
            return True
        if held < LASTING:
            return False
        if channel is Channel.DEPTH:
            speeds = (self._best(c, traces).means[-held:] for c in (Channel.GROUND_SPEED, Channel.SPEED))
            run_m = STEP_S * next((np.nansum(np.abs(s)) for s in speeds if np.isfinite(s).any()), 0)
            return bool(traces[key].means[-1] > 0 and held * STEP_S >= _HELD_DEPTH_S and run_m >= _HELD_DEPTH_M)
        others = (trace for other, trace in traces.items() if other[0] is channel and other not in self._faults)
        if any(swept(t.means[-held:], angular=t.angular) > _MOVED.get(channel, np.inf) for t in others):
            return True
        triangle = self._triangle(traces, key)
        return _STUCK[channel](triangle) or (channel is Channel.SPEED and triangle.log_is_dead())

    def _compare(self, key: Key, triangle: Triangle) -> int:
        """Judge a compass or a log against the GPS. If it is newly found wrong: for how many steps it has been."""
        compass = key[0] is Channel.HEADING
        agreeing = triangle.compass_agrees() if compass else triangle.log_agrees()
        if key in self._faults:  # it stays out of use until it has shown itself right
            if agreeing[-LASTING:].all():
                del self._faults[key]
        elif not agreeing[-1] and (
            triangle.compass_disagrees() if compass else triangle.log_disagrees() or triangle.log_is_dead()
        ):
            self._faults[key] = "disagrees"
            return _since(agreeing) + 1
        return 0

    def _instead(self, channel: Channel, triangle: Triangle, traces: Mapping[Key, SourceTrace]) -> Floats:
        if (best := self._best(channel, traces)) is not UNKNOWN:
            return best.seconds
        course, speed = triangle.course.seconds, triangle.ground_speed.seconds
        if channel is Channel.HEADING:
            return heading_from_course(course, speed)
        if channel is Channel.SPEED:
            return speed_from_ground(speed, course, triangle.compass.seconds)
        return UNKNOWN.seconds
