"""What a report says of sensors that lie: those that the cross-checks have found, and motions that no ship makes."""

import numpy as np

from drivers.reading import DEGREE, Channel
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.window import Window
from onboard.messages.reasons import Reason
from onboard.messages.report import SensorFault
from onboard.numerics import GRAVITY, TAU, mean_and_variance, present
from onboard.waves.parameters import SeaParameters

_REASONS = {Channel.HEADING: Reason.COMPASS_FAULT, Channel.SPEED: Reason.LOG_FAULT, Channel.DEPTH: Reason.SOUNDER_FAULT}
_STAND_INS = {Channel.HEADING: Channel.COURSE, Channel.SPEED: Channel.GROUND_SPEED}
_ASTERN = 0.1  # of the window

_HIGHEST_M = 30.0  # well above any significant height that has been measured
_STEEPEST = 0.25  # Hs over the deep-water length of Tm02. A storm has under 0.1, and a regular wave breaks at 0.2
# Over a whole window. A ship pitches with the slope of waves longer than herself, which lessens with their length.
_MOST_PITCH_DEG, _PITCH_BY_ROOT_LENGTH = 13.0, 65.0  # rms: 7° at 85 m and 4° at 260 m
_MOST_ROLL_DEG = 25.0  # rms
_MOST_TRIM_DEG, _MOST_LIST_DEG = 20.0, 50.0  # a yacht heels 35°
_MOST_LIFT = 0.5 * GRAVITY  # rms: she would be in free fall on every third wave
_HIGHEST_HZ = 0.7  # above this, noise would pass for acceleration
_BEYOND = 0.25  # of the samples are past what the glitch filter lets through
_LEAST_SAMPLES = 60 * RATE_HZ


def sensor_faults(window: Window) -> tuple[SensorFault, ...]:
    return tuple(
        SensorFault(source=source, quantity="position" if c is Channel.LATITUDE else c.value, finding=finding)
        for (c, source), finding in window.verdicts.faults.items()
        if c is not Channel.LONGITUDE
    )


def fault_reasons(window: Window) -> set[Reason]:
    """A source that is stuck is surely wrong. Of two that disagree the GPS is only the likelier to be right."""
    reasons = set()
    for (channel, _), finding in window.verdicts.faults.items():
        reasons.add(_REASONS.get(channel, Reason.GPS_FAULT))
        alone = channel in _STAND_INS and np.isnan(window.latest[channel].values[-1])
        if alone and finding == "disagrees":
            reasons.add(Reason.SENSORS_DISAGREE)
    if window.counts[Channel.SPEED, "astern"] > _ASTERN * window.length:
        reasons.add(Reason.GOING_ASTERN)
    return reasons


def is_impossible_sea(sea: SeaParameters, *, encountered: bool = False) -> bool:
    """As when centimetres are read as metres. Periods of encounter say nothing of steepness."""
    length_m = GRAVITY * sea.tm02_s**2 / TAU
    return sea.hs_m > _HIGHEST_M or (not encountered and sea.hs_m > _STEEPEST * length_m)


def is_impossible_motion(window: Window, length_m: float | None) -> bool:
    """As when angles are not in degrees, heave is not in metres, or the unit lies on its side."""
    pitch_deg = min(_MOST_PITCH_DEG, _PITCH_BY_ROOT_LENGTH / np.sqrt(length_m or 1))
    limits = {
        Signal.PITCH: (_MOST_TRIM_DEG * DEGREE, pitch_deg * DEGREE),
        Signal.ROLL: (_MOST_LIST_DEG * DEGREE, _MOST_ROLL_DEG * DEGREE),
        Signal.HEAVE: (np.inf, _HIGHEST_M / 4),
    }
    for signal, (level, rms) in limits.items():
        if window.share(signal, "beyond") > _BEYOND:
            return True
        if len(values := present(window.samples[signal])) < _LEAST_SAMPLES:
            continue
        mean, variance = mean_and_variance(values)
        if abs(mean) > level or variance > rms**2:
            return True
    if (heave := window.welch.spectrum([Signal.HEAVE])) is None:
        return False
    low = heave.frequency_hz <= _HIGHEST_HZ
    lift = heave.density[low] @ (TAU * heave.frequency_hz[low]) ** 4
    return bool(lift * heave.frequency_hz[1] > _MOST_LIFT**2)
