"""The motions that the limits are about, as her sensors show them."""

from dataclasses import dataclass

import numpy as np

from drivers.reading import DEGREE
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.swings import about_level, amplitudes, rms_about_mean, turning_points
from onboard.conditioning.window import Window
from onboard.config.vessel import Positions
from onboard.numerics import GRAVITY, TAU, Floats, mean_angle, present, wrap

_LOWEST_BIN = 2  # those below hold her list, her trim and the sensors' drift
_HIGHEST_HZ = 0.6  # above this, twice differentiated, a record of heave is noise and vibration
_RECENT_S = 300  # some thirty rolls: fewer would make one group of waves an alert, and more would be late
_LATEST_S = 60
_SILENT_S = 30.0
_TURN_STEP, _TURNING = 10 * RATE_HZ, 8 * DEGREE  # that is 24° a minute


@dataclass(frozen=True)
class Measured:
    """Variances in each Welch segment of the window, in radians and m/s², and NaN where a sensor was lacking."""

    heading: Floats  # radians, at the middle of each segment
    speed: Floats  # m/s
    roll: Floats
    vertical: Floats  # acceleration at the bridge
    # The rms of the last minutes, or None where it is not measured now.
    roll_rms_deg: float | None
    vertical_rms_g: float | None
    lateral_rms_g: float | None
    latest_roll_rms_deg: float | None = None  # of the last minute
    roll_max_deg: float | None = None  # her largest swing from her list


def _recent_roll_deg(window: Window) -> tuple[float | None, float | None, float | None]:
    """Its rms, that of the last minute, and its largest swing. A segment comes too late for a roll that is building."""
    roll = window.samples[Signal.ROLL, -_RECENT_S * RATE_HZ :] / DEGREE
    if window.age_s(Signal.ROLL) > _SILENT_S or len(present(roll)) < _SILENT_S * RATE_HZ:
        return None, None, None
    swinging = about_level(roll)
    last_minute = present(swinging[-_LATEST_S * RATE_HZ :])
    rms, latest = rms_about_mean(swinging), float(np.sqrt(last_minute @ last_minute / len(last_minute)))
    return rms, latest, float(amplitudes(turning_points(roll, max(rms, 0.1))).max(initial=0))


def is_turning(window: Window) -> bool:
    """Two means of ten seconds are compared, so that her yawing is left out."""
    heading = window.samples[Signal.HEADING, -3 * _TURN_STEP :]
    if len(heading) < 3 * _TURN_STEP or np.isnan(heading).any():
        return False
    return abs(wrap(mean_angle(heading[-_TURN_STEP:]) - mean_angle(heading[:_TURN_STEP]))) > _TURNING


def measure(window: Window, positions: Positions) -> Measured:
    heave, welch, bridge, unit = window.heave, window.welch, positions.bridge, positions.motion
    signals = [heave, Signal.ROLL, Signal.PITCH, Signal.SWAY, Signal.YAW]
    bins = int(np.searchsorted(welch.frequency_hz, _HIGHEST_HZ))
    segments = welch.segments(signals, bins)
    twice = -((TAU * welch.frequency_hz[_LOWEST_BIN:bins]) ** 2)
    recent = segments.start >= window.end - _RECENT_S * RATE_HZ

    def variance(weights: dict[Signal, Floats | float]) -> Floats:
        """Of a weighted sum of signals. One with no weight may be missing."""
        rows = {signals.index(signal): weight for signal, weight in weights.items() if np.count_nonzero(weight)}
        if not (whole := segments.whole[:, list(rows)].all(axis=1)).any():
            return np.full(len(segments.start), np.nan)
        total = sum(segments.transforms[:, row, _LOWEST_BIN:] * weight for row, weight in rows.items())
        return np.where(whole, np.vecdot(total, total).real * welch.frequency_hz[1], np.nan)

    def recent_g(variances: Floats, signal: Signal) -> float | None:
        known = variances[recent & np.isfinite(variances)]
        return float(known.mean() ** 0.5 / GRAVITY) if len(known) and window.age_s(signal) <= _SILENT_S else None

    at = positions.imu if heave is Signal.IMU_HEAVE else unit
    vertical = variance(
        {
            heave: twice,
            Signal.PITCH: twice * (bridge.forward_m - at.forward_m),
            Signal.ROLL: twice * (at.starboard_m - bridge.starboard_m),
        }
    )
    lateral = variance(
        {
            Signal.SWAY: twice,
            Signal.YAW: twice * (bridge.forward_m - unit.forward_m),
            Signal.ROLL: twice * (bridge.up_m - unit.up_m) - GRAVITY,
        }
    )
    middle = segments.start + welch.length // 2 - (window.end - window.length)
    roll_rms_deg, latest_roll_rms_deg, roll_max_deg = _recent_roll_deg(window)
    return Measured(
        heading=window.samples[Signal.HEADING, middle],
        speed=window.samples[Signal.SPEED, middle],
        roll=variance({Signal.ROLL: 1.0}),
        vertical=vertical,
        roll_rms_deg=roll_rms_deg,
        latest_roll_rms_deg=latest_roll_rms_deg,
        roll_max_deg=roll_max_deg,
        vertical_rms_g=recent_g(vertical, heave),
        lateral_rms_g=recent_g(lateral, Signal.SWAY),
    )
