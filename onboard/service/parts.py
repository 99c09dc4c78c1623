"""Keeps track of whether a part of the daemon works, for the health message and the log."""

import logging

from onboard.messages.base import changed
from onboard.messages.health import PartHealth

log = logging.getLogger(__name__)


class Part:
    """A fault is logged when it begins or changes, not each time that it recurs."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.health = PartHealth(ok=True)

    def fail(self, detail: str) -> None:
        if detail != self.health.detail:
            log.warning("%s: %s", self.name, detail)
        faults = self.health.faults + self.health.ok
        self.health = PartHealth(ok=False, detail=detail, faults=faults, last_fault=detail)

    def recover(self) -> None:
        if not self.health.ok:
            log.info("%s: working again", self.name)
            self.health = changed(self.health, ok=True, detail=None)
