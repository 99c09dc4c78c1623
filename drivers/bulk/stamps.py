"""The stamps of many lines. Only their seconds are read here: the rest changes seldom, and is read as ever."""

from collections.abc import Collection

import numpy as np

from drivers.bulk.block import WIDEST, LineBlock, Numbers, Places
from drivers.stamps import Stamp, find_stamp

_SAMPLES = 4  # lines are tried, to find where the seconds stand
_FEWEST = 2  # lines with stamps of one length are worth an array


def read_stamps(block: LineBlock, day_first: bool | None, labels: Collection[str]) -> tuple[Numbers, Places, list[str]]:
    """Each line's Unix time, or NaN if it is not read here; and the index of its label, in the list that follows.

    A line whose label is not yet among `labels` is not read.
    """
    times, named = np.full(len(block.first), np.nan), np.zeros(len(block.first), np.intp)
    names = {label: index for index, label in enumerate(["", *labels])}
    widths = np.where(block.sound, block.start - block.first, 0)

    def stamp_of(line: int) -> Stamp | None:
        stamp = find_stamp(block.text[block.first[line] : block.star[line] + 3], day_first)
        return stamp if stamp and stamp.dated and stamp.label in names else None

    for width in np.flatnonzero(np.bincount(np.minimum(widths, WIDEST))[1:WIDEST] >= _FEWEST) + 1:
        lines = np.flatnonzero(widths == width)
        if not (sample := next(filter(None, map(stamp_of, lines[:: len(lines) // _SAMPLES + 1])), None)):
            continue
        begin, end = sample.span
        seconds, plain = block.numbers(block.first[lines] + begin, np.full(len(lines), end - begin))
        shapes = block.rows(block.first[lines], int(width))
        fine = shapes[:, begin + 1 : end]
        fine[(fine >= ord("0")) & (fine <= ord("9"))] = ord("0")
        plain &= shapes[:, begin] != ord("6")  # a leap second, or no time at all
        keys = shapes.view(f"V{width}").ravel()
        changes = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
        known: dict[bytes, tuple[float, float, int]] = {}
        for key, line in zip(runs := keys[changes].tolist(), lines[changes].tolist(), strict=True):
            if key not in known:
                stamp = stamp_of(line)
                alike = stamp is not None and stamp.span == sample.span
                known[key] = (stamp.base, stamp.per_second, names[stamp.label]) if stamp and alike else (np.nan, 1, 0)
        base, per_second, label = np.repeat([known[key] for key in runs], np.diff(changes, append=len(lines)), axis=0).T
        times[lines], named[lines] = np.where(plain, base + seconds / per_second, np.nan), label
    return times, named, list(names)
