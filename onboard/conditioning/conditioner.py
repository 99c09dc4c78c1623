"""All the streams together: readings in, one clean block per channel out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.checks.navigation import NavigationChecks, Offers, Verdicts
from onboard.conditioning.checks.rest import QUIET, lies_still
from onboard.conditioning.inertial import InertialUnit
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.selection import Selector
from onboard.conditioning.stream import REVISED, Block, Recent, Stream
from onboard.config.vessel import Positions
from onboard.numerics import Floats
from onboard.vessel.hull import UNDER_WAY

_FORGET_S = 120.0  # a source silent for this long holds nothing that is still needed
_LAGGING_S = 2.0  # a source whose newest sample is this far behind another's has stopped
_ANGLES = (Channel.ROLL, Channel.PITCH)
_FUSED = "(inertial)"  # the source of fused motions. No sensor can have this name


@dataclass
class Blocks:
    """What conditioning has made of a stretch of time."""

    channels: dict[Channel, Block] = field(default_factory=dict)
    imu_heave: Block | None = None  # of the inertial sensor's own position
    imu_fault: bool = False
    verdicts: Verdicts = field(default_factory=Verdicts)


class Conditioner:
    """`sensors` are named in order of preference."""

    def __init__(self, positions: Positions, sensors: Sequence[str] = ()) -> None:
        self._positions, self._sensors = positions, sensors
        self._streams: dict[Channel, dict[str, Stream]] = {}
        self._selectors: dict[Channel, Selector] = {}
        self._inertial: InertialUnit | None = None
        self._checks = NavigationChecks()
        self._end = -np.inf

    def add(self, channel: Channel, source: str, samples: Floats) -> None:
        """Take (3, n): time, value, and 1 where the sensor flags reduced accuracy."""
        streams = self._streams.setdefault(channel, {})
        if source not in streams:
            streams[source] = Stream(channel)
        streams[source].add(samples)

    def next_time(self, after: float) -> float:
        """The time of the first sample at or after this one, or infinity."""
        times = (stream.next_time(after) for streams in self._streams.values() for stream in streams.values())
        return min(times, default=np.inf)

    def recent(self, channel: Channel, since: float) -> Recent | None:
        """The newest samples of the best source that is still sending. Motions that are fused are not among them."""
        streams = self._streams.get(channel, {})
        selector = self._selectors.get(channel)
        newest = max((stream.newest for stream in streams.values()), default=np.inf)
        for source in sorted(streams, key=selector.preference if selector else str):
            if streams[source].newest > newest - _LAGGING_S and (recent := streams[source].recent(since)):
                return recent
        return None

    def blocks(self, start: float, count: int) -> Blocks:
        """`count` samples at 10 Hz from the time `start`, for each channel that has a source."""
        if abs(start - self._end) > 0.5 / RATE_HZ:
            self._selectors, self._inertial, self._checks = {}, None, NavigationChecks()
        self._end = start + count / RATE_HZ
        offers = self._offers(start, count)
        verdicts = self._checks.check(offers, round(start * RATE_HZ), count)
        for channel in verdicts.corrections:  # the sound source must not be levelled to the one that lied
            self._selectors.pop(channel, None)
        motions = {channel: offers.pop(channel, {}) for channel in (*_ANGLES, Channel.HEAVE)}
        made = Blocks({channel: self._selector(channel).choose(blocks) for channel, blocks in offers.items()})
        made.verdicts = verdicts
        self._add_motions(motions, made, count)
        self._selectors = {channel: self._selectors[channel] for channel in made.channels}
        return made

    def _offers(self, start: float, count: int) -> Offers:
        offers: Offers = {}
        for channel, streams in self._streams.items():
            for source in [name for name, stream in streams.items() if stream.next_time(start - _FORGET_S) == np.inf]:
                del streams[source]
            if streams:
                offers[channel] = {source: stream.block(start, count) for source, stream in streams.items()}
        if frozen := [(c, source) for c in QUIET for source, block in offers.get(c, {}).items() if block.frozen]:
            speeds = offers.get(Channel.GROUND_SPEED) or offers.get(Channel.SPEED, {})
            if lies_still(self._streams, under_way=any((b.values > UNDER_WAY).any() for b in speeds.values())):
                for channel, source in frozen:
                    offers[channel][source] = self._streams[channel][source].block(start, count, at_rest=True)
        return offers

    def _add_motions(self, offers: Offers, made: Blocks, count: int) -> None:
        """Roll and pitch come before heave, which needs them to be moved and compared between places."""
        self._inertial = self._inertial or InertialUnit(self._positions) if Channel.ACCEL_Z in made.channels else None
        fused = self._inertial.fuse(made.channels, count) if self._inertial else None
        angles = np.full((2, REVISED + count), np.nan)
        for row, channel in enumerate(_ANGLES):
            if fused and fused.angles is not None:
                offers[channel][_FUSED] = fused.block(fused.angles[row])
            if offers[channel]:
                made.channels[channel] = self._selector(channel).choose(offers[channel])
                angles[row] = self._selector(channel).series
        if self._inertial and fused:
            made.imu_heave, made.imu_fault = fused.heave_block(fused.rise), self._inertial.fault is not None
            offers[Channel.HEAVE][_FUSED] = fused.heave_block(self._inertial.heave(fused, angles))
        if offers[Channel.HEAVE]:
            made.channels[Channel.HEAVE] = self._selector(Channel.HEAVE).choose(offers[Channel.HEAVE], angles)

    def _selector(self, channel: Channel) -> Selector:
        if channel not in self._selectors:
            self._selectors[channel] = Selector(channel, self._sensors)
        return self._selectors[channel]
