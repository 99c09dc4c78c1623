"""Finds out what a port or an address sends: its baud rate and its format. It only tries what it is given."""

import asyncio
import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import ValidationError
from serial.tools.list_ports import comports

from drivers.address import WEBSOCKETS, FileAddress, NetworkAddress, SerialAddress
from drivers.probe import Probe
from drivers.reading import Channel
from drivers.settings import SensorSettings
from drivers.signalk.access import AwaitingApprovalError
from onboard.cli.sensor_check import hear
from onboard.config.diagnostics import first_fault
from onboard.config.services import StorageConfig

BAUD_RATES = (4800, 38400, 9600, 19200, 115200, 57600, 230400, 460800, 921600)  # the commonest first

_EACH_RATE_S = 1.5  # long enough for a whole burst of a sensor at 1 Hz
_NGT1_RATES = (115200, 230400)
_ASK_AGAIN_S = 2.0  # for the answer to an access request
_STEADY_NAMES = Path("/dev/serial/by-id")
_CONSOLES = Path("/sys/class/tty/console/active")
_UNNAMED = "sensor"

ConfigTable = dict[str, Any]  # of the configuration


@dataclass(frozen=True)
class Search:
    listen_s: float
    approval_s: float  # how long to wait for access to a Signal K server
    storage: StorageConfig  # where its token is kept
    scanned: frozenset[str] = frozenset()  # the URLs of ports that the user has not named; nothing is sent to them


@dataclass
class Find:
    table: ConfigTable  # its [[sensors]] table, with a name only once it has been given one
    heard: Probe
    every_rate_tried: bool = False

    @property
    def settings(self) -> SensorSettings:
        return settings_of(self.table)

    @property
    def channels(self) -> set[Channel]:
        """With any heave that was held back until its sign was given."""
        held = "heave_positive" in self.table and "heave_positive" in (self.heard.tally.advice or "")
        return self.heard.channels | ({Channel.HEAVE} if held else set())

    @property
    def is_understood(self) -> bool:
        return self.heard.tally.accepted > 0 and (self.heard.has_content or self.settings.format in self.heard.formats)


def settings_of(table: ConfigTable) -> SensorSettings:
    """It raises `ValueError`, with one message."""
    try:
        return SensorSettings.model_validate({"name": _UNNAMED} | table)
    except ValidationError as error:
        raise ValueError(first_fault(error)) from None


def serial_ports() -> dict[str, str]:
    """What each is, by the name that survives a restart. The system's console is left alone."""
    steady = {str(path.resolve()): str(path) for path in sorted(_STEADY_NAMES.glob("*"))}
    consoles: list[str] = []
    with suppress(OSError):
        consoles = _CONSOLES.read_text().split()
    return {
        steady.get(port.device, port.device): port.description
        for port in sorted(comports())
        if port.name not in consoles
    }


def table_of(place: str) -> ConfigTable:
    """From [NAME=]URL, where a device's path may stand for its URL. It raises `ValueError`."""
    table: ConfigTable = {}
    if named := re.fullmatch(r"([\w.-]+)=(.+)", place):
        table["name"], place = named.groups()
    table["url"] = f"serial://{quote(place, safe='/:?=&+')}" if place.startswith("/") else place
    if isinstance(address := settings_of(table).address, FileAddress):  # it will be read from another folder
        table["url"] = f"file:{quote(str(address.path.expanduser().absolute()))}?speed={address.speed:g}"
    return table


async def _identify(table: ConfigTable, seconds: float) -> Find:
    found = Find(table, await hear(settings_of(table), seconds))
    # A multiplexer may send both NMEAs, and the one format reads both.
    formats = sorted(found.heard.formats, key=lambda name: name != "nmea2000")
    if "format" not in table and formats and formats[0] != found.settings.format:
        table = table | {"format": formats[0]}
        found = Find(table, await hear(settings_of(table), seconds))
    return found


async def _join_server(table: ConfigTable, address: NetworkAddress, search: Search) -> Find:
    table = table | {"token_file": search.storage.token_file(address)}
    deadline, told = time.monotonic() + search.approval_s, False
    while True:
        heard = await hear(settings_of(table), search.listen_s)
        if not isinstance(heard.link_error, AwaitingApprovalError) or time.monotonic() >= deadline:
            return Find(table, heard)
        if not told:
            print(f"{table['url']}: {heard.link_error}. Waiting up to {search.approval_s:g} s.\n", flush=True)
        told = True
        await asyncio.sleep(_ASK_AGAIN_S)


def _at_rate(table: ConfigTable, baud: int) -> ConfigTable:
    url = table["url"]
    return table if "baud=" in url else table | {"url": f"{url}{'&' if '?' in url else '?'}baud={baud}"}


async def _find(table: ConfigTable, search: Search) -> Find:
    address, seconds = settings_of(table).address, search.listen_s
    if isinstance(address, NetworkAddress) and address.scheme in WEBSOCKETS:
        return await _join_server(table, address, search)
    if not isinstance(address, SerialAddress):
        return await _identify(table, seconds)
    found = await (_identify if "baud=" in table["url"] else _try_rates)(table, seconds)
    if not (found.heard.sample or found.heard.link_error or "format" in table or table["url"] in search.scanned):
        for baud in _NGT1_RATES:  # an NGT-1 may be silent until it is told to start
            if (told := await _identify(_at_rate(table, baud) | {"format": "ngt1"}, seconds)).is_understood:
                return told
    return found


async def _try_rates(table: ConfigTable, seconds: float) -> Find:
    tries: list[Find] = []
    # A slow sensor may have said nothing in the short time at its rate, so one that was heard at all gets a long one.
    for each_s in sorted({min(_EACH_RATE_S, seconds), seconds}):
        for baud in BAUD_RATES:
            found = await _identify(_at_rate(table, baud), each_s)
            if found.is_understood:
                return found if each_s == seconds else await _identify(found.table, seconds)
            if found.heard.link_error and not tries:
                return found
            tries.append(found)
        if not any(found.heard.sample for found in tries):
            break
    return replace(max(tries, key=_legibility), every_rate_tried=True)


def _legibility(found: Find) -> float:
    sample = found.heard.sample
    return len(re.findall(rb"[\r\n\x20-\x7e]", sample)) / len(sample) if sample else -1.0


def find_all(tables: Sequence[ConfigTable], search: Search) -> list[Find]:
    async def together() -> list[Find]:
        return await asyncio.gather(*(_find(table, search) for table in tables))

    return asyncio.run(together())
