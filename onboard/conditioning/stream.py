"""One channel of one sensor, from raw samples to a clean block at 10 Hz."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from drivers.reading import DEGREE, Channel
from onboard.conditioning.glitches import screen_steady, screen_waves
from onboard.conditioning.resample import RATE_HZ, SEGMENT, hold, resample, spread_bursts, unwrap, usual_interval
from onboard.numerics import Flags, Floats

LOOK_AHEAD_S = 6.0  # a block is cleaned once this much more has come: enough to see past a cluster or a short gap
_HISTORY_S = 60.0  # behind a block, to set the glitch filter's scales
_CONTEXT_S = 8.0  # behind a block, for the interpolation
_LONGEST_BRIDGE_S = 2.5  # a quarter of a wave; or two missing samples of a slow sensor
_LONGEST_HOLD_S = 30.0
REVISED = SEGMENT  # fused motions are still improved for this many samples
SLOWEST_INTERVAL_S = 1.3  # slower sampling would fold ordinary waves into swell


@dataclass(frozen=True)
class _Rules:
    kind: Literal["wave", "angle", "steady"]
    limit: float  # no real value is larger
    floor: float  # no smaller departure is a glitch


_METRES = _Rules("wave", 40.0, 0.03)
_TILT = _Rules("wave", 90 * DEGREE, 0.05 * DEGREE)
_BEARING = _Rules("angle", 720 * DEGREE, 5 * DEGREE)
_VANE = _Rules("angle", 720 * DEGREE, 90 * DEGREE)
_SPEED = _Rules("steady", 50.0, 1.0)
_ACCELERATION = _Rules("wave", 50.0, 0.1)
_RATE = _Rules("wave", 180 * DEGREE, 0.2 * DEGREE)
_RULES = {
    **dict.fromkeys((Channel.HEAVE, Channel.SWAY), _METRES),
    **dict.fromkeys((Channel.RADAR_RANGE, Channel.ELEVATION, Channel.NORTH, Channel.EAST), _Rules("wave", 900.0, 0.01)),
    **dict.fromkeys((Channel.ROLL, Channel.PITCH), _TILT),
    **dict.fromkeys((Channel.HEADING, Channel.COURSE), _BEARING),
    **dict.fromkeys((Channel.SPEED, Channel.GROUND_SPEED), _SPEED),
    **dict.fromkeys((Channel.ACCEL_X, Channel.ACCEL_Y, Channel.ACCEL_Z), _ACCELERATION),
    **dict.fromkeys((Channel.RATE_X, Channel.RATE_Y, Channel.RATE_Z), _RATE),
    Channel.DEPTH: _Rules("steady", 12000.0, 5.0),
    **dict.fromkeys((Channel.WIND_SPEED, Channel.TRUE_WIND_SPEED), _Rules("steady", 120.0, 15.0)),
    **dict.fromkeys((Channel.WIND_ANGLE, Channel.TRUE_WIND_ANGLE, Channel.TRUE_WIND_DIRECTION), _VANE),
    Channel.LATITUDE: _Rules("steady", 90.0, 0.01),
    Channel.LONGITUDE: _Rules("steady", 360.0, 0.01),
}


def oscillates(channel: Channel) -> bool:
    """Whether the channel's waves matter, and its level does not."""
    return _RULES[channel].kind == "wave"


FINDINGS = ("received", "glitches", "frozen", "reduced", "disputed")  # the counts of a block


@dataclass(frozen=True)
class Block:
    """A stream's samples at 10 Hz, with NaN where it had none, and what was found in cleaning them."""

    values: Floats
    interval_s: float = np.nan  # between the sensor's own samples
    received: int = 0
    glitches: int = 0
    frozen: int = 0
    reduced: int = 0
    unheld: Floats | None = None  # of a bearing: `values` without the stretches that are only held across a gap
    revised: Floats | None = None  # better values for the samples just before these, and NaN where there is none
    disputed: int = 0  # of those received: another sensor read otherwise, and no majority settled it

    @property
    def measured(self) -> Floats:
        """The samples that carry the wave-frequency motion."""
        return self.values if self.unheld is None else self.unheld


@dataclass(frozen=True)
class Recent:
    """A sensor's own sound samples, up to its newest. A glitch among the last few may not have shown itself yet."""

    time: Floats
    value: Floats
    interval_s: float


