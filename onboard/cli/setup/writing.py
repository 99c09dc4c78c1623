"""Writes the configuration, with comments. What an earlier file says of other things than the ship is kept."""

import json
import os
import re
import shutil
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from onboard.cli.setup.finding import ConfigTable, Find
from onboard.errors import InputError
from onboard.text.files import read_whole

_HEADER = re.compile(r"""^(?=[ \t]*\[\[?[ \t]*\w[\w."' -]*\]\]?[ \t]*(?:#|\r?$))""", re.MULTILINE)
_REMARKS = {
    "id": "names her topics, and is her user name ashore",
    "length_m": "between perpendiculars",
    "block_coefficient": "displacement over length, breadth and draught",
    "roll_period_s": "her natural period of roll",
    "gm_m": "gives her roll period",
    "rao_file": "used in place of the hull that her dimensions give",
    "motion": "where heave is measured, from amidships at the waterline",
    "imu": "add roll_deg, pitch_deg and yaw_deg if its axes are not forward, starboard and down",
    "heave_positive": "as the sensor sends it",
    "motion_source": "the one device whose motions are used",
    "invert": "these came with the wrong sign",
    "ignore": "these are not used",
    "listen": "other computers need another address here, and a password_file",
    "directory": "for the reports, the raw logs and what she learns",
}
_EMBEDDED = """# Without [mqtt], the daemon runs a broker of its own on loopback.
# [mqtt]
# url = "mqtt://127.0.0.1:1883"
"""


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _table(header: str, table: ConfigTable, remark: str = "") -> str:
    lines = [(header, remark), *((f"{key} = {_value(value)}", _REMARKS.get(key, "")) for key, value in table.items())]
    return "".join(f"{line:<28}  # {said}\n" if said else f"{line}\n" for line, said in lines)


def kept_tables(path: Path) -> list[tuple[str, str]]:
    """The name and text of each table in this file but the vessel's and the sensors'. Nothing if it is not sound."""
    try:
        blocks = _HEADER.split("".join(read_whole(path, 1, "a configuration")))[1:]
        named = [(next(iter(tomllib.loads(block))), block.rstrip() + "\n") for block in blocks]
    except (InputError, tomllib.TOMLDecodeError):
        return []
    return [(name, text) for name, text in named if name not in ("vessel", "sensors")]


def compose(
    vessel: ConfigTable, finds: Sequence[Find], services: dict[str, ConfigTable], kept: Sequence[tuple[str, str]]
) -> str:
    """`services` are tables that flags have given, which take the place of any that were kept."""
    parts = ["# Written by seastate setup. The manual has every key. After a change, run seastate check.\n"]
    parts.append(_table("[vessel]", {key: value for key, value in vessel.items() if key != "positions"}))
    if "positions" in vessel:
        parts.append(_table("[vessel.positions]", vessel["positions"]))
    for found in finds:
        channels = ", ".join(sorted(found.channels))
        first = {key: found.table[key] for key in ("name", "url", "format")}
        rest = {key: value for key, value in found.table.items() if key != "token_file"}  # that is the default
        parts.append(_table("[[sensors]]", first | rest, f"heard: {channels}" if channels else ""))
    usual = {"http": {"listen": "127.0.0.1:8080"}, "storage": {"directory": "state"}}
    tables = {name: table for name, table in usual.items() if name not in dict(kept)} | services
    parts += [text for name, text in kept if name not in tables]
    parts += [_table(f"[{name}]", table) for name, table in tables.items()]
    return "\n".join(parts if "mqtt" in tables | dict(kept) else [*parts, _EMBEDDED])


def write(path: Path, text: str, *, replacing: bool) -> Path | None:
    """Give the name under which the file that was there is kept. Its owner and mode pass to the new one."""
    try:
        if not (replacing and path.exists()):
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
            return None
        path = path.resolve()
        copy = next(name for n in count(1) if not (name := path.with_name(f"{path.name}.{n}.old")).exists())
        shutil.copy2(path, copy)
        shutil.copy2(path, draft := path.with_name(f".{path.name}.{os.getpid()}"))
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        with suppress(PermissionError):
            os.chown(draft, path.stat().st_uid, path.stat().st_gid)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}; choose another with --output") from None
    return copy
