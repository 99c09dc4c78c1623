"""One channel of one sensor, from raw samples to a clean block at 10 Hz."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from drivers.reading import DEGREE, Channel
from onboard.conditioning.glitches import screen_steady, screen_waves
from onboard.conditioning.resample import (
    RATE_HZ,
    SEGMENT,
    hold,
    resample,
    spread_bursts,
    unwrap,
    usual_interval,
    withdraw_bridges,
)
from onboard.numerics import Flags, Floats, mean_and_variance

LOOK_AHEAD_S = 6.0  # a block is cleaned once this much more has come: enough to see past a cluster or a short gap
_HISTORY_S = 60.0  # behind a block, to set the glitch filter's scales
_CONTEXT_S = 8.0  # behind a block, for the interpolation
_LONGEST_BRIDGE_S = 2.5  # a quarter of a wave; or two missing samples of a slow sensor
_LONGEST_HOLD_S = 30.0
_LEAST_SWING_S = 15.0  # of moving samples, from which to tell how lively a signal is
REVISED = SEGMENT  # fused motions are still improved for this many samples
SLOWEST_INTERVAL_S = 1.3  # slower sampling would fold ordinary waves into swell


@dataclass(frozen=True)
class _Rules:
    kind: Literal["wave", "angle", "steady"]
    limit: float  # no real value is larger
    floor: float  # no smaller departure is a glitch
    integrated: bool = False  # its crests are not shown, and a gap in it would stop the inertial fusion


_METRES = _Rules("wave", 40.0, 0.03)
_TILT = _Rules("wave", 90 * DEGREE, 0.05 * DEGREE)
_BEARING = _Rules("angle", 720 * DEGREE, 5 * DEGREE)
_VANE = _Rules("angle", 720 * DEGREE, 90 * DEGREE)
_SPEED = _Rules("steady", 50.0, 1.0)
_ACCELERATION = _Rules("wave", 50.0, 0.1, integrated=True)
_RATE = _Rules("wave", 180 * DEGREE, 0.2 * DEGREE, integrated=True)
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


FINDINGS = ("received", "glitches", "frozen", "reduced", "disputed", "beyond")  # the counts of a block


@dataclass(frozen=True)
class Block:
    """A stream's samples at 10 Hz, with NaN where it had none, and what was found in cleaning them."""

    values: Floats
    interval_s: float = np.nan  # between the sensor's own samples
    received: int = 0
    glitches: int = 0
    frozen: int = 0
    reduced: int = 0
    unheld: Floats | None = None  # `values` without a bearing that is held across a gap, or a crest that is bridged
    revised: Floats | None = None  # better values for the samples just before these, and NaN where there is none
    disputed: int = 0  # of those received: another sensor read otherwise, and no majority settled it
    beyond: int = 0  # of the glitches: past any real value, yet moving as no placeholder does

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
        self.swing: float | None = None  # its rms when it last moved. None if it never has
        self.held: float | None = None  # the one value that it has given for the last minute

    def add(self, samples: Floats) -> None:
        """Take (3, n): time, value, and 1 where the sensor flags reduced accuracy."""
        if self._rules is _TILT and (wrapped := np.abs(samples[1] - 315 * DEGREE) <= 45 * DEGREE).any():
            samples = samples - np.outer([0, 360 * DEGREE, 0], wrapped)  # some units count from 0 to 360°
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

    def block(self, start: float, count: int, *, at_rest: bool = False) -> Block:
        """`count` samples from the time `start`. Later blocks must not start earlier.

        With `at_rest` the ship is known to lie still, so a value that does not change is not frozen.
        """
        duration = count / RATE_HZ
        samples = self._gathered()
        first, last = np.searchsorted(samples[0], [start - _HISTORY_S, start + duration + LOOK_AHEAD_S])
        self._samples = samples[:, first:]
        time, value, reduced = samples[:, first:last]
        time = time - start
        inside = slice(*np.searchsorted(time, [0, duration]))
        received, flagged = len(time[inside]), int(reduced[inside].sum())
        beyond = 0
        if not (possible := np.abs(value) <= self._rules.limit).all():
            wild = value[inside][~possible[inside]]
            beyond = len(wild) if len(np.unique(wild)) > 2 else 0
            time, value = time[possible], value[possible]
        if len(time) < (2 if self._rules.kind == "wave" else 1):
            return Block(np.full(count, np.nan), received=received, glitches=received, beyond=beyond)

        interval = usual_interval(time) if len(time) > 1 else _LONGEST_HOLD_S
        spread = spread_bursts(time, interval)
        value, sound, frozen = self._screen(spread, value, interval)
        if self._rules.kind == "wave":
            self._note_swing(value, sound, interval)
        if at_rest:
            sound, frozen = sound | frozen, np.zeros_like(frozen)
        values, unheld = self._resampled(spread[sound], value[sound], interval, count)
        inside = slice(*np.searchsorted(time, [0, duration]))
        stuck = int(frozen[inside].sum())
        glitches = received - int(sound[inside].sum()) - stuck
        return Block(values, interval, received, glitches, stuck, flagged, unheld, beyond=beyond)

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

    def _note_swing(self, value: Floats, sound: Flags, interval: float) -> None:
        self.held = float(value[0]) if value[0] == value[-1] and not np.ptp(value) else None
        if self.held is None and len(moving := value[sound]) * interval >= _LEAST_SWING_S:
            self.swing = mean_and_variance(moving)[1] ** 0.5
        elif self.held is None and self.swing is None:
            self.swing = float(value.std())

    def _resampled(self, time: Floats, value: Floats, interval: float, count: int) -> tuple[Floats, Floats | None]:
        """A block's `values` and `unheld`, from sound samples."""
        kind, peaked = self._rules.kind, []
        if kind != "steady" and interval <= SLOWEST_INTERVAL_S:
            used = slice(np.searchsorted(time, -_CONTEXT_S), None)
            values = resample(time[used], value[used], count, interval, max(_LONGEST_BRIDGE_S, 3.2 * interval))
            if kind == "wave" and not self._rules.integrated:
                peaked = withdraw_bridges(values, time, value, interval)
        else:
            values = np.full(count, np.nan)
        unheld = values if kind == "angle" else None
        if peaked and self.channel is Channel.ELEVATION:
            unheld = values.copy()
            unheld[np.r_[*peaked]] = np.nan
        if kind != "wave" and (missing := np.isnan(values)).any():
            values = np.where(missing, hold(time, value, count, _LONGEST_HOLD_S), values)
        return values, unheld

    def _gathered(self) -> Floats:
        if self._new:
            samples = np.concatenate([self._samples, *self._new], axis=1)
            if (np.diff(samples[0]) < 0).any():
                samples = samples[:, np.argsort(samples[0], kind="stable")]
            self._samples, self._new = samples, []
        return self._samples
