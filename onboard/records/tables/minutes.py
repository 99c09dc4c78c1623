"""Times as a spreadsheet shows and saves them when they have a fraction: 33:20.5, with no hour."""

import math
import re
from collections.abc import Sequence

import numpy as np

from onboard.numerics import Floats
from onboard.records.tables.dates import MINUTES
from onboard.text.cells import CellError, is_missing

_HOUR_S = 3600
_STEP_BACK_S = 60  # a longer step back is a step forward into the next hour
_MOST_IN_A_SECOND = 50  # rows. With more to a stamp, 06:33 is taken for hours and minutes


def lacks_the_hour(cells: Sequence[str], *, waves: bool) -> bool:
    """Without a fraction, 06:33 is minutes and seconds only in a record of `waves`, which hours would make too slow."""
    found = [match for cell in cells if (match := MINUTES.fullmatch(cell.strip()))]
    if 2 * len(found) <= len(cells):
        return False
    if any(re.search("[.,]", match[2]) or int(match[1]) > 24 for match in found):
        return True
    return waves and len(found) <= _MOST_IN_A_SECOND * (len({match[0] for match in found}) - 1)


class MinuteReader:
    """Reads them chunk after chunk, as seconds from the start of the first hour."""

    def __init__(self) -> None:
        self._last: float | None = None

    def read(self, cells: Sequence[str]) -> Floats:
        times = np.full(len(cells), math.nan)
        for index, cell in enumerate(cells):
            if match := MINUTES.fullmatch(cell.strip()):
                time = 60 * int(match[1]) + float(match[2].replace(",", "."))
                if self._last is not None:
                    time += _HOUR_S * math.ceil((self._last - _STEP_BACK_S - time) / _HOUR_S)
                times[index] = self._last = time
            elif not is_missing(cell):
                raise CellError(index, f"{cell.strip()[:40]!r} is not minutes and seconds, as the times before it are")
        return times
