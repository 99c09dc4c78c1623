"""The latest stretch of every signal, with its spectra and a record of what cleaning found."""

from collections import Counter, deque
from dataclasses import dataclass

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.checks.navigation import Verdicts
from onboard.conditioning.conditioner import Blocks
from onboard.conditioning.resample import RATE_HZ, SEGMENT
from onboard.conditioning.ring import RingBuffer
from onboard.conditioning.signals import ORIGINS, WAVE_SIGNALS, Signal, SignalMaker
from onboard.conditioning.stream import FINDINGS, REVISED, Block
from onboard.conditioning.wind import WindHistory
from onboard.config.vessel import Positions
from onboard.numerics import Floats
from onboard.waves.spectra.welch import RollingWelch

_HOP = 16 * RATE_HZ  # dense, so that a gap or a turn costs little more than its own length
_STALE_S = 30.0


@dataclass(frozen=True)
class _Findings:
    end: int
    counts: Counter[tuple[Channel, str]]


class Window:
    """Sample numbers count tenths of a second from the epoch."""

    def __init__(self, capacity: int, positions: Positions, first: int) -> None:
        self.capacity = capacity
        self.end = first
        self.welch = RollingWelch(WAVE_SIGNALS, RATE_HZ, length=SEGMENT, hop=_HOP, window=capacity, first=first)
        self.counts: Counter[tuple[Channel, str]] = Counter()  # each of FINDINGS, stood_in and astern
        self.latest: dict[Channel, Block] = {}
        self.imu_fault = False
        self.verdicts = Verdicts()
        self.wind = WindHistory()
        self._first = first
        self._ring = RingBuffer(len(Signal), capacity)
        self._maker = SignalMaker(positions)
        self._findings: deque[_Findings] = deque()
        self._interval_s: dict[Channel, float] = {}
        self._last_sound: dict[Signal, int] = {}

    def push(self, blocks: Blocks, count: int) -> None:
        if (past := self._maker.revise(self.samples[:, -REVISED:], blocks)) is not None:
            self._ring.revise(past)
            self.welch.revise(past[:WAVE_SIGNALS])
        rows, stand_ins = self._maker.make(blocks, count)
        self._ring.push(rows)
        self.welch.push(rows[:WAVE_SIGNALS])
        wind = rows[Signal.WIND_FORWARD] + 1j * rows[Signal.WIND_STARBOARD]
        self.wind.push(self.end, wind * np.exp(1j * rows[Signal.HEADING]))
        sound = np.isfinite(rows)
        for row in np.flatnonzero(sound.any(axis=1)):
            self._last_sound[Signal(int(row))] = self.end + count - int(np.argmax(sound[row, ::-1]))
        self.end += count
        self.latest, self.imu_fault, self.verdicts = blocks.channels, blocks.imu_fault, blocks.verdicts

        counts = Counter({(channel, "stood_in"): count for channel in stand_ins})
        counts[Channel.SPEED, "astern"] = count * self.verdicts.astern
        for signal in (Signal.HEADING, Signal.SPEED, Signal.DEPTH):
            if (seconds := self.verdicts.corrections.get(ORIGINS[signal][0])) is not None:
                corrected = self._correct(signal, seconds)
                if ORIGINS[signal][0] in self.verdicts.stood_in:
                    counts[ORIGINS[signal][1], "stood_in"] = corrected
        # The accelerometer answers for the heave that is made of it.
        for channel, block in (
            blocks.channels | ({Channel.ACCEL_Z: blocks.imu_heave} if blocks.imu_heave else {})
        ).items():
            for name in FINDINGS:
                counts[channel, name] = getattr(block, name)
            if block.received and block.interval_s > 0:
                self._interval_s[channel] = block.interval_s
        self._findings.append(_Findings(self.end, counts))
        self.counts.update(counts)
        while self._findings[0].end <= self.end - self.capacity:
            self.counts.subtract(self._findings.popleft().counts)

    def _correct(self, signal: Signal, seconds: Floats) -> int:
        """Replace the end of a slow signal by values that come once a second, and count the samples that have one."""
        rows = self.samples[:, -len(seconds) * RATE_HZ :].copy()
        rows[signal] = np.repeat(seconds, RATE_HZ)[-rows.shape[1] :]
        self._ring.revise(rows)
        if signal is not Signal.DEPTH:  # the true wind was worked out from what is now known to be wrong
            self.wind.forget(self.end - len(seconds) * RATE_HZ)
        return int(np.isfinite(rows[signal]).sum())

    @property
    def length(self) -> int:
        return min(self.end - self._first, self.capacity)

    @property
    def samples(self) -> Floats:
        """(signals, length), with NaN in the gaps. The view holds until the next push."""
        return self._ring.latest(self.length)

    @property
    def is_empty(self) -> bool:
        return not any(count for (_, name), count in self.counts.items() if name == "received")

    def age_s(self, signal: Signal) -> float:
        """The time since the signal's last sound sample, or infinity if it never had one."""
        return (self.end - self._last_sound.get(signal, -np.inf)) / RATE_HZ

    @property
    def heave(self) -> Signal:
        """The heave to go by: that of the motion unit's position, unless only the inertial sensor's own is known."""
        if self.age_s(Signal.IMU_HEAVE) > _STALE_S:
            return Signal.HEAVE
        usual, own = np.isfinite(self.samples[[Signal.HEAVE, Signal.IMU_HEAVE]]).sum(axis=1)
        return Signal.IMU_HEAVE if self.age_s(Signal.HEAVE) > _STALE_S or 2 * usual < own else Signal.HEAVE

    def interval_s(self, signal: Signal) -> float:
        """The time between the samples of the sensor behind a signal."""
        return self._interval_s.get(ORIGINS[signal][0], np.nan)

    def share(self, signal: Signal, finding: str) -> float:
        """The share of its sensor's samples in the window that were glitches, frozen, reduced or disputed."""
        channel = ORIGINS[signal][0]
        return self.counts[channel, finding] / max(self.counts[channel, "received"], 1)

    def filled(self, signal: Signal) -> Floats:
        """A slow signal with each gap filled by the value before it, or 0 throughout if it has none."""
        values = self.samples[signal]
        if (sound := np.isfinite(values)).all():
            return np.array(values)
        if not sound.any():
            return np.zeros(len(values))
        return np.asarray(values[np.maximum.accumulate(np.where(sound, np.arange(len(values)), np.argmax(sound)))])
