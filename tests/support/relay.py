"""A link that can be made to fail."""

import socket
import threading
import time


class Relay:
    """A TCP link that can go half dead: it stays connected, and carries nothing. It counts what it carries.

    `delay_s` is added each way. After `strand`, the target goes on believing in the connections that it has.
    """

    def __init__(self, target_port, delay_s=0):
        self.dead, self.carried, self._delay_s = False, 0, delay_s
        self._target, self._server = target_port, socket.create_server(("127.0.0.1", 0))
        self.port, self._sockets = self._server.getsockname()[1], [self._server]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        try:
            while True:
                ends = self._server.accept()[0], socket.create_connection(("127.0.0.1", self._target))
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._carry, args=pair, daemon=True).start()
        except OSError:
            return

    def _carry(self, source, target):
        try:
            while data := source.recv(65536):
                time.sleep(self._delay_s)
                if not self.dead:
                    self.carried += len(data)
                    target.sendall(data)
        except OSError:
            return

    def strand(self):
        """Break the near end of each connection, and give the far ends."""
        for near in self._sockets[1::2]:
            near.shutdown(socket.SHUT_RDWR)
        return self._sockets[2::2]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for end in self._sockets:
            end.close()
