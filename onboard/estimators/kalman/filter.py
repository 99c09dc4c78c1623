"""The Kalman wave-amplitude filter, after Pascoal et al. (2017, section 2.1.2).

The states are the complex amplitudes of cells of the sea, fixed to the earth. Each channel also has a bank of
oscillators that stand for the error of the hull model. The spectrum is the cells' prior variance, which is moved
until the states are as large as the filter expects them to be.
docs/internals/methods.md says where this leaves the paper.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from onboard.config.estimator import Response
from onboard.estimators.kalman.explained import Explained
from onboard.estimators.kalman.kernels import design_rows, run_steps
from onboard.estimators.kalman.model import GRID, CellResponse, cell_response, remove_level
from onboard.numerics import GRAVITY, TAU, Floats, Integers, mean_angle
from onboard.vessel.response import BEARINGS, RESOLUTION, Ship
from onboard.waves.directions.spectrum import PolarGrid
from onboard.waves.shapes import jonswap

ADAPT_STEPS = 20  # the variances are moved this often, and the response is looked up for the speed of the moment
_WARM_UP_PASSES = 4  # over the first minutes, to bring the variances near before the filter starts in earnest

_ERROR_OMEGA = TAU * np.concatenate([[0.004, 0.015], np.geomspace(0.028, 0.45, 15)])
_ERROR_WIDTH = np.gradient(_ERROR_OMEGA)
_ERROR_FLOOR = 1e-4 * (1 + 20 * (_ERROR_OMEGA < 0.1))  # of a channel's variance; the slow bands take up drift

_CELL_DECAY = 0.25  # of the cell's width in encounter frequency
_ERROR_DECAY = 0.3
_SLOWEST_DECAY = 0.003  # per second
_NOISE_SHARE = 0.002  # of each channel's variance is taken for white noise
_POWER_TIME_S = 300.0

_ACROSS, _AROUND = 0.15, 0.2  # the weight of a neighbour in frequency, and in direction, when evidence is pooled
_DAMPING = 0.003  # a cell that gives less than this share of the evidence due to its energy hardly moves
_LARGEST_RATIO = 1.5  # by which a variance is moved at one time
_FAST_ADAPTATIONS = 30  # after this many, the step shrinks, so that the variances stop jittering
_SETTLED_STEP = 0.3
_ERROR_STEP = 0.3
_ERROR_SCALES = (0.5, 30.0)
_TAIL_POWER = 4.5  # cells that no sensor feels are drawn to a tail that falls with this power of frequency
_TAIL_INFORMATION = 0.02
_STEEPEST = 0.06  # Phillips' constant; real seas stay under about half of this


@dataclass(frozen=True)
class Adaptation:
    """The filter's belief after `ADAPT_STEPS`, and what it saw in them."""

    variance: Floats  # (frequencies, directions)
    squares: Floats  # (channels,): the sum of the squared measurements
    response: Floats  # (frequencies, directions, channels): what a unit of variance should have added to that sum
    felt: Floats  # (frequencies, directions)
    error_scale: Floats  # (channels,): how much larger than modelled the hull's error variance has turned out


@cache
def _pooling(count: int, weight: float, ends: Literal["clip", "wrap"]) -> Floats:
    """The symmetric matrix that gives each neighbour this weight."""
    same = np.eye(count)
    before, after = (same.take(np.arange(count) + shift, axis=0, mode=ends) for shift in (-1, 1))
    return (1 - 2 * weight) * same + weight * (before + after)


def _smooth(field: Floats, across: float, around: float) -> Floats:
    """Of (…, frequencies, directions)."""
    return _pooling(field.shape[-2], across, "clip") @ field @ _pooling(field.shape[-1], around, "wrap")


