"""Her motions up to the newest sample, their forecast, and how good that has lately been."""

import math
import statistics
from collections import deque
from datetime import UTC, datetime

import numpy as np

from drivers.reading import DEGREE, Channel
from onboard.conditioning.conditioner import Conditioner
from onboard.conditioning.resample import RATE_HZ, resample
from onboard.conditioning.signals import ORIGINS, Signal
from onboard.conditioning.stream import SLOWEST_INTERVAL_S, Recent
from onboard.conditioning.window import Window
from onboard.guidance.forecast import MEMORY, Forecaster
from onboard.messages.motion import LiveMotion, Trace
from onboard.messages.report import Report
from onboard.numerics import Floats

_FIELDS = {Signal.HEAVE: ("heave_m", 1.0), Signal.ROLL: ("roll_deg", DEGREE), Signal.PITCH: ("pitch_deg", DEGREE)}
_SHOWN_STEP = 2  # samples at 10 Hz
_SPAN_S = MEMORY / RATE_HZ
_CONTEXT_S = 4.0  # before the span, for the glitch filter and the interpolation
_TOGETHER_S = 1.5  # the traces end at the last moment that all have, unless one is further behind than this
_FRESH_S = 5.0  # older data give no forecast, because it would be of the past
_RENEW_S = 30.0  # the forecaster's spectra
_SCORED_AHEAD_S = 5
_SETTLED_S = 1.0  # a sample is scored against once the glitch filter has seen this much after it
_LATELY_S = 150.0  # the time constant with which old scores fade
_LEAST_SCORED_S = 50.0  # some five waves
_LONGEST_SCORE_S = 3.0  # that one score may stand for


class _Skill:
    """Scores the forecasts of one motion against what then happened."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, float]] = deque()  # time and forecast
        self._scored = -math.inf  # the time of the last score
        # Fading sums: of seconds, and of seconds times what happened, its square, and the square of the miss.
        self._sums = [0.0] * 4

    def expect(self, end: float, forecast: Floats) -> None:
        if not self._waiting or end + _SCORED_AHEAD_S > self._waiting[-1][0]:
            self._waiting.append((end + _SCORED_AHEAD_S, float(forecast[_SCORED_AHEAD_S - 1])))

    def score(self, end: float, samples: Floats) -> float | None:
        """`samples` are at 10 Hz, the last at `end`."""
        while self._waiting and self._waiting[0][0] <= end - _SETTLED_S:
            time, foretold = self._waiting.popleft()
            back = round((end - time) * RATE_HZ)
            if back < len(samples) and math.isfinite(happened := float(samples[-1 - back])):
                passed_s, self._scored = time - self._scored, time
                fade, weight = math.exp(-passed_s / _LATELY_S), min(passed_s, _LONGEST_SCORE_S)
                terms = 1, happened, happened**2, (foretold - happened) ** 2
                self._sums = [fade * total + weight * term for total, term in zip(self._sums, terms, strict=True)]
        seconds, total, squares, misses = self._sums
        if seconds * math.exp((self._scored - end) / _LATELY_S) < _LEAST_SCORED_S:
            return None
        variation = squares - total**2 / seconds
        return round(max(1 - misses / variation, 0.0), 2) if variation > 0 else None


def _recent(conditioner: Conditioner, window: Window, signal: Signal, since: float) -> Recent | None:
    """Straight from the sensor. A motion that is fused from raw inertial data is only in the window, and later."""
    if recent := conditioner.recent(ORIGINS[signal][0], since):
        return recent if recent.interval_s <= SLOWEST_INTERVAL_S else None
    values = window.samples[window.heave if signal is Signal.HEAVE else signal, -2 * MEMORY :]
    time, known = (window.end - np.arange(len(values), 0, -1)) / RATE_HZ, np.isfinite(values)
    return Recent(time[known], values[known], 1 / RATE_HZ) if known.any() else None


def _on_grid(recent: Recent, end: float) -> Floats:
    """The span at 10 Hz, up to and with `end`. The anti-alias filter is not used, because it looks ahead."""
    interval_s = max(recent.interval_s, 1 / RATE_HZ)
    return resample(recent.time - (end - _SPAN_S), recent.value, MEMORY + 1, interval_s, max(1.0, 2.2 * interval_s))


class LiveView:
    """It reads what the monitor holds anyway, and so costs nothing until it is asked."""

    def __init__(self, vessel: str) -> None:
        self._vessel = vessel
        self._skills = {signal: _Skill() for signal in _FIELDS}
        self._forecaster: Forecaster | None = None
        self._made: tuple[float, list[Signal]] = -np.inf, []  # when that was made, and for which motions

    def look(self, now: float, conditioner: Conditioner, window: Window, report: Report | None) -> LiveMotion | None:
        """`report` is the latest. None if no motion has been heard within the span."""
        found = {signal: _recent(conditioner, window, signal, now - _SPAN_S - _CONTEXT_S) for signal in _FIELDS}
        heard = {signal: recent for signal, recent in found.items() if recent and recent.time[-1] > now - _SPAN_S}
        if not heard:
            return None
        newest = max(recent.time[-1] for recent in heard.values())
        current = [signal for signal, recent in heard.items() if recent.time[-1] >= newest - _TOGETHER_S]
        end = float(min(heard[signal].time[-1] for signal in current))
        samples = {signal: _on_grid(recent, end) for signal, recent in heard.items()}

        forecasts: dict[Signal, Floats] = {}
        if report and report.hs_m is not None and end > now - _FRESH_S:
            interval_s = max(heard[signal].interval_s for signal in current)
            forecasts = self._forecasts(window, end, {signal: samples[signal] for signal in current}, interval_s)
        compass = conditioner.recent(Channel.HEADING, now - _CONTEXT_S)
        heading_deg = report.navigation.heading_deg if report else None
        if compass:  # the newest sample is the one that the glitch filter cannot judge
            heading_deg = round(statistics.median(compass.value[-3:].tolist()) / DEGREE % 360, 1) % 360
        return LiveMotion(
            vessel=self._vessel,
            time=datetime.fromtimestamp(round(end, 3), UTC),
            interval_s=_SHOWN_STEP / RATE_HZ,
            heading_deg=heading_deg,
            **{_FIELDS[s][0]: self._trace(s, end, values, forecasts.get(s)) for s, values in samples.items()},
        )

    def _forecasts(
        self, window: Window, end: float, samples: dict[Signal, Floats], interval_s: float
    ) -> dict[Signal, Floats]:
        signals = list(samples)
        if signals != self._made[1] or abs(end - self._made[0]) >= _RENEW_S:
            spectrum = window.welch.spectrum(signals)
            self._forecaster, self._made = Forecaster(spectrum, interval_s) if spectrum else None, (end, signals)
        forecast = self._forecaster.forecast(np.array(list(samples.values()))) if self._forecaster else None
        return {} if forecast is None else dict(zip(signals, forecast, strict=True))

    def _trace(self, signal: Signal, end: float, samples: Floats, forecast: Floats | None) -> Trace:
        unit, skill = _FIELDS[signal][1], self._skills[signal]
        shown = [None if x != x else x for x in (samples[::_SHOWN_STEP] / unit).round(3).tolist()]
        lately = skill.score(end, samples)
        if forecast is None:
            return Trace(samples=shown)
        skill.expect(end, forecast)
        return Trace(samples=shown, forecast=(forecast / unit).round(3).tolist(), skill=lately)
