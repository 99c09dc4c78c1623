"""ShipX Veres .re1 files.

Veres has x aft, y to starboard and z up. Heading 0 is a head sea and 90 a sea from port. Phases are leads.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.text.cells import small_numbers, words_of
from onboard.vessel.table import RaoTable

_TO_OUR_SIGNS = np.array([-1, 1, 1, -1, 1, -1])
_MOTIONS = frozenset(range(1, 7))
_MOST_ENTRIES = 2_000_000  # a full table has some ten thousand


def ends_veres_title(line: str) -> bool:
    """The title ends at the line of water density and gravity, even if its blank lines were lost or doubled."""
    values = small_numbers(words_of(line))
    return len(values) == 2 and min(values) > 0


class _Rows:
    """The file's lines of numbers, after its title."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self.line = next((index for index, text in enumerate(lines) if ends_veres_title(text)), len(lines))

    def take(self, what: str, *counts: int) -> list[float]:
        words: list[str] = []
        while not words:
            if self.line == len(self._lines):
                raise InputError(f"line {self.line}: the file ends where {what} should follow; export it again")
            words = words_of(self._lines[self.line])
            self.line += 1
        if len(values := small_numbers(words)) in counts:
            return values
        raise InputError(f"line {self.line}: expected {what}, found {' '.join(words)[:60]!r}; export the file again")

    def take_heading(self, frequencies: int, modes: int) -> Floats:
        """(frequencies, 1 + 3 modes): a frequency, and then the number, real and imaginary part of each motion."""
        counts = [1, *[3] * modes] * frequencies
        rows = list(map(str.split, self._lines[self.line : self.line + len(counts)]))
        if list(map(len, rows)) == counts and (values := small_numbers(list(chain.from_iterable(rows)))):
            block = np.array(values).reshape(frequencies, -1)
            if _MOTIONS.issuperset(block[:, 1::3].ravel().tolist()):
                self.line += len(counts)
                return block
        # Line by line, which passes over blank ones and finds a fault.
        rows_read = (self.take("a frequency", 1) if count == 1 else self._take_motion() for count in counts)
        return np.array(list(chain.from_iterable(rows_read))).reshape(frequencies, -1)

    def _take_motion(self) -> list[float]:
        values = self.take("a motion's number, real part and imaginary part", 3)
        if values[0] not in _MOTIONS:
            raise InputError(f"line {self.line}: there is no motion number {values[0]:g}; export the file again")
        return values


def read_veres(lines: Sequence[str]) -> RaoTable:
    rows = _Rows(lines)
    rows.take("density and gravity", 2)
    length, breadth, draught = rows.take("length, breadth and draught", 3)
    if min(length, breadth, draught) <= 0:
        raise InputError(f"line {rows.line}: length, breadth and draught must be above zero; export the file again")
    rows.take("the centre of gravity", 2)
    counts = rows.take("the counts of speeds, headings, frequencies and motions", 4)
    if not (min(counts) >= 1 and np.prod(counts) <= _MOST_ENTRIES):
        raise InputError(f"line {rows.line}: these counts are impossible; export the file again")
    speeds, headings, frequencies, modes = (int(count) for count in counts)
    speed, heading, omega = np.empty(speeds), np.empty((speeds, headings)), np.empty((speeds, headings, frequencies))
    values = np.zeros((speeds, headings, frequencies, 6), complex)
    for s in range(speeds):
        speed[s] = rows.take("a speed with its sinkage and trim", 3, 5)[0]
        for h in range(headings):
            (heading[s, h],) = rows.take("a heading", 1)
            block = rows.take_heading(frequencies, modes)
            omega[s, h] = block[:, 0]
            np.put_along_axis(values[s, h], block[:, 1::3].astype(int) - 1, block[:, 2::3] + 1j * block[:, 3::3], 1)
    if not (np.allclose(heading, heading[0]) and np.allclose(omega, omega[0, 0])):
        raise InputError("the headings and frequencies must be the same at every speed; export the file again")
    return RaoTable.build(
        speed, -np.radians(heading[0]), omega[0, 0], values * _TO_OUR_SIGNS, (length, breadth, draught), source="Veres"
    )
