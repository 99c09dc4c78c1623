"""A Signal K server as a sensor's link. It gives lines, each with one update of our own ship, as a log would."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from drivers.address import NetworkAddress
from drivers.formats.signalk import OWN_SHIP, PATHS, VARIATION, Update, read_message, read_time, updates
from drivers.framing import MAX_LINE_BYTES
from drivers.links.collector import Collector, Receive
from drivers.signalk.stream import DeltaStream, open_stream
from drivers.telegram import TelegramError

_MOST_STREAMS = 1024


class DeltaLines:
    """One connection's messages as lines."""

    def __init__(self, hello: dict[str, Any]) -> None:
        self._ours = (None, OWN_SHIP, "vessels." + str(hello.get("self")).removeprefix("vessels."))
        self._opened: float | None = None
        with suppress(TelegramError):
            self._opened = read_time(hello.get("timestamp"))
        self._heard: set[tuple[str, str]] = set()

    def of(self, message: bytes) -> bytes:
        try:
            delta = read_message(message)
            found = list(updates(delta)) if delta.get("context") in self._ours else []
            return b"".join(_line(update) for update in found if not self._is_remembered(update))
        except (TelegramError, RecursionError):  # the parser refuses it again, and counts it
            return b" ".join(message.splitlines())[: MAX_LINE_BYTES + 1] + b"\n"

    def _is_remembered(self, update: Update) -> bool:
        """A server greets each subscriber with the last value of every path, though its sensor may be long dead."""
        source, time, values = update
        streams = {(source, path) for path in values if path != VARIATION}
        if streams <= self._heard or len(self._heard) > _MOST_STREAMS:
            return False
        self._heard |= streams
        return time is not None and self._opened is not None and time < self._opened


def _line(update: Update) -> bytes:
    source, time, values = update
    stamp = None if time is None else datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")
    content = {"$source": source, "timestamp": stamp, "values": [{"path": p, "value": v} for p, v in values.items()]}
    return json.dumps({"updates": [content]}, separators=(",", ":")).encode() + b"\n"


async def _collect(stream: DeltaStream, clock: Callable[[], float], collector: Collector) -> None:
    lines, has_room = DeltaLines(stream.hello), asyncio.Event()
    collector.pause, collector.resume = has_room.clear, has_room.set
    collector.resume()
    try:
        while await has_room.wait():
            if data := lines.of(await stream.receive()):
                collector.add(clock(), data)
    except OSError as error:
        collector.connection_lost(error)


@asynccontextmanager
async def subscription(
    address: NetworkAddress, clock: Callable[[], float], collector: Collector
) -> AsyncIterator[Receive]:
    async with open_stream(address) as stream:
        await stream.subscribe(PATHS)
        collecting = asyncio.create_task(_collect(stream, clock, collector))
        try:
            yield collector.receive
        finally:
            collecting.cancel()
            await asyncio.wait([collecting])
