"""The time that readings are stamped with."""

import logging
import time

log = logging.getLogger(__name__)

_STEP_S = 1.5  # the system clock is followed once it is this far away


class SteadyClock:
    """Unix time that never steps: the system's at the start, plus the time since. It counts whole milliseconds."""

    def __init__(self) -> None:
        self._origin = time.time() - time.monotonic()
        self._offset_s = 0.0
        self.started = self()

    def __call__(self) -> float:
        return round(self._origin + time.monotonic(), 3)

    @property
    def offset_s(self) -> float:
        """How far the system clock has been stepped since the start, in whole seconds."""
        offset = time.time() - self()
        if abs(offset - self._offset_s) > _STEP_S:
            log.warning("the system clock has stepped by %+.0f s; reports follow it", offset - self._offset_s)
            self._offset_s = float(round(offset))
        return self._offset_s
