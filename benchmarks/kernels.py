"""The numerical work, each part beside a baseline that must give the same answer."""

import time
from collections.abc import Iterator
from itertools import combinations_with_replacement
from unittest.mock import patch

import numpy as np
from nitime.algorithms import multi_taper_csd
from scipy.linalg.blas import sgemm
from scipy.signal import csd

from benchmarks.measure import SEA, Result, cost_s, example_voyage
from drivers.reading import COLUMNS, KNOT
from onboard import Config, Monitor
from onboard.conditioning.batch import Batch
from onboard.estimators.inversion import forward
from onboard.estimators.kalman import filter as kalman_filter
from onboard.estimators.kalman.model import GRID, decimate
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.vessel.loading import load_ship
from onboard.waves import multitaper
from onboard.waves.spectra.multitaper import _slepians
from onboard.waves.spectra.spectrum import one_sided
from onboard.waves.spectra.welch import RollingWelch
from onboard.waves.spectra.welch import welch as whole_welch

WINDOW, SEGMENT, HOP = 12_000, 1280, 160
MOTIONS = ("heave_m", "roll_deg", "pitch_deg")


def _rows(columns, names) -> np.ndarray:
    return np.array([columns[name] * COLUMNS[name][1] for name in names])


def _versus(work: str, ours: float, theirs: float, baseline: str, factor: float | None) -> Result:
    measured = f"{1e3 * ours:.3g} ms, against {1e3 * theirs:.3g} ms for {baseline}: {theirs / ours:.1f} times"
    return Result(work, measured, f"{factor} times" if factor else "none", theirs / ours >= (factor or 0))


def welch() -> Iterator[Result]:
    samples = _rows(example_voyage(1200 + 16 * 10), (*MOTIONS, "sway_m"))
    rolling = RollingWelch(4, 10, length=SEGMENT, hop=HOP, window=WINDOW)
    rolling.push(samples[:, :WINDOW])
    blocks = iter(np.split(samples[:, WINDOW:], 10, axis=1))
    ours = cost_s(lambda: (rolling.push(next(blocks)), rolling.spectrum(range(4))), 9)
    window, pairs = samples[:, -WINDOW:], list(combinations_with_replacement(range(4), 2))

    def scipy():
        return [csd(window[i], window[j], 10, nperseg=SEGMENT, noverlap=SEGMENT - HOP)[1] for i, j in pairs]

    def numpy():
        segments = np.lib.stride_tricks.sliding_window_view(window, SEGMENT, axis=1)[:, ::HOP]
        transforms = np.fft.rfft((segments - segments.mean(axis=2, keepdims=True)) * rolling.taper).transpose(2, 0, 1)
        scale = one_sided(SEGMENT) / (10 * rolling.taper @ rolling.taper * segments.shape[1])
        return (transforms.conj() @ transforms.swapaxes(1, 2)).transpose(1, 2, 0) * scale

    def afresh():
        return whole_welch(window, 10, overlap=1 - HOP / SEGMENT).cross

    cross, plain = rolling.spectrum(range(4)).cross, cost_s(numpy, 9)
    np.testing.assert_allclose([cross[pair] for pair in pairs], scipy(), atol=1e-10)
    np.testing.assert_allclose([numpy(), afresh()], [cross, cross], atol=1e-10)
    yield _versus("Rolling Welch update, four channels", ours, plain, "NumPy on the whole window", 2)
    yield _versus("The same", ours, cost_s(scipy), "ten `scipy.signal.csd` calls, which repeat the transforms", 20)
    yield _versus("Our Welch on the whole window", cost_s(afresh, 9), plain, "NumPy", None)


