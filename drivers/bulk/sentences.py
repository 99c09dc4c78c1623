"""The sentences that come fastest, or that never repeat, as arrays. Each reader gives only the lines it is sure of."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from drivers.bulk.block import Flags, LineBlock, Numbers, Places
from drivers.reading import DEGREE, Channel
from drivers.telegram import LARGEST_HEAVE_M

_MONTH_DAYS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0])


@dataclass
class TelegramTable:
    """Telegrams of one kind. A value is NaN where a telegram has none."""

    kind: str
    lines: Places
    values: dict[Channel, Numbers] = field(default_factory=dict)
    reduced: dict[Channel, Flags] = field(default_factory=dict)
    flagged_invalid: Flags | None = None


class _Fields:
    """Numbered from 1. `sure` is cleared for each line that has a field which is not as expected."""

    def __init__(self, block: LineBlock, lines: Places, count: int) -> None:
        self._block, self._lines = block, lines
        self._places, self._lengths, self.sure = block.fields(lines, count)

    def number(self, index: int, low: float, high: float) -> Numbers:
        values, plain = self._block.numbers(self._places[index - 1], self._lengths[index - 1])
        self.sure &= plain & ~((values < low) | (values > high))
        return values

    def digits(self, index: int, count: int) -> Places:
        """A whole number of just so many digits."""
        self.sure &= self._lengths[index - 1] == count
        return self._leading(index, count)

    def letter(self, index: int, choices: bytes) -> Flags:
        """Whether it is the first of the choices."""
        letters = self._block.bytes[self._places[index - 1]]
        self.sure &= (self._lengths[index - 1] == 1) & np.isin(letters, list(choices))
        first: Flags = letters == choices[0]
        return first

    def check_time(self, index: int) -> None:
        time = self._leading(index, 6)
        self.sure &= (time < 240_000) & (time // 100 % 100 < 60) & (time % 100 < 60)
        self.sure &= np.floor(self.number(index, 0, 240_000)) == time
        self.sure &= (self._lengths[index - 1] == 6) | (self._block.bytes[self._places[index - 1] + 6] == ord("."))

    def degrees(self, index: int, limit: int, letters: bytes) -> Numbers:
        degrees, minutes = np.divmod(np.nan_to_num(self.number(index, 0, 100 * limit), nan=-1), 100)
        self.sure &= minutes < 60
        return np.where(self.letter(index + 1, letters), 1, -1) * (degrees + minutes / 60)

    def table(self, kind: str, values: dict[Channel, Numbers]) -> TelegramTable:
        return TelegramTable(
            kind, self._lines[self.sure], {channel: column[self.sure] for channel, column in values.items()}
        )

    def _leading(self, index: int, count: int) -> Places:
        digits = self._block.rows(self._places[index - 1], count) - np.uint8(ord("0"))
        self.sure &= (digits < 10).all(axis=1)
        whole: Places = digits @ 10 ** np.arange(count - 1, -1, -1)
        return whole


def read_psxn23(block: LineBlock, lines: Places) -> TelegramTable:
    """Without regard to the flags of PSXN,20."""
    fields = _Fields(block, lines, 5)
    values = {
        Channel.ROLL: fields.number(2, -90, 90) * DEGREE,
        Channel.PITCH: fields.number(3, -90, 90) * DEGREE,
        Channel.HEADING: fields.number(4, 0, 360) * DEGREE,
        Channel.HEAVE: -fields.number(5, -LARGEST_HEAVE_M, LARGEST_HEAVE_M),
    }
    return fields.table("PSXN23", values)


def _hdt(block: LineBlock, lines: Places, address: str) -> TelegramTable:
    fields = _Fields(block, lines, 2)
    return fields.table(address, {Channel.HEADING: fields.number(1, 0, 360) * DEGREE})


def _gga(block: LineBlock, lines: Places, address: str) -> TelegramTable:
    fields = _Fields(block, lines, 6)
    fields.check_time(1)
    fields.letter(6, b"123456")
    latitude, longitude = fields.degrees(2, 90, b"NS"), fields.degrees(4, 180, b"EW")
    fields.sure &= (latitude != 0) | (longitude != 0)
    return fields.table(address, {Channel.LATITUDE: latitude, Channel.LONGITUDE: longitude})


def _zda(block: LineBlock, lines: Places, address: str) -> TelegramTable:
    """The stamps give the time, so it need only be sound."""
    fields = _Fields(block, lines, 4)
    fields.check_time(1)
    day, month, year = fields.digits(2, 2), fields.digits(3, 2), fields.digits(4, 4)
    fields.sure &= (day > 0) & (day <= _MONTH_DAYS.take(month, mode="clip")) & (year > 0)
    return fields.table(address, {})


READERS: dict[str, Callable[[LineBlock, Places, str], TelegramTable]] = {"HDT": _hdt, "GGA": _gga, "ZDA": _zda}
