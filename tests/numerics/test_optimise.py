import numpy as np
import pytest
from scipy.linalg import solve

from onboard.numerics.optimise import minimise


@pytest.mark.parametrize("size", [1, 7, 220])
def test_a_quadratic_bowl_has_the_minimum_that_lapack_finds(size):
    rng = np.random.default_rng(size)
    jacobian, pull = rng.normal(size=(size, 2 * size)), rng.normal(size=size)
    curvature = jacobian @ jacobian.T + np.eye(size)

    def bowl(x):
        return x @ curvature @ x / 2 - pull @ x, lambda: (curvature @ x - pull, curvature)

    found = minimise(bowl, np.zeros(size), tolerance=1e-16)
    np.testing.assert_allclose(found.x, solve(curvature, pull, assume_a="pos"), atol=1e-7)


def test_a_curvature_that_is_not_positive_gives_no_step():
    def saddle(x):
        return 0.0, lambda: (np.ones(2), np.diag([1.0, -1.0]))

    assert minimise(saddle, np.zeros(2), tolerance=1e-6).x.tolist() == [0, 0]
