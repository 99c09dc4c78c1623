"""Our alerts in the sentences of bridge alert management: ALF and ALC out, and ACN in."""

import time
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import count, cycle

from drivers.formats.sentence import wrap
from onboard.messages.alerts import Alert

LONGEST_SENTENCE = 80  # without its line end
SILENCE_S = 30.0

_LONGEST_TITLE = 16
_IN_ONE_ALC = 2  # with the longest numbers, a third would not fit
_CATEGORY = "B"  # it may be acknowledged from a central panel
_PRIORITIES = {"alarm": "A", "warning": "W", "caution": "C"}
_RESERVED = "!$*,\\^~"
# Identifiers from 10000 up are a maker's own. A VDR keeps them, so none may ever change.
_KNOWN = {
    "surf_riding": (10001, "Surf-riding risk"),
    "successive_high_waves": (10002, "High waves aft"),
    "synchronous_roll": (10003, "Synchronous roll"),
    "parametric_roll": (10004, "Parametric roll"),
    "roll": (10005, "Heavy rolling"),
    "acceleration": (10006, "Acceleration"),
    "no_estimate": (10101, "No sea estimate"),
    "sensor_fault": (10102, "Wave sensors"),
    "no_guidance": (10103, "No sea guidance"),
    "roll_period": (10104, "Roll period"),
}


def _identity(code: str) -> tuple[int, str]:
    return _KNOWN.get(code) or (100_000 + zlib.crc32(code.encode()) % 900_000, code.replace("_", " ").capitalize())


def _escaped(word: str) -> str:
    """A reserved character, or one of Latin-1 beyond ASCII, is ^ and its code."""
    latin = unicodedata.normalize("NFC", word).encode("latin-1", "replace")
    return "".join(chr(byte) if 0x20 < byte < 0x7F and chr(byte) not in _RESERVED else f"^{byte:02X}" for byte in latin)


def as_field(text: str, room: int) -> str:
    """It is cut between words, since half a number is a wrong number."""
    words = [_escaped(word) for word in text.split()]
    if len(whole := " ".join(words)) <= room:
        return whole
    return whole[: room - 1].rpartition(" ")[0].removesuffix(".") + ".."


@dataclass(frozen=True)
class ListedAlert:
    alert: Alert
    instance: int  # new with each of our ids, so that a late acknowledgement misses an alert that has got worse
    state: str = ""  # V unacknowledged, S silenced, A acknowledged or a caution, N normal
    revision: int = 0
    changed: datetime | None = None


class AlertList:
    def __init__(self, talker: str, maker: str, acknowledge: Callable[[str], None]) -> None:
        self._talker, self._maker, self._acknowledge = talker, maker, acknowledge
        self._alerts: tuple[Alert, ...] = ()
        self._standing: dict[str, ListedAlert] = {}
        self._silent_until: dict[str, float] = {}
        self._instances, self._alf_numbers, self._alc_numbers = count(), cycle(range(10)), cycle(range(100))

    def take(self, alerts: tuple[Alert, ...]) -> None:
        self._alerts = alerts

    def standing(self) -> dict[str, ListedAlert]:
        """By our ids. One that has changed has a new revision."""
        now, before, self._standing = time.monotonic(), self._standing, {}
        self._silent_until = {key: until for key, until in self._silent_until.items() if until > now}
        for alert in self._alerts:
            entry = before.get(alert.id) or ListedAlert(alert, next(self._instances) % 999_999 + 1)
            quiet = alert.acknowledged or alert.level == "caution"
            state = "A" if quiet else "S" if alert.id in self._silent_until else "V"
            same = (entry.alert, entry.state) == (alert, state)
            self._standing[alert.id] = entry if same else _revised(replace(entry, alert=alert), state)
        return self._standing

    def news(self, told: dict[str, ListedAlert]) -> Iterator[str]:
        """The ALF sentences for a listener that has been `told` so much, which is brought up to date."""
        standing = self.standing()
        for key in [key for key in told if key not in standing]:
            yield from self._alf(_revised(told.pop(key), "N"))
        for key, entry in standing.items():
            if told.get(key) != entry:
                told[key] = entry
                yield from self._alf(entry)

    def cyclic_list(self) -> Iterator[str]:
        entries = [self._reference(entry) for entry in self._standing.values()]
        groups = [entries[at : at + _IN_ONE_ALC] for at in range(0, len(entries), _IN_ONE_ALC)] or [[]]
        message = next(self._alc_numbers)
        for number, group in enumerate(groups, 1):
            yield wrap(",".join([f"{self._talker}ALC,{len(groups):02},{number:02},{message:02},{len(group)}", *group]))

    def command(self, fields: list[str], *, may_change: bool) -> Iterable[str]:
        """Obey an ACN, and give the ids of the alerts whose ALF is the answer. One that is refused gets it too."""
        if len(fields) < 7 or fields[6] != "C" or fields[2] not in ("", self._maker):
            return ()
        identifier, instance, order = fields[3].lstrip("0"), fields[4].lstrip("0"), fields[5]
        if identifier and not fields[2]:
            return ()  # without a maker it names one of the standard's alerts
        meant = [
            key
            for key, entry in self._standing.items()
            if identifier in ("", str(_identity(entry.alert.code)[0])) and instance in ("", str(entry.instance))
        ]
        for key in meant:
            state = self._standing[key].state
            if may_change and order == "A" and identifier and state != "A":  # never all at once
                self._acknowledge(key)
            elif may_change and order == "S" and state == "V":
                self._silent_until[key] = time.monotonic() + SILENCE_S
        return meant

    def _reference(self, entry: ListedAlert) -> str:
        return f"{self._maker},{_identity(entry.alert.code)[0]},{entry.instance},{entry.revision}"

    def _alf(self, entry: ListedAlert) -> list[str]:
        alert, message, reference = entry.alert, next(self._alf_numbers), self._reference(entry)
        title = as_field(_identity(alert.code)[1], _LONGEST_TITLE)
        status = f"{entry.changed:%H%M%S}.00,{_CATEGORY},{_PRIORITIES[alert.level]},{entry.state}"
        second = f"{self._talker}ALF,2,2,{message},,,,,{reference},0,"
        text = as_field("Doubtful: " * alert.doubtful + alert.text, LONGEST_SENTENCE - len(wrap(second)))
        return [wrap(f"{self._talker}ALF,2,1,{message},{status},{reference},0,{title}"), wrap(second + text)]


def _revised(entry: ListedAlert, state: str) -> ListedAlert:
    return replace(entry, state=state, revision=entry.revision % 99 + 1, changed=datetime.now(UTC))
