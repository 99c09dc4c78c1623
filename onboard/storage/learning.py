"""What the daemon keeps of its learning: a bounded memory of watches, and the hull in use."""

import os
from datetime import UTC, datetime
from pathlib import Path

from onboard.errors import InputError
from onboard.learning.memory import Memory
from onboard.learning.watches import Watch
from onboard.storage.database import open_database
from onboard.vessel.learned import LearnedHull

FILE_NAME = "learning.sqlite"
HULL_NAME = "hull.json"

# A watch's cross-spectra are in the inversion's bands. To change those, append a script that empties `watches`.
_MIGRATIONS = (
    """
    CREATE TABLE watches (start REAL PRIMARY KEY, watch TEXT NOT NULL);
    CREATE TABLE progress (setup TEXT NOT NULL, seen INTEGER NOT NULL, tried INTEGER NOT NULL, reversed TEXT);
    INSERT INTO progress VALUES ('', 0, 0, NULL)
    """,
)


class LearningStore:
    """Its methods raise `sqlite3.Error` or `OSError`, and then have changed nothing."""

    def __init__(self, path: Path) -> None:
        self._connection = open_database(path, _MIGRATIONS)

    def close(self) -> None:
        self._connection.close()

    def rescue(self, damaged: Path) -> int:
        """Watches are not worth rescuing: the sea gives more."""
        return 0

    def recall(self, setup: str) -> tuple[Memory, int, str | None]:
        """The memory, how many watches it had seen when it last learned, and any reversed channel.

        `setup` describes the ship and her sensors. Watches that were kept under another are forgotten.
        """
        with self._connection:
            if self._connection.execute(
                "UPDATE progress SET setup = ?, seen = 0, tried = 0, reversed = NULL WHERE setup != ?", (setup, setup)
            ).rowcount:
                self._connection.execute("DELETE FROM watches")
        seen, tried, reversed_ = self._connection.execute("SELECT seen, tried, reversed FROM progress").fetchone()
        rows = self._connection.execute("SELECT watch FROM watches ORDER BY start")
        return Memory((Watch.from_json(text) for (text,) in rows), seen), tried, reversed_

    def keep(self, memory: Memory, tried: int, reversed_: str | None) -> bool:
        wanted = {watch.start: watch for watch in memory.watches}
        with self._connection as connection:
            stored = {start for (start,) in connection.execute("SELECT start FROM watches")}
            connection.executemany(
                "DELETE FROM watches WHERE start = ?", [(start,) for start in stored - wanted.keys()]
            )
            new = [(start, wanted[start].to_json()) for start in wanted.keys() - stored]
            connection.executemany("INSERT INTO watches VALUES (?, ?)", new)
            connection.execute("UPDATE progress SET seen = ?, tried = ?, reversed = ?", (memory.seen, tried, reversed_))
        return True


def save_hull(folder: Path, hull: LearnedHull) -> None:
    """A power cut leaves the old file or the new one, and never half of either."""
    draft = folder / f".{HULL_NAME}"
    with draft.open("w", encoding="utf-8") as file:
        file.write(hull.text())
        file.flush()
        os.fsync(file.fileno())
    draft.replace(folder / HULL_NAME)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def forget(folder: Path) -> Path | None:
    """Move the watches and the hull to a folder of their own, and name it. None if there were none."""
    if not (files := [*folder.glob(f"{FILE_NAME}*"), *folder.glob(HULL_NAME)]):
        return None
    aside = folder / f"forgotten-{datetime.now(UTC):%Y%m%dT%H%M%S%fZ}"
    try:
        aside.mkdir()
        for file in files:
            file.rename(aside / file.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot be changed: {error.strerror}; run this as the daemon's user") from None
    return aside
