import numpy as np
import pytest

from onboard.learning.roll_period import resonance_s
from onboard.waves.shapes import jonswap

FREQUENCY = np.arange(3, 52) / 128


def period_from(tp_s, natural_s, seed):
    """A linear oscillator driven by the waves' slope, with the scatter of a 20-minute spectrum."""
    waves, ratio = jonswap(FREQUENCY, tp_s, 3.3), FREQUENCY * natural_s
    roll = waves * FREQUENCY**4 / ((1 - ratio**2) ** 2 + (0.2 * ratio) ** 2)
    return resonance_s(FREQUENCY, roll * np.random.default_rng(seed).gamma(18, size=len(roll)), waves)


@pytest.mark.parametrize("seed", range(5))
def test_it_is_her_period_and_not_the_waves(seed):
    assert period_from(12, 9, seed) == pytest.approx(9, rel=0.04)


@pytest.mark.parametrize("seed", range(5))
def test_there_is_none_if_the_waves_do_not_reach_her_period(seed):
    assert period_from(8, 20, seed) is None