def thomson() -> Iterator[Result]:
    window = _rows(example_voyage(1200), (*MOTIONS, "sway_m"))

    def ours():
        return multitaper(window, 10, bandwidth_hz=0.016)

    def nitime():
        return multi_taper_csd(window, 10, NW=0.008 * 1200)[1]

    # nitime weights its tapers by their eigenvalues, and we do not, so the two differ by a little.
    for channel in range(4):
        own, other = ours().cross[channel, channel].real, nitime()[channel, channel].real
        assert np.abs(own - other).max() < 0.05 * other.max()
    theirs, afresh = cost_s(nitime, 2), cost_s(lambda: (_slepians.cache_clear(), ours()))
    yield _versus("Multitaper cross-spectra, making the tapers", afresh, theirs, "nitime, which does so too", None)
    yield _versus("The same, with our tapers kept", cost_s(ours), theirs, "nitime", 5)


class _WholeMatrix:
    def __init__(self, states: int) -> None:
        self.values = np.zeros((states, states), np.float32)

    def clear(self) -> None:
        self.values[:] = 0


def _numpy_steps(measured, noise, design, decay, owed, state, matrix, spectra) -> None:
    """The same filter, a step at a time, in NumPy and BLAS."""
    explained = matrix.values
    explained *= np.outer(owed, owed)
    owed[:], fading = 1, np.outer(decay, decay)
    for values, rows in zip(measured, design, strict=True):
        state *= decay
        explained *= fading
        spectra += state**2, explained.diagonal()
        projected = rows - rows @ explained
        root = np.linalg.inv(np.linalg.cholesky(projected @ rows.T + np.diag(noise)))
        gains = (root @ projected).astype(np.float32)
        state += root @ (values - rows @ state) @ gains
        sgemm(1.0, gains.T, gains.T, beta=1.0, c=explained.T, trans_b=True, overwrite_c=True)
    explained[np.abs(explained) < 1e-15] = 0


def kalman() -> Iterator[Result]:
    ship, measured = load_ship(EXAMPLE_VESSEL), decimate(_rows(example_voyage(610), MOTIONS))[:600]
    heading, speed = np.zeros(600), np.full(600, 12 * KNOT)

    def run():
        observer = kalman_filter.WaveFilter(ship, ("heave", "roll", "pitch"), measured[:140], heading, speed, None)
        started = time.process_time()
        variance = observer.push(measured, heading, speed, None)[-1].variance
        return time.process_time() - started, variance

    ours, variance = min((run() for _ in range(4)), key=lambda result: result[0])
    with patch.multiple(kalman_filter, run_steps=_numpy_steps, Explained=_WholeMatrix):
        theirs, same = min((run() for _ in range(2)), key=lambda result: result[0])
    np.testing.assert_allclose(variance, same, atol=1e-3 * same.max())
    work = f"Kalman observer, {GRID.frequencies * GRID.directions} cells"
    yield _versus(work + ", a step", ours / 600, theirs / 600, "NumPy and BLAS", 3)
    yield Result(work, f"{600 / ours:.0f} times real time", "2,000 times", 600 / ours >= 2000)


def _feeder(columns, method: str):
    monitor = Monitor(Config(vessel=EXAMPLE_VESSEL).with_estimator(method=method), guidance=False)
    names = (*MOTIONS, "heading_deg", "speed_kn")

    def feed(start: int, end: int):
        values = {COLUMNS[name][0]: columns[name][start:end] * COLUMNS[name][1] for name in names}
        return Batch.of_arrays(columns["time"][start:end], values)

    return monitor, feed


def cold_estimate() -> Iterator[Result]:
    for name, track in {"on a steady course": Track(0, 12), "through a turn": Track(0, 12, turn_deg=90)}.items():
        columns, costs = example_voyage(1210, track), []
        for _ in range(3):
            monitor, batch = _feeder(columns, "nonparametric")
            monitor._quiet = True
            monitor.feed(batch(0, 12_070))
            forward._by_bearing.cache_clear()
            started = time.process_time()
            (report,) = monitor.preload([])
            costs.append(time.process_time() - started)
        assert abs(report.hs_m / SEA.hs_m - 1) < 0.15
        yield Result(f"A cold directional estimate {name}", f"{min(costs):.2f} s", "0.5 s", min(costs) <= 0.5)
