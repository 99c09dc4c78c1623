"""Publishes every message to the broker on board, and hears acknowledgements and loadings from it."""

import asyncio
import logging
import math
import time
from collections import deque
from typing import Self

from pydantic import BaseModel, ValidationError

from onboard.messages.loading import Loading
from onboard.messages.refusals import why_invalid
from onboard.service.mqtt import Connection, Link
from onboard.service.parts import Part
from onboard.service.ship.outputs.base import Output, OutputContext

log = logging.getLogger(__name__)

MOST_WAITING_REPORTS = 360  # an hour's worth; of the other topics only the latest waits
_LONGEST_REQUEST = 1000  # bytes
_REFUSAL_LOG_S = 60.0  # a client that sends only nonsense must not fill the log


class _Acknowledgement(BaseModel):
    id: str


class LocalBroker(Output):
    def __init__(self, context: OutputContext) -> None:
        self.part = Part("broker")
        self._context = context
        self._prefix = f"seastate/{context.config.vessel_id}/"
        self._link = Link(
            context.broker,
            self.part,
            self._prefix + "status",
            on_message=self._hear,
            client_id=f"seastate-{context.config.vessel_id}-monitor",
        )
        self._latest: dict[str, str] = {}
        self._reports: deque[str] = deque(maxlen=MOST_WAITING_REPORTS)
        self._others: dict[str, str] = {}
        self._work = asyncio.Event()
        self._idle = asyncio.Event()
        self._refusal_logged = -math.inf

    @classmethod
    def configured(cls, context: OutputContext) -> list[Self]:
        return [cls(context)]

    async def run(self) -> None:
        await self._link.keep(self._publish)

    async def flush(self) -> None:
        if self.part.health.ok:
            await self._idle.wait()

    def _hear(self, topic: str, payload: bytes, retained: bool) -> None:
        if retained:
            return
        if topic == self._prefix + "status":
            if payload == b"offline":  # the will of an earlier connection, which a cluster may deliver late
                self._others["status"] = "online"
                self._work.set()
            return
        if len(payload) >= _LONGEST_REQUEST:
            self._refuse(topic, f"it must be under {_LONGEST_REQUEST} bytes")
            return
        try:
            if topic == self._prefix + "acknowledge":
                self._context.acknowledge(_Acknowledgement.model_validate_json(payload).id)
            elif topic == self._prefix + "loading":
                self._context.enter_loading(Loading.model_validate_json(payload))
        except ValidationError as error:
            self._refuse(topic, why_invalid(error))

    def _refuse(self, topic: str, why: str) -> None:
        if time.monotonic() - self._refusal_logged > _REFUSAL_LOG_S:
            self._refusal_logged = time.monotonic()
            log.warning("a message on %s is dropped: %s", topic, why)

    def send(self, topic: str, payload: str) -> None:
        self._latest[topic] = payload
        if topic == "state":
            self._reports.append(payload)
        else:
            self._others[topic] = payload
        self._idle.clear()
        self._work.set()

    async def _publish(self, connection: Connection) -> None:
        await connection.subscribe(*(self._prefix + topic for topic in ("acknowledge", "loading", "status")))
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
