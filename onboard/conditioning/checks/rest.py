"""Tells a ship that lies still from a motion sensor that is frozen. Both give a value that does not change."""

from collections.abc import Mapping

from drivers.reading import DEGREE, Channel
from onboard.conditioning.stream import Stream

# The rms under which a motion may rest on one step of a coarse sensor's resolution.
QUIET = {Channel.HEAVE: 0.04, Channel.ROLL: 0.3 * DEGREE, Channel.PITCH: 0.15 * DEGREE, Channel.SWAY: 0.1}
QUIET |= {Channel.RADAR_RANGE: 0.05, Channel.ACCEL_X: 0.05, Channel.ACCEL_Y: 0.05, Channel.ACCEL_Z: 0.05}
QUIET |= dict.fromkeys((Channel.RATE_X, Channel.RATE_Y, Channel.RATE_Z), 0.2 * DEGREE)
_LEVEL_HEAVE_M = 0.1  # heave is high-passed, so at rest it is about 0


def lies_still(streams: Mapping[Channel, Mapping[str, Stream]], *, under_way: bool) -> bool:
    """Whether every motion is quiet, or was when it last moved. One that stopped dead in a seaway is frozen."""
    motions = [stream for channel in QUIET for stream in streams.get(channel, {}).values()]
    if any((stream.swing or 0) > QUIET[stream.channel] for stream in motions):
        return False
    if any(stream.held is None for stream in motions):
        return True
    # Nothing moves at all. No ship under way does that, and a unit that has failed sends zeros or its last values.
    aloft = any(stream.channel is Channel.HEAVE and abs(stream.held or 0) > _LEVEL_HEAVE_M for stream in motions)
    alive = any(stream.swing is not None or stream.held for stream in motions)
    return alive and not (under_way or aloft)
