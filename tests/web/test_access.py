import asyncio

import aiohttp
import pytest

from onboard import InputError
from onboard.config.services import HttpConfig
from onboard.service.metrics import registry_of
from onboard.web.bridge import Bridge
from onboard.web.latest import LatestMessages
from onboard.web.server import base_app, serving


def status(settings, route="/", method="GET", **options):
    async def ask():
        app = base_app(registry_of(tuple), lambda: True)
        Bridge(LatestMessages(), None, None).add_routes(app)
        async with (
            serving(app, HttpConfig(**{"listen": "127.0.0.1:0"} | settings)) as url,
            aiohttp.ClientSession() as client,
        ):
            return (await client.request(method, url + route, **options)).status

    return asyncio.run(ask())


def test_off_loopback_it_will_not_start_without_a_password():
    with pytest.raises(InputError, match="allow_anonymous"):
        status({"listen": "0.0.0.0:0"})


@pytest.mark.parametrize("route", ["/", "/metrics", "/static/bridge/main.js"])
def test_a_password_guards_all_but_healthz(tmp_path, route):
    (tmp_path / "secret").write_text("sesame\r\n")
    settings = {"password_file": tmp_path / "secret"}
    answers = {"": 401, "Basic !": 401, "Bearer sesam": 401, "Bearer sesame": 200, "Basic bWF0ZTpzZXNhbWU=": 200}
    assert {value: status(settings, route, headers={"Authorization": value}) for value in answers} == answers
    assert status(settings, "/healthz") == 200


def test_another_site_gets_nothing_through_a_browser():
    assert status({}, headers={"Host": "elsewhere.example"}) == 403
    assert status({"allow_anonymous": True}, headers={"Host": "elsewhere.example"}) == 200
    assert status({}, "/api/alerts/x/acknowledge", "POST", headers={"Sec-Fetch-Site": "cross-site"}) == 403
    assert status({}, "/api/loading", "POST", headers={"Origin": "http://elsewhere.example"}) == 403
    assert status({}, "/api/alerts/x/acknowledge", "POST") == 404
