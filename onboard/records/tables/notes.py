"""Units, axes and signs that a file gives outside its header: in titles, comments or attributes."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from onboard.records.tables import names
from onboard.records.tables.headers import Column, bare_words, units_of
from onboard.records.tables.units import LENGTH, PRESSURE, UNITS, Units, unit_of, words_in

LONGEST_NOTE = 1000  # characters
_TOKEN = re.compile(r"°(?:/\w+)?|[^\W_]+(?:/[^\W_]+|\^\d)*")
_AFTER_NUMBER = re.compile(r"(?<!column )(?<!col )(?<!channel )(?<![\w.])[\d.,]*\d ?$")  # "depth 12 m" is a quantity
_BEFORE_NUMBER = re.compile(r"[)\]]\W{0,3}[:=,;\t]\W*[\d.]+\W*$|\s*[:=]\s*-?\d")  # and so is "depth (m): 12"
_INTRODUCED = re.compile(r"(\b(in|is|are|units?)|[(\[:=,;_\t\"'])\s*$")
_SHORT = {"m", "g", "s", "h", "d", "in", "ms", "us", "mg", "min", "db", "pa", "bar", "mm", "dm", "foot"}
_LINKS = {"and", "in", "is", "are", "unit", "units", "given", "of", *names.DISPLACEMENT, "displacements"}
_GENERAL = {"unit", "units", "all", "values", "data", "displacement", "displacements", "lengths", "angles"}
_GENERAL |= {"uom", "einheit", "einheiten", "enhet", "enhed", "eenheid", "unité", "unités", "unidad", "unidades"}
_KINDS = {"angles", "lengths", "displacements"}
_NOT_METRIC = {"imperial", "english"}
_OTHER_THINGS = {"depth", "draught", "draft", "offset", "altitude", "accuracy", "resolution", "wind", "current"}
_FRAMES = {"ned": ("north", "east", "down"), "enu": ("east", "north", "up"), "nwu": ("north", "west", "up")}
_FRAMES |= {"neu": ("north", "east", "up")}


@dataclass(frozen=True)
class _Word:
    text: str
    unit: str  # as it would be looked up, if it stands where a unit is declared


def _words(note: str) -> list[_Word]:
    note, words = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", note[:LONGEST_NOTE]).lower(), []
    for token in _TOKEN.finditer(note):
        before, after, unit = note[: token.start()][-30:], note[token.end() :], unit_of(words_in(token[0]))
        declared = (unit in UNITS or unit in PRESSURE) and not (
            _AFTER_NUMBER.search(before) or _BEFORE_NUMBER.match(after)
        )
        if unit in _SHORT and unit != "mm":
            declared &= bool(_INTRODUCED.search(before))
        if unit in ("in", "mm"):  # not the preposition, nor a part of hh:mm or of a date
            declared &= not re.match(r"\s+\w" if unit == "in" else r"[:/.-]\w", after) and not before.endswith("h:")
        words.append(_Word(token[0], unit if declared else ""))
    return words


def _mentions(words: list[_Word], spellings: Mapping[str, int]) -> Iterator[tuple[int, int, int]]:
    """Where a column's name starts and ends among the words, and the column's place."""
    start = 0
    while start < len(words):
        ends = range(min(start + 4, len(words)), start, -1)
        end = next((end for end in ends if "".join(w.text for w in words[start:end]) in spellings), None)
        if end is not None:
            yield start, end, spellings["".join(word.text for word in words[start:end])]
        start = end or start + 1


def _one(units: Sequence[str], known: Units) -> str | None:
    return units[0] if len({known.get(unit) for unit in units}) == 1 else None


class Notes:
    """What some lines say of a table's columns."""

    def __init__(self, lines: Sequence[str], header: Sequence[str], columns: Mapping[int, Column]) -> None:
        self._columns = columns
        self._said: dict[int, list[list[_Word]]] = {place: [] for place in columns}  # after each mention of a column
        self._general: list[_Word] = []
        self._all: list[_Word] = []
        spellings = {
            spelling: place
            for place, column in columns.items()
            for spelling in (
                *(
                    names.SPELLINGS[column.name][0].split()
                    if column.name in names.SPELLINGS and not column.axis
                    else ()
                ),
                *("".join(bare_words(header[place])), column.spelling, f"column{place + 1}", f"col{place + 1}"),
            )
            if (spelling and spelling not in ("wave", "utc", "seconds", "range", "long")) or spelling == column.spelling
        }
        for words in map(_words, lines):
            self._all += words
            mentions = list(_mentions(words, spellings))
            following: list[_Word] = []
            for (_, end, place), stop in reversed(
                list(zip(mentions, [m[0] for m in mentions[1:]] + [None], strict=False))
            ):
                # In "x, y and z in cm", what follows the last holds for all.
                shared = all(word.text in _LINKS and not word.unit for word in words[end:stop])
                following = [word for word in following if word.unit] if shared else words[end:stop]
                self._said[place].append(following)
            texts = {word.text for word in words}
            named = any(columns[place].name not in names.TIME_PARTS for *_, place in mentions)
            if texts & _GENERAL and not named and not texts & _OTHER_THINGS:
                self._general += words
            else:  # as in "angles in rad, heave in cm"
                self._general += [w for i, w in enumerate(words) if _KINDS & {v.text for v in words[max(i - 2, 0) : i]}]

    def unit(self, place: int) -> str | None:
        """The one unit that is declared for this column by name, or for all of its kind."""
        name = self._columns[place].name
        known, own = units_of(name), []
        for words in self._said[place]:
            for word in words:
                if word.text in _OTHER_THINGS:
                    break
                if word.unit in known or (word.unit in PRESSURE and known is LENGTH):
                    own.append(word.unit)
                if name in names.TIME_PARTS and word.text not in _LINKS:
                    break  # much that is said after "time" is not about the column
        general = [word.unit for word in self._general if word.unit in known and name not in names.TIME_PARTS]
        return _one(own or general, known)

    def sense(self, place: int) -> str | None:
        """Which way the column is said to be positive, in words that a header could have."""
        column = self._columns[place]
        frame = next((_FRAMES[word.text] for word in self._all if word.text in _FRAMES), None)
        for words in self._said[place]:
            texts = [word.text for word in words[:8]]
            if column.axis and (directions := [text for text in texts if text in names.DIRECTIONS]):
                return directions[0] if "negative" not in texts[: texts.index(directions[0])] else None
            if {"positive", "ve"} & {*texts} and "negative" not in texts:
                phrases = [
                    phrase for phrase in names.SENSES.get(column.name, ()) if f" {phrase} " in f" {' '.join(texts)} "
                ]
                if len(phrases) == 1:
                    return phrases[0]
        return frame["xyz".index(column.axis)] if frame and column.axis else None

    def names(self, place: int) -> bool:
        """Whether they give this very column a unit."""
        known = units_of(self._columns[place].name)
        return any(word.unit in known for words in self._said[place] for word in words)

    def contradicts(self, place: int) -> bool:
        """Whether they give this column a unit other than the one that it is read in."""
        column, unit = self._columns[place], self.unit(place)
        return unit is not None and not math.isclose(units_of(column.name).get(unit, 0), abs(column.factor))

    def has_other_unit(self, place: int) -> bool:
        """Whether another unit of this column's kind comes up at all, as in "depth 30 ft"."""
        column = self._columns[place]
        units = (word.unit or word.text for word in self._all if word.unit or word.text not in _SHORT)
        known = units_of(column.name)
        if known is LENGTH and any(word.text in _NOT_METRIC for word in self._all):
            return True
        return any(unit in known and not math.isclose(known[unit], abs(column.factor)) for unit in units)

    def annotated(self, header: Sequence[str]) -> list[str]:
        """The header, with what is said of each column added in brackets where the header does not say it."""
        header = list(header)
        for place, column in self._columns.items():
            own_sense = column.factor < 0 or names.DIRECTIONS.keys() & words_in(header[place])
            additions = (None if column.unit_given else self.unit(place), None if own_sense else self.sense(place))
            header[place] += "".join(f" ({addition})" for addition in additions if addition)
        return header
