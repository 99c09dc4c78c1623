"""Publishes every message to the broker on board, and hears acknowledgements and loadings from it."""

import asyncio
from collections import deque
from contextlib import suppress
from typing import Self

from pydantic import BaseModel, ValidationError

from onboard.messages.loading import Loading
from onboard.service.mqtt import Connection, Link
from onboard.service.parts import Part
from onboard.service.ship.outputs.base import Output, OutputContext

MOST_WAITING_REPORTS = 360  # an hour's worth; of the other topics only the latest waits
_LONGEST_REQUEST = 1000


class _Acknowledgement(BaseModel):
    id: str


class LocalBroker(Output):
    def __init__(self, context: OutputContext) -> None:
        self.part = Part("broker")
        self._context = context
        self._prefix = f"seastate/{context.config.vessel_id}/"
        self._link = Link(context.broker, self.part, self._prefix + "status", on_message=self._hear)
        self._latest: dict[str, str] = {}
        self._reports: deque[str] = deque(maxlen=MOST_WAITING_REPORTS)
        self._others: dict[str, str] = {}
        self._work = asyncio.Event()
        self._idle = asyncio.Event()

    @classmethod
    def configured(cls, context: OutputContext) -> list[Self]:
        return [cls(context)]

    async def run(self) -> None:
        await self._link.keep(self._publish)

    async def flush(self) -> None:
        if self.part.health.ok:
            await self._idle.wait()

    def _hear(self, topic: str, payload: bytes, retained: bool) -> None:
        if retained or len(payload) >= _LONGEST_REQUEST:
            return
        with suppress(ValidationError):
            if topic == self._prefix + "acknowledge":
                self._context.acknowledge(_Acknowledgement.model_validate_json(payload).id)
            elif topic == self._prefix + "loading":
                self._context.enter_loading(Loading.model_validate_json(payload))

    def send(self, topic: str, payload: str) -> None:
        self._latest[topic] = payload
        if topic == "state":
            self._reports.append(payload)
        else:
            self._others[topic] = payload
        self._idle.clear()
        self._work.set()

    async def _publish(self, connection: Connection) -> None:
        await connection.subscribe(self._prefix + "acknowledge", self._prefix + "loading")
        # A broker that has restarted may have lost what it retained.
        self._others = {topic: payload for topic, payload in self._latest.items() if topic != "state"}
        if not self._reports and "state" in self._latest:
            self._reports.append(self._latest["state"])
        while True:
            self._work.clear()
            while self._reports:
                await connection.publish(self._prefix + "state", payload := self._reports[0], retain=True)
                if self._reports[0] is payload:
                    self._reports.popleft()
            for topic in list(self._others):
                kept = topic != "motion"
                await connection.publish(self._prefix + topic, self._others.pop(topic), qos=int(kept), retain=kept)
            if not self._work.is_set():
                self._idle.set()
            await self._work.wait()
