"""Watches: up to two hours in one sea, as the cross-spectra of each leg. A turn tells the hull from the sea."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from typing import Self

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.config.estimator import Response
from onboard.estimators.inversion.forward import BAND_HZ, BAND_WIDTH
from onboard.estimators.inversion.legs import Leg, legs_of
from onboard.estimators.observation import Observation
from onboard.messages.reasons import Reason
from onboard.numerics import wrap
from onboard.vessel.response import HeaveFrom
from onboard.waves.spectra.welch import SEGMENT_S
from onboard.waves.wind_sea import Wind

TURN = np.radians(30)  # legs that are this far apart show her from another side

_LONGEST_S = 7230.0
_LEAST_S = 900.0  # of sound data
_LONGEST_PAUSE_S = 600.0
_MOST_LEGS = 6
_SAME_HEADING, _SAME_SPEED = np.radians(15), 0.5
_LEAST_STEADINESS = 0.95  # the mean resultant of a leg's headings. Under it she is swinging through 60° or more
_SHORTEST_LEG_S = 90.0
_LEAST_HEAVE_M = 0.06  # rms. In port, or in a sea that she hardly feels, she moves less
_OTHER_SEA = 1.9  # times the variance on the same leg: the height has changed by over a third
_OTHER_WIND = 0.35
_FAULTS = {
    *(Reason.GAPS, Reason.MANY_GLITCHES, Reason.SENSOR_SILENT, Reason.SENSOR_FROZEN, Reason.SENSOR_REDUCED),
    *(Reason.SENSORS_DISAGREE, Reason.IMU_CHECK_FAILED, Reason.NO_HEADING, Reason.NO_SPEED, Reason.HEADING_FROM_COURSE),
    *(Reason.SPEED_OUTSIDE_TABLE, Reason.RAO_CHECK_FAILED, Reason.GOING_ASTERN, Reason.IMPOSSIBLE_MOTION),
}
_NEEDED: tuple[Response, ...] = ("heave", "roll", "pitch")


def _resultant(leg: Leg) -> complex:
    return complex(leg.headings @ np.exp(1j * np.radians(np.arange(360))))


def heading_of(leg: Leg) -> float:
    return float(np.angle(_resultant(leg)))


def seconds_of(leg: Leg) -> float:
    return float(leg.dof[0] * SEGMENT_S)


def _heave_variance(leg: Leg) -> float:
    return float(leg.cross[:, 0, 0].real @ (BAND_WIDTH * (BAND_HZ > 0.04)) / SEGMENT_S)


def _is_same_leg(one: Leg, other: Leg) -> bool:
    near = abs(wrap(heading_of(one) - heading_of(other))) < _SAME_HEADING and abs(one.speed - other.speed) < _SAME_SPEED
    return bool(near and (one.live == other.live).all())


def _joined(one: Leg, other: Leg) -> Leg:
    share = seconds_of(other) / (seconds_of(one) + seconds_of(other))
    cross, headings = (
        one.cross + share * (other.cross - one.cross),
        one.headings + share * (other.headings - one.headings),
    )
    return Leg(cross, one.dof + other.dof, one.live, one.speed + share * (other.speed - one.speed), headings)


@dataclass(frozen=True)
class Watch:
    start: float  # Unix seconds
    end: float
    channels: tuple[Response, ...]
    interval_s: tuple[float, ...]
    depth_m: float | None
    heave_from: HeaveFrom
    wind: Wind | None
    legs: tuple[Leg, ...]  # the longest first
    held_back: bool = False  # it is kept for judging, and never learned from

    @property
    def seconds(self) -> float:
        return sum(map(seconds_of, self.legs))

    @property
    def turn(self) -> float:
        """The widest angle between two of its legs, in radians."""
        headings = np.array([heading_of(leg) for leg in self.legs])
        return float(np.abs(wrap(headings[:, None] - headings)).max())

    def to_json(self) -> str:
        legs = [[leg.cross.real, leg.cross.imag, leg.dof, leg.live, leg.speed, leg.headings] for leg in self.legs]
        return json.dumps(
            vars(self) | {"wind": self.wind and asdict(self.wind), "legs": legs}, default=np.ndarray.tolist
        )

    @classmethod
    def from_json(cls, text: str) -> Self:
        data = json.loads(text)
        legs = tuple(
            Leg(np.array(real) + 1j * np.array(imaginary), np.array(dof), np.array(live), speed, np.array(headings))
            for real, imaginary, dof, live, speed, headings in data["legs"]
        )
        sequences = {name: tuple(data[name]) for name in ("channels", "interval_s")}
        return cls(**data | sequences | {"wind": data["wind"] and Wind(**data["wind"]), "legs": legs})


def _why_not(observation: Observation | None, reasons: Collection[Reason]) -> str | None:
    """What makes a window unfit to learn from, in words that follow "hours"."""
    if observation is None:
        return "in port or in a calm" if Reason.CALM in reasons else "without sound motions"
    if _FAULTS & set(reasons):
        return "with a faulty sensor, or no heading or speed"
    return None if observation.channels[:3] == _NEEDED else "without all of heave, roll and pitch"


class WatchKeeper:
    """Joins windows that do not overlap into watches."""

    def __init__(self) -> None:
        self.left_out_s: dict[str, float] = {}  # by cause
        self._open: Watch | None = None

    def add(self, observation: Observation | None, reasons: Collection[Reason], length_s: float) -> list[Watch]:
        """Take a window, and give the watch that it closes, if any."""
        cause, legs = _why_not(observation, reasons), []
        if observation and not cause:
            legs = [leg for leg in legs_of(observation) if leg.live[:3].all() and seconds_of(leg) >= _SHORTEST_LEG_S]
            if not (legs := [leg for leg in legs if abs(_resultant(leg)) > _LEAST_STEADINESS]):
                cause = "manoeuvring"
            elif max(map(_heave_variance, legs)) < _LEAST_HEAVE_M**2:
                cause = "in port or in a calm"
        if cause or observation is None:
            if Reason.NO_DATA not in reasons and Reason.SENSOR_DEAD not in reasons:
                self.left_out_s[str(cause)] = self.left_out_s.get(str(cause), 0) + length_s
            return self.close()
        sensing = observation.channels, observation.interval_s, observation.depth_m, observation.heave_from
        new = Watch(observation.start / RATE_HZ, observation.end / RATE_HZ, *sensing, observation.wind, tuple(legs))
        joined = self._open and _continued(self._open, new)
        closed = [] if joined else self.close()
        self._open = joined or new
        return closed + (self.close() if self._open.end + length_s - self._open.start > _LONGEST_S else [])

    def close(self) -> list[Watch]:
        watch, self._open = self._open, None
        return [watch] if watch and watch.seconds >= _LEAST_S else []


def _continued(watch: Watch, new: Watch) -> Watch | None:
    """The two as one, unless the sea or the sensors have changed."""
    alike = all(getattr(watch, name) == getattr(new, name) for name in ("channels", "depth_m", "heave_from"))
    if not alike or not 0 <= new.start - watch.end < _LONGEST_PAUSE_S or (new.wind and new.wind.change > _OTHER_WIND):
        return None
    legs = list(watch.legs)
    for leg in new.legs:
        same = next((index for index, other in enumerate(legs) if _is_same_leg(leg, other)), None)
        if same is None:
            legs.append(leg)
            continue
        # A short leg's variance scatters more.
        allowed = np.log(_OTHER_SEA) * max(_LEAST_S / min(seconds_of(leg), seconds_of(legs[same])), 1) ** 0.5
        if abs(np.log(_heave_variance(leg) / _heave_variance(legs[same]))) > allowed:
            return None
        legs[same] = _joined(legs[same], leg)
    if len(legs) > _MOST_LEGS:
        return None
    return replace(watch, end=new.end, wind=new.wind, legs=tuple(sorted(legs, key=seconds_of, reverse=True)))
