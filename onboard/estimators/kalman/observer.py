"""The Kalman observer: keeps the wave filter up with the data, and reads the sea from it."""

from collections import deque

import numpy as np

from onboard.estimators.estimate import Estimate, Uncertainty, height_scatter, unseen_share
from onboard.estimators.kalman.filter import ADAPT_STEPS, Adaptation, WaveFilter
from onboard.estimators.kalman.model import GRID, REACH, STEP, decimate
from onboard.estimators.observation import Observation
from onboard.messages.reasons import Reason
from onboard.numerics import Floats
from onboard.vessel.response import Ship
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.shapes import jonswap

_WARM_UP_STEPS = 140
_ABUTTING = 60 * STEP  # a window that starts this soon after the last goes on from its spectrum, with no warm-up
_NEARLY_WHOLE = 0.8
_UNSETTLED = 0.15  # of the window, at its start, is left out of the mean spectrum
_TAIL_FROM = 1.3  # times the peak frequency
_TAIL_FLOOR = 0.8  # of a JONSWAP tail
_MISFIT_SIGMAS = 3.5  # between a channel's measured and predicted size, in its gain's standard deviations
_MISFIT_ERROR_SCALE = 12.0


def _with_tail(grid: PolarGrid, variance: Floats) -> Floats:
    """A decaying state leaks into higher frequencies, so the filter leaves their cells too low. Lift them."""
    tp_s = DirectionalSpectrum(grid, variance).parameters.tp_s
    tail = grid.frequency_hz * tp_s > _TAIL_FROM
    usual = jonswap(grid.frequency_hz, tp_s, 2.0) * grid.width_hz
    usual *= _TAIL_FLOOR * variance[~tail].sum() / usual[~tail].sum()
    lacking = np.maximum(usual - variance.sum(axis=1), 0) * tail
    return np.asarray(variance + np.outer(lacking, variance.sum(axis=0) / variance.sum()))


