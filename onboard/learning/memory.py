"""A bounded and varied memory of watches, of which one in four is held back."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from onboard.estimators.inversion.forward import BAND_HZ, BAND_WIDTH
from onboard.learning.watches import TURN, Watch

_MOST_LEARNED_FROM, _MOST_HELD_BACK = 18, 6
_FADING_S = 60 * 86400  # a watch this old is worth as much less as one without a turn


def _features(watch: Watch) -> list[float]:
    """Her speed, the frequency of her heave, and roughly the sea's bearing, each in steps that make a difference."""
    leg = watch.legs[0]
    total, weights = np.tensordot(BAND_WIDTH, leg.cross, 1), leg.cross[:, 0, 0].real * BAND_WIDTH
    across, along = (total[0, c].imag / np.sqrt(total[c, c].real) for c in (1, 2))
    bearing = np.arctan2(across, along)
    return [leg.speed / 2, np.log(weights @ BAND_HZ / weights.sum()) / 0.2, np.cos(bearing), np.sin(bearing)]


def _least_useful(watches: Sequence[Watch]) -> Watch:
    """Without a turn, short, old, and much like another."""
    features, newest = np.array([_features(watch) for watch in watches]), max(watch.end for watch in watches)
    apart = np.linalg.norm(features[:, None] - features, axis=2) + np.diag(np.full(len(watches), np.inf))
    worth = [min(w.turn / TURN, 2) + w.seconds / 7200 - (newest - w.end) / _FADING_S for w in watches]
    return watches[int(np.argmin(np.minimum(apart.min(axis=1), 1.5) + worth))]


class Memory:
    def __init__(self, watches: Iterable[Watch] = (), seen: int = 0) -> None:
        self.watches = list(watches)
        self.seen = seen  # how many it has ever been given

    def add(self, watch: Watch) -> None:
        """Whether a watch is held back is settled now, so that no hull is ever judged on one that it learned from."""
        watch = replace(watch, held_back=self.seen % 4 == 1)
        self.seen += 1
        self.watches.append(watch)
        alike = [other for other in self.watches if other.held_back == watch.held_back]
        if len(alike) > (_MOST_HELD_BACK if watch.held_back else _MOST_LEARNED_FROM):
            forgotten = _least_useful(alike)
            self.watches = [other for other in self.watches if other is not forgotten]
