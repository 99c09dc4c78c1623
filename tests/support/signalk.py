"""The real Signal K server, on loopback only, with no mDNS and no search for updates.

`.ci/run` shows how to install it. It is found as `signalk-server` on the PATH.
"""

import json
import os
import socket
import sys
import urllib.request

from websockets.sync.client import connect

from tests.support.network import PATIENCE_S, Process, fetch
from tests.support.outside import program

_OFF = (
    "tcp",
    "nmea-tcp",
    "mfd_webapp",
    "appstore",
    "plugins",
    "wasm",
    "playground",
    "providers",
    "webapps",
    "logfiles",
)
# It has no setting for its host, but takes a listening socket as descriptor 3.
_HAND_OVER = "import os, sys; os.dup2(int(sys.argv[1]), 3); os.execv(sys.argv[2], sys.argv[2:])"
# With the bcrypt hash of "admin". One given in ADMINUSER is forgotten at the first approval of a device.
_ADMIN = {
    "username": "admin",
    "type": "admin",
    "password": "$2a$04$PcLre13AtP5WCpjM2pbfZOSvxvGGmTB8o6YqtOvB4TcL04Gm5Do.a",
}


class SignalK(Process):
    """`listener` outlives it, so that another can be started on the same port."""

    def __init__(self, folder, listener: socket.socket, *, secure=True, anybody_reads=False):
        command = [program("signalk-server"), "-c", folder]
        self.url = f"ws://127.0.0.1:{listener.getsockname()[1]}"
        self._http, self._token = self.url.replace("ws", "http"), None
        self._secure = secure
        if not folder.exists():
            folder.mkdir()
            settings = {"mdns": False, "interfaces": dict.fromkeys(_OFF, False), "pipedProviders": []}
            settings |= {"security": {"strategy": "./tokensecurity"}} if secure else {}
            security = {"secretKey": "a" * 64, "users": [_ADMIN], "devices": [], "allowDeviceAccessRequests": True}
            (folder / "settings.json").write_text(json.dumps(settings))
            (folder / "security.json").write_text(json.dumps(security | {"allow_readonly": anybody_reads}))
        environment = {"PATH": os.environ["PATH"], "HOME": str(folder), "LISTEN_FDS": "1"}
        environment |= {"SIGNALK_DISABLE_SERVER_UPDATES": "1"}
        descriptor = listener.fileno()
        super().__init__(sys.executable, "-c", _HAND_OVER, descriptor, *command, env=environment, pass_fds=[descriptor])

    def _headers(self):
        if self._secure and self._token is None:
            self._token = ""
            self._token = self.ask("POST", "/signalk/v1/auth/login", {"username": "admin", "password": "admin"})[
                "token"
            ]
        return {"Authorization": f"Bearer {self._token}"} if self._token else {}

    def ask(self, method, route, body=None):
        """As its administrator. None unless the answer is JSON."""
        headers = self._headers() | {"Content-Type": "application/json"}
        data = None if body is None else json.dumps(body).encode()
        status, text = fetch(urllib.request.Request(self._http + route, data, headers, method=method))
        return json.loads(text) if status == 200 and text.startswith(("{", "[")) else None

    def requests(self):
        return self.ask("GET", "/skServer/security/access/requests")

    def answer(self, request, verdict, permissions="readwrite"):
        route = f"/skServer/security/access/requests/{request['accessIdentifier']}/{verdict}"
        self.ask("PUT", route, {"permissions": permissions, "expiration": "NEVER"})

    def leaf(self, path):
        """What it holds under a path of our own ship."""
        return self.ask("GET", "/signalk/v1/api/vessels/self/" + path.replace(".", "/")) or {}

    def stream(self):
        url = self.url + "/signalk/v1/stream?subscribe=none"
        return connect(url, additional_headers=self._headers(), proxy=None, open_timeout=PATIENCE_S)
