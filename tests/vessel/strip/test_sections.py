import numpy as np
from scipy.special import expi

from onboard.vessel.strip.sections import exponential_integral


def test_the_exponential_integral_is_scipys_from_a_barge_to_a_spar():
    z = np.geomspace(1e-5, 200, 60)[:, None] + 1j * np.geomspace(1e-5, 12, 40)
    np.testing.assert_allclose(exponential_integral(z), expi(z), rtol=1e-9)
