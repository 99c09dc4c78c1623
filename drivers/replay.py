"""Plays logs back at a chosen speed."""

import asyncio
import heapq
from collections.abc import Awaitable, Callable, Iterable, Iterator

from drivers.reading import Reading
from drivers.stray_times import JUMP_S

_MOST_SORTED = 200_000  # readings
_TICK_S = 0.1  # of real time between deliveries
_LONGEST_STEP_S = 10.0  # of the log in one delivery, however fast it is played
_LONGEST_PAUSE_S = 10.0  # of real time; a longer gap in the log is skipped


async def replay(
    logs: Iterable[Iterable[Reading]], speed: float, deliver: Callable[[list[Reading]], Awaitable[None]]
) -> None:
    """Merge the logs by time, and play them once. Where `deliver` cannot keep up, the replay slows down."""
    loop = asyncio.get_running_loop()
    step_s = min(_TICK_S * speed, _LONGEST_STEP_S)
    due = loop.time()
    held: list[Reading] = []
    for reading in heapq.merge(*logs, key=lambda reading: reading.time):
        if held and abs(elapsed := reading.time - held[0].time) >= step_s:
            await deliver(held)
            held = []
            due += min(max(elapsed, 0) / speed, _LONGEST_PAUSE_S)
            await asyncio.sleep(due - loop.time())
        held.append(reading)
    if held:
        await deliver(held)


def in_order(log: Iterable[Reading]) -> Iterator[Reading]:
    """Sorts a log in which one sensor's stamps run ahead of another's. A real step back in time is left as it is."""
    held: list[Reading] = []
    for reading in log:
        stepped_back = bool(held) and reading.time < held[0].time - 2 * JUMP_S
        while held and (stepped_back or held[0].time < reading.time - JUMP_S or len(held) > _MOST_SORTED):
            yield heapq.heappop(held)
        heapq.heappush(held, reading)
    yield from sorted(held)
