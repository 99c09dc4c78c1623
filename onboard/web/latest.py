"""One ship's latest messages, for the outputs and the pages to pick up."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, str], None]


class LatestMessages:
    """Holds the latest payload of each topic. Topics are named without the `seastate/<vessel id>/` in front."""

    def __init__(self) -> None:
        self.latest: dict[str, str] = {}
        self._born: dict[str, float | None] = {}
        self._listeners: list[Listener] = []

    def post(self, topic: str, payload: str, age_s: float | None = 0.0) -> None:
        """`age_s` is how old its content is already, or None if nobody can tell."""
        self.latest[topic] = payload
        self._born[topic] = None if age_s is None else time.monotonic() - age_s
        for listener in self._listeners:
            listener(topic, payload)

    def age_s(self, topic: str) -> float | None:
        born = self._born[topic]
        return None if born is None else round(time.monotonic() - born, 1)

    @contextmanager
    def listening(self, listener: Listener) -> Iterator[None]:
        """Call `listener` with each topic and payload. It must not wait."""
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)
