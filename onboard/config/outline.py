"""The shape of a TOML text, found in one pass before it is parsed. tomllib has no limits of its own."""

import re

DEEPEST = 16  # brackets within brackets, or parts of a dotted key; a configuration needs 4
LONGEST_WORD = 1000  # outside quotes; Python refuses a number of a few thousand digits
MOST_STATEMENTS = 10_000  # one with every key set has a few hundred

# Strings of several lines, other strings and comments, and then what gives the shape.
_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.|"{1,2}(?!"))*+(?:"{3,5})?|\'\'\'(?:[^']|'{1,2}(?!'))*+(?:'{3,5})?'''
    r"""|"(?:[^"\\\n]|\\[^\n])*+"?|'[^'\n]*'?|#[^\n]*"""
    r"|[\[\]{}.=,\n]|\w+",
    re.DOTALL,
)


def statement_lines(text: str) -> list[int]:
    """The number of the line on which each key or table begins. It raises ValueError for a text beyond the limits."""
    starts: list[int] = []
    line, depth, dots, within = 1, 0, 0, False
    for token in map(re.Match.group, _TOKEN.finditer(text)):
        if not within and token[0] not in "#\n":
            starts.append(line)
            within = True
        depth += (token in ("[", "{")) - (token in ("]", "}") and depth > 0)
        dots = 0 if token in ("=", ",", "\n") else dots + (token == ".")
        if max(depth, dots + 1) > DEEPEST:
            raise ValueError(
                f"line {line}: nested more than {DEEPEST} deep; close each bracket, or is it the right file?"
            )
        if len(token) > LONGEST_WORD and token[0].isalnum():
            raise ValueError(f"line {line}: a key or number of over {LONGEST_WORD:,} characters; is it the right file?")
        if len(starts) > MOST_STATEMENTS:
            raise ValueError(f"over {MOST_STATEMENTS:,} keys are too many for a configuration; is it the right file?")
        line += token.count("\n")
        within &= depth > 0 or token != "\n"
    return starts
