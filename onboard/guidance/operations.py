"""Whether each kind of work can go on, from her measured motions; and on which headings it could."""

from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple, get_args

import numpy as np

from drivers.reading import DEGREE
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.swings import oscillation_rms
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.operations import OperationConfig
from onboard.config.vessel import Position, Positions
from onboard.guidance.alerts.rules import UNSOUND
from onboard.guidance.outlook import marks
from onboard.guidance.what_if import HEADINGS_DEG, WhatIf
from onboard.messages.operations import Check, LimitName, Operation, Operations, Status
from onboard.messages.report import Report
from onboard.numerics import GRAVITY, Floats
from onboard.vessel.response import vertical_offset

_STATUSES: tuple[Status, ...] = get_args(Status)
_JUDGED = 1200 * RATE_HZ
_LATEST = 120 * RATE_HZ  # after a turn, the mean of 20 minutes is long in showing what she now does
_LEAST_S = 590.0  # of data before anything is "go". A window that is set shorter must be nearly whole
_SILENT_S = 30.0
_STEP = 2  # samples to each side of a difference. It takes 2 % off a wave of 4 s, and most of a sensor's noise
_LARGEST = 3.3  # standard deviations: about the largest of the 200 crests and troughs in 20 minutes
_LARGEST_CORRECTION = 2.0


class _Motion(NamedTuple):
    value: float | None = None
    latest: float = 0.0
    whole: bool = False  # it has been measured for long enough


def _rate(values: Floats) -> Floats:
    return (values[2 * _STEP :] - values[: -2 * _STEP]) * RATE_HZ / (2 * _STEP)


