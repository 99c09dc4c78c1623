"""Parametric roll, from her motions alone: a roll that grows beyond her usual one, with two pitches to each roll."""

import numpy as np

from drivers.reading import DEGREE
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.swings import amplitudes, rms_about_mean, turning_points
from onboard.conditioning.window import Window
from onboard.numerics import TAU, Floats, present

_LEAST_DEG, _HOLDING_DEG = 4.5, 3.5  # of amplitude
_SILENT_S = 5.0  # a sensor that has said nothing for this long cannot show the swing that she is on
_USUAL_S = 900  # over which her usual roll is taken
_GROWTH = 2.6  # times her median amplitude. A sea alone brings a swing so large once in a hundred
_TWICE = (1.55, 2.55)  # pitches to a roll
_OWN_PERIOD = 1.4  # her natural period may be this far from the one that is known, and lengthens as she rolls further
_LONGEST_PERIOD_S = 45.0
_LOCKED_ROLLS, _LOCKED = 8, 0.8  # a roll that has long been large must keep step with her pitch this well, for so many


def _pitches_a_roll(pitch: Floats, period_s: float) -> float:
    """From the mean frequency of the last three rolls."""
    pitch = pitch[-round(3 * period_s * RATE_HZ) :]
    power = np.abs(np.fft.rfft(np.nan_to_num(pitch - np.nanmean(pitch)) * np.hanning(len(pitch)) ** 0.5)) ** 2
    return float(power @ np.fft.rfftfreq(len(pitch), 1 / RATE_HZ) / (power.sum() + 1e-30) * period_s)


def _lock(points: Floats, pitch: Floats) -> float:
    """The share of her pitch that repeats itself from each end of a roll to the next, as an amplitude."""
    if points.shape[1] <= 2 * _LOCKED_ROLLS:
        return 0.0
    ends = points[0, -2 * _LOCKED_ROLLS - 1 :]
    samples = np.arange(ends[0], ends[-1]).astype(int)
    phase, values = (
        TAU * np.interp(samples, ends, np.arange(len(ends))),
        np.nan_to_num(pitch[samples] - np.nanmean(pitch)),
    )
    return float(abs(np.mean(values * np.exp(-1j * phase))) * 2**0.5 / (values.std() + 1e-12))


def parametric_roll_deg(window: Window, natural_s: float | None, *, standing: bool) -> float | None:
    """Her latest amplitude if she is rolling parametrically. Once that is `standing`, it need no longer grow."""
    if max(window.age_s(Signal.ROLL), window.age_s(Signal.PITCH)) > _SILENT_S:
        return None
    roll, pitch = (window.samples[signal, -_USUAL_S * RATE_HZ :] / DEGREE for signal in (Signal.ROLL, Signal.PITCH))
    if np.ptp(present(roll)) < _HOLDING_DEG:
        return None
    points = turning_points(roll, max(rms_about_mean(roll) / 2, 0.2))
    if points.shape[1] < 5:
        return None
    period_s, sizes = float(points[0, -1] - points[0, -4]) / 1.5 / RATE_HZ, amplitudes(points)
    # The swing that she is on counts as soon as it is as large as the one before.
    last, under_way = abs(points[1, -1] - points[1, -2]), np.nanmax(np.abs(roll[int(points[0, -1]) :] - points[1, -1]))
    size = float(max(sizes[-2:].max(), min(last, under_way) / 2))
    stopped = (len(roll) - points[0, -1]) / RATE_HZ > period_s
    own = natural_s is None or 1 / _OWN_PERIOD < period_s / natural_s < _OWN_PERIOD
    if stopped or not own or period_s > _LONGEST_PERIOD_S or size < (_HOLDING_DEG if standing else _LEAST_DEG):
        return None
    if not _TWICE[0] < _pitches_a_roll(pitch, period_s) < _TWICE[1]:
        return None
    return size if standing or size > _GROWTH * np.median(sizes) or _lock(points, pitch) > _LOCKED else None
