"""Every ship's messages ashore, each once, and the latest of each ship."""

import json
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path
from typing import Literal

from onboard.messages.alerts import Alerts
from onboard.messages.report import Report
from onboard.storage.database import DamagedError, open_database, scavenge, used_bytes

FILE_NAME = "fleet.sqlite"
MOST_SHIPS = 10_000
TRACK_STEP_S = 3600

# What the plots need of a report. It stands in an index, so that a ship's history lies together on the disk.
PLOTTED = (
    *("quality", "latitude_deg", "longitude_deg", "roll_rms_deg", "pitch_rms_deg"),
    *("hs_m", "hs_m_low", "hs_m_high", "tp_s", "tp_s_low", "tp_s_high"),
    *("direction_deg", "direction_deg_low", "direction_deg_high"),
)
# A line is "<topic> <time of arrival> <JSON>" and a line end, so that it can be found in the bytes of a damaged file.
MIGRATIONS = (
    """
    CREATE TABLE messages (
        id INTEGER PRIMARY KEY, vessel TEXT NOT NULL, topic TEXT NOT NULL, time INTEGER NOT NULL,
        checksum INTEGER NOT NULL, at INTEGER NOT NULL, line TEXT NOT NULL,
        quality, latitude_deg, longitude_deg, roll_rms_deg, pitch_rms_deg,
        hs_m, hs_m_low, hs_m_high, tp_s, tp_s_low, tp_s_high, direction_deg, direction_deg_low, direction_deg_high,
        UNIQUE (vessel, time, checksum)
    );
    CREATE INDEX history ON messages (
        vessel, topic, at, id, quality, latitude_deg, longitude_deg, roll_rms_deg, pitch_rms_deg,
        hs_m, hs_m_low, hs_m_high, tp_s, tp_s_low, tp_s_high, direction_deg, direction_deg_low, direction_deg_high
    );
    CREATE TABLE latest (vessel TEXT, topic TEXT, at INTEGER, payload TEXT, PRIMARY KEY (vessel, topic));
    CREATE TABLE fixes (
        vessel TEXT, step INTEGER, latitude_deg REAL, longitude_deg REAL, PRIMARY KEY (vessel, step)
    ) WITHOUT ROWID
    """,
)
_INSERT = f"""INSERT OR IGNORE INTO messages (vessel, topic, time, checksum, at, line, {", ".join(PLOTTED)})
              VALUES (?, ?, ?, ?, ?, ?{", ?" * len(PLOTTED)})"""
_RESCUED_AT_ONCE = 2000
_LINE = re.compile(rb"(state|alerts) (\d{1,12}) (\{[^\x00-\x1f]+\})\n")
_PRUNED_AT_ONCE = 2000  # at most: a budget that was lowered is reached in steps, with messages taken in between
_TRACK_S = 86400
_CLOCK_TOLERANCE_S = 120
_CLOCK_UNSET = 1_577_836_800  # 2020. A computer with no clock of its own starts in 1970 or 2000
_MISSED_REPORTS = 3  # make a ship stale, within these limits:
_SOONEST_STALE_S = 900
_LATEST_STALE_S = 3 * 3600

Outcome = Literal["stored", "duplicate", "too_many_ships"]
Content = Report | Alerts | bool  # a status is whether she is online


@dataclass(frozen=True)
class Received:
    """A message that has passed its checks. `payload` is one line, and `arrival` is in Unix seconds."""

    vessel: str
    topic: str
    payload: str
    content: Content
    arrival: int

    @property
    def at(self) -> int:
        """Its place in her history: its own time, or its arrival if it has no time or one in the future."""
        own = self.arrival if isinstance(self.content, bool) else int(self.content.time.timestamp())
        return own if own <= self.arrival + _CLOCK_TOLERANCE_S else self.arrival

    @property
    def is_misdated(self) -> bool:
        """Her clock was not set, or was ahead, so its time does not say whether it is her latest."""
        own = self.arrival if isinstance(self.content, bool) else self.content.time.timestamp()
        return not _CLOCK_UNSET < own <= self.arrival + _CLOCK_TOLERANCE_S


