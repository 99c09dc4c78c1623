"""From a wave to what each sensor reads, and how far that can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from onboard.config.estimator import Response
from onboard.config.vessel import Position, Positions
from onboard.numerics import TAU, Complexes, Flags, Floats
from onboard.vessel.corrections import CorrectedHull
from onboard.vessel.errors import ErrorModel
from onboard.vessel.hull import Hull, Mode, RollMode, encounter_frequency
from onboard.vessel.installation import Installation
from onboard.waves.dispersion import wavenumber

BEARINGS = TAU * np.arange(72) / 72

ABEAM = 0.15  # a sensor whose place is not given is this much less far to the side than it is forward or aft

HeaveFrom = Literal["unit", "motion", "imu"]  # a motion unit; or an IMU, whose heave is taken at that position

# Yaw is the heading less its slow part, which two first-order high-pass stages of this time constant remove.
YAW_TIME_CONSTANT_S = 15.0


def vertical_offset(roll: Floats, pitch: Floats, origin: Position, place: Position) -> Floats:
    """How much more `place` rises than `origin`, in metres."""
    forward, starboard = place.forward_m - origin.forward_m, place.starboard_m - origin.starboard_m
    rise = np.zeros_like(roll)
    if forward:  # an angle that is not needed may be missing
        rise += forward * np.sin(pitch)
    if starboard:
        rise -= starboard * np.sin(roll)
    return rise


ANGLES: tuple[Response, ...] = ("roll", "pitch", "yaw")
# The standard deviation of the finest motion that a sensor of each kind shows, in metres or radians.
RESOLUTION: dict[Response, float] = {
    "heave": 5e-3,
    "roll": 1e-4,
    "pitch": 1e-4,
    "sway": 5e-3,
    "yaw": 3e-4,
    "radar": 0.02,
}

_FELT = 0.1  # a wave is felt if some motion is this share of the surface's own height or slope
_LEAST_ROLL = 0.7  # of the slope of the waves that lift her: a modelled hull may roll this much, whatever it says
_NEARBY_RATIO = 1.15  # "nearby" in frequency
_NEARBY_BEARINGS = 4  # and in steps of 5 degrees
_LONG_WAVE_SHARE = 0.3  # what is left of the error in heave and pitch in waves so long that any hull just follows


@dataclass(frozen=True)
class Transfer:
    """The sensors' response at one speed, on the asked frequencies and on `BEARINGS`."""

    gain: Complexes  # (omega, bearing, channel), per metre of wave amplitude
    error: Floats  # the same shape: the variance of the incoherent error, per unit of wave variance
    encounter: Floats  # (omega, bearing): signed, in rad/s
    felt: Flags  # (omega, bearing): some channel answers this wave


