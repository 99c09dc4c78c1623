"""Keeps a live sensor's link open for good, and delivers its readings."""

import asyncio
import logging
from collections.abc import Callable

from drivers.address import FileAddress
from drivers.compass import Compass
from drivers.gate import Gate
from drivers.intake import Intake
from drivers.links.collector import Chunk, Receive
from drivers.reading import Reading
from drivers.settings import SensorSettings
from drivers.transports import open_link

log = logging.getLogger(__name__)

LONGEST_WAIT_S = 0.5  # between the arrival of a telegram and the delivery of its readings
_FIRST_RETRY_S = 0.25
_LONGEST_RETRY_S = 5.0


class _SilenceError(Exception):
    """The link is open, and no sound telegram comes."""


class LiveDriver:
    """Reopens its link after an error, and after `silence_s` without a sound telegram.

    Silence counts because a port stays open and mute after a USB reset, and so does a socket whose peer has died.
    `tap(arrival, frames, sound)` is called with exactly what `Intake.take` was given, and whether any of it was sound.
    """

    def __init__(
        self,
        settings: SensorSettings,
        clock: Callable[[], float],
        deliver: Callable[[list[Reading]], None],
        tap: Callable[[float, list[bytes], bool], None] | None = None,
        compass: Compass | None = None,
    ) -> None:
        address = settings.address
        if isinstance(address, FileAddress):
            raise TypeError("a file is replayed, not driven live")
        self.intake = Intake(settings, compass)
        self.decoder = self.intake.decoder
        self.reopenings = 0
        self.arrival = 0.0  # of the readings that were last delivered
        self.link_fault: str | None = None  # why the link cannot be opened, or was lost
        self._logged_fault: str | None = None
        self._address = address
        self._settings = settings
        self._clock = clock
        # A sender that stamps its lines may be catching up, and then a wait would put it far behind the others.
        self._batch_s = min(LONGEST_WAIT_S, settings.silence_s / 4) if settings.clock == "arrival" else 0.0
        self._gate = Gate(settings, self.decoder)
        self._tap = tap
        self._deliver = deliver

    async def run(self) -> None:
        """Run until cancelled."""
        pause = _FIRST_RETRY_S
        while True:
            heard = self.decoder.tally.accepted
            try:
                async with open_link(self._address, self._clock, self._batch_s) as receive:
                    self.link_fault = None
                    await self._listen(receive)
            except _SilenceError:
                self._note_fault(f"no sound telegram for {self._settings.silence_s:g} s")
                pause = _FIRST_RETRY_S  # the silence was the wait
            except (OSError, UnicodeError) as error:  # UnicodeError: a host name that cannot be one
                self.link_fault = str(error) or "no answer"
                self._note_fault(self.link_fault)
                pause = _FIRST_RETRY_S if self.decoder.tally.accepted > heard else min(2 * pause, _LONGEST_RETRY_S)
            self.reopenings += 1
            await asyncio.sleep(pause)

    async def _listen(self, receive: Receive) -> None:
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(self._settings.silence_s) as silence:
                while True:
                    if self._decode(await receive()):
                        silence.reschedule(loop.time() + self._settings.silence_s)
        except TimeoutError:
            raise _SilenceError from None
        finally:
            self._gate.interrupt()

    def _decode(self, chunks: list[Chunk]) -> bool:
        """Whether any telegram was sound. Stamped readings are delivered an arrival at a time, to be aligned by it."""
        tally, stamped = self.decoder.tally, self._settings.clock == "stamp"
        heard, advised = tally.accepted, tally.advice is not None
        readings: list[Reading] = []
        for arrival, data in chunks:
            if frames := self._gate.push(data, arrival):
                before, self.arrival = tally.accepted, arrival
                readings += self.intake.take(arrival, frames)
                if self._tap is not None:
                    self._tap(arrival, frames, tally.accepted > before)
                if stamped and readings:
                    self._deliver(readings)
                    readings = []
        if readings:
            self._deliver(readings)
        if tally.advice and not advised:
            log.warning("sensor %s: %s", self._settings.name, tally.advice)
        if tally.accepted == heard:
            return False
        if self._logged_fault is not None:
            log.info("sensor %s is back", self._settings.name)
            self._logged_fault = None
        return True

    def _note_fault(self, fault: str) -> None:
        if fault != self._logged_fault:
            log.warning("sensor %s: %s; reopening", self._settings.name, fault)
        self._logged_fault = fault
