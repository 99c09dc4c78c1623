"""Many lines as one array of bytes: where their sentences and fields are, and the numbers in them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from drivers.framing import MAX_LINE_BYTES

Places = NDArray[np.intp]
Numbers = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]

WIDEST = 96  # bytes that may be looked at from one place

_MOST_DIGITS = 18  # fit in 64 bits
_EXACT = 2**53  # a smaller whole number over a power of ten is the very value that `float` reads
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 1)
_SPECIAL = bytes(not 0x20 <= byte <= 0x7E or byte in b"$!*\\" for byte in range(256))
_HEX = np.array([int(chr(byte), 16) if byte in b"0123456789ABCDEFabcdef" else 256 for byte in range(256)])


class LineBlock:
    """`sound` marks the lines that end in a printable sentence with a right checksum, and have no TAG block."""

    def __init__(self, lines: Sequence[str]) -> None:
        self.text = "".join([*lines, "\n" * WIDEST]).encode("latin-1", "replace")
        self.bytes = np.frombuffer(self.text, np.uint8)
        lengths = np.fromiter(map(len, lines), np.intp, len(lines))
        end = np.cumsum(lengths)
        self.first = end - lengths
        for ending in b'\n"':
            end = end - (self.bytes[end - 1] == ending)
        self.star = np.maximum(end - 3, self.first)
        special = np.flatnonzero(np.frombuffer(self.text.translate(_SPECIAL), np.bool_))
        self.start = special[np.searchsorted(special, self.star) - 1]  # of the sentence
        self.sound = (self.first < self.start) & (self.start < self.star) & (lengths <= MAX_LINE_BYTES)
        self.start = np.where(self.sound, self.start, self.star)
        opening, letter = self.bytes[self.start], self.bytes[self.start + 1]
        self.sound &= ((opening == ord("$")) | (opening == ord("!"))) & (letter >= ord("A")) & (letter <= ord("Z"))
        sums = np.bitwise_xor.reduceat(self.bytes, np.stack([self.start + 1, self.star], axis=1).ravel())[::2]
        given = 16 * _HEX[self.bytes[self.star + 1]] + _HEX[self.bytes[self.star + 2]]
        self.sound &= (self.bytes[self.star] == ord("*")) & (sums == given)
        backslashes = special[self.bytes[special] == ord("\\")]
        self.sound[np.searchsorted(self.first, backslashes, "right") - 1] = False
        self._commas = np.append(np.flatnonzero(self.bytes == ord(",")), len(self.text))

    def rows(self, places: Places, width: int) -> NDArray[np.uint8]:
        """(places, width): a copy of the bytes from each place on."""
        rows: NDArray[np.uint8] = sliding_window_view(self.bytes, width)[places]
        return rows

    def sentences(self, lines: Places) -> list[bytes]:
        text = self.text
        return [text[a:b] for a, b in zip(self.start[lines].tolist(), (self.star[lines] + 3).tolist(), strict=True)]

    def fields(self, lines: Places, count: int) -> tuple[Places, Places, Flags]:
        """(count, lines): where the fields after the address begin, and their lengths; and which lines have all."""
        index = np.searchsorted(self._commas, self.start[lines]) + np.arange(count + 1)[:, None]
        edges = np.minimum(self._commas.take(index, mode="clip"), self.star[lines])
        return edges[:-1] + 1, np.maximum(np.diff(edges, axis=0) - 1, 0), edges[-2] < self.star[lines]

    def numbers(self, places: Places, lengths: Places) -> tuple[Numbers, Flags]:
        """The values of fields, NaN where they are empty; and which are empty or plain decimals, such as -1.25."""
        width = min(int(lengths.max(initial=1)), _MOST_DIGITS)
        columns = self.rows(places, width).T.copy()
        inside = np.arange(width)[:, None] < lengths
        values = columns - np.uint8(ord("0"))
        digit, point = (values < 10) & inside, (columns == ord(".")) & inside
        known = digit | point | ~inside
        negative = columns[0] == ord("-")
        known[0] |= negative | (columns[0] == ord("+"))
        whole = np.zeros(len(places), np.int64)
        decimals, points = np.zeros((2, len(places)), np.uint8)
        for column, scale, is_digit, is_point in zip(
            values * digit, 1 + np.uint8(9) * digit, digit, point, strict=True
        ):
            whole *= scale
            whole += column
            points += is_point
            decimals += is_digit & (points > 0)
        plain = known.all(axis=0) & digit.any(axis=0) & (points <= 1) & (lengths <= width) & (whole < _EXACT)
        number = np.where(plain, whole / _POWERS[decimals], np.nan)
        return np.where(negative, -number, number), plain | (lengths == 0)
