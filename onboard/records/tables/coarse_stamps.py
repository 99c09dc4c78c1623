"""Mends a table whose times have lost their last digits."""

import logging
from pathlib import Path

import numpy as np

from onboard.errors import InputError
from onboard.numerics import Floats, Integers

log = logging.getLogger(__name__)

_MOST_AT_ONE_TIME = 200_000  # rows, which would all be held at once


class CoarseStamps:
    """Spreads out rows that share a stamp, as they do once a spreadsheet has dropped the fractions of a second."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._step: float | None = None
        self._run = 0.0
        self._at_start = True
        self._held: Floats | None = None
        self._time, self._at_that_time = np.nan, 0

    def spread(self, rows: Floats, last: bool) -> Floats:
        """(1 + channels, n), with time first. A run of one stamp at the end is kept for the next call."""
        self._refuse_standstill(rows[0])
        if self._held is not None:
            rows, self._held = np.concatenate([self._held, rows], axis=1), None
        if not rows.shape[1]:
            return rows
        starts = np.flatnonzero(np.diff(rows[0], prepend=np.nan) != 0)
        at_start, self._at_start = self._at_start, False
        if at_start:
            self._study(rows, starts)
        if self._step is None:
            return rows
        if not last:
            rows, self._held, starts = rows[:, : starts[-1]], rows[:, starts[-1] :], starts[:-1]
        lengths = np.diff(starts, append=rows.shape[1])
        place = np.arange(rows.shape[1], dtype=float) - np.repeat(starts, lengths)
        whole = lengths.astype(float)
        if at_start:  # the first and last runs may be parts of one
            whole[0] = max(whole[0], self._run)
            place[: lengths[0]] += whole[0] - lengths[0]
        if last:
            whole[-1] = max(whole[-1], self._run)
        rows[0] += self._step * place / np.repeat(whole, lengths)
        return rows

    def _refuse_standstill(self, times: Floats) -> None:
        if not (times == self._time).all():
            self._time, self._at_that_time = times[-1], 0
        self._at_that_time += int((times == self._time).sum())
        if self._at_that_time > _MOST_AT_ONE_TIME:
            raise InputError(f"the clock stands still for {_MOST_AT_ONE_TIME:,} rows, which is the limit; remove them")

    def _study(self, rows: Floats, starts: Integers) -> None:
        clash = (np.diff(rows[0]) == 0) & (np.abs(np.diff(rows[1:])) > 0).any(axis=0)
        if len(clash) == 0 or clash.mean() < 0.15:
            return
        if len(starts) < 4:
            raise InputError("the times hardly advance from row to row; save them with all their digits")
        self._step, self._run = float(np.median(np.diff(rows[0, starts]))), float(np.median(np.diff(starts)))
        log.warning(
            "%s: rows share their time stamps, so they are spread evenly over each %g s", self._path, self._step
        )