class Stream:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self._rules = _RULES[channel]
        self._samples: Floats = np.empty((3, 0))  # time, value and the reduced flag, in order of time
        self._new: list[Floats] = []

    def add(self, samples: Floats) -> None:
        """Take (3, n): time, value, and 1 where the sensor flags reduced accuracy."""
        self._new.append(samples)

    def next_time(self, after: float) -> float:
        """The time of the first sample held at or after this one, or infinity."""
        times = self._gathered()[0]
        index = np.searchsorted(times, after)
        return float(times[index]) if index < len(times) else np.inf

    @property
    def newest(self) -> float:
        times = self._gathered()[0]
        return float(times[-1]) if len(times) else -np.inf

    def recent(self, since: float) -> Recent | None:
        """What has come from this time on, without waiting to look ahead. None if that is under two sound samples."""
        time, value, _ = self._gathered()
        wanted = (time >= since) & (np.abs(value) <= self._rules.limit)
        if len(time := time[wanted] - since) < 2:
            return None
        interval = usual_interval(time)
        time = spread_bursts(time, interval)
        value, sound, _ = self._screen(time, value[wanted], interval)
        return Recent(time + since, value[sound], interval) if len(time := time[sound]) >= 2 else None

    def block(self, start: float, count: int) -> Block:
        """`count` samples from the time `start`. Later blocks must not start earlier."""
        duration = count / RATE_HZ
        samples = self._gathered()
        first, last = np.searchsorted(samples[0], [start - _HISTORY_S, start + duration + LOOK_AHEAD_S])
        self._samples = samples[:, first:]
        time, value, reduced = samples[:, first:last]
        time = time - start
        inside = slice(*np.searchsorted(time, [0, duration]))
        received, flagged = len(time[inside]), int(reduced[inside].sum())
        possible = np.abs(value) <= self._rules.limit
        time, value = time[possible], value[possible]
        if len(time) < (2 if self._rules.kind == "wave" else 1):
            return Block(np.full(count, np.nan), received=received, glitches=received)

        interval = usual_interval(time) if len(time) > 1 else _LONGEST_HOLD_S
        values, unheld, sound, frozen = self._clean(spread_bursts(time, interval), value, interval, count)
        inside = slice(*np.searchsorted(time, [0, duration]))
        stuck = int(frozen[inside].sum())
        return Block(values, interval, received, received - int(sound[inside].sum()) - stuck, stuck, flagged, unheld)

    def _screen(self, time: Floats, value: Floats, interval: float) -> tuple[Floats, Flags, Flags]:
        """The values, made continuous if they are angles; which are sound; and which are frozen."""
        kind, floor = self._rules.kind, self._rules.floor
        if kind == "wave":
            return value, *screen_waves(time, value, interval, floor, -_CONTEXT_S)
        if kind == "angle":
            value = unwrap(time, value)
        elif self.channel is Channel.LONGITUDE:
            value = np.unwrap(value, period=360)
        return value, screen_steady(time, value, interval, floor, -_CONTEXT_S), np.zeros(len(time), bool)

    def _clean(
        self, time: Floats, value: Floats, interval: float, count: int
    ) -> tuple[Floats, Floats | None, Flags, Flags]:
        kind = self._rules.kind
        value, sound, frozen = self._screen(time, value, interval)
        values = np.full(count, np.nan)
        if kind != "steady" and interval <= SLOWEST_INTERVAL_S:
            used = sound & (time >= -_CONTEXT_S)
            values = resample(time[used], value[used], count, interval, max(_LONGEST_BRIDGE_S, 3.2 * interval))
        unheld = values if kind == "angle" else None
        if kind != "wave" and np.isnan(values).any():
            values = np.where(np.isnan(values), hold(time[sound], value[sound], count, _LONGEST_HOLD_S), values)
        return values, unheld, sound, frozen

    def _gathered(self) -> Floats:
        if self._new:
            samples = np.concatenate([self._samples, *self._new], axis=1)
            if (np.diff(samples[0]) < 0).any():
                samples = samples[:, np.argsort(samples[0], kind="stable")]
            self._samples, self._new = samples, []
        return self._samples
