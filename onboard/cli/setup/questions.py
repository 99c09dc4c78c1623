"""Questions that a flag, the keyboard or a pipe may answer."""

import math
import re
import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

from onboard.errors import InputError

_T = TypeVar("_T")

_FOOT_M = 0.3048


class Questions:
    def __init__(self, *, asking: bool) -> None:
        self.asking = asking  # it ends with the input

    def ask(
        self, question: str, flag: str, given: str | None, read: Callable[[str], _T], default: str | None = None
    ) -> _T:
        """`given` is what the flag says. `read` raises `ValueError` for a bad answer, and a person is asked again."""
        while given is None and self.asking:
            try:
                answer = input(f"{question}{f' [{default}]' if default else ''}: ").strip()
            except EOFError:
                print()
                self.asking = False
                break
            if not sys.stdin.isatty():
                print(answer)
            try:
                if answer or default is not None:
                    return read(answer or default or "")
                print("  This one is needed.")
            except ValueError as error:
                print(f"  {error}")
        if (text := default if given is None else given) is None:
            raise InputError(f"{flag} is needed: {question[0].lower()}{question[1:]}. Nothing was written")
        try:
            return read(text.strip())
        except ValueError as error:
            raise InputError(f"{flag}: {error}. Nothing was written") from None

    def confirm(self, question: str, flag: str, given: bool | None, *, default: bool) -> bool:
        if given is not None:
            return given
        return (
            self.ask(f"{question} (yes or no)", flag, None, one_of(("yes", "no")), "yes" if default else "no") == "yes"
        )


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        matches = [text] if text in choices else [each for each in choices if each.lower().startswith(text.lower())]
        if len(matches) != 1:
            raise ValueError(f"answer {', '.join(choices[:-1])} or {choices[-1]}")
        return matches[0]

    return read


def number(text: str, unit: str = "") -> float:
    """With a decimal point or comma, and perhaps its unit. A length may be in feet."""
    match = re.fullmatch(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))\s*([a-z']*)", text.strip().lower())
    factors = {"": 1.0, unit: 1.0} | (dict.fromkeys(("ft", "feet", "'"), _FOOT_M) if unit == "m" else {})
    if not match or match[2] not in factors or not math.isfinite(value := float(match[1].replace(",", "."))):
        raise ValueError(f"{text!r} is not a number{f' in {unit}' if unit else ''}")
    return round(value * factors[match[2]], 3)


def for_sensor(flags: Sequence[str], name: str) -> list[str]:
    """The values among flags of the form [NAME=]VALUE that are for this sensor, or for any."""
    return [value for sensor, _, value in (flag.rpartition("=") for flag in flags) if sensor in ("", name)]