@dataclass(frozen=True, eq=False)
class Ship:
    """A hull with sensors on it."""

    hull: Hull
    length_m: float
    errors: ErrorModel
    positions: Positions
    channels: tuple[Response, ...]  # those that the hull model covers
    table_speeds: tuple[float, float] | None = None  # the lowest and highest, in m/s; None without a table
    faults: tuple[str, ...] = ()  # what the checks found wrong with her table
    roll: RollMode | None = None  # that of the hull model, if it has a resonance
    installation: Installation = Installation()  # noqa: RUF009

    def with_heave_at(self, place: HeaveFrom) -> "Ship":
        """The same ship, with her heave from there. What is made here of accelerations has no lead."""
        if place == "unit":
            return self
        reach_m = 0.0 if self.positions.knows("imu") else self.errors.unit_place * self.length_m
        return replace(
            self,
            positions=self.positions.model_copy(update={"motion": getattr(self.positions, place)}),
            installation=Installation(reach_m, reach_m * ABEAM, lead=0.0, lead_spread=0.0),
        )

    def transfer(
        self, omega: Floats, speed: float, depth_m: float | None, channels: Sequence[Response], *, unmixed: bool = False
    ) -> Transfer:
        """`omega` rises, and is spaced closely enough to show the RAOs' peaks.

        If `unmixed`, heave leaves out what the roll and pitch among the `channels` add to it at the unit's place.
        """
        k = wavenumber(omega, depth_m)[:, None]
        encounter = encounter_frequency(omega[:, None], k, BEARINGS, speed)
        motions = self.hull.motions(omega, BEARINGS, speed, depth_m)
        gain = self.readings(motions, k, encounter, channels, unmixed=unmixed)
        shortness = np.clip(k * self.length_m / 3, _LONG_WAVE_SHARE, 1)
        share = [self.errors.share[c] * (shortness if c in ("heave", "pitch") else np.ones_like(k)) for c in channels]
        size = np.abs(gain)
        if "roll" in channels and self.table_speeds is None:
            # The moment that rolls a tender ship is a small difference of large ones, which her form decides.
            row = list(channels).index("roll")
            slope = k * np.abs(np.sin(BEARINGS) * motions[..., Mode.HEAVE])
            size[..., row] = np.maximum(size[..., row], _LEAST_ROLL * slope)
        error = (np.stack(share, axis=-1) * _largest_nearby(size, omega)) ** 2
        surface = np.stack([k if c in ANGLES else np.ones_like(k) for c in channels], axis=-1)
        return Transfer(gain, error, encounter, (np.abs(gain) / surface).max(axis=-1) > _FELT)

    def readings(
        self, motions: Complexes, k: Floats, encounter: Floats, channels: Sequence[Response], *, unmixed: bool
    ) -> Complexes:
        """From (omega, `BEARINGS`, mode) to (omega, `BEARINGS`, channel)."""
        gain = np.stack([self._reads(channel, motions, k, encounter) for channel in channels], axis=-1)
        if unmixed and "heave" in channels:
            gain[..., list(channels).index("heave")] -= gain @ self.lever_arms(channels)
        return gain

    def with_roll_period(self, period_s: float) -> "Ship":
        """The same ship in another loading."""
        if self.roll is None:
            return self
        roll = replace(self.roll, period_s=period_s)
        return replace(self, hull=CorrectedHull(self.hull, self.length_m, retuning=(self.roll, roll)), roll=roll)

    def lever_arms(self, channels: Sequence[Response]) -> Floats:
        """(channels,): the metres of heave at the motion unit that a radian of each gives."""
        at = self.positions.motion
        return np.array([{"pitch": at.forward_m, "roll": -at.starboard_m}.get(channel, 0.0) for channel in channels])

    def _reads(self, channel: Response, motions: Complexes, k: Floats, encounter: Floats) -> Complexes:
        _, sway, heave, roll, pitch, yaw = (motions[..., mode] for mode in Mode)
        at = self.positions.motion
        match channel:
            case "heave":
                return np.asarray(heave + at.forward_m * pitch - at.starboard_m * roll)
            case "sway":
                return np.asarray(sway + at.forward_m * yaw + at.up_m * roll)
            case "roll":
                return roll
            case "pitch":
                return pitch
            case "yaw":
                turn = 1j * encounter * YAW_TIME_CONSTANT_S
                return np.asarray(yaw * (turn / (1 + turn)) ** 2)
            case "radar":  # once compensated for motion, it reads the elevation under the antenna
                at = self.positions.radar
                return np.exp(1j * k * (at.forward_m * np.cos(BEARINGS) + at.starboard_m * np.sin(BEARINGS)))


def _largest_nearby(size: Floats, omega: Floats) -> Floats:
    """The running maximum of (omega, bearing, channel) over neighbouring frequencies and bearings."""
    padded = np.concatenate([size[:, -_NEARBY_BEARINGS:], size, size[:, :_NEARBY_BEARINGS]], axis=1)
    around = np.maximum.reduce([padded[:, shift : shift + size.shape[1]] for shift in range(2 * _NEARBY_BEARINGS + 1)])
    lower, upper = np.searchsorted(omega, [omega / _NEARBY_RATIO, omega * _NEARBY_RATIO])
    return np.array([around[low:high].max(axis=0) for low, high in zip(lower, upper, strict=True)])
