"""The signals that the estimators read, derived from the conditioned channels."""

from enum import IntEnum

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.conditioner import Blocks
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.stand_ins import heading_from_course, speed_from_ground
from onboard.conditioning.wind import true_wind
from onboard.config.vessel import Positions
from onboard.numerics import Flags, Floats
from onboard.numerics.kernels import kernel
from onboard.vessel.response import YAW_TIME_CONSTANT_S, vertical_offset


class Signal(IntEnum):
    """Rows of the ring buffer. The first six are in the order of `config.RESPONSES`."""

    HEAVE = 0
    ROLL = 1
    PITCH = 2
    SWAY = 3
    YAW = 4
    RADAR = 5  # the elevation under the antenna, about an arbitrary level
    IMU_HEAVE = 6  # of the inertial sensor's own position, for when it cannot be moved to the motion unit's
    ELEVATION = 7
    NORTH = 8
    EAST = 9
    HEADING = 10
    SPEED = 11
    RANGE = 12  # the radar's, before compensation
    DEPTH = 13
    WIND_FORWARD = 14  # the true wind, towards where it comes from
    WIND_STARBOARD = 15
    SURFACE = 16  # the elevation without the crests and troughs of its bridged gaps, for single waves


WAVE_SIGNALS = Signal.HEADING  # the rows before this one oscillate with the waves
BUOY = [Signal.ELEVATION, Signal.NORTH, Signal.EAST]

# The channel behind each signal, and the one that stands in for it.
ORIGINS: dict[Signal, tuple[Channel, ...]] = {
    Signal.HEAVE: (Channel.HEAVE,),
    Signal.ROLL: (Channel.ROLL,),
    Signal.PITCH: (Channel.PITCH,),
    Signal.SWAY: (Channel.SWAY,),
    Signal.YAW: (Channel.HEADING,),
    Signal.RADAR: (Channel.RADAR_RANGE,),
    Signal.IMU_HEAVE: (Channel.ACCEL_Z,),
    Signal.ELEVATION: (Channel.ELEVATION,),
    Signal.NORTH: (Channel.NORTH,),
    Signal.EAST: (Channel.EAST,),
    Signal.HEADING: (Channel.HEADING, Channel.COURSE),
    Signal.SPEED: (Channel.SPEED, Channel.GROUND_SPEED),
    Signal.RANGE: (Channel.RADAR_RANGE,),
    Signal.DEPTH: (Channel.DEPTH,),
    Signal.WIND_FORWARD: (Channel.WIND_SPEED,),
    Signal.WIND_STARBOARD: (Channel.WIND_SPEED,),
    Signal.SURFACE: (Channel.ELEVATION,),
}
_FUSED = (Signal.HEAVE, Signal.ROLL, Signal.PITCH)

_TURNING = np.radians(3)  # the heading is this far from its recent mean in a turn, not in a seaway


@kernel
def _yaw(heading: Floats, state: Floats) -> Floats:
    """The wave-frequency part of the heading, and NaN in a turn. `state` carries the filter between calls."""
    yaw, pull = np.full(len(heading), np.nan), 1 / (RATE_HZ * YAW_TIME_CONSTANT_S)
    for i in range(len(heading)):
        if np.isnan(heading[i]):
            state[0] = np.nan
            continue
        if np.isnan(state[0]):
            state[0], state[1] = heading[i], 0.0
        fast = (heading[i] - state[0] + np.pi) % (2 * np.pi) - np.pi
        if abs(state[1]) < _TURNING:
            yaw[i] = fast - state[1]
        state[0] += pull * fast
        state[1] += pull * (fast - state[1])
    return yaw


class SignalMaker:
    def __init__(self, positions: Positions) -> None:
        self._positions = positions
        self._yaw_state = np.full(2, np.nan)

    def make(self, blocks: Blocks, count: int) -> tuple[Floats, set[Channel]]:
        """(signals, count), and the channels that had to stand in for a better one."""
        missing = np.full(count, np.nan)
        given = dict.fromkeys(Channel, missing) | {channel: b.values for channel, b in blocks.channels.items()}
        rows = np.array([given[ORIGINS[signal][0]] for signal in Signal])
        rows[Signal.IMU_HEAVE] = blocks.imu_heave.values if blocks.imu_heave else missing
        if compass := blocks.channels.get(Channel.HEADING):
            # A heading that is held across a gap would read as a ship that does not yaw.
            rows[Signal.YAW] = _yaw(compass.measured, self._yaw_state)
        if gauge := blocks.channels.get(Channel.ELEVATION):
            rows[Signal.SURFACE] = gauge.measured
        if Channel.RADAR_RANGE in blocks.channels:
            self._compensate(rows)

        stand_ins = set()
        if blocks.verdicts.astern:
            rows[Signal.SPEED] = -np.abs(rows[Signal.SPEED])
        if Channel.GROUND_SPEED in blocks.channels:
            course, ground_speed = given[Channel.COURSE], given[Channel.GROUND_SPEED]
            spares = {Signal.SPEED: speed_from_ground(ground_speed, course, rows[Signal.HEADING])}
            for signal, spare in (spares | {Signal.HEADING: heading_from_course(course, ground_speed)}).items():
                needed: Flags = np.isnan(rows[signal]) & ~np.isnan(spare)
                rows[signal, needed] = spare[needed]
                if needed.mean() > 0.5:
                    stand_ins.add(ORIGINS[signal][1])
        if blocks.channels.keys() & {Channel.WIND_SPEED, Channel.TRUE_WIND_SPEED}:
            wind = true_wind(given, rows[Signal.HEADING], rows[Signal.SPEED])
            rows[Signal.WIND_FORWARD], rows[Signal.WIND_STARBOARD] = wind.real, wind.imag
        return rows, stand_ins

    def revise(self, past: Floats, blocks: Blocks) -> Floats | None:
        """(signals, samples) that end where `blocks` start, with what those know better. None if nothing."""
        motions = {signal: blocks.channels.get(ORIGINS[signal][0]) for signal in _FUSED}
        motions[Signal.IMU_HEAVE] = blocks.imu_heave
        revisions = {signal: b.revised for signal, b in motions.items() if b and b.revised is not None}
        if not revisions or not past.size:
            return None
        rows = past.copy()
        for signal, revised in revisions.items():
            count = min(len(revised), rows.shape[1])
            np.copyto(rows[signal, -count:], revised[-count:], where=np.isfinite(revised[-count:]))
        self._compensate(rows)
        return rows

    def _compensate(self, rows: Floats) -> None:
        """Work out the elevation under the antenna. An accelerometer beside the antenna needs no roll or pitch."""
        at, (roll, pitch) = self._positions, rows[[Signal.ROLL, Signal.PITCH]]
        by_unit = rows[Signal.HEAVE] + vertical_offset(roll, pitch, at.motion, at.radar)
        by_imu = rows[Signal.IMU_HEAVE] + vertical_offset(roll, pitch, at.imu, at.radar)
        beside = (at.imu.forward_m, at.imu.starboard_m) == (at.radar.forward_m, at.radar.starboard_m)
        best, spare = (by_imu, by_unit) if beside else (by_unit, by_imu)
        rows[Signal.RADAR] = np.where(np.isnan(best), spare, best) - rows[Signal.RANGE]