@dataclass(frozen=True)
class Ship:
    """The latest that is known of a ship. Times are as `Received.at`."""

    vessel: str
    report: Report | None = None
    report_at: int | None = None
    alerts: Alerts | None = None
    alerts_at: int | None = None
    online: bool | None = None
    stale_after_s: int = _SOONEST_STALE_S
    track: str = "[]"  # JSON: her last day as [step, latitude, longitude], in any order

    def is_stale(self, now: float) -> bool:
        return self.report_at is None or now - self.report_at > self.stale_after_s

    def told(self, content: Content, at: int) -> "Ship":
        """This same object if that is no news."""
        if isinstance(content, bool):
            return self if content == self.online else replace(self, online=content)
        if isinstance(content, Report):
            return self if at < (self.report_at or 0) else replace(self, report=content, report_at=at)
        return self if at < (self.alerts_at or 0) else replace(self, alerts=content, alerts_at=at)


def content_of(topic: str, payload: str) -> Content:
    """It raises `ValueError` for a payload that is not of its topic's shape."""
    if topic == "status" and payload in ("online", "offline"):
        return payload == "online"
    if topic == "state":
        return Report.model_validate_json(payload, strict=True)
    if topic == "alerts":
        return Alerts.model_validate_json(payload, strict=True)
    raise ValueError("it is not a known message")


def payload_of(line: str) -> str:
    return line.split(" ", 2)[2]


def _remains(damaged: Path) -> Iterator[Received]:
    """Each message that is still whole in a damaged file."""
    for topic, arrival, payload in scavenge(damaged, _LINE):
        try:
            content = content_of(topic.decode(), payload.decode())
        except ValueError:
            continue
        if not isinstance(content, bool):
            yield Received(content.vessel, topic.decode(), payload.decode(), content, int(arrival))


def _plotted(content: Report | Alerts) -> Iterable[str | float | None]:
    if isinstance(content, Alerts):
        return [None] * len(PLOTTED)
    place, motion = content.navigation, content.motion
    values = [content.quality, place.latitude_deg, place.longitude_deg, motion.roll_rms_deg, motion.pitch_rms_deg]
    for name in ("hs_m", "tp_s", "direction_deg"):
        values += [getattr(content, name), *(getattr(content.intervals, name) or (None, None))]
    return values


