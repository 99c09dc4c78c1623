"""Signal K's access request: we ask once, somebody approves it in the server's pages, and we keep the token."""

import asyncio
import re
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any
from uuid import uuid4
from weakref import WeakValueDictionary

import aiohttp

from drivers.formats.signalk import read_message
from drivers.signalk.credentials import TOKEN, Credentials, load, save
from drivers.telegram import TelegramError

DESCRIPTION = "Sea-state monitor (seastate)"

_REQUESTS = "/signalk/v1/access/requests"
_ANSWER = re.compile(r"/signalk/[\w/-]{1,200}", re.ASCII)  # on this server, whatever the reply says
_MOST_REPLY_BYTES = 16_384
_WAITING = f'waiting for access: approve "{DESCRIPTION}" on the Signal K server, under Security, Access Requests'

# A sensor and an output on one server share a token, and must not both ask for it.
_turns: WeakValueDictionary[Path, asyncio.Lock] = WeakValueDictionary()


class AccessError(OSError):
    """The server does not let us in, or not yet. The message says what to do."""


class AwaitingApprovalError(AccessError):
    """We have asked, and nobody has answered yet."""


async def _reply(session: aiohttp.ClientSession, path: str, body: object = None) -> tuple[int, dict[str, Any]]:
    async with session.request("POST" if body else "GET", path, json=body, allow_redirects=False) as response:
        data = b""
        while len(data) < _MOST_REPLY_BYTES and (more := await response.content.read(_MOST_REPLY_BYTES)):
            data += more
    with suppress(TelegramError):
        return response.status, read_message(data)
    return response.status, {}


async def _ask(session: aiohttp.ClientSession, path: Path, kept: Credentials) -> tuple[int, dict[str, Any]]:
    await asyncio.to_thread(save, path, kept)  # a request whose answer cannot be kept is better not made
    request = {"clientId": kept.client_id, "description": DESCRIPTION, "permissions": "readwrite"}
    return await _reply(session, _REQUESTS, request)


async def new_token(session: aiohttp.ClientSession, path: Path | None, refused: str | None) -> str | None:
    """Take the request one step on. None means that the server takes no requests, so its security is off.

    `refused` is the token that we had, if any. Until there is a better one this raises `AccessError`.
    """
    if path is None:
        raise AccessError("the Signal K server needs a token; set token_file")
    async with _turns.setdefault(path, asyncio.Lock()):
        kept = await asyncio.to_thread(load, path)
        if kept.token not in (None, refused):
            return kept.token
        if kept.by_hand:
            raise AccessError(f"the Signal K server refuses the token in {path}; renew it, or delete the file")
        if kept.request:
            status, reply = await _reply(session, kept.request)
            if reply.get("state") == "PENDING" or status == HTTPStatus.TOO_MANY_REQUESTS:
                raise AwaitingApprovalError(_WAITING)
            answer = reply["accessRequest"] if isinstance(reply.get("accessRequest"), dict) else {}
            kept.request, kept.denied = None, answer.get("permission") == "DENIED"
            if isinstance(token := answer.get("token"), str) and re.fullmatch(TOKEN, token):
                kept.token = token
            await asyncio.to_thread(save, path, kept)
            if kept.token not in (None, refused):
                return kept.token
        if kept.denied:
            raise AccessError(f"access was denied on the Signal K server; to ask again, delete {path}")

        status, reply = await _ask(session, path, kept)
        if status == HTTPStatus.BAD_REQUEST:  # it has a request in this name, whose receipt never reached us
            kept.client_id = str(uuid4())
            status, reply = await _ask(session, path, kept)
        if status in (HTTPStatus.NOT_FOUND, HTTPStatus.NOT_IMPLEMENTED):
            return None
        if status != HTTPStatus.ACCEPTED or not _ANSWER.fullmatch(str(reply.get("href"))):
            raise AccessError(
                f"the Signal K server takes no access request from us (HTTP {status}); "
                f"allow new devices in its security settings, or put a token in {path}"
            )
        kept.request = reply["href"]
        await asyncio.to_thread(save, path, kept)
        raise AwaitingApprovalError(_WAITING)
