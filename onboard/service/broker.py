"""The embedded broker, for trying things out. It listens on loopback only, because it admits anyone."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from onboard.config.services import MqttConfig
from onboard.errors import InputError

log = logging.getLogger(__name__)

_USUAL_PORT = 1883
_SHUTDOWN_S = 2.0


def _port(wanted: int | None) -> int:
    try:
        probe = socket.create_server(("127.0.0.1", _USUAL_PORT if wanted is None else wanted))
    except OSError as error:
        if wanted is not None:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"the broker cannot listen on port {wanted}: {cause}; choose another") from None
        log.warning("port %d is taken; to use the broker that may be there, add an [mqtt] table", _USUAL_PORT)
        probe = socket.create_server(("127.0.0.1", 0))
    with probe:
        return int(probe.getsockname()[1])


@asynccontextmanager
async def broker_for(settings: MqttConfig | None, port: int | None = None) -> AsyncIterator[MqttConfig]:
    """The configured broker, or else an embedded one for as long as this lasts. Its `port` may be 0 for any."""
    if settings is not None:
        yield settings
        return
    from amqtt.broker import Broker  # a ship with Mosquitto need not hold it in memory

    for name in ("amqtt", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    address = f"127.0.0.1:{_port(port)}"
    broker = Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": address}},
            "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
        }
    )
    await broker.start()
    try:
        yield MqttConfig(url=f"mqtt://{address}")
    finally:
        with suppress(TimeoutError):
            async with asyncio.timeout(_SHUTDOWN_S):
                await broker.shutdown()
