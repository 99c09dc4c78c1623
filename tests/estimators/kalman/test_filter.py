import numpy as np
import pytest

from onboard.estimators.kalman import filter as kalman_filter
from onboard.estimators.kalman import observer
from onboard.estimators.kalman.explained import Explained
from onboard.estimators.kalman.kernels import run_steps
from onboard.simulation.voyage import Track
from onboard.waves.systems import WaveSystem
from tests.support.voyages import degrees_apart, reports_on, voyage


@pytest.mark.parametrize("channels", [2, 5])  # with five, the columns outgrow their room
def test_kernels_are_the_textbook_filter(channels):
    rng, states = np.random.default_rng(0), 40
    decay, noise = rng.uniform(0.8, 0.99, states).astype(np.float32), rng.uniform(0.1, 1, channels)
    mean, covariance = np.zeros(states), np.eye(states)
    state, explained = np.zeros(states), Explained(states)
    design, measured = rng.normal(size=(30, channels, states)).astype(np.float32), rng.normal(size=(30, channels))
    measured[::4, 0] = np.nan
    for block in (slice(0, 10), slice(10, 11), slice(11, 30)):
        run_steps(
            measured[block], noise, design[block], decay, np.ones_like(decay), state, explained, np.zeros((2, states))
        )

    for rows, values in zip(design.astype(float), measured, strict=True):
        heard = np.isfinite(values)
        rows = rows[heard]
        mean, covariance = decay * mean, np.outer(decay, decay) * covariance + np.diag(1 - decay**2)
        kalman = covariance @ rows.T @ np.linalg.inv(rows @ covariance @ rows.T + np.diag(noise[heard]))
        mean, covariance = mean + kalman @ (values[heard] - rows @ mean), covariance - kalman @ rows @ covariance
    np.testing.assert_allclose(explained.times(np.eye(states)), np.eye(states) - covariance, atol=1e-4)
    np.testing.assert_allclose(explained.diagonal, 1 - covariance.diagonal(), atol=1e-4)
    np.testing.assert_allclose(state, mean, atol=1e-4)


@pytest.mark.parametrize(
    "track",
    [Track(30), Track(60, 14), Track(260, 14), Track(350, 12, turn_deg=90)],
    ids=["stopped", "head", "following", "turning"],
)
def test_finds_the_sea(track):
    sea = WaveSystem(3.0, 11.0, 80)
    found = [reports_on(voyage([sea], track, seed=seed), method="kalman")[0] for seed in range(7)]
    assert np.median([report.hs_m for report in found]) == pytest.approx(3.0, rel=0.15)
    assert np.median([report.tp_s for report in found]) == pytest.approx(11.0, rel=0.08)
    assert np.median([degrees_apart(report.direction_deg, 80) for report in found]) < 15


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("method", ["kalman", "auto"])
def test_an_observer_that_diverges_starts_afresh(monkeypatch, method):
    calls = []

    def overflowing_once(*arguments):
        run_steps(*arguments)
        calls.append(None)
        if len(calls) == 32:  # past the warm-up
            arguments[-1][:] = np.nan

    monkeypatch.setattr(kalman_filter, "run_steps", overflowing_once)
    first, second = reports_on(voyage([WaveSystem(3.0, 11.0, 80)], Track(60, 14)), method=method, every_s=600)
    assert ("estimator_failed" in first.reasons, first.hs_m is None) == (method == "kalman",) * 2
    assert second.hs_m == pytest.approx(3.0, rel=0.25)


@pytest.mark.parametrize(("later", "warm_ups"), [(WaveSystem(3.2, 11.0, 85), 1), (WaveSystem(2.0, 8.0, 200), 2)])
def test_the_check_goes_on_into_the_next_window_but_an_old_sea_does_not_dispute_a_new_one(monkeypatch, later, warm_ups):
    made = []
    monkeypatch.setattr(observer, "WaveFilter", lambda *given: made.append(None) or kalman_filter.WaveFilter(*given))
    first, second = voyage([WaveSystem(3.0, 11.0, 80)], Track(60)), voyage([later], Track(60), seed=1)
    second["time"] += 1200
    reports = reports_on({name: np.append(first[name], second[name]) for name in first}, every_s=1200)
    assert ["estimators_disagree" in report.reasons for report in reports] == [False, False]
    assert degrees_apart(reports[1].direction_deg, later.direction_deg) < 10
    assert len(made) == warm_ups
