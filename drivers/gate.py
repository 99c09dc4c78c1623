"""From a link's chunks to whole frames, within the limits on their rate."""

import math
import re

from drivers.address import NetworkAddress
from drivers.decoder import Decoder
from drivers.formats.catalogue import FORMATS
from drivers.formats.nmea import UNCHECKED
from drivers.formats.tags import DATAGRAM_HEADER, FILE_TRANSFERS
from drivers.settings import SensorSettings
from drivers.telegram import TelegramError

MAX_DATAGRAMS_A_SECOND = 5000  # the fastest IMUs send 2,000
MAX_BYTES_A_SECOND = 250_000  # a serial line at 921,600 baud carries 92,000

_CHECKED_SENTENCE = re.compile(rb"[$!][^$!*\\]*\*(\w\w){1,2}\Z")


class Gate:
    """What it refuses is counted in the decoder's tally, and reaches neither a parser nor the raw log."""

    def __init__(self, settings: SensorSettings, decoder: Decoder) -> None:
        address = settings.address
        self.datagrams = isinstance(address, NetworkAddress) and address.scheme == "udp"
        self._decoder = decoder
        self._format = FORMATS[settings.format]
        self._framer = self._format.framer()
        self._bare = settings.format == "radac" or (settings.format == "line" and not settings.checksum)
        self._limited = settings.clock == "arrival"  # a sender that stamps its lines may be catching up
        self._ends_its_lines = False
        # A stream may be joined in mid-line, and without a checksum the tail of a number looks like a number.
        self._joined_midway = self._bare and not self.datagrams
        self._second, self._chunks, self._bytes = -math.inf, 0, 0

    def push(self, data: bytes, now: float) -> list[bytes]:
        """The frames that a chunk or datagram completes. `now` is in seconds, on any steady clock."""
        if self.datagrams and data.startswith(FILE_TRANSFERS):
            return []
        if self._limited and (excess := self._excess(len(data), now)):
            self.interrupt()
            self._joined_midway |= self._bare and self._ends_its_lines
            self._decoder.reject(TelegramError("too_fast", f"more than {excess} a second"), data)
            return []
        self._ends_its_lines |= data.endswith((b"\r", b"\n"))
        frames = self._framer.push(data)
        if self.datagrams and self._framer.partial and not self._format.binary and self._ends_with_datagram(data):
            frames += self._framer.flush()
        if self._joined_midway and frames:
            frames, self._joined_midway = frames[1:], False
        return frames

    def interrupt(self) -> None:
        """The bytes to come do not follow on from those before."""
        if self._framer.partial:
            self._decoder.reject(TelegramError("malformed", "the link ended in mid-line"), self._framer.partial)
        self._framer = self._format.framer()
        self._joined_midway = self._bare and not self.datagrams

    def _excess(self, size: int, now: float) -> str | None:
        if now - self._second >= 1:
            self._second, self._chunks, self._bytes = now, 0, 0
        self._chunks += 1
        self._bytes += size
        if self.datagrams and self._chunks > MAX_DATAGRAMS_A_SECOND:
            return f"{MAX_DATAGRAMS_A_SECOND:,} datagrams"
        return f"{MAX_BYTES_A_SECOND:,} bytes" if self._bytes > MAX_BYTES_A_SECOND else None

    def _ends_with_datagram(self, data: bytes) -> bool:
        """Some senders leave out the line end, but serial servers cut sentences between datagrams."""
        rest = self._framer.partial
        if data.startswith(DATAGRAM_HEADER) or _CHECKED_SENTENCE.search(rest):
            return True
        if self._ends_its_lines:
            return False
        if self._bare or (rest[1:].startswith(UNCHECKED) and b"*" not in rest):
            return True
        return self._format is not FORMATS["nmea"] and bool((end := self._format.signature) and end.search(rest))