class FleetStore:
    """Its methods raise `sqlite3.Error` or `OSError`, and then have stored nothing.

    `ships` is replaced, never changed, so another thread may read it.
    """

    def __init__(self, path: Path, budget_bytes: float) -> None:
        self._connection = open_database(path, MIGRATIONS)
        self._budget = budget_bytes
        try:
            # Messages of many ships touch pages all over the file, and each checkpoint is two more syncs.
            self._connection.execute("PRAGMA wal_autocheckpoint = 2000")
            self._connection.execute("PRAGMA journal_size_limit = 16000000")
            self.ships = self._latest()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._connection.close()

    def add(self, messages: Sequence[Received]) -> list[Outcome]:
        """They are on the disk when this returns."""
        self._prune()
        ships = dict(self.ships)
        with self._connection:
            outcomes = [self._add(message, ships) for message in messages]
            for vessel in {message.vessel for message in messages if message.topic == "state"} & ships.keys():
                ships[vessel] = self._paced(ships[vessel])
        self.ships = ships
        return outcomes

    def remove(self, vessel: str) -> None:
        """Take her off the list. Her history stays, and she comes back with it if she is heard again."""
        with self._connection:
            for table in ("latest", "fixes"):
                self._connection.execute(f"DELETE FROM {table} WHERE vessel = ?", (vessel,))
        self.ships = {name: ship for name, ship in self.ships.items() if name != vessel}

    def rescue(self, damaged: Path) -> int:
        whole, count = _remains(damaged), 0
        while batch := list(islice(whole, _RESCUED_AT_ONCE)):
            outcomes = zip(batch, self.add(batch), strict=True)
            count += sum(message.topic == "state" and outcome == "stored" for message, outcome in outcomes)
        return count

    def _add(self, message: Received, ships: dict[str, Ship]) -> Outcome:
        vessel, content, at = message.vessel, message.content, message.at
        if vessel not in ships and len(ships) >= MOST_SHIPS:
            return "too_many_ships"
        if not isinstance(content, bool):
            # The checksum tells apart two reports of one second, as when her clock has been set back.
            identity = vessel, message.topic, int(content.time.timestamp()), zlib.crc32(message.payload.encode())
            line = f"{message.topic} {message.arrival} {message.payload}\n"
            if not self._connection.execute(_INSERT, (*identity, at, line, *_plotted(content))).rowcount:
                return "duplicate"
        elif not content and vessel not in ships and self._has_history(vessel):
            return "duplicate"  # the broker still retains the last word of a ship that was removed
        before = ships.get(vessel) or self._returned(vessel)
        if isinstance(content, Alerts) and message.is_misdated:
            at = before.alerts_at or 0  # she sends in order, so these replace the last, and yield to the next
        ships[vessel] = ship = before.told(content, at)
        if ship is not before:
            latest = vessel, message.topic, at, message.payload
            self._connection.execute("REPLACE INTO latest VALUES (?, ?, ?, ?)", latest)
        if isinstance(content, Report) and self._plot(content, at, ship.report_at or at):
            ships[vessel] = self._tracked(ship)
        return "duplicate" if isinstance(content, bool) and ship is before else "stored"

    def _returned(self, vessel: str) -> Ship:
        """A ship that is not on the list, as her history leaves her: she does not send standing alerts again."""
        ship = Ship(vessel)
        query = "SELECT at, line FROM messages WHERE vessel = ? AND topic = ? ORDER BY at DESC, id DESC LIMIT 1"
        for topic in ("state", "alerts"):
            for at, line in self._connection.execute(query, (vessel, topic)).fetchall():
                payload = payload_of(line).rstrip("\n")
                try:
                    ship = ship.told(content_of(topic, payload), at)
                except ValueError:
                    raise DamagedError("a message in it is damaged") from None
                self._connection.execute("REPLACE INTO latest VALUES (?, ?, ?, ?)", (vessel, topic, at, payload))
        return self._paced(ship)

    def _has_history(self, vessel: str) -> bool:
        return bool(self._connection.execute("SELECT 1 FROM messages WHERE vessel = ? LIMIT 1", (vessel,)).fetchone())

    def _plot(self, report: Report, at: int, latest_at: int) -> bool:
        """Keep one position in each step of the day before her latest report, and say whether this is one."""
        place = report.navigation.latitude_deg, report.navigation.longitude_deg
        fix = report.vessel, at // TRACK_STEP_S, *place
        query = "INSERT OR IGNORE INTO fixes VALUES (?, ?, ?, ?)"
        if None in place or not self._connection.execute(query, fix).rowcount:
            return False
        oldest = (latest_at - _TRACK_S) // TRACK_STEP_S
        self._connection.execute("DELETE FROM fixes WHERE vessel = ? AND step < ?", (report.vessel, oldest))
        return True

    def _tracked(self, ship: Ship) -> Ship:
        query = """SELECT json_group_array(json_array(step, round(latitude_deg, 3), round(longitude_deg, 3)))
                   FROM fixes WHERE vessel = ?"""
        return replace(ship, track=self._connection.execute(query, (ship.vessel,)).fetchone()[0])

    def _paced(self, ship: Ship) -> Ship:
        """Each ship has her own interval. The least of her last three gaps is not misled by a time switched off."""
        query = """SELECT json_group_array(at) FROM
                   (SELECT at FROM messages WHERE vessel = ? AND topic = 'state' ORDER BY at DESC LIMIT 4)"""
        times = sorted(json.loads(self._connection.execute(query, (ship.vessel,)).fetchone()[0]))
        interval = min((later - earlier for earlier, later in pairwise(times)), default=0)
        limit = min(max(_MISSED_REPORTS * interval, _SOONEST_STALE_S), _LATEST_STALE_S)
        return ship if limit == ship.stale_after_s else replace(ship, stale_after_s=limit)

    def _latest(self) -> dict[str, Ship]:
        ships: dict[str, Ship] = {}
        for vessel, topic, at, payload in self._connection.execute("SELECT * FROM latest").fetchall():
            try:
                ships[vessel] = ships.get(vessel, Ship(vessel)).told(content_of(topic, payload), at)
            except ValueError:
                raise DamagedError("a message in it is damaged") from None
        return {vessel: self._tracked(self._paced(ship)) for vessel, ship in ships.items()}

    def _prune(self) -> None:
        """The messages that were stored first go first. Each ship's latest stays."""
        if (excess := used_bytes(self._connection) - self._budget) > 0:
            query = "DELETE FROM messages WHERE id IN (SELECT id FROM messages ORDER BY id LIMIT ?)"
            with self._connection:
                self._connection.execute(query, (min(10 + int(excess // 500), _PRUNED_AT_ONCE),))
            self._connection.executescript("PRAGMA incremental_vacuum")
