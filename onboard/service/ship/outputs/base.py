"""What every output provides, and what it is given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from onboard.config import Config
from onboard.config.services import MqttConfig
from onboard.messages.base import Stamped
from onboard.messages.loading import Loading
from onboard.service.parts import Part
from onboard.service.ship.archive import Archive


@dataclass(frozen=True)
class OutputContext:
    config: Config
    broker: MqttConfig  # the one on board: as configured, or else the embedded one
    archive: Archive
    acknowledge: Callable[[str], None]  # takes the id of an alert that somebody has acknowledged
    enter_loading: Callable[[Loading], None]


class Output(ABC):
    """Takes the daemon's messages somewhere. Only `run` may wait, so that no output can delay a report."""

    part: Part  # its line in `health`

    @classmethod
    @abstractmethod
    def configured(cls, context: OutputContext) -> Sequence[Self]:
        """As many as the configuration asks for. It raises `InputError` for a setting that cannot be used."""

    @abstractmethod
    async def run(self) -> None:
        """Keep the link up and send, until cancelled. A fault goes to `part`, and is not raised."""

    def send(self, topic: str, payload: str) -> None:  # noqa: B027
        """Take note of a message, as it is published on MQTT."""

    def wants_queued(self, topic: str, message: Stamped) -> bool:
        """Whether this report or these alerts must wait in the store's outbox. It is asked once for each."""
        return False

    async def flush(self) -> None:  # noqa: B027
        """Wait until all has gone that can go. The daemon is stopping, and allows a few seconds."""
