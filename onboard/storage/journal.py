"""The ship's journal of alerts, advice, acknowledgements, operations and loadings.

It is a file of its own, so that the store of reports can still be opened by an earlier release after a rollback.
"""

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from onboard.errors import InputError
from onboard.messages.journal import Event
from onboard.messages.loading import Loading
from onboard.storage.database import open_database, reading, scavenge

FILE_NAME = "journal.sqlite"
MOST_EVENTS = 200_000  # some 40 MB, and years of heavy weather

# Each row holds "event <JSON>" and a line end, so that it can be found again in the bytes of a damaged file.
_MIGRATIONS = (
    """
    CREATE TABLE events (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, line TEXT NOT NULL);
    CREATE TABLE loading (id INTEGER PRIMARY KEY CHECK (id = 1), configured TEXT NOT NULL, entered TEXT NOT NULL)
    """,
)
_LINE = re.compile(rb'event (\{"time":[^\x00-\x1f]+\})\n')


def _event(line: str) -> Event:
    return Event.model_validate_json(line.removeprefix("event "))


class JournalStore:
    """Its methods raise `sqlite3.Error` or `OSError`, and then have changed nothing."""

    def __init__(self, path: Path) -> None:
        self._connection = open_database(path, _MIGRATIONS)

    def close(self) -> None:
        self._connection.close()

    def add(self, events: Sequence[Event]) -> bool:
        rows = [(int(event.time.timestamp()), f"event {event.model_dump_json()}\n") for event in events]
        with self._connection as connection:
            connection.executemany("INSERT INTO events (time, line) VALUES (?, ?)", rows)
            connection.execute("DELETE FROM events WHERE id <= (SELECT max(id) FROM events) - ?", (MOST_EVENTS,))
        return True

    def latest(self, count: int) -> list[Event]:
        events = []
        for (line,) in self._connection.execute("SELECT line FROM events ORDER BY id DESC LIMIT ?", (count,)):
            with suppress(ValidationError):
                events.append(_event(line))
        return events

    def rescue(self, damaged: Path) -> int:
        events = []
        for (text,) in dict.fromkeys(scavenge(damaged, _LINE)):
            with suppress(ValueError):
                events.append(_event(text.decode()))
        self.add(sorted(events, key=lambda event: event.time))
        return len(events)

    def loading(self, configured: Loading) -> Loading | None:
        """What was last entered, unless the configured loading has been changed since, which is then the newer."""
        query = "SELECT entered FROM loading WHERE configured = ?"
        row = self._connection.execute(query, (configured.model_dump_json(),)).fetchone()
        with suppress(ValidationError):
            return Loading.model_validate_json(row[0]) if row else None
        return None

    def keep_loading(self, configured: Loading, entered: Loading) -> bool:
        with self._connection as connection:
            connection.execute(
                "REPLACE INTO loading VALUES (1, ?, ?)", (configured.model_dump_json(), entered.model_dump_json())
            )
        return True


def stored_events(path: Path, start: float, end: float) -> Iterator[Event]:
    """From `start` to before `end`, in the order in which they came. The daemon may be running."""
    if not path.is_file():
        raise InputError(f"{path}: there is no journal here; check [storage], and that the daemon has run")
    try:
        with reading(path, len(_MIGRATIONS)) as connection:
            for (line,) in connection.execute(
                "SELECT line FROM events WHERE time >= ? AND time < ? ORDER BY id", (start, end)
            ):
                yield _event(line)
    except (sqlite3.Error, ValidationError) as error:
        cause = "an event in it is damaged" if isinstance(error, ValidationError) else error
        raise InputError(f"{path}: cannot be read: {cause}; check that you may read it") from None