def _regularised(grid: PolarGrid, variance: Floats, information: Floats) -> Floats:
    """Give the cells of which little is known a sea's usual tail, and keep all between a floor and breaking."""
    variance = _smooth(variance, 0, 0.005)
    pull = 0.5 * _TAIL_INFORMATION / (_TAIL_INFORMATION + information)
    peak = int(np.argmax(((1 - 2 * pull) * variance).sum(axis=1) / grid.width_hz))
    frequency = grid.frequency_hz
    fall = (frequency[1] / frequency[0]) ** (1 - _TAIL_POWER)
    for f in range(peak + 1, grid.frequencies):
        variance[f] *= (fall * variance[f - 1] / variance[f]) ** pull[f]
    breaking = _STEEPEST * GRAVITY**2 * TAU**-4 * frequency**-5 * grid.width_hz
    variance *= np.minimum(breaking / variance.sum(axis=1), 1)[:, None]
    return np.asarray(
        np.maximum(variance, 1e-4 * variance.max() * np.minimum((frequency[peak] / frequency) ** 4, 1)[:, None])
    )


class WaveFilter:
    """Measurements are (steps, channels) at 1 Hz, with NaN where missing. Heading and speed have no gaps."""

    def __init__(
        self,
        ship: Ship,
        channels: tuple[Response, ...],
        first: Floats,
        heading: Floats,
        speed: Floats,
        depth_m: float | None,
        grid: PolarGrid = GRID,
    ) -> None:
        """Warm up on the `first` minutes, in which every channel must have some values. They are not consumed."""
        self.channels = channels
        self._ship, self._grid, self._cells = ship, grid, grid.frequencies * grid.directions
        oscillators = self._cells + len(channels) * len(_ERROR_OMEGA)
        self._phase = np.zeros(oscillators)
        self._state = np.zeros(2 * oscillators)
        self._explained = Explained(2 * oscillators)
        self._decay = np.ones(2 * oscillators, np.float32)
        self._owed = np.ones(2 * oscillators, np.float32)
        self._amplitude = np.zeros(oscillators)
        self._evidence = np.zeros((2, 2 * oscillators))
        self._error_scale = np.ones(len(channels))
        self._resolution = np.array([RESOLUTION[channel] for channel in channels]) ** 2
        self._level = np.nanmean(first, axis=0)
        self._power = np.nanvar(first, axis=0) + self._resolution
        self._squares = np.zeros(len(channels))
        self._response = np.zeros((*self._grid.shape, len(channels)))
        self._steps = self._adaptations = 0

        model, bearings = self._model(heading, speed, depth_m)
        shape = jonswap(self._grid.frequency_hz, 10.0, 1.0) * self._grid.width_hz
        self._variance: Floats = np.repeat((shape / shape.sum() + 0.01)[:, None], self._grid.directions, axis=1)
        total = (np.abs(model.gain) ** 2 + model.error + model.scatter)[:, bearings]
        self._variance *= np.exp(np.mean(np.log(self._power / np.einsum("fd,fdc->c", self._variance, total))))
        whole = len(first) // ADAPT_STEPS * ADAPT_STEPS
        for _ in range(_WARM_UP_PASSES):
            self.push(first[:whole], heading[:whole], speed[:whole], depth_m)
            self._level = np.nanmean(first, axis=0)
            self.forget_phases()

    def forget_phases(self) -> None:
        """The next measurements do not follow on from the last. The spectrum is kept."""
        self._state[:] = 0
        self._explained.clear()

    def push(self, measured: Floats, heading: Floats, speed: Floats, depth_m: float | None) -> list[Adaptation]:
        measured = remove_level(measured, self._level)
        adaptations, start = [], 0
        while start < len(measured):
            part = slice(start, start + ADAPT_STEPS - self._steps % ADAPT_STEPS)
            model, bearings = self._model(heading[part], speed[part], depth_m)
            if self._steps % ADAPT_STEPS == 0:
                self._prepare(model, bearings)
            self._run(model, bearings, measured[part], heading[part])
            start = part.stop
            if self._steps % ADAPT_STEPS == 0 and self._squares.any():
                self._adapt()
                felt = model.felt[:, bearings]
                adaptations.append(Adaptation(self._variance, self._squares, self._response, felt, self._error_scale))
                self._squares, self._response = np.zeros_like(self._squares), np.zeros_like(self._response)
        return adaptations

    def _model(self, heading: Floats, speed: Floats, depth_m: float | None) -> tuple[CellResponse, Integers]:
        model = cell_response(self._ship, self._grid, self.channels, round(float(speed.mean()) * 5) / 5, depth_m)
        return model, np.round((self._grid.direction - mean_angle(heading)) / BEARINGS[1]).astype(int) % len(BEARINGS)

    def _run(self, model: CellResponse, bearings: Integers, measured: Floats, heading: Floats) -> None:
        squares = measured**2
        self._squares += np.nansum(squares, axis=0)
        self._response += (np.abs(model.gain) ** 2 + model.scatter)[:, bearings] * np.isfinite(squares).sum(axis=0)
        self._power += np.nansum(squares - self._power, axis=0) / _POWER_TIME_S
        noise = _NOISE_SHARE * self._power + self._resolution
        sea = (model.gain, model.encounter, self._grid.directions, _ERROR_OMEGA, self._amplitude, self._phase)
        design = design_rows(heading, *sea)
        run_steps(measured, noise, design, self._decay, self._owed, self._state, self._explained, self._evidence)
        self._steps += len(measured)

    def _prepare(self, model: CellResponse, bearings: Integers) -> None:
        """Set each oscillator's variance and decay. A cell feeds the error bands at its encounter frequency."""
        bands = np.arange(len(_ERROR_OMEGA))
        position = np.interp(np.abs(model.encounter[:, bearings]).ravel(), _ERROR_OMEGA, bands)
        band = np.maximum(1 - np.abs(position[:, None] - bands), 0)
        error = (model.error[:, bearings] * self._error_scale + model.scatter[:, bearings]).reshape(self._cells, -1)
        feeding = self._variance.reshape(-1, 1) * error
        error_variance = (feeding.T @ band + np.outer(self._power + self._resolution, _ERROR_FLOOR)).ravel()
        self._feeds = feeding, band, error_variance
        amplitude = np.sqrt(np.concatenate([self._variance.ravel(), error_variance]))
        factor = np.repeat(np.minimum(self._amplitude / amplitude, 1), 2)
        self._state *= factor
        self._owed = factor.astype(np.float32)
        self._amplitude = amplitude
        error_rate = np.tile(_ERROR_DECAY * _ERROR_WIDTH, len(self.channels))
        rate = np.concatenate([_CELL_DECAY * model.width[:, bearings].ravel(), error_rate])
        self._decay = np.repeat(np.exp(-np.maximum(rate, _SLOWEST_DECAY)), 2).astype(np.float32)

    def _adapt(self) -> None:
        """Move each variance by the ratio of its states' squares to their expectation."""
        evidence = self._evidence * -np.log(self._decay)  # a faster state gives more independent looks
        evidence = evidence[:, ::2] + evidence[:, 1::2]
        self._evidence[:] = 0
        errors = evidence[:, self._cells :]
        feeding, band, error_variance = self._feeds
        fed = ((errors / error_variance).reshape(2, len(self.channels), -1) @ band.T * feeding.T).sum(axis=1)
        seen, expected = (evidence[:, : self._cells] + fed).reshape(2, *self._grid.shape)
        share = self._variance / self._variance.sum()
        information = expected / share / (expected.sum() + 1e-30)
        seen, expected, share = _smooth(np.array([seen, expected, share]), _ACROSS, _AROUND)
        damping = _DAMPING * share * expected.sum() + 1e-12
        ratio = np.clip((seen + damping) / (expected + damping), 1 / _LARGEST_RATIO, _LARGEST_RATIO)
        self._adaptations += 1
        step = max(_SETTLED_STEP, min(1, _FAST_ADAPTATIONS / self._adaptations) ** 2)
        self._variance = _regularised(self._grid, self._variance * (1 + step * (ratio - 1)), information)

        seen, expected = errors.reshape(2, len(self.channels), -1).sum(axis=2) + 1e-9
        growth = 1 + _ERROR_STEP * (np.clip(seen / expected, 0.5, 2) - 1)
        self._error_scale = np.clip(self._error_scale * growth, *_ERROR_SCALES)
