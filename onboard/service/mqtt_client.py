"""aiomqtt's client, with what it lacks. Its private parts are used only here, and tests/service covers them."""

import threading
from contextlib import suppress
from typing import Any

import aiomqtt


class Client(aiomqtt.Client):
    # aiomqtt takes any answer to a message for success. In MQTT 5 it may be a refusal, as by an ACL.
    refusal: str | None = None

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._client.connect_timeout = self.timeout  # or paho allows TCP and TLS 5 s, however slow the link
        self._attempt_over = threading.Event()

    def hold_acknowledgements(self) -> None:
        self._client.manual_ack_set(True)

    def acknowledge(self, message: aiomqtt.Message) -> None:
        self._client.ack(message.mid, message.qos)

    def abandon(self) -> None:
        """aiomqtt leaves the socket open after a timeout. A late answer would then make it a client with a will."""
        self._attempt_over.set()
        with suppress(OSError):
            self._client._sock_close()

    def _client_connect(self) -> None:
        """paho cannot be interrupted while it connects, so it gets a thread that does not hold up an exit."""
        connect, errors = super()._client_connect, []

        def attempt() -> None:
            try:
                connect()
            except Exception as error:
                errors.append(error)
            self._attempt_over.set()

        threading.Thread(target=attempt, name="mqtt connect", daemon=True).start()
        self._attempt_over.wait()
        if errors:
            raise errors[0]

    def _on_publish(self, client: Any, userdata: Any, mid: int, reason_code: Any, properties: Any) -> None:
        if reason_code.is_failure:
            self.refusal = str(reason_code)
        super()._on_publish(client, userdata, mid, reason_code, properties)

    def _on_disconnect(self, *arguments: Any, **options: Any) -> None:
        super()._on_disconnect(*arguments, **options)
        if self._disconnected.done() and not self._disconnected.cancelled():
            self._disconnected.exception()  # or asyncio logs that nobody asked, when both ends stop at once
