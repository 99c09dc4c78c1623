"""What a table's column names mean."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache

from drivers.reading import COLUMNS
from onboard.config.columns import GAUGE, ColumnConfig
from onboard.errors import InputError
from onboard.records.tables import names
from onboard.records.tables.names import HEIGHTS, SPELLINGS, TIME_PARTS, Meaning
from onboard.records.tables.units import (
    ACCELERATION,
    CLOCK,
    LENGTH,
    PRESSURE,
    TIME_REMARKS,
    Units,
    unit_of,
    words_in,
)
from onboard.records.tables.zones import split_zone
from onboard.text.cells import LONGEST_CELL

_BRACKETS = re.compile(r"[(\[{\uff08\uff3b]([^)\]}\uff09\uff3d]*)[)\]}\uff09\uff3d]")  # full-width ones too
_SINCE = re.compile(r" since (\d{4}-[\d\-T :.+Z]*\d)", re.IGNORECASE)
_PRESSURE_NAMES = {"pressure", "press", "pres", "prs"}


@dataclass(frozen=True)
class Column:
    """`name` is one of our columns or a part of the time. SI value = cell × `factor` + `offset`."""

    name: str
    factor: float
    offset: float = 0.0
    unit_given: bool = True
    clock: bool = False  # 63320 is 06:33:20
    spelling: str = ""  # of its name in the file, or "" if the configuration maps it
    loose: bool = False  # that name may as well mean something else
    axis: str = ""  # x, y or z, if the file does not say which way that points


def units_of(name: str) -> Units:
    return LENGTH if name.startswith(GAUGE) else SPELLINGS[name][1] if name in SPELLINGS else {}


def is_unit_of(column: Column, unit: str) -> bool:
    return math.isclose(units_of(column.name).get(unit, 0), abs(column.factor))


def bare_words(header: str) -> list[str]:
    """Without what stands in brackets."""
    return words_in(_BRACKETS.sub(" ", header[:LONGEST_CELL]))


def is_pressure(header: str) -> bool:
    words = words_in(header)
    return bool(_PRESSURE_NAMES.intersection(words) or (PRESSURE - {"db"}).intersection(words[1:] or words))


def pressure_error(what: str) -> InputError:
    return InputError(
        f"{what} is a pressure, or a depth that is worked out from one. Waves fade on their way down, so it would "
        "give too low a sea. Turn it into the height of the surface first, by linear wave theory with the sensor's "
        "depth, as the instrument's own software does"
    )


def _named(words: list[str]) -> tuple[str, Meaning] | None:
    """The spelling that these words are, and its meaning."""
    axis = [word for word in words if word not in names.DISPLACEMENT]
    for spelling in ("".join(words), "".join(words[words[0] in names.DEVICES :]), "".join(axis)):
        if meaning := names.NAMES.get(spelling) or names.LOOSE_NAMES.get(spelling):
            return spelling, meaning
    return None


def _sense(name: str, parts: list[list[str]]) -> tuple[float | None, list[list[str]]]:
    """The sign that words such as "positive down" give, if there are any, and the parts without those words."""
    for phrase, sign in names.SENSES.get(name, {}).items():
        if any(f" {phrase} " in f" {' '.join(part)} " for part in parts):
            sign *= -1 if any("negative" in part for part in parts) else 1
            return sign, [[word for word in part if word not in (*phrase.split(), "negative", "to")] for part in parts]
    return None, parts


def _pointed(spelling: str, meaning: Meaning, parts: list[list[str]]) -> tuple[Meaning, list[list[str]], str]:
    """For an axis such as x: what the words beside it make of it, the other words, and the axis if it is still bare."""
    if spelling not in names.AXES:
        return meaning, parts, ""
    if any(unit_of(part) in ACCELERATION for part in parts):
        return (f"accel_{spelling}_ms2", 1.0), parts, spelling
    if direction := next((word for part in parts for word in part if word in names.DIRECTIONS), None):
        return names.DIRECTIONS[direction], [[word for word in part if word != direction] for part in parts], ""
    return meaning, parts, spelling


def _epoch(header: str) -> tuple[str, float]:
    """The header without words such as "since 2026-03-14", and that time."""
    if since := _SINCE.search(header):
        with suppress(ValueError):
            moment = datetime.fromisoformat(since[1])
            return header.replace(since[0], ""), moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return header, 0.0


@lru_cache(maxsize=4096)
def interpret(header: str) -> Column | None:
    """The meaning of a column's name, or None if it is none of ours. A unit that we do not know is an error."""
    if len(header) > LONGEST_CELL:
        return None
    text, epoch = _epoch(split_zone(header)[0])
    bracketed, words = [words_in(part) for part in _BRACKETS.findall(text)], bare_words(text)
    for cut in range(len(words), 0, -1):
        if (found := _named(words[:cut])) is None:
            continue
        # The name's ending and each bracket may give the unit, as in "heave_m (m)". Joined, they would read "mm".
        spelling, loose = found[0], found[0] not in names.NAMES
        (name, sign), parts, axis = _pointed(*found, [words[cut:], *bracketed])
        sense, parts = _sense(name, parts)
        remarks = TIME_REMARKS if name in TIME_PARTS else names.REMARKS
        stated = {unit_of([word for word in part if word not in remarks]) for part in parts} - {""}
        column = Column(name, sense or sign, epoch * (name == "time"), spelling=spelling, loose=loose, axis=axis)
        units = units_of(name)
        if not stated or (name in TIME_PARTS and any(re.search("yy|hh|mmss", unit) for unit in stated)):
            factor = column.factor * (COLUMNS[name][1] if name in COLUMNS else 1.0)
            return replace(column, factor=factor, unit_given=False, clock=any(u.startswith(CLOCK) for u in stated))
        if stated <= units.keys():
            if len(factors := {units[unit] for unit in stated}) > 1:
                raise InputError(f"the column {header.strip()!r} is given two units; keep the right one")
            return replace(column, factor=column.factor * factors.pop())
        if cut == len(words) and (not loose or axis):
            if name in HEIGHTS and stated & PRESSURE:
                raise pressure_error(f"the column {header.strip()!r}")
            raise InputError(
                f"the column {header.strip()!r} has a unit that is not known; "
                f"use one of {', '.join(list(units)[:8])}, or map it under [columns] with a scale"
            )
    return None


