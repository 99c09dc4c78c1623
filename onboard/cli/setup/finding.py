"""Finds out what a port or an address sends: its baud rate and its format. It only tries what it is given."""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import ValidationError
from serial.tools.list_ports import comports

from drivers.address import FileAddress, SerialAddress
from drivers.probe import Probe
from drivers.settings import SensorSettings
from onboard.cli.sensor_check import hear
from onboard.config.diagnostics import first_fault

BAUD_RATES = (4800, 38400, 9600, 19200, 115200, 57600, 230400, 460800, 921600)  # the commonest first

_EACH_RATE_S = 1.5  # long enough for a whole burst of a sensor at 1 Hz
_STEADY_NAMES = Path("/dev/serial/by-id")
_CONSOLES = Path("/sys/class/tty/console/active")
_UNNAMED = "sensor"

Table = dict[str, Any]  # of the configuration


@dataclass
class Find:
    table: Table  # its [[sensors]] table, with a name only once it has been given one
    heard: Probe
    every_rate_tried: bool = False

    @property
    def settings(self) -> SensorSettings:
        return settings_of(self.table)

    @property
    def is_understood(self) -> bool:
        return self.heard.tally.accepted > 0 and (
            bool(self.heard.readings) or self.settings.format in self.heard.formats
        )


def settings_of(table: Table) -> SensorSettings:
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


def table_of(place: str) -> Table:
    """From [NAME=]URL, where a device's path may stand for its URL. It raises `ValueError`."""
    table: Table = {}
    if named := re.fullmatch(r"([\w.-]+)=(.+)", place):
        table["name"], place = named.groups()
    table["url"] = f"serial://{quote(place, safe='/:?=&+')}" if place.startswith("/") else place
    if isinstance(address := settings_of(table).address, FileAddress):  # it will be read from another folder
        table["url"] = f"file:{quote(str(address.path.expanduser().absolute()))}?speed={address.speed:g}"
    return table


async def _identify(table: Table, seconds: float) -> Find:
    found = Find(table, await hear(settings_of(table), seconds))
    if "format" not in table and found.heard.formats and found.heard.formats[0] != found.settings.format:
        table = table | {"format": found.heard.formats[0]}
        found = Find(table, await hear(settings_of(table), seconds))
    return found


async def _find(table: Table, seconds: float) -> Find:
    url = table["url"]
    if not isinstance(settings_of(table).address, SerialAddress) or "baud=" in url:
        return await _identify(table, seconds)
    tries: list[Find] = []
    # A slow sensor may have said nothing in the short time at its rate, so one that was heard at all gets a long one.
    for each_s in sorted({min(_EACH_RATE_S, seconds), seconds}):
        for baud in BAUD_RATES:
            found = await _identify(table | {"url": f"{url}{'&' if '?' in url else '?'}baud={baud}"}, each_s)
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


def find_all(tables: Sequence[Table], seconds: float) -> list[Find]:
    async def together() -> list[Find]:
        return await asyncio.gather(*(_find(table, seconds) for table in tables))

    return asyncio.run(together())
