"""What the running programs publish and serve, as lines like those of `surface`."""

import json
import re
from urllib.request import Request

from tests.promises.surface import key_paths
from tests.support.network import fetch, until

TOPICS = ("state", "spectrum", "guidance", "alerts", "health", "motion")
SHIP_ROUTES = ("/", "/healthz", "/metrics", *(f"/api/{topic}" for topic in TOPICS))
SHORE_ROUTES = ("/", "/healthz", "/metrics", "/fleet", "/fleet/", "/fleet/metrics", "/fleet/api/ships")
SHORE_ROUTES += ("/fleet/api/tracks", "/fleet/api/health", "/fleet/api/history?ship=aurora&hours=2")
SHORE_ROUTES += ("/fleet/api/history.csv?ship=aurora",)
# What these hold depends on the moment. `surface` has the fields of the first four.
_VARYING = re.compile(r"\.(alerts|ways_out|past_alerts|systems)\[\]\.|\.rejected\.|\.alerts\.")


def _contents(name, text):
    if text.startswith("{"):
        return {f"{name} has {path}" for path in key_paths(json.loads(text)) if not _VARYING.search(path)}
    if name.split("?")[0].endswith(".csv"):
        return {f"{name} has {column}" for column in text.lstrip("\ufeff").splitlines()[0].split(",")}
    return {f"{name} has {metric}" for metric in re.findall(r"^# TYPE (seastate_\w+ \w+)", text, re.M)}


def _routes(program, url, routes):
    lines = set()
    for route in routes:
        status, text = fetch(url + route)
        lines |= {f"{program} {route} answers {status}", *_contents(f"{program} {route}", text)}
    return lines


def on_board(daemon, subscriber):
    """Of a daemon whose sensors show a sea."""
    subscriber.wait_for("guidance", lambda guidance: guidance["polar"])
    subscriber.wait_for("motion", lambda motion: motion["heave_m"])
    lines = {f"topic status says {until(lambda: subscriber.payloads('status'))[0]}"}
    for topic in TOPICS:
        subscriber.wait_for(topic)
        lines |= _contents(f"topic {topic}", subscriber.payloads(topic)[-1])
    url = f"http://127.0.0.1:{daemon.port}"
    refused = fetch(Request(f"{url}/api/alerts/none/acknowledge", method="POST"))
    return lines | _routes("run", url, SHIP_ROUTES) | {f"run POST /api/alerts/none/acknowledge answers {refused}"}


def ashore(office):
    """Of a fleet service that has heard the ship "aurora"."""
    return _routes("fleet", office.url, SHORE_ROUTES)
