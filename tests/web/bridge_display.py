"""A bridge display that hears a broker, and the messages that a test gives it."""

import subprocess
from datetime import UTC, datetime, timedelta

from onboard.messages.report import Report
from tests.support.command import COMMAND
from tests.support.network import Process, free_port, is_listening, until
from tests.support.outside import program

MARKUP = "<img src=x onerror=alert(1)>"
# What overflows its box or the screen, or would have to be scrolled to.
CUT_OFF = """() => [...document.querySelectorAll("html, .panel, .title, ul, #reasons, #navigation")]
    .filter((box) => box.scrollWidth > box.clientWidth + 1
        || (box.scrollHeight > box.clientHeight + 2 && !(box.tagName === "HTML" && innerWidth < innerHeight)))
    .map((box) => box.id || box.tagName)"""


class Display(Process):
    """`seastate bridge`."""

    def __init__(self, folder, broker, port=None):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        (config := folder / "bridge.toml").write_text(f"mqtt.url = '{broker.url}'\nhttp.listen = '{self.url[7:]}'")
        super().__init__(*COMMAND, "bridge", "--config", config)
        until(lambda: is_listening(self.port))


def publish(broker, topic, payload):
    command = [program("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(broker.port), "-r", "-q", "1", "-s"]
    subprocess.run([*command, "-t", f"seastate/aurora/{topic}"], input=payload, text=True, check=True)


def report(hs_m, age_s=0, **more):
    sea = {"hs_m": hs_m, "tp_s": 10, "direction_deg": 90, "relative_direction_deg": 60, "quality": "good"}
    sea |= {"systems": [{"kind": "swell", "hs_m": hs_m, "tp_s": 10, "direction_deg": 90}]}
    sea |= {"navigation": {"heading_deg": 30}}
    time = datetime.now(UTC) - timedelta(seconds=age_s)
    return Report(vessel="aurora", time=time, window_s=1200, **sea | more).model_dump_json()


def post(broker, topic, kind, **fields):
    publish(broker, topic, kind(vessel="aurora", **{"time": datetime.now(UTC)} | fields).model_dump_json())
