"""Every route that changes something, asked by a real browser from a page of another origin on plain HTTP."""

import asyncio
import json
import re
import threading
from concurrent.futures import Future
from types import SimpleNamespace

import pytest
from aiohttp import web
from playwright.sync_api import sync_playwright

from onboard.config.services import HttpConfig, MqttConfig
from onboard.service.fleet.subscriber import Fleet
from onboard.service.metrics import registry_of
from onboard.web.bridge import Bridge
from onboard.web.latest import LatestMessages
from onboard.web.server import base_app, serving
from tests.support.browser import FLAGS
from tests.support.network import PATIENCE_S
from tests.support.outside import program
from tests.web.test_access import status

OPEN = HttpConfig(listen="127.0.0.1:0", allow_anonymous=True)
# A name other than localhost is not a secure context, so the browser sends no Sec-Fetch-Site.
NAMES = "--host-resolver-rules=MAP *.test 127.0.0.1"
ASK = """async (urls) => {
  for (const url of urls) await fetch(url, {method: "POST", mode: "no-cors", body: "{}"});
  for (const url of urls) await fetch(url, {method: "POST", mode: "no-cors", referrerPolicy: "no-referrer"});
}"""


@pytest.fixture
def servers(tmp_path):
    """Ours, with the status of each answer to a POST, and another that has only an empty page."""
    ready, answers = Future(), []

    async def note(request, response):
        if request.method == "POST":
            answers.append((response.status, request.headers.get("Sec-Fetch-Site")))

    async def empty(request):
        return web.Response(text="<title>elsewhere</title>", content_type="text/html")

    async def serve():
        ours, other, stop = base_app(registry_of(tuple), lambda: True), web.Application(), asyncio.Event()
        Bridge(LatestMessages(), None, None).add_routes(ours)
        Fleet(MqttConfig(url="mqtt://127.0.0.1:1"), tmp_path).add_routes(ours)  # it is not run, so it never connects
        ours.on_response_prepare.append(note)
        other.router.add_get("/", empty)
        changing = [route.resource.canonical for route in ours.router.routes() if route.method not in ("GET", "HEAD")]
        async with serving(ours, OPEN) as url, serving(other, OPEN) as other_url:
            loop, routes = asyncio.get_running_loop(), [re.sub("{.*}", "x", route) for route in changing]
            ready.set_result(
                SimpleNamespace(
                    url=url,
                    other=other_url,
                    routes=routes,
                    answers=answers,
                    stop=lambda: loop.call_soon_threadsafe(stop.set),
                )
            )
            await stop.wait()

    (thread := threading.Thread(target=asyncio.run, args=[serve()])).start()
    yield (found := ready.result(PATIENCE_S))
    found.stop()
    thread.join()


def test_only_our_own_page_may_change_anything(servers):
    ours = servers.url.replace("127.0.0.1", "ship.test")
    assert len(servers.routes) >= 3
    pages = [servers.other.replace("127.0.0.1", name) for name in ("other.test", "ship.test")] + [ours + "/healthz"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program("chromium"), args=[*FLAGS, NAMES, "--no-proxy-server"]
        )
        page, found = browser.new_page(), []
        for url in pages:
            page.goto(url)
            page.evaluate(ASK, [ours + route for route in servers.routes])
            found.append(servers.answers.copy())
            servers.answers.clear()
        browser.close()
    assert found[0] == found[1] == [(403, None)] * 2 * len(servers.routes)
    assert 403 not in [answer for answer, _ in found[2][: len(servers.routes)]]


@pytest.mark.parametrize(
    ("headers", "admitted"),
    [
        ({"Origin": "null"}, False),
        ({"Origin": "http://[broken"}, False),
        ({"Origin": "http://ship.test.other.test"}, False),
        ({"Referer": "http://other.test/page"}, False),
        ({"Referer": "http://ship.test/page"}, True),
        ({"Origin": "http://SHIP.test:80"}, True),
        ({"Origin": "http://proxy.test:81", "X-Forwarded-Host": "proxy.test:81"}, True),
    ],
)
def test_the_origin_as_old_browsers_and_proxies_give_it(headers, admitted):
    answer = status(
        {"allow_anonymous": True}, "/api/alerts/x/acknowledge", "POST", headers={"Host": "ship.test"} | headers
    )
    assert answer == (404 if admitted else 403)


def test_a_deep_or_huge_body_is_refused():
    assert status({}, "/api/loading", "POST", data='{"a":' + "[" * 2000 + "]" * 2000 + "}") == 400
    assert status({}, "/api/loading", "POST", data=json.dumps({"a": "x" * 5000})) == 413
