"""From which sides she has shown how she moves."""

from collections.abc import Sequence

import numpy as np

from onboard.learning.watches import Watch, heading_of, seconds_of
from onboard.numerics import wrap
from onboard.waves.directions.spectrum import DirectionalSpectrum

SECTORS = ("head", "bow", "beam", "quartering", "following")  # 45° apart. Her two sides are alike

_ENOUGH_S = 1200.0  # of a sea that lies wholly in a sector


def sectors_shown(watches: Sequence[Watch], seas: Sequence[DirectionalSpectrum]) -> set[str]:
    seconds = np.zeros(len(SECTORS))
    for watch, sea in zip(watches, seas, strict=True):
        shares = sea.variance.sum(axis=0) / sea.variance.sum()
        for leg in watch.legs:
            sector = np.rint(np.abs(wrap(sea.grid.direction - heading_of(leg))) / (np.pi / 4)).astype(int)
            seconds += seconds_of(leg) * np.bincount(sector, shares, len(SECTORS))
    return {name for name, time in zip(SECTORS, seconds, strict=True) if time >= _ENOUGH_S}
