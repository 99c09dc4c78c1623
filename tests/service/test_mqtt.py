"""The private parts of aiomqtt that the link relies on, against a real Mosquitto."""

import asyncio

import aiomqtt
import pytest

from onboard.config.services import MqttConfig
from onboard.service.mqtt import Link
from onboard.service.parts import Part
from tests.support.network import PATIENCE_S, Mosquitto


def on_link(broker, work, **options):
    link = Link(MqttConfig(url=broker.url), Part("broker"), **options)
    asyncio.run(asyncio.wait_for(link.keep(work), PATIENCE_S))


def test_a_refused_message_is_an_error(tmp_path):
    async def work(connection):
        await connection.publish("open", "1")
        with pytest.raises(aiomqtt.MqttError, match="Not authorized"):
            await connection.publish("closed", "1")

    (tmp_path / "acl").write_text("topic write open\n")
    with Mosquitto(tmp_path, settings=f"allow_anonymous true\nacl_file {tmp_path}/acl") as broker:
        on_link(broker, work, hears_refusals=True)


def test_a_message_comes_again_until_its_delivery_has_ended_well(broker):
    heard = []

    async def fail(connection):
        await connection.subscribe("news")
        await connection.publish("news", "first")
        with pytest.raises(OSError, match="full"):  # noqa: PT012
            async with connection.delivery(1) as messages:
                heard.extend(messages)
                raise OSError("the disk is full")

    async def succeed(connection):
        await connection.publish("news", "next")
        async with connection.delivery(1) as messages:
            heard.extend(messages)
        await connection.publish("other", "its answer shows that the acknowledgement has gone")

    for work in (fail, succeed, succeed):
        on_link(broker, work, session="office")
    assert [payload for _, payload in heard] == [b"first", b"first", b"next"]
