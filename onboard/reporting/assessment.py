"""Judges the data in a window, before any estimator sees them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from drivers.reading import DEGREE, KNOT, Channel
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import ORIGINS, Signal
from onboard.conditioning.stream import SLOWEST_INTERVAL_S
from onboard.conditioning.window import Window
from onboard.messages.reasons import Reason
from onboard.vessel.hull import UNDER_WAY
from onboard.vessel.response import Ship
from onboard.waves.wind_sea import Wind

LEAST_DATA_S = 150.0
_SHORT_RECORD_S = 590.0  # about 60 waves; with fewer, the height scatters by more than a tenth
_SILENT_S = 30.0
DEAD_S = 120.0
_LEAST_COVERAGE = 0.75
_MANY = 0.1  # of a sensor's samples in the window

_LOWEST_HZ = 0.03
_LOWEST_UNDER_WAY_HZ = 0.012  # running with the sea, she meets even short waves very slowly
_HIGHEST_HZ = 2.0
_USABLE_RATE = 0.45  # of a sensor's sampling rate
_FLATNESS = 0.7  # geometric over arithmetic mean of a spectrum: near 1 for noise, and under 0.4 for any sea
# The rms in the wave band under which a signal shows no sea. 0.025 m is a significant height of 0.1 m.
_STILL = {Signal.ROLL: 0.2 * DEGREE, Signal.PITCH: 0.1 * DEGREE, Signal.YAW: 0.5 * DEGREE, Signal.SWAY: 0.1}
_STILL |= {Signal.HEAVE: 0.025, Signal.IMU_HEAVE: 0.025, Signal.RADAR: 0.04, Signal.ELEVATION: 0.002}
_STILL |= {Signal.NORTH: 0.02, Signal.EAST: 0.02}
_BREEZE = 5.5  # m/s: force 4
_LIVELY_M, _FAINTEST = 40.0, 0.15  # those limits shrink for a ship longer than this, down to this share
_BEYOND_TABLE = 3 * KNOT


@dataclass(frozen=True)
class Assessment:
    usable: tuple[Signal, ...]  # empty if no sea may be estimated
    reasons: frozenset[Reason]


def band_hz(window: Window, signal: Signal) -> tuple[float, float]:
    """The frequencies at which a signal can be showing waves."""
    speed = window.samples[Signal.SPEED, ::RATE_HZ]
    under_way = signal < Signal.ELEVATION and np.count_nonzero(np.abs(speed) > UNDER_WAY) > _MANY * len(speed)
    highest_hz = float(np.fmin(_HIGHEST_HZ, _USABLE_RATE / window.interval_s(signal)))
    return _LOWEST_UNDER_WAY_HZ if under_way else _LOWEST_HZ, highest_hz


def _character(window: Window, signal: Signal, faint: float = 1.0) -> str | None:
    """Whether a signal is "still", "noise" or "waves". None if it has no segment."""
    if (spectrum := window.welch.spectrum([signal])) is None:
        return None
    low, high = band_hz(window, signal)
    density = spectrum.density[(spectrum.frequency_hz >= low) & (spectrum.frequency_hz <= high)]
    size = np.sqrt(density.sum() * spectrum.frequency_hz[1]) / _STILL[signal]
    if size < faint:
        return "still"
    # Averages of four bins keep the scatter of a short record from hiding a flat spectrum.
    pooled = density[: len(density) // 4 * 4].reshape(-1, 4).mean(axis=1)
    flat = np.exp(np.log(pooled + 1e-30).mean()) > _FLATNESS * pooled.mean()
    drifting = low == _LOWEST_HZ and np.argmax(density) <= 1 and pooled[0] > 0.35 * pooled.sum()
    return "waves" if not (flat or drifting) else "noise" if size >= 1 else "still"


def is_noise(window: Window, signal: Signal) -> bool:
    return _character(window, signal) == "noise"


def _sensor_reasons(window: Window, signals: Sequence[Signal]) -> set[Reason]:
    findings = {"glitches": Reason.MANY_GLITCHES, "frozen": Reason.SENSOR_FROZEN, "reduced": Reason.SENSOR_REDUCED}
    findings["disputed"] = Reason.SENSORS_DISAGREE
    return {reason for name, reason in findings.items() if any(window.share(s, name) > _MANY for s in signals)}


def assess(window: Window, wanted: Sequence[Signal], faint: float = 1.0) -> Assessment:
    """Which of the wanted signals can be used, and what is amiss with them.

    Motions that are `faint` times the least that usually count are taken for waves, if they have a sea's spectrum.
    """
    heard = [signal for signal in wanted if window.counts[ORIGINS[signal][0], "received"]]
    ever = [signal for signal in wanted if window.age_s(signal) < np.inf]
    if not heard:
        return Assessment((), frozenset([Reason.SENSOR_DEAD if ever else Reason.NO_DATA]))
    reasons = {Reason.PROVISIONAL} if window.length < window.capacity else set()
    slow = [signal for signal in heard if window.interval_s(signal) > SLOWEST_INTERVAL_S]
    if Signal.RADAR in heard and window.age_s(Signal.RADAR) > _SILENT_S >= window.age_s(Signal.RANGE):
        reasons.add(Reason.RADAR_UNCOMPENSATED)

    sound_s = {signal: np.count_nonzero(np.isfinite(window.samples[signal])) / RATE_HZ for signal in heard}
    characters = {signal: _character(window, signal, faint) for signal in heard if sound_s[signal] >= LEAST_DATA_S}
    usable = [signal for signal, character in characters.items() if character in ("still", "waves")]
    freshest_s = min(window.age_s(signal) for signal in usable or heard)
    if ever and freshest_s > DEAD_S:
        reasons.add(Reason.SENSOR_DEAD)
    elif "waves" not in characters.values():
        cause = Reason.NOT_A_SEA if "noise" in characters.values() else Reason.CALM
        reasons.add(cause if any(characters.values()) else Reason.TOO_LITTLE_DATA)
    else:
        most_s = max(sound_s[signal] for signal in usable)
        lost = any(signal not in usable or window.age_s(signal) > _SILENT_S for signal in {*heard, *ever})
        checks = {
            Reason.SENSOR_SILENT: freshest_s > _SILENT_S,
            Reason.CHANNEL_LOST: lost and freshest_s <= _SILENT_S,
            Reason.SHORT_RECORD: most_s < _SHORT_RECORD_S,
            Reason.GAPS: most_s < _LEAST_COVERAGE * window.length / RATE_HZ,
        }
        reasons |= {reason for reason, holds in checks.items() if holds} | _sensor_reasons(window, usable)
        return Assessment(tuple(usable), frozenset(reasons))
    return Assessment(
        (), frozenset(reasons | _sensor_reasons(window, heard) | ({Reason.SENSOR_TOO_SLOW} if slow else set()))
    )


def faintest_motion(ship: Ship | None, wind: Wind | None) -> float:
    """A large ship barely stirs in the short sea of a fresh breeze, which is no calm."""
    if ship is None or wind is None or wind.speed < _BREEZE:
        return 1.0
    return float(np.clip(_LIVELY_M / ship.length_m, _FAINTEST, 1))


def imu_reasons(window: Window) -> set[Reason]:
    """A fault of the inertial sensor matters unless a motion unit gives all that it would."""
    lacking = any(window.age_s(signal) > _SILENT_S for signal in (Signal.HEAVE, Signal.ROLL, Signal.PITCH))
    return {Reason.IMU_CHECK_FAILED} if window.imu_fault and lacking else set()


def navigation_reasons(window: Window, ship: Ship) -> set[Reason]:
    """What is amiss with the heading, the speed and the hull model."""

    def lacking(signal: Signal) -> bool:
        if not (unknown := np.isnan(window.samples[signal])).any():
            return False
        # Her course and speed matter only while her motions are being heard.
        moving = np.isfinite(window.samples[: Signal.ELEVATION]).any(axis=0)
        return bool(unknown[moving].mean() > 1 - _LEAST_COVERAGE or window.age_s(signal) > DEAD_S)

    speed = window.filled(Signal.SPEED)
    low, high = ship.table_speeds or (-np.inf, np.inf)
    outside = (speed < low - _BEYOND_TABLE) | (speed > high + _BEYOND_TABLE)
    checks = {
        Reason.NO_HEADING: lacking(Signal.HEADING),
        Reason.NO_SPEED: lacking(Signal.SPEED),
        Reason.SENSORS_DISAGREE: any(window.share(s, "disputed") > _MANY for s in (Signal.HEADING, Signal.SPEED)),
        Reason.SPEED_OVER_GROUND: window.counts[Channel.GROUND_SPEED, "stood_in"] > _MANY * window.length,
        Reason.HEADING_FROM_COURSE: window.counts[Channel.COURSE, "stood_in"] > _MANY * window.length,
        Reason.SPEED_OUTSIDE_TABLE: np.count_nonzero(outside) > (1 - _LEAST_COVERAGE) * len(speed),
        Reason.RAO_CHECK_FAILED: bool(ship.faults),
    }
    return {reason for reason, holds in checks.items() if holds}
