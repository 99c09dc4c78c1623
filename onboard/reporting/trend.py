"""Whether the sea is rising or falling within the window, and its height in the last minutes."""

import math
from collections.abc import Sequence

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.window import Window
from onboard.messages.reasons import Reason
from onboard.numerics import Flags, mean_and_variance, mean_angle, present, wrap
from onboard.reporting.assessment import band_hz
from onboard.reporting.draft import Draft

_RECENT = 300 * RATE_HZ  # some thirty waves
_LEAST = 200 * RATE_HZ  # of sound samples, both in that time and before it
_SAME_HEADING, _SAME_SPEED = np.radians(15), 1.0  # on another course her motions differ in the same sea
_SIGNIFICANT = 3.0  # standard deviations: groups of waves alone then pass for a change in one window of 300
_MATTERS = np.log(1.25)
_SURFACE = (Signal.ELEVATION, Signal.RADAR)
_MOTIONS = (Signal.HEAVE, Signal.IMU_HEAVE, Signal.PITCH)


def _on_this_course(window: Window) -> Flags:
    """For each sample, from her heading and speed once a second."""
    heading, speed = (window.filled(signal)[::RATE_HZ] for signal in (Signal.HEADING, Signal.SPEED))
    recent = slice(-_RECENT // RATE_HZ, None)
    off_course = np.abs(wrap(heading - mean_angle(heading[recent])))
    same = (off_course < _SAME_HEADING) & (np.abs(speed - speed[recent].mean()) < _SAME_SPEED)
    return np.repeat(same, RATE_HZ)[: window.length]


def _change(window: Window, signal: Signal, comparable: Flags) -> tuple[float, float, float] | None:
    """ln of the recent rms over the earlier one, its standard deviation in a steady sea, and ln of recent over all."""
    samples = window.samples[signal] if comparable.all() else np.where(comparable, window.samples[signal], np.nan)
    earlier, recent = present(samples[:-_RECENT]), present(samples[-_RECENT:])
    if min(len(earlier), len(recent)) < _LEAST or (spectrum := window.welch.spectrum([signal])) is None:
        return None
    density = spectrum.density[spectrum.frequency_hz >= band_hz(window, signal)[0]]
    correlation_s = density @ density / density.sum() ** 2 / spectrum.frequency_hz[1]
    scatter = 0.5 * math.sqrt(correlation_s * RATE_HZ * (1 / len(earlier) + 1 / len(recent)))
    before, now = (mean_and_variance(part)[1] + 1e-12 for part in (earlier, recent))
    whole = (before * len(earlier) + now * len(recent)) / (len(earlier) + len(recent))
    return math.log(now / before) / 2, scatter, math.log(now / whole) / 2


def add_trend(window: Window, usable: Sequence[Signal], draft: Draft) -> None:
    """From the surface itself if that is measured, or else from heave and pitch since she came to this course."""
    surface = [signal for signal in usable if signal in _SURFACE]
    comparable = np.ones(window.samples.shape[1], bool) if surface else _on_this_course(window)
    changes = (_change(window, signal, comparable) for signal in surface or [s for s in usable if s in _MOTIONS])
    if "hs_m" not in draft.sea or not (known := [change for change in changes if change is not None]):
        return
    change, scatter, over_the_window = np.mean(known, axis=0)
    draft.sea["recent_hs_m"] = round(draft.sea["hs_m"] * float(np.exp(over_the_window)), 2)
    if abs(change) > max(_SIGNIFICANT * scatter, _MATTERS):
        draft.reasons.add(Reason.SEA_RISING if change > 0 else Reason.SEA_FALLING)
