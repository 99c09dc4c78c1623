"""Cuts a byte stream into lines or packets, wherever the chunks happen to end."""

import re
from abc import ABC, abstractmethod
from typing import Protocol

MAX_LINE_BYTES = 2048  # the longest real telegram, with tag blocks and a logger's stamp, is under 400

_LINE_END = re.compile(rb"[\r\n]+")


class Framer(Protocol):
    partial: bytes  # what has come and is in no frame yet

    def push(self, data: bytes) -> list[bytes]:
        """The frames that `data` completes."""

    def flush(self) -> list[bytes]:
        """What is unfinished, leaving the framer empty."""


class LineFramer:
    """Splits at CR, LF or both. A line that grows past the limit is given up at once, and its remainder discarded."""

    def __init__(self) -> None:
        self.partial = b""
        self._discarding = False

    def push(self, data: bytes) -> list[bytes]:
        """The lines that `data` completes. One longer than `MAX_LINE_BYTES` is still longer than that."""
        if data.endswith(b"\n") and not (self.partial or self._discarding) and len(data) <= MAX_LINE_BYTES:
            return [*filter(None, data.splitlines())]  # the usual case, kept cheap
        parts = _LINE_END.split(self.partial + data)
        if self._discarding:
            parts[0], self._discarding = b"", len(parts) == 1
        if len(parts[-1]) > MAX_LINE_BYTES:
            parts.append(b"")
            self._discarding = True
        *lines, self.partial = parts
        return [line[: MAX_LINE_BYTES + 1] for line in lines if line]

    def flush(self) -> list[bytes]:
        return self.push(b"\n")


class PacketFramer(ABC):
    """Finds binary packets. The noise between them comes out as frames too, for the parser to refuse and count."""

    noise_bytes = 256  # in one frame at most

    def __init__(self) -> None:
        self.partial = b""
        self._noise = 0  # so many bytes at the start of `partial` begin no packet

    @abstractmethod
    def packet_size(self, data: bytes, start: int) -> int | None:
        """The size of the whole packet at `start`; 0 if none begins there; None if more must come to tell."""

    def push(self, data: bytes) -> list[bytes]:
        data, frames = self.partial + data, []
        done, start = 0, self._noise
        while (size := self.packet_size(data, start)) is not None:
            if size:
                frames += [data[done:start], data[start : start + size]]
                done = start = start + size
            elif (start := start + 1) - done == self.noise_bytes:
                frames.append(data[done:start])
                done = start
        self.partial, self._noise = data[done:], start - done
        return [frame for frame in frames if frame]

    def flush(self) -> list[bytes]:
        rest, self.partial, self._noise = self.partial, b"", 0
        return [rest[start : start + self.noise_bytes] for start in range(0, len(rest), self.noise_bytes)]
