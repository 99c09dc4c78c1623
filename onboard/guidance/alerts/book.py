"""Which alerts stand: raised at once, cleared reluctantly, and never by mere loss of the means to check them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

from onboard.messages.alerts import Alert, Alerts, Level
from onboard.messages.base import changed

_LEVELS = get_args(Level)
_UNCHECKED_S = 1800.0  # a sea lasts about this long. After it only the system alert, which says why, is left
_UNCHECKED = " Last known: it cannot be checked now."


@dataclass(frozen=True)
class Finding:
    category: Literal["sea", "system"]
    level: Level
    text: str
    doubtful: bool = False


Findings = Mapping[str, Finding]  # by code


@dataclass
class _Entry:
    alert: Alert
    confirmed: datetime  # when it was last found, at its level


def _rank(graded: Alert | Finding) -> int:
    return _LEVELS.index(graded.level)


class AlertBook:
    def __init__(self, clear_after_s: float) -> None:
        self._clear_after_s = clear_after_s
        self._entries: dict[str, _Entry] = {}
        self._stamp: tuple[str, datetime] | None = None

    @property
    def codes(self) -> set[str]:
        return set(self._entries)

    def drop(self, codes: Collection[str]) -> None:
        """Another alert has taken their place."""
        self._entries = {code: entry for code, entry in self._entries.items() if code not in codes}

    def update(
        self, vessel: str, time: datetime, raising: Findings, holding: Findings, unchecked: Collection[str] = ()
    ) -> Alerts:
        """`holding` is what is found with the thresholds eased. Nothing can be said of the codes in `unchecked`."""
        self._stamp = vessel, time
        for code in list(self._entries):
            self._review(code, time, raising.get(code), holding.get(code), code in unchecked)
        for code, finding in raising.items():
            standing = self._entries[code].alert if code in self._entries else None
            if standing is None or _rank(finding) > _rank(standing):
                # A new id, so that an acknowledgement of the lower level that is still on its way misses this one.
                since = standing.since if standing else time
                alert = Alert(id=f"{code}-{time:%Y%m%dT%H%M%SZ}", code=code, since=since, **vars(finding))
                self._entries[code] = _Entry(alert, time)
        return self._alerts(vessel, time)

    def id_of(self, code: str) -> str | None:
        return self._entries[code].alert.id if code in self._entries else None

    def acknowledge(self, alert_id: str) -> Alerts | None:
        for entry in self._entries.values():
            if entry.alert.id == alert_id and self._stamp:
                entry.alert = changed(entry.alert, acknowledged=True)
                return self._alerts(*self._stamp)
        return None

    def _review(self, code: str, time: datetime, firm: Finding | None, eased: Finding | None, unchecked: bool) -> None:
        entry, found = self._entries[code], eased or firm
        entry.confirmed = min(entry.confirmed, time)  # the clock may have been set back
        alert, waited_s = entry.alert, (time - entry.confirmed).total_seconds()
        if found is None:
            if waited_s >= (_UNCHECKED_S if unchecked else self._clear_after_s):
                del self._entries[code]
            elif unchecked:
                text = alert.text.removesuffix(_UNCHECKED) + _UNCHECKED
                entry.alert = changed(alert, doubtful=True, text=text)
        elif _rank(found) >= _rank(alert) or waited_s >= self._clear_after_s:
            level = _LEVELS[min(_rank(found), _rank(alert))]
            told = firm if firm and firm.level == level else found
            entry.alert = changed(alert, level=level, text=told.text, doubtful=told.doubtful)
            entry.confirmed = time

    def _alerts(self, vessel: str, time: datetime) -> Alerts:
        standing = (entry.alert for entry in self._entries.values())
        alerts = sorted(standing, key=lambda alert: (-_rank(alert), alert.acknowledged, alert.since, alert.code))
        return Alerts(vessel=vessel, time=time, alerts=tuple(alerts))
