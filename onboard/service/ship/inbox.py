"""Holds readings between the drivers and the estimator."""

import asyncio

from drivers.reading import Reading

MOST_WAITING_READINGS = 500_000  # five minutes of two 100 Hz inertial units, with room to spare


class Inbox:
    def __init__(self) -> None:
        self.dropped = 0
        self.ended = False  # no more will come
        self.urgent = asyncio.Event()
        self._readings: list[Reading] = []
        self._taken = asyncio.Event()

    def put(self, readings: list[Reading]) -> None:
        """For a live sensor, which cannot wait."""
        if len(self._readings) + len(readings) > MOST_WAITING_READINGS:
            self.dropped += len(readings)
        else:
            self._readings += readings

    async def hand_over(self, readings: list[Reading]) -> None:
        """For a replay, which waits until they have been taken."""
        self._readings += readings
        self._taken.clear()
        self.urgent.set()
        await self._taken.wait()

    def take(self) -> list[Reading]:
        readings, self._readings = self._readings, []
        self.urgent.clear()
        self._taken.set()
        return readings
