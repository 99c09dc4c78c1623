"""Finds a motion whose sign is reversed.

On one heading, reversed roll is the same sea on her other side, and reversed pitch nearly the same sea at her other
end. Such a mirrored sea would have to swing round twice as far as she turns. Reversed heave is the sea from the
opposite direction, which only her speed, the difference between her ends and the wind can tell.
"""

from collections.abc import Sequence

import numpy as np

from onboard.config.estimator import Response
from onboard.estimators.inversion.cross_spectra import cross_spectra
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.search import penalised_cost, search
from onboard.learning.watches import TURN, Watch
from onboard.vessel.response import Ship

_CHANNELS: tuple[Response, ...] = ("heave", "roll", "pitch")
_WATCHES = 5
_SAVING = 10.0  # the median saving at which a reversed sign is believed


def reversed_channel(ship: Ship, watches: Sequence[Watch]) -> Response | None:
    """From the watches whose turns say most. Two reversed motions look like the third."""
    turning = [watch for watch in watches if watch.turn >= TURN]
    turning.sort(key=lambda watch: min(abs(np.sin(watch.turn)) + 0.3, 1) * watch.legs[1].dof[0], reverse=True)
    savings = []
    for watch in turning[:_WATCHES]:
        spectra = cross_spectra(ship, watch, watch.legs)
        likelihood = Likelihood(spectra, ship)
        cost = penalised_cost(search(likelihood)[0])
        others = (search(likelihood.reversing(channel), to_beat=cost)[0] for channel in _CHANNELS)
        savings.append([cost - penalised_cost(other) for other in others])
    median = np.median(savings, axis=0)
    return _CHANNELS[int(median.argmax())] if median.max() > _SAVING else None
