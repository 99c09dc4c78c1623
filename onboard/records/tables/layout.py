"""Works out from a table's first lines how it is written."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from onboard.config.columns import ColumnConfig
from onboard.errors import InputError
from onboard.records.tables.dates import looks_like_time
from onboard.records.tables.header_rows import find_header, recognised, with_units_of_cells
from onboard.records.tables.headers import Column, candidates, columns_of
from onboard.records.tables.notes import Notes
from onboard.records.tables.units import split_unit
from onboard.text.cells import LONGEST_CELL, MOST_COLUMNS, decimal_mark, is_missing, is_too_wide, may_be_grouped, number

HEAD_LINES = 300  # from these, a file's kind and layout are told
_SEPARATORS = ("\t", ";", ",", "|", " ")
_COMMENT = ("#", "%", "//", "```")
_DATE_THEN_CLOCK = re.compile(r"(\d[-/.]\d+[-/.]\d+) +(?=\d+:)")
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|summe|sum|gesamt|mean|average|avg|median|(min|max)(imum)?|std\.? ?(dev)?|stdev|rms|count)"
    r"[.:]?",
    re.IGNORECASE,
)
_MARKUP = re.compile(r'\s*(?:(?P<JSON>\[\s*\{|\{\s*"\w+": ?[\[\d])|(?P<XML><\?xml)|(?P<HTML><!DOCTYPE html|<html))')
_WORD = re.compile(r'"[^"]*"|\S+(?:\s+[(\[][^)\]]*[)\]])?')


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: dict[int, str]  # by column: a spreadsheet leaves the points in a column that it takes for text
    first_row: int  # the index of the first line of data
    header: list[str]  # empty if there is none
    header_row: int  # the index of its line
    columns: dict[int, Column]
    sample: list[list[str]]  # the first rows of data, without any units in their cells
    notes: tuple[str, ...] = ()  # its titles and comments

    def at(self, row: int) -> str:
        """The start of a message about the line with this index. Arrays have no separator, and no lines."""
        return f"line {row + 1}: " if self.separator else ""


def is_comment(line: str) -> bool:
    return line.lstrip('" \t').startswith(_COMMENT) and not line.startswith("#N")


def split_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """One row for each line, so that a stray quote cannot swallow the rest of the file."""
    for line in lines:
        line = line.rstrip("\n\x1a\x00")
        if separator == " ":
            line = _DATE_THEN_CLOCK.sub(r"\1T", line) if ":" in line else line
            yield [word.strip('"') for word in _WORD.findall(line)] if re.search(r'["(\[]', line) else line.split()
        elif '"' in line:
            yield next(csv.reader([line.replace("\x00", "")], delimiter=separator, skipinitialspace=True), [])
        else:
            yield line.split(separator)


def is_value(cell: str) -> bool:
    if is_missing(cell) or len(cell := cell.strip()) > LONGEST_CELL:
        return False
    bare = split_unit(cell)[0]
    return number(bare, ".") is not None or number(bare, ",") is not None or looks_like_time(cell)


def is_total(row: list[str]) -> bool:
    """Whether the row starts with a label such as "Total" or "Mean"."""
    return bool(_TOTAL.fullmatch(next((cell.strip() for cell in row if cell.strip()), "")))


def _score(rows: list[list[str]]) -> tuple[float, int]:
    """The share of cells that are whole values, and then how many values there are."""
    cells = [cell for row in rows for cell in row if not is_missing(cell)]
    values = sum(is_value(cell) and not re.search(r"[;\t|]", cell) for cell in cells)
    return round(values / max(len(cells), 1), 2) * (sum(map(len, rows)) > len(rows)), values


def _is_data(row: list[str]) -> bool:
    cells = [cell for cell in row if not is_missing(cell)]
    return bool(cells) and 2 * sum(map(is_value, cells)) >= len(cells) + (len(cells) <= 2)


def _decimal_marks(sample: list[list[str]], width: int) -> dict[int, str]:
    usual = decimal_mark([cell for row in sample for cell in row])
    marks = {}
    for place in range(width):
        cells = [row[place] for row in sample if place < len(row)]
        if (mark := decimal_mark(cells, usual)) is None and any("," in cell for cell in cells):
            raise InputError("a comma may mark decimals or thousands here; save it with decimal points")
        marks[place] = mark or "."
    return marks


def _refuse_grouping(layout: Layout) -> None:
    """Millimetres run into the thousands, so 1.416 among them may be 1416."""
    for place, column in layout.columns.items():
        cells = [row[place] for row in layout.sample if place < len(row)]
        if column.name.endswith("_m") and may_be_grouped(cells, layout.decimal[place]):
            raise InputError(
                f"{layout.decimal[place]!r} may mark decimals or thousands in {layout.header[place].strip()!r}; "
                "save it with no thousands separator"
            )


def noted_columns(header: list[str], notes: Sequence[str], mapping: Mapping[str, ColumnConfig]) -> dict[int, Column]:
    """What the columns mean, with the units and the signs that the notes give them."""
    columns = candidates(header, mapping)
    annotated = Notes(notes, header, columns).annotated(header)
    renamed = {column.name: annotated[place] for place, column in columns.items() if column.name in mapping}
    mapping = {name: m.model_copy(update={"header": renamed.get(name, m.header)}) for name, m in mapping.items()}
    return columns_of(annotated, mapping)


def refuse_wide(lines: Iterable[str], first: int = 1) -> None:
    """`first` is the number of the first line."""
    for place, line in enumerate(lines, first):
        if is_too_wide(line):
            raise InputError(
                f"line {place}: too many columns: the limit is {MOST_COLUMNS:,}; "
                "keep those that are needed, with one sample on each row"
            )


def find_separator(head: list[str]) -> str:
    refuse_wide(head)
    body = [line for line in head if line.strip() and not is_comment(line)][-30:]
    scores = {separator: _score(list(split_rows(body, separator))) for separator in _SEPARATORS}
    return max(_SEPARATORS, key=lambda s: (scores[s][0], s != " "))


def find_layout(head: list[str], mapping: Mapping[str, ColumnConfig]) -> Layout:
    if (markup := _MARKUP.match(head[0] if head else "")) and head[-1].rstrip(" ,\n").endswith(("}", "]", ">")):
        raise InputError(f"this is {markup.lastgroup}, and no table; save it as CSV")
    separator = find_separator(head)
    rows = [[] if is_comment(line) else row for line, row in zip(head, split_rows(head, separator), strict=True)]
    data = [i for i, row in enumerate(rows) if _is_data(row)]
    if not data:
        raise InputError(
            f"no rows of numbers were found up to line {len(head)}; give a table with plain numbers in its "
            "cells, a sensor log or a Datawell .raw file"
        )
    width = sorted(len(rows[i]) for i in data)[len(data) // 2]
    filled = max(place + 1 for i in data[len(data) // 2 :] for place, cell in enumerate(rows[i]) if cell.strip())
    above = list(split_rows((line.lstrip("#%/ \ufeff") for line in head[: data[len(data) // 2]]), separator))
    found = find_header([[] if i in data else row for i, row in enumerate(above)], filled, mapping)
    named = found is not None and recognised(found[1], mapping) > 0
    if found and is_comment(head[found[0]]) and filled <= 2 and sum(bool(c.strip()) for c in found[1]) != filled:
        named = False  # a title such as "# elevation in cm"
    if found and named:  # a damaged first row is data too, so that it is reported
        below = enumerate(rows[found[0] + 1 :], found[0] + 1)
        first = next(i for i, row in below if i in data or (len(row) == width and any(map(is_value, row))))
    else:
        first = next(i for i in data if len(rows[i]) == width)
    sample = [rows[i] for i in data if i >= first and not is_total(rows[i])] or [rows[first]]
    # A title is no header. A row of as many words as there are columns is one, even if we know none of them.
    header_row, header = found or (first, [])
    if not named and sum(bool(cell.strip()) for cell in header) != filled:
        header = []
    taken = {*data, header_row} if header else set(data)
    notes = tuple(
        line for i, line in enumerate(head) if i not in taken and (i < first or not any(map(is_value, rows[i])))
    )
    line = header_row
    try:
        columns = noted_columns(with_units_of_cells(header, sample), notes, mapping)
        sample = [[split_unit(cell)[0] for cell in row] for row in sample]
        line = first
        decimal = _decimal_marks(sample, max(len(header), *map(len, sample)))
        layout = Layout(separator, decimal, first, header, header_row, columns, sample, notes)
        _refuse_grouping(layout)
    except InputError as error:
        raise InputError(f"line {line + 1}: {error}") from None
    return layout
