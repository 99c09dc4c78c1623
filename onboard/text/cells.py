"""Numbers as spreadsheets, Fortran and people write them."""

import math
import re
from collections.abc import Sequence

import numpy as np

from onboard.numerics import Floats

Cells = Sequence[str] | Floats  # a column, which may have been read as numbers already

MOST_COLUMNS = 1000
LONGEST_CELL = 200  # characters. A longer cell is no number, time or name, and patterns would be slow to say so

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "nil", "missing", "-", "--", "—", "–", "?"}
_MISSING |= {"#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "inf", "-inf", "+inf", "infinity", "-infinity"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_TIDY = str.maketrans(
    {"−": "-", "‐": "-", "–": "-", "\xa0": "", "\u202f": "", "\u2009": "", "'": "", "’": "", "d": "e"}
)
_TIDY |= {0xFEE0 + ord(mark): mark for mark in "0123456789+-.,"}  # their full-width forms
# Where a spreadsheet may see the start of a cell, whichever separator it assumes, and then a formula.
_FORMULA = re.compile(r"""(^|[,;\t\r\n])(?=[\s"]*[=+\-@])""")
_SPACED = re.compile(r"(?<=\d) (?=\d{3}\b)")


class CellError(ValueError):
    """The cell in row `index` cannot be read."""

    def __init__(self, index: int, problem: str) -> None:
        super().__init__(problem)
        self.index = index


def as_text(cell: object) -> object:
    """A cell to be written, which no spreadsheet will take for a formula."""
    return _FORMULA.sub(r"\1'", cell) if isinstance(cell, str) else cell


def is_too_wide(line: str) -> bool:
    """Whether it has over `MOST_COLUMNS`, by any separator."""
    return len(line) > MOST_COLUMNS and max(len(line.split()), *map(line.count, "\t;,|")) > MOST_COLUMNS


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def number(cell: str, decimal: str) -> float | None:
    """The cell's value, NaN if it says that there is none, or None if it is no number."""
    if len(cell) > LONGEST_CELL and len(cell := cell.strip()) > LONGEST_CELL:
        return None
    if _NUMBER.fullmatch(cell) and (decimal == "." or "." not in cell):
        return value if math.isfinite(value := float(cell)) else None
    if is_missing(cell):
        return math.nan
    text = _SPACED.sub("", cell.strip().lower().removeprefix("=").strip('"').translate(_TIDY))
    grouping = "," if decimal == "." else "."
    whole, mark, fraction = text.partition(decimal)
    if _GROUPED[grouping].fullmatch(whole):
        whole = whole.replace(grouping, "")
    elif grouping in whole:
        return None
    text = whole + "." * len(mark) + fraction
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def small_number(cell: str) -> float | None:
    """A finite number that is too small for a thousands separator, so that either mark is decimal; or else None."""
    value = number(cell, "," if "," in cell else ".")
    return None if value is None or math.isnan(value) else value


def words_of(line: str) -> list[str]:
    return line.replace("\x1a", "").split()


def small_numbers(words: Sequence[str]) -> list[float]:
    """The `small_number` of every word, or nothing if one of them has none."""
    try:
        values = list(map(float, words))
        if math.isfinite(sum(values)) and "_" not in "".join(words):
            return values
    except ValueError:
        pass
    values = [value for word in words if (value := small_number(word)) is not None]
    return values if len(values) == len(words) else []


def decimal_mark(cells: Sequence[str], otherwise: str | None = None) -> str | None:
    """The mark that these cells show. If they show none, `otherwise`; failing that, None if "1,234" is among them."""
    if otherwise != "," and not any("," in cell for cell in cells):
        return "."
    votes = {".": 0, ",": 0}
    commas = False
    for cell in cells:
        point, comma = number(cell, "."), number(cell, ",")
        votes["."] += point is not None and comma is None
        votes[","] += comma is not None and point is None
        commas |= "," in cell and point is not None
    if any(votes.values()):
        return "," if votes[","] > votes["."] else "."
    return otherwise or (None if commas else ".")


def may_be_grouped(cells: Sequence[str], mark: str) -> bool:
    """Whether the cells read like 744, 1.416, 980: whole hundreds, and a mark only where thousands would have one."""
    marked = [cell.strip() for cell in cells if mark in cell]
    hundreds = sum(bool(re.fullmatch(r"[+-]?[1-8]\d\d", cell.strip())) for cell in cells)  # 999 may be a fill value
    return bool(marked) and 20 * hundreds > len(cells) and all(map(_GROUPED[mark].fullmatch, marked))


def numbers(cells: Cells, decimal: str) -> Floats:
    """A column's values, with NaN for the missing ones."""
    if isinstance(cells, np.ndarray):
        return np.where(np.isinf(cells), np.nan, cells)
    joined = "".join(cells)
    if "_" not in joined and (decimal == "." or "." not in joined):
        try:
            pointed = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            values = np.array([float(cell or "nan") for cell in pointed] if "" in cells else pointed, float)
        except ValueError:
            pass
        else:
            return np.where(np.isinf(values), np.nan, values)
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        if (value := number(cell, decimal)) is None:
            raise CellError(index, f"{cell.strip()[:40]!r} is not a number; correct it, or leave the cell empty")
        values[index] = value
    return values
