"""The parts of the spectral estimators, each against arithmetic of its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime, rosen, rosen_der, rosen_hess

from onboard.config.vessel import Position, Positions
from onboard.estimators.inversion import posterior
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import BAND_HZ, BAND_WIDTH, GRID, forward_map
from onboard.estimators.inversion.hermitian import congruence, pack, unpack
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.nuisance import nuisance_count
from onboard.numerics.optimise import minimise
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.vessel.installation import Installation
from onboard.vessel.loading import load_ship
from onboard.waves.spectra.welch import SEGMENT_S
from onboard.waves.systems import WaveSystem, system_cells
from onboard.waves.wind_sea import Wind

SHIP = load_ship(EXAMPLE_VESSEL)
NORTH = np.eye(360)[0]


def test_packed_matrices_transform_as_matrices_do():
    rng = np.random.default_rng(0)
    root, turn = rng.normal(size=(2, 4, 3, 3)) + 1j * rng.normal(size=(2, 4, 3, 3))
    matrix = root @ root.conj().transpose(0, 2, 1)
    turned = unpack((congruence(turn) @ pack(matrix)[..., None])[..., 0], 3)
    np.testing.assert_allclose(turned, turn @ matrix @ turn.conj().transpose(0, 2, 1))


@pytest.mark.parametrize(("direction", "speed", "depth_m"), [(0, 8, None), (12, 4, None), (12, 14, None), (0, 8, 12)])
def test_a_cell_is_met_at_its_encounter_frequency_with_all_its_variance(direction, speed, depth_m):
    cell = int(np.searchsorted(GRID.frequency_hz, 0.16))
    density = forward_map(SHIP, ("radar",), speed, NORTH, depth_m).spectra[cell, direction, :, 0]
    variance = density * BAND_WIDTH / SEGMENT_S
    omega = 2 * np.pi * GRID.frequency_hz[cell]
    k = omega**2 / 9.81
    for _ in range(50 if depth_m else 0):
        k = omega**2 / 9.81 / np.tanh(k * depth_m)
    met_hz = abs(omega + k * speed * np.cos(GRID.direction[direction])) / (2 * np.pi)
    assert variance.sum() == pytest.approx(1, rel=0.01)
    assert variance @ BAND_HZ == pytest.approx(met_hz, rel=0.02)


@pytest.mark.parametrize("wind", [None, Wind(9.0, 3.0, 0.1)])
def test_the_gradient_of_the_cost_is_its_slope(wind):
    rng, channels = np.random.default_rng(1), ("heave", "roll", "pitch", "radar")
    at = Positions(motion=Position(forward_m=9, starboard_m=2), radar=Position(forward_m=38))
    ship = replace(SHIP, positions=at, installation=Installation(5, 1))
    response = forward_map(ship, channels, 5, NORTH, None)
    sea = system_cells(GRID, WaveSystem(3, 9, 50).row)[0][0]
    measured = unpack(np.tensordot(sea, response.spectra, 2)[:, :16], 4)
    live = np.ones((len(BAND_HZ), 4), bool)
    live[5:9, 1] = False
    floor = 0.002 * np.einsum("bcc->bc", measured).real.max(axis=0)
    spectra, speed = response.spectra.reshape(*GRID.shape, -1).astype(float), np.full(len(BAND_HZ), 5.0)
    likelihood = Likelihood(
        CrossSpectra(channels, BAND_HZ, 8.0 * BAND_WIDTH, live, measured, floor, spectra, 0, 0, speed, 0), ship
    )
    rows = np.array([WaveSystem(2.5, 9.6, 40).row, WaveSystem(1, 7, 200).row])
    field = 0.3 * rng.normal(size=posterior.FIELD_SHAPE).ravel()
    fit = posterior.Fit(rows, 0.3 * rng.normal(size=nuisance_count(4)), field, wind)
    x = np.concatenate([rows.ravel(), fit.field, fit.nuisance])

    def cost(x):
        return posterior._cost(fit._at(x), likelihood)

    slope = (approx_fprime(x, lambda x: cost(x)[0], 1e-3) + approx_fprime(x, lambda x: cost(x)[0], -1e-3)) / 2
    np.testing.assert_allclose(cost(x)[1]()[0], slope, rtol=0.01, atol=0.05)


def test_the_optimiser_follows_rosenbrocks_valley():
    best = minimise(lambda x: (rosen(x), lambda: (rosen_der(x), rosen_hess(x))), np.array([-1.2, 1]), tolerance=1e-12)
    np.testing.assert_allclose(best.x, 1, atol=1e-4)
