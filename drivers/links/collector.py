"""Stamps a link's bytes as they come and hands them on in batches, which costs far less."""

import asyncio
from collections.abc import Awaitable, Callable

Chunk = tuple[float, bytes]  # with its time of arrival
Receive = Callable[[], Awaitable[list[Chunk]]]

_CHUNK_BYTES = 4096
# With this much waiting, a link is read no further until it has been taken. So a flood cannot hold up the others.
_MOST_CHUNKS, _MOST_BYTES = 50, 16_384


class Collector(asyncio.Protocol):
    def __init__(self, clock: Callable[[], float], batch_s: float) -> None:
        self.pause: Callable[[], object] = lambda: None
        self.resume: Callable[[], object] = lambda: None
        self._clock, self.batch_s = clock, batch_s
        self._loop = asyncio.get_running_loop()
        self._chunks: list[Chunk] = []
        self._bytes, self._paused = 0, False
        self._error: OSError | None = None
        self._due = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self.pause, self.resume = transport.pause_reading, transport.resume_reading

    def data_received(self, data: bytes) -> None:
        now = self._clock()
        for start in range(0, len(data), _CHUNK_BYTES):
            self.add(now, data[start : start + _CHUNK_BYTES])

    def connection_lost(self, exc: Exception | None) -> None:
        self._error = exc if isinstance(exc, OSError) else ConnectionResetError("the other end closed the link")
        self._due.set()

    def next_beat(self) -> float:
        """On the loop's clock. Every link is taken on the same beat, so that they share one waking."""
        now = self._loop.time()
        return now - now % self.batch_s + self.batch_s if self.batch_s else now

    def hand_on(self) -> None:
        """Let what has been added be taken at once."""
        self._due.set()

    def add(self, arrival: float, data: bytes) -> None:
        if not self._chunks:
            self._loop.call_at(self.next_beat(), self._due.set)
        self._chunks.append((arrival, data))
        self._bytes += len(data)
        if not self._paused and (len(self._chunks) >= _MOST_CHUNKS or self._bytes >= _MOST_BYTES):
            self._paused = True
            self.pause()
            self._due.set()

    async def receive(self) -> list[Chunk]:
        while True:
            await self._due.wait()
            if self._error is None:
                self._due.clear()
                if self._paused:
                    self._paused = False
                    self.resume()
            if self._chunks:
                chunks, self._chunks, self._bytes = self._chunks, [], 0
                return chunks
            if self._error is not None:
                raise self._error
