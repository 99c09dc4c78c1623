"""The part of `seastate check` that tries the brokers, the pages' port and the disk."""

import asyncio
import errno
import os
import shutil
import socket
from collections.abc import Iterator
from pathlib import Path

from onboard.cli.common import Section
from onboard.config import Config
from onboard.config.services import HttpConfig, MqttConfig, UplinkConfig
from onboard.errors import InputError
from onboard.service.folder_lock import is_held
from onboard.service.mqtt import Link, Pace
from onboard.service.parts import Part
from onboard.service.ship.outputs.uplink import pace_of
from onboard.web.server import required_password

_LEAST_FREE_MB = 50
_BROKER_CURES = {
    "refuses messages": "let this user write under her id in the broker's ACL; ashore, username must be her id",
    "authorized": "check username and the password",
    "password": "check username and the password",
    "certificate": "check ca_file, the host in url, and this computer's clock",
}


async def _broker_faults(table: str, settings: MqttConfig | None, vessel_id: str) -> list[str]:
    if settings is None:
        return []
    pace = pace_of(settings) if isinstance(settings, UplinkConfig) else Pace()
    try:
        why = await Link(settings, Part(table), pace=pace, hears_refusals=True).why_not(f"seastate/{vessel_id}/check")
    except InputError as error:
        return [f"[{table}] {error}"]
    if why is None:
        return []
    cures = (cure for sign, cure in _BROKER_CURES.items() if sign in why.lower())
    return [f"[{table}] {settings.url}: {why}; {next(cures, 'start the broker, or correct its url')}"]


def _http_faults(settings: HttpConfig, daemon_runs: bool) -> Iterator[str]:
    try:
        required_password(settings)
        family, kind, _, _, where = socket.getaddrinfo(*settings.host_and_port, type=socket.SOCK_STREAM)[0]
        with socket.socket(family, kind) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(where)
    except InputError as error:
        yield f"[http] {error}"
    except (OSError, UnicodeError) as error:
        if not (daemon_runs and getattr(error, "errno", None) == errno.EADDRINUSE):
            yield f"[http] cannot listen on {settings.listen}: {error}; choose another address or port"


def _storage_faults(folder: Path) -> Iterator[str]:
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not (os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()):
        yield f"[storage] this user cannot write in {nearest}; check as the daemon's user, or set another directory"
    elif (free_mb := shutil.disk_usage(nearest).free / 1e6) < _LEAST_FREE_MB:
        yield f"[storage] only {free_mb:.0f} MB is free in {nearest}; make room, or set another directory"


def service_section(settings: Config) -> Section:
    """Each broker is sent one empty message, which it does not retain."""

    async def brokers() -> tuple[list[str], list[str]]:
        vessel = settings.vessel_id
        return await asyncio.gather(
            _broker_faults("mqtt", settings.mqtt, vessel), _broker_faults("uplink", settings.uplink, vessel)
        )

    folder, (on_board, ashore) = settings.storage.directory, asyncio.run(brokers())
    facts = {
        "broker": settings.mqtt.url if settings.mqtt else "the embedded one",
        "uplink": settings.uplink.url if settings.uplink else "none",
        "pages": settings.http.listen,
        "storage": str(folder),
    }
    own = [*_http_faults(settings.http, is_held(folder, "daemon")), *_storage_faults(folder)]
    return Section("Services", facts, [*on_board, *ashore, *own])