class KalmanObserver:
    def __init__(self, ship: Ship, most_steps: int = 10_000, grid: PolarGrid = GRID) -> None:
        """Of the data that are new at an estimate, it takes only the last `most_steps` seconds."""
        self._ship, self._most_steps, self._grid = ship, most_steps, grid
        self.is_carried_over = False  # the last estimate started from the spectrum of a window that it does not overlap
        self._filter: WaveFilter | None = None
        self._next = 0  # the sample on which the next step is centred
        self._history: deque[tuple[int, Adaptation]] = deque()

    def estimate(self, observation: Observation) -> Estimate:
        self._catch_up(observation)
        while len(self._history) > 1 and self._history[0][0] < observation.start:
            self._history.popleft()
        history = [adaptation for _, adaptation in self._history]
        variance = _with_tail(
            self._grid, self._finite(np.mean([a.variance for a in history[int(len(history) * _UNSETTLED) :]], 0))
        )

        # The filter gives the shape. The level is the one that explains the motions' variance over the window.
        squares = np.sum([a.squares for a in history], axis=0)
        expected = np.einsum("fd,fdc->c", variance, np.sum([a.response for a in history], axis=0))
        heard = squares > 0
        excess = 0.5 * np.log(squares[heard] / expected[heard])
        doubt = np.hypot([self._ship.errors.gain[channel] for channel in observation.channels], 0.03)[heard]
        level = float(np.average(excess, weights=doubt**-2))
        spectrum = DirectionalSpectrum(self._grid, self._finite(variance * np.exp(2 * level)))

        felt = np.mean([a.felt for a in history], axis=0)
        unseen = unseen_share(felt, variance)
        misfit = (np.abs(excess - level) > _MISFIT_SIGMAS * doubt).any()
        misfit |= (history[-1].error_scale > _MISFIT_ERROR_SCALE).any()
        gain = float(np.hypot((doubt**-2).sum() ** -0.5, self._ship.errors.scale))
        uncertainty = _uncertainty(spectrum, len(history) * ADAPT_STEPS, gain, unseen)
        uncertainty = uncertainty.with_values(self._ship.errors.observer_widening * uncertainty.values)
        return Estimate("kalman", spectrum, uncertainty, felt, frozenset([Reason.MODEL_MISFIT] * bool(misfit)))

    def _finite(self, variance: Floats) -> Floats:
        if not np.isfinite(variance).all():
            self._filter = None
            raise FloatingPointError("the Kalman observer diverged")
        return variance

    def _is_live(self, observation: Observation) -> bool:
        """Whether every channel is nearly whole in the last `most_steps`."""
        latest = observation.motions[observation.rows, -self._most_steps * STEP :]
        return bool(np.isfinite(latest).mean(axis=1).min() > _NEARLY_WHOLE)

    def _catch_up(self, observation: Observation) -> None:
        lost = observation.start + REACH - self._next  # samples that have left the window unheard
        skipping = len(observation.heading) > (self._most_steps + ADAPT_STEPS) * STEP
        behind = lost > 0 and not (lost <= _ABUTTING and skipping and self._is_live(observation))
        if self._filter is None or behind or self._filter.channels != observation.channels:
            self._filter = None
            self._history.clear()
            self._next = -(-(observation.start + REACH) // STEP) * STEP
        self.is_carried_over = self._filter is not None and lost > 0
        if (skipped := (observation.end - REACH - self._next) // STEP - self._most_steps) > 0 and self._is_live(
            observation
        ):
            self._next += skipped * STEP
            if self._filter is not None:
                self._filter.forget_phases()
        first = self._next - observation.start
        if observation.end - self._next <= REACH + (ADAPT_STEPS - 1) * STEP:
            return
        measured = decimate(observation.motions[observation.rows, first - REACH :])
        heading, speed = (row[first::STEP][: len(measured)].copy() for row in (observation.heading, observation.speed))
        if self._filter is None:
            # The earliest stretch in which the scarcest channel is nearly as whole as it ever is.
            stretches = np.lib.stride_tricks.sliding_window_view(
                np.isfinite(measured), min(_WARM_UP_STEPS, len(measured)), axis=0
            )
            counts = stretches.sum(axis=2)
            score = counts.sum(axis=1) + _WARM_UP_STEPS * counts.min(axis=1)
            start = int(np.argmax(score >= 0.9 * score.max()))
            part = slice(start, start + _WARM_UP_STEPS)
            warm = measured[part].copy()
            absent = np.isnan(warm).all(axis=0)
            warm[0, absent] = np.nanmean(measured[:, absent], axis=0)
            self._filter = WaveFilter(
                self._ship, observation.channels, warm, heading[part], speed[part], observation.depth_m, self._grid
            )
        # The rest can wait: the spectrum moves only with a whole block, and a part of one costs nearly as much.
        for start in range(0, len(measured) - ADAPT_STEPS + 1, ADAPT_STEPS):
            part = slice(start, start + ADAPT_STEPS)
            adaptations = self._filter.push(measured[part], heading[part], speed[part], observation.depth_m)
            self._history.extend((self._next, adaptation) for adaptation in adaptations)
            self._next += STEP * len(measured[part])


def _uncertainty(spectrum: DirectionalSpectrum, duration_s: float, gain: float, unseen: float) -> Uncertainty:
    """The scatter of a record this long, the hull's gain and the unseen waves, widened as simulated voyages ask."""
    sampling = height_scatter(spectrum, duration_s)
    return Uncertainty(
        hs=float(np.linalg.norm([1.3 * sampling, 1.8 * gain, 0.5 * unseen])),
        tp=float(np.linalg.norm([0.03, 0.6 * sampling, 0.3 * gain, 0.15 * unseen])),
        direction=float(np.linalg.norm([sampling, 2 * gain, 0.2 * unseen]) / max(abs(spectrum.moment), 0.05)),
        te=float(np.linalg.norm([0.03, 0.5 * sampling, 0.4 * gain, 0.2 * unseen])),
    )