def _mapped(name: str, header: str, mapped: ColumnConfig) -> Column:
    """A unit in the header's brackets or at its end counts, unless the mapping has a scale of its own."""
    factor = COLUMNS[name][1] if name in COLUMNS else 1.0
    if "scale" in mapped.model_fields_set:
        return Column(name, factor * mapped.scale, factor * mapped.offset)
    words, units = bare_words(header), units_of(name)
    if name in HEIGHTS and is_pressure(header) and not LENGTH.keys() & words_in(header):
        raise pressure_error(f"the column {header.strip()!r}")
    parts = [*map(words_in, _BRACKETS.findall(header)), *(words[cut:] for cut in range(1, len(words)))]
    sign, parts = _sense(name, parts)
    remarks = TIME_REMARKS if name in TIME_PARTS else names.REMARKS
    stated = [unit for part in parts if (unit := unit_of([word for word in part if word not in remarks])) in units]
    size = units[stated[0]] if stated else factor
    return Column(name, (sign or 1) * size, factor * mapped.offset, unit_given=bool(stated))


def is_mapped_to(header: str, mapped: ColumnConfig) -> bool:
    return "".join(words_in(mapped.header)) in ("".join(words_in(header)), "".join(bare_words(header)))


def _without_loose_names(found: dict[int, Column]) -> dict[int, Column]:
    """A loose name counts only where no other gives a height, and a lone x or n could be anything."""
    firm = {column.name for column in found.values() if not column.loose}
    spellings = {column.spelling for column in found.values()}

    def counts(column: Column) -> bool:
        if column.name in firm or (firm & {*HEIGHTS} and (column.name in HEIGHTS or column.axis)):
            return False
        if column.spelling in names.INITIALS:
            return {"n", "e"} <= spellings and bool(spellings & {"u", "d", "z", "up", "down"} or firm & {*HEIGHTS})
        return column.axis not in ("x", "y") or names.AXES.keys() <= spellings

    return {index: column for index, column in found.items() if not column.loose or counts(column)}


def candidates(headers: list[str], mapping: Mapping[str, ColumnConfig]) -> dict[int, Column]:
    """The meaning of each header taken alone, by its place. The configuration's mapping comes first."""
    found: dict[int, Column] = {}
    for name, mapped in mapping.items():
        found |= {i: _mapped(name, header, mapped) for i, header in enumerate(headers) if is_mapped_to(header, mapped)}
    mapped_names = {column.name for column in found.values()}
    for index, header in enumerate(headers):
        if index in found or (column := interpret(header)) is None or column.name in mapped_names:
            continue
        if not (mapped_names - {"time"} and column.spelling.startswith(names.MAKER)):
            found[index] = column
    return found


def columns_of(headers: list[str], mapping: Mapping[str, ColumnConfig]) -> dict[int, Column]:
    """The meaning of each column that has one, by its place."""
    found = _without_loose_names(candidates(headers, mapping))
    places: dict[str, int] = {}
    for index, column in found.items():
        if (other := places.setdefault(column.name, index)) != index:
            raise InputError(
                f"the columns {headers[other].strip()!r} and {headers[index].strip()!r} both give {column.name}; "
                "remove one, or name the right one under [columns]"
            )
    return found


def is_time(name: object) -> bool:
    with suppress(InputError):
        return (column := interpret(str(name))) is not None and column.name in TIME_PARTS
    return False
