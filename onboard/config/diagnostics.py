"""Says where a configuration is wrong, and what to do about it. No line is quoted, since it may hold a secret."""

import re
import tomllib
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from pydantic import ValidationError

_LONGEST_QUOTE = 200
_LISTS = ("sensors", "outputs", "operations")

# What a line that TOML refuses may look like, and its cure. The first that fits is given.
_CURES = (
    (r"[\u201c\u201d\u201e\u2018\u2019]", 'use straight quotes (")'),
    (r'=\s*"[^"]*\\', "write a path with / or in single quotes"),
    (r"=\s*[+-]?\d+,\d", "write numbers with a decimal point"),
    (r"=\s*[+-]?[\d.]+\s*[a-z°]", "write the number without its unit"),
    (r"=\s*(True|False|TRUE|FALSE)", "write true and false in small letters"),
    (r"=\s*[^\W\d]", 'put text in quotes (")'),
)


def syntax_fault(error: tomllib.TOMLDecodeError, lines: Sequence[str]) -> str:
    problem, _, place = str(error).partition(" (at ")
    number = int(match[1]) if (match := re.match(r"line (\d+)", place)) else len(lines)
    cures = (cure for pattern, cure in _CURES if re.search(pattern, lines[min(number, len(lines)) - 1][:1000]))
    if re.search("twice|overwrite", problem):
        cure = "give each key and each table once"
    else:
        cure = next(cures, "write key = value or [table], and close every quote and bracket")
    return f"line {number}: not valid TOML: {_brief(problem)}; {cure}"


def _brief(text: str) -> str:
    """A key or a value may be as long as the file."""
    return re.sub(rf"(\S{{{_LONGEST_QUOTE}}})\S+", r"\1...", text)[: 5 * _LONGEST_QUOTE]


def first_fault(error: ValidationError) -> str:
    problem = error.errors()[0]
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]).lstrip(".")
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "missing":
        message = "this key is missing; add it"
    elif problem["type"] == "tuple_type":
        message = f"must be a list{f'; write [[{place}]] with double brackets' if place in _LISTS else ''}"
    elif problem["type"] == "model_type":
        message = "must be a table of keys and values"
    elif problem["type"] != "value_error":
        message = f"{message.replace('Input should', 'must')}, not {problem['input']!r}"
    return _brief(f"{place}: {message}" if place else message)


def _depth(tables: Any, keys: Sequence[int | str]) -> int:
    """How many of these keys, one within the other, the tables hold."""
    for depth, key in enumerate(keys):
        if key not in (range(len(tables)) if isinstance(tables, list) else tables if isinstance(tables, dict) else ()):
            return depth
        tables = tables[key]
    return len(keys)


def faulty_line(error: ValidationError, lines: Sequence[str], starts: Sequence[int]) -> int:
    """The line that sets the first faulty key or, if that is missing, opens its table.

    tomllib keeps no positions, so the shortest beginning that holds the key is sought. Statements begin at `starts`.
    """
    problem = error.errors()[0]
    keys = [*problem["loc"], *re.findall(r"unknown key '([^']*)'", problem["msg"])]
    wanted = _depth(tomllib.loads("".join(lines)), keys)

    def is_set_before(start: int) -> bool:
        return _depth(tomllib.loads("".join(lines[: start - 1])), keys) == wanted

    return starts[bisect_left(starts[1:], True, key=is_set_before)] if starts else 1
