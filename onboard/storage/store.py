"""The ship's reports, and the messages that wait to go ashore."""

import json
import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from onboard.errors import InputError
from onboard.messages.report import Report
from onboard.storage.database import open_database, reading, scavenge, used_bytes

FILE_NAME = "reports.sqlite"
MOST_WAITING_MESSAGES = 200_000  # for the shore: nearly two years' worth at the default interval

# Each row holds "<tag> <JSON>" and a line end, so that it can be found again in the bytes of a damaged file.
_MIGRATIONS = (
    """
    CREATE TABLE reports (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, line TEXT NOT NULL);
    CREATE INDEX reports_by_time ON reports (time);
    CREATE TABLE outbox (id INTEGER PRIMARY KEY AUTOINCREMENT, line TEXT NOT NULL)
    """,
)
_LINE = re.compile(rb'(report|outbox:[a-z]+) (\{"schema":[^\x00-\x1f]+\})\n')
_PRUNED_AT_ONCE = 50

Waiting = tuple[int, str, str]  # a message for the shore: its id, topic and payload


@dataclass(frozen=True)
class Entry:
    """A message on a topic. Reports are kept, and any message may be bound for the shore."""

    topic: str
    time: int
    payload: str
    ashore: bool = False


def _waiting(connection: sqlite3.Connection, count: int, after: int = 0) -> list[Waiting]:
    rows = connection.execute("SELECT id, line FROM outbox WHERE id > ? ORDER BY id LIMIT ?", (after, count))
    return [(number, *line.removeprefix("outbox:").rstrip().split(" ", 1)) for number, line in rows]


def _backlog(connection: sqlite3.Connection, after: int = 0) -> int:
    query = "SELECT coalesce((SELECT max(id) FROM outbox) - (SELECT min(id) FROM outbox WHERE id > ?) + 1, 0)"
    return int(connection.execute(query, (after,)).fetchone()[0])


def _holds(connection: sqlite3.Connection, message: Waiting) -> bool:
    """Its id alone would not do: a store that has been rescued numbers its messages afresh."""
    return _waiting(connection, 1, message[0] - 1) == [message]


class Store:
    """Its methods raise `sqlite3.Error` or `OSError`, and then have changed nothing."""

    def __init__(self, path: Path, budget_bytes: float) -> None:
        self._connection = open_database(path, _MIGRATIONS)
        self._budget = budget_bytes

    def close(self) -> None:
        self._connection.close()

    def add(self, entries: Sequence[Entry]) -> None:
        self._prune()
        with self._connection:
            for entry in entries:
                if entry.topic == "state":
                    self._keep(entry.time, entry.payload)
                if entry.ashore:
                    self._queue(entry.topic, entry.payload)

    def waiting(self, count: int) -> list[Waiting]:
        """The oldest messages for the shore."""
        return _waiting(self._connection, count)

    def backlog(self) -> int:
        return _backlog(self._connection)

    def holds(self, message: Waiting) -> bool:
        return _holds(self._connection, message)

    def latest(self, count: int) -> list[Report]:
        """Those that were stored last, whatever their times."""
        reports = []
        for (line,) in self._connection.execute("SELECT line FROM reports ORDER BY id DESC LIMIT ?", (count,)):
            with suppress(ValidationError):
                reports.append(Report.model_validate_json(line.removeprefix("report ")))
        return reports

    def delivered(self, last_id: int) -> None:
        with self._connection:
            self._connection.execute("DELETE FROM outbox WHERE id <= ?", (last_id,))

    def rescue(self, damaged: Path) -> int:
        """Take in every row that is still whole in a damaged file, and count the reports."""
        count, outbox = 0, set()
        with self._connection:
            for tag, payload in scavenge(damaged, _LINE):
                try:
                    text = payload.decode()
                    if tag == b"report":
                        count += self._keep(int(Report.model_validate_json(text).time.timestamp()), text)
                    else:
                        outbox.add((datetime.fromisoformat(json.loads(text)["time"]), tag.decode()[7:], text))
                except (ValueError, KeyError, TypeError):
                    continue
            for _, topic, text in sorted(outbox):
                self._queue(topic, text)
        return count

    def _keep(self, time: int, payload: str) -> int:
        query = """INSERT INTO reports (time, line) SELECT :time, :line
                   WHERE NOT EXISTS (SELECT 1 FROM reports WHERE time = :time AND line = :line)"""
        return self._connection.execute(query, {"time": time, "line": f"report {payload}\n"}).rowcount

    def _queue(self, topic: str, payload: str) -> None:
        row = self._connection.execute("INSERT INTO outbox (line) VALUES (?)", (f"outbox:{topic} {payload}\n",))
        self._connection.execute("DELETE FROM outbox WHERE id <= ? - ?", (row.lastrowid, MOST_WAITING_MESSAGES))

    def _prune(self) -> None:
        """The reports that were stored first go first. What waits for the shore stays."""
        query = "DELETE FROM reports WHERE id IN (SELECT id FROM reports ORDER BY id LIMIT ?)"
        while (excess := used_bytes(self._connection) - self._budget) > 0:
            with self._connection:
                pruned = self._connection.execute(query, (_PRUNED_AT_ONCE + int(excess // 4096),)).rowcount
            self._connection.executescript("PRAGMA incremental_vacuum")
            if not pruned:
                return


def read_outbox(path: Path, count: int, sent: Waiting | None) -> tuple[list[Waiting], int] | None:
    """The oldest messages after `sent`, and the number of them all, from a disk that takes no write. None if it fails.

    If even the index of the write-ahead log cannot be made, the file is read as of its last checkpoint.
    """
    for options in ("mode=ro", "immutable=1"):
        with (
            suppress(sqlite3.Error),
            closing(sqlite3.connect(f"{path.absolute().as_uri()}?{options}", uri=True)) as connection,
        ):
            after = sent[0] if sent and _holds(connection, sent) else 0
            if sent and not after and options == "immutable=1":
                return None
            return _waiting(connection, count, after), _backlog(connection, after)
    return None


def stored_reports(path: Path, start: float, end: float, step_s: int | None = None) -> Iterator[Report]:
    """From `start` to before `end`, oldest first: all, or one in each `step_s`. The daemon may be running."""
    if not path.is_file():
        raise InputError(f"{path}: there is no store here; check [storage], and that the daemon has run")
    thinned = f"GROUP BY time / {step_s:d}" if step_s else ""
    query = f"SELECT line FROM reports WHERE time >= ? AND time < ? {thinned} ORDER BY time, id"
    try:
        with reading(path, len(_MIGRATIONS)) as connection:
            for (line,) in connection.execute(query, (start, end)):
                yield Report.model_validate_json(line.removeprefix("report "))
    except (sqlite3.Error, ValidationError) as error:
        cause = "a report in it is damaged" if isinstance(error, ValidationError) else error
        raise InputError(
            f"{path}: cannot be read: {cause}; check that you may read it, or restart the daemon to have it mended"
        ) from None
