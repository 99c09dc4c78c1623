"""Judges one sensor's health by what it has sent lately."""

import time
from collections import deque
from collections.abc import Iterable

from drivers.clocks.alignment import SKEWED_S
from drivers.decoder import Decoder
from drivers.reading import Channel, Reading
from drivers.settings import SensorSettings
from onboard.messages.health import SensorHealth, SensorState
from onboard.messages.report import SensorFault

_RECENT_S = 10.0
_NOISY = 0.1  # of recent telegrams are rejected
_FINDINGS = {
    "stuck": "is stuck",
    "disagrees": "disagrees with the GPS",
    "jumped": "has jumped",
    "placeholder": "is a placeholder",
}


def _in_words(faults: Iterable[SensorFault]) -> str:
    return ", ".join(dict.fromkeys(f"its {f.quantity.replace('_', ' ')} {_FINDINGS[f.finding]}" for f in faults))


class SensorWatch:
    def __init__(self, settings: SensorSettings, decoder: Decoder) -> None:
        self.ended = False
        self._settings = settings
        self._tally, self._compass = decoder.tally, decoder.compass
        self._heard: dict[Channel, float] = {}
        self._started = time.monotonic()
        self._counts = deque([(self._started, 0, 0, 0, 0, 0)])

    def hear(self, readings: list[Reading]) -> None:
        self._heard |= dict.fromkeys((reading.channel for reading in readings), time.monotonic())

    def health(self, faults: Iterable[SensorFault], link_fault: str | None = None, reopenings: int = 0) -> SensorHealth:
        """`faults` are what the cross-checks have found, in any sensor."""
        own = tuple(fault for fault in faults if fault.source.partition("/")[0] == self._settings.name)
        now, tally, patience = time.monotonic(), self._tally, self._settings.silence_s
        headings = tally.magnetic_headings, self._compass.lacked_variation
        self._counts.append((now, tally.accepted, tally.rejected.total(), tally.flagged_invalid, *headings))
        while len(self._counts) > 2 and self._counts[1][0] <= now - min(_RECENT_S, patience):
            self._counts.popleft()
        lately = (b - a for a, b in zip(self._counts[0], self._counts[-1], strict=True))
        elapsed, accepted, rejected, flagged, magnetic, lacked = lately
        age = now - max(self._heard.values()) if self._heard else None
        mute = age is None or age > patience
        verdicts: list[tuple[bool, SensorState, str | None]] = [
            (self.ended, "ended", link_fault or "the file has been played"),
            (link_fault is not None, "down", link_fault),
            (mute and rejected > accepted, "garbage", tally.last_rejection),
            (flagged > 0.5 * accepted or (mute and flagged > 0), "invalid", "it flags its own values as invalid"),
            (age is None and now - self._started < patience, "starting", None),
            (mute and magnetic > 0 and lacked > 0, "silent", "its heading is magnetic, and no variation is heard"),
            (mute and magnetic > 0, "ok", "a spare: its magnetic heading is used if the true heading fails"),
            (mute, "silent", "none of its telegrams holds a value that is used" if accepted else "nothing is heard"),
            (any(fault.quantity != "depth" for fault in own), "invalid", _in_words(own)),
            (rejected > _NOISY * (accepted + rejected), "noisy", tally.last_rejection),
            (True, "ok", _in_words(own) or self._remark()),
        ]
        _, state, detail = next(verdict for verdict in verdicts if verdict[0])
        return SensorHealth(
            name=self._settings.name,
            state=state,
            detail=detail,
            age_s=None if age is None else round(age, 1),
            rate_hz=round(accepted / max(elapsed, 0.1), 1),
            channels=tuple(channel.value for channel, heard in self._heard.items() if now - heard <= patience),
            accepted=tally.accepted,
            flagged_invalid=tally.flagged_invalid,
            rejected=dict(tally.rejected),
            reopenings=reopenings,
            faults=own,
            clock_skew_s=tally.clock_skew_s,
            unused_motion=tuple(tally.unused_motion),
        )

    def _remark(self) -> str | None:
        """What an electrician should know of a sensor that works."""
        tally = self._tally
        if abs(skew := tally.clock_skew_s or 0) > SKEWED_S:
            return f"its clock is {abs(skew):.0f} s {'ahead of' if skew > 0 else 'behind'} the computer's"
        return tally.advice or (f"not used: {', '.join(tally.unused_motion)}" if tally.unused_motion else None)
