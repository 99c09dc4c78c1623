"""What both servers share: who may ask, what a page may load, the static files, metrics, and listening."""

import asyncio
import base64
import binascii
import hmac
import os
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest

from drivers.address import is_loopback
from onboard.config.services import HttpConfig
from onboard.errors import InputError

STATIC = Path(__file__).parent / "static"

_SHUTDOWN_S = 1.0
_LARGEST_REQUEST_BYTES = 4096
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def page(name: str) -> Handler:
    async def serve(request: web.Request) -> web.FileResponse:
        return web.FileResponse(STATIC / name)

    return serve


def scraping(registry: CollectorRegistry) -> Handler:
    """The metrics are written on a thread: for a large fleet that takes longer than a page may wait."""

    async def scrape(request: web.Request) -> web.Response:
        text = await asyncio.to_thread(generate_latest, registry)
        return web.Response(body=text, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})

    return scrape


def base_app(registry: CollectorRegistry, is_alive: Callable[[], bool]) -> web.Application:
    """With /static, /metrics and /healthz."""

    async def healthz(request: web.Request) -> web.Response:
        return web.json_response({"alive": (alive := is_alive())}, status=200 if alive else 503)

    async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    app = web.Application(client_max_size=_LARGEST_REQUEST_BYTES)
    app.on_response_prepare.append(add_headers)
    app.router.add_static("/static", STATIC)
    app.router.add_get("/metrics", scraping(registry))
    app.router.add_get("/healthz", healthz)
    return app


def _offered(request: web.Request) -> bytes:
    """The password of basic authentication, under any user name, or a bearer token."""
    scheme, _, value = request.headers.get("Authorization", "").partition(" ")
    try:
        return base64.b64decode(value).partition(b":")[2] if scheme.lower() == "basic" else value.encode()
    except (binascii.Error, ValueError):
        return b""


def _authority(url: str) -> tuple[str, int | None] | None:
    """A host and its port, which is None if it is a usual one. None if there is no host, as in the origin "null"."""
    try:
        parts = urlsplit(url)
        return (parts.hostname, None if parts.port in (80, 443) else parts.port) if parts.hostname else None
    except ValueError:
        return None


def _is_from_elsewhere(request: web.Request) -> bool:
    """A browser leaves out Sec-Fetch-Site on plain HTTP, but names the page. Other programs send none of these."""
    if (site := request.headers.get("Sec-Fetch-Site")) is not None:
        return site != "same-origin"
    if (page_url := request.headers.get("Origin", request.headers.get("Referer"))) is None:
        return False
    # A proxy may have changed Host. A page cannot add a header without a preflight, which is never granted.
    ours = request.host, request.headers.get("X-Forwarded-Host", "").partition(",")[0].strip()
    return (origin := _authority(page_url)) is None or origin not in [_authority(f"//{host}") for host in ours]


def required_password(settings: HttpConfig) -> str | None:
    """It raises `InputError` if that cannot be read, or if other computers would be let in unasked."""
    password = settings.password()
    if password is None and not settings.allow_anonymous and not is_loopback(settings.host_and_port[0]):
        raise InputError(
            f"listen = {settings.listen!r} can be reached from other computers: add password_file or password_env "
            "to [http], or else allow_anonymous = true"
        )
    return password


def _guard(settings: HttpConfig) -> Middleware:
    password = required_password(settings)

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if password is not None:
            if request.path != "/healthz" and not hmac.compare_digest(_offered(request), password.encode()):
                raise web.HTTPUnauthorized(headers={"WWW-Authenticate": 'Basic realm="seastate", charset="UTF-8"'})
        elif not settings.allow_anonymous and not is_loopback(request.url.host or ""):
            # A page from elsewhere can point a name of its own at this computer's loopback address.
            raise web.HTTPForbidden(text="Use localhost, or set a password or allow_anonymous under [http].")
        if request.method not in ("GET", "HEAD") and _is_from_elsewhere(request):
            raise web.HTTPForbidden(text="A page from elsewhere may not do this.")
        return await handler(request)

    return guard


@asynccontextmanager
async def serving(app: web.Application, settings: HttpConfig) -> AsyncIterator[str]:
    """Serve the application to those whom the settings admit, and give its URL."""
    host, port = settings.host_and_port
    app.middlewares.append(_guard(settings))
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_SHUTDOWN_S, handler_cancellation=True)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise InputError(f"cannot listen on {settings.listen}: {cause}; choose another address or port") from None
        yield f"http://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}"
    finally:
        await runner.cleanup()
