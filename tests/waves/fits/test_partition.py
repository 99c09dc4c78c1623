import numpy as np
import pytest
from wavespectra.construct import direction, frequency

from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.fits.partition import partition
from onboard.waves.systems import WaveSystem

GRID = PolarGrid(0.035, 0.6, 52, 24)
SWELL, WIND_SEA = WaveSystem(3.0, 14.0, 350, 4.0, 15), WaveSystem(1.8, 6.5, 100, 2.0, 30)


def as_wavespectra_builds_it(system):
    density = frequency.jonswap(GRID.frequency_hz, fp=1 / system.tp_s, gamma=system.gamma, hs=system.hs_m)
    spreading = direction.cartwright(np.degrees(GRID.direction), dm=system.direction_deg, dspr=system.spread_deg)
    return np.outer(density * GRID.width_hz, spreading / spreading.sum())


@pytest.mark.parametrize("systems", [[SWELL], [WIND_SEA], [SWELL, WIND_SEA], [SWELL, WaveSystem(2.5, 13, 90)]])
def test_recovers_the_systems_of_a_peer_library(systems):
    found = partition(DirectionalSpectrum(GRID, sum(map(as_wavespectra_builds_it, systems))))
    assert [vars(system) for system in found] == [pytest.approx(vars(system), rel=0.05) for system in systems]


def test_scatter_does_not_make_a_second_system():
    scatter = np.random.default_rng(0).gamma(6, 1 / 6, GRID.shape)
    (found,) = partition(DirectionalSpectrum(GRID, as_wavespectra_builds_it(WIND_SEA) * scatter))
    assert found.tp_s == pytest.approx(WIND_SEA.tp_s, rel=0.04)
    assert (SWELL.is_swell, found.is_swell) == (True, False)
