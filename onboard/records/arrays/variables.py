"""Named arrays, whatever they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from onboard.config import Config
from onboard.errors import InputError
from onboard.records.tables.notes import LONGEST_NOTE
from onboard.records.tables.units import words_in
from onboard.text.cells import MOST_COLUMNS

_MOST_NOTED = 500_000
_RATE_NAMES = ("fs", "samplerate", "samplingrate", "samplingfrequency", "samplefrequency", "ratehz")


@dataclass(frozen=True)
class ArrayTable:
    """Columns of one length, each under a header as a text table would have it. A slice of one gives an array."""

    columns: Mapping[str, Any]
    rate_hz: float | None = None  # if it has no column of times
    start: float = 0.0

    def __post_init__(self) -> None:
        refuse_many(len(self.columns))


@dataclass(frozen=True)
class Variables:
    tables: Sequence[ArrayTable]
    notes: tuple[str, ...] = ()  # attributes, as lines of a title
    left_out: tuple[str, ...] = ()  # arrays that are no series

    def __post_init__(self) -> None:
        if sum(min(len(note), LONGEST_NOTE) for note in self.notes) > _MOST_NOTED:
            raise InputError(f"its attributes pass the limit of {_MOST_NOTED:,} characters; keep those that are needed")


def mapped_names(config: Config) -> set[str]:
    return {*(column.header for column in config.columns.values()), *config.gauges}


def refuse_many(count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(f"too many variables: the limit is {MOST_COLUMNS:,}; keep those that are needed")


def header_of(name: object, unit: object = None, *remarks: object) -> str:
    """A name with its attributes in brackets."""
    said = (str(part).strip() for part in (unit, *remarks) if part is not None)
    return str(name) + "".join(f" ({part})" for part in said if part not in ("", "1", "-"))


def is_rate(name: object) -> bool:
    return "".join(words_in(str(name))).removesuffix("hz") in _RATE_NAMES