def _downward(velocity: Floats) -> float:
    """The mean of the highest third of the peak downward velocities (EN 13852-1)."""
    falling = np.nan_to_num(-velocity).clip(0)
    starts = np.flatnonzero((falling[1:] > 0) & (falling[:-1] == 0))
    peaks = np.sort(np.maximum.reduceat(falling, starts)) if len(starts) else np.zeros(1)
    peaks = peaks[peaks >= 0.1 * peaks[-1]]  # noise about the zero makes no wave
    return float(peaks[-max(len(peaks) // 3, 1) :].mean())


def _largest(values: Floats) -> float:
    return float(np.nanmax(np.abs(values)))


def _measured(window: Window, positions: Positions, place: Position) -> dict[LimitName, _Motion]:
    """Each motion that is being measured."""
    heave, roll, pitch = window.samples[[window.heave, Signal.ROLL, Signal.PITCH], -_JUDGED:]
    unit = positions.imu if window.heave is Signal.IMU_HEAVE else positions.motion
    rise = heave + vertical_offset(roll, pitch, unit, place)
    velocity, inclination = _rate(rise), np.arccos(np.cos(roll) * np.cos(pitch))
    measures: dict[LimitName, tuple[Floats, Callable[[Floats], float]]] = {
        "roll_max_deg": (roll / DEGREE, _largest),
        "pitch_max_deg": (pitch / DEGREE, _largest),
        "inclination_max_deg": (inclination / DEGREE, _largest),
        "roll_rms_deg": (roll / DEGREE, oscillation_rms),
        "pitch_rms_deg": (pitch / DEGREE, oscillation_rms),
        "heave_significant_m": (4 * rise, oscillation_rms),
        "heave_rate_ms": (2 * velocity, np.nanstd),
        "downward_velocity_ms": (velocity, _downward),
        "vertical_rms_g": (_rate(velocity) / GRAVITY, np.nanstd),
    }
    enough = min(_LEAST_S * RATE_HZ, 0.95 * window.capacity)
    return {
        name: _Motion(float(measure(values)), measure(values[-_LATEST:]), bool(np.isfinite(values).sum() >= enough))
        for name, (values, measure) in measures.items()
        if np.isfinite(values[-round(_SILENT_S * RATE_HZ) :]).sum() > RATE_HZ
    }


def _foretold(what_if: WhatIf, heading_deg: Floats, speed_kn: Floats) -> dict[LimitName, Floats]:
    motions, (rise, rate) = what_if.motions(heading_deg, speed_kn), what_if.rise(heading_deg, speed_kn)
    roll, pitch = motions.roll_rms_deg, motions.pitch_rms_deg
    return {
        "roll_max_deg": _LARGEST * roll,
        "pitch_max_deg": _LARGEST * pitch,
        "inclination_max_deg": _LARGEST * (roll**4 + pitch**4) ** 0.25,  # their largest seldom come together
        "roll_rms_deg": roll,
        "pitch_rms_deg": pitch,
        "heave_significant_m": 4 * rise,
        "heave_rate_ms": 2 * rate,
        "downward_velocity_ms": 2 * rate,
        "vertical_rms_g": motions.vertical_rms_g,
    }


def _workable(what_if: WhatIf, checks: list[Check], report: Report) -> tuple[str, ...]:
    """Each motion is scaled to agree with what is measured now, but never to less than half of what is foretold."""
    navigation = report.navigation
    everywhere = _foretold(what_if, HEADINGS_DEG, what_if.speeds_kn[:, None])
    here = _foretold(what_if, np.array([navigation.heading_deg]), np.array([navigation.speed_kn]))
    within = np.ones(everywhere["roll_rms_deg"].shape, bool)
    for check in checks:
        if check.name not in everywhere:
            within &= check.value is not None and check.value <= check.limit
            continue
        now = float(here[check.name][0])
        ratio = np.clip(
            (now if check.value is None else check.value) / now, 1 / _LARGEST_CORRECTION, _LARGEST_CORRECTION
        )
        # What the scaling leaves over, such as her list, goes with her to every heading.
        within &= ratio * everywhere[check.name] + max((check.value or 0) - ratio * now, 0) <= check.limit
    return marks(within)


class OperationsWatch:
    """A status falls at once, and rises only once it has been better for `clear_after_s`."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._held: dict[tuple[str, LimitName], tuple[Status, datetime]] = {}

    def judge(
        self, report: Report, window: Window, positions: Positions, what_if: Callable[[Position], WhatIf | None]
    ) -> Operations | None:
        judged = []
        for operation in self._config.operations:
            place = self._config.places.get(operation.place or "", Position())
            measured = _measured(window, positions, place)
            checks = [self._check(operation, name, report, measured) for name in operation.limits]
            deciding = max(checks, key=lambda c: (_STATUSES.index(c.status), (c.value or 0) / c.limit))
            there = what_if(place)
            judged.append(
                Operation(
                    name=operation.name,
                    place=operation.place,
                    status=deciding.status,
                    deciding=deciding,
                    checks=checks,
                    workable=_workable(there, checks, report) if there else None,
                )
            )
        return Operations(vessel=report.vessel, time=report.time, operations=judged) if judged else None

    def _check(
        self, operation: OperationConfig, name: LimitName, report: Report, measured: dict[LimitName, _Motion]
    ) -> Check:
        limit, doubtful, whole = operation.limits[name], False, True
        if name == "hs_m":
            value, top = report.hs_m, (report.intervals.hs_m or (0, 0))[1]
            doubtful = report.quality != "good" or top > limit
        elif name == "wind_speed_kn":
            value = report.navigation.wind_speed_kn
        else:
            value, latest, whole = measured.get(name, _Motion())
            doubtful = latest > limit or not UNSOUND.isdisjoint(report.reasons)
        status: Status = "go"
        if value is not None and value > limit:
            status = "no_go"
        elif value is None or not whole:
            status = "unknown"
        elif doubtful or value > limit * operation.marginal_percent / 100:
            status = "marginal"
        held, since = self._held.get((operation.name, name), (status, report.time))
        waiting = 0 <= (report.time - since).total_seconds() < self._config.guidance.clear_after_s
        if waiting and held != "unknown" and _STATUSES.index(status) < _STATUSES.index(held):
            status = held
        else:
            self._held[operation.name, name] = status, report.time
        return Check(name=name, limit=limit, value=None if value is None else round(value, 3), status=status)
