"""What a user can say about a file that does not say it itself, and about how to read it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    rate_hz: float | None = None  # of a table with no time column
    day_first: bool | None = None  # in dates such as 01/02/2026
    jobs: int | None = 1  # processes that read and analyse it; None is one for each core
