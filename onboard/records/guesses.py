"""What had to be guessed in reading a file, and what that does to the reports."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from onboard.messages.base import changed
from onboard.messages.reasons import Reason
from onboard.messages.report import Report
from onboard.numerics import GRAVITY, TAU
from onboard.reporting.directions import with_reason

log = logging.getLogger(__name__)

# Few seas are steeper (Hs over the length of a wave of Tm02) or higher. Feet that are read as metres often are.
_STEEP, _HIGH_M = 0.07, 10.0


@dataclass(frozen=True)
class Guess:
    reason: Reason
    advice: str  # what was guessed, and how to settle it
    usually_right: bool = False  # then only an unlikely sea is doubted


@dataclass(frozen=True)
class FileGuesses:
    path: Path
    span: tuple[float, float]
    guesses: Sequence[Guess]


def _is_unlikely(report: Report) -> bool:
    if not (report.hs_m and report.tm02_s):
        return Reason.IMPOSSIBLE_SEA in report.reasons
    return report.hs_m > min(_HIGH_M, _STEEP * GRAVITY * report.tm02_s**2 / TAU)


def doubted(reports: Iterable[Report], files: Sequence[FileGuesses]) -> Iterator[Report]:
    """The reports, each with the reasons of the guesses that it rests on."""
    said: set[Guess] = set()
    for report in reports:
        end = report.time.timestamp()
        for file in (file for file in files if file.span[0] < end and file.span[1] > end - report.window_s):
            for guess in (guess for guess in file.guesses if not guess.usually_right or _is_unlikely(report)):
                if guess.usually_right and guess not in said:
                    said.add(guess)
                    log.warning("%s: %s", file.path, guess.advice)
                report = with_reason(report, guess.reason)
                report = changed(report, guidance=report.guidance and changed(report.guidance, doubtful=True))
        yield report
