"""From what is heard to the [[sensors]] tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import get_args

from drivers.reading import Channel
from drivers.settings import SensorSettings
from onboard.cli.common import Section
from onboard.cli.sensor_check import facts, faults, motion_units
from onboard.cli.setup.finding import ConfigTable, Find, Search, find_all, serial_ports, settings_of, table_of
from onboard.cli.setup.questions import Questions, for_sensor, one_of
from onboard.errors import InputError

_ROLES = {  # the first that fits names the sensor
    "motion": {Channel.HEAVE, Channel.ROLL, Channel.PITCH},
    "imu": {Channel.ACCEL_Z},
    "radar": {Channel.RADAR_RANGE, Channel.ELEVATION},
    "gps": {Channel.LATITUDE, Channel.GROUND_SPEED},
    "log": {Channel.SPEED},
    "gyro": {Channel.HEADING},
    "wind": {Channel.WIND_SPEED, Channel.TRUE_WIND_SPEED},
    "sounder": {Channel.DEPTH},
}
_MAKERS = get_args(get_args(SensorSettings.model_fields["maker"].annotation)[0])
_ANOTHER = (
    "A port or address to listen to, such as /dev/ttyUSB0, udp://0.0.0.0:5001, tcp://HOST:PORT, can://can0 "
    "or Signal K's ws://HOST:3000 (Enter if no more)"
)
_NGT1 = re.compile(r"\bNG[TX]-1", re.IGNORECASE)  # in the description of its port


@dataclass(frozen=True)
class SensorFlags:
    places: Sequence[str]
    scan: bool | None
    leave_out: Sequence[str]
    formats: Sequence[str]
    heave_positive: Sequence[str]
    makers: Sequence[str]
    motion_sources: Sequence[str]


def _places(questions: Questions, flags: SensorFlags) -> tuple[list[ConfigTable], frozenset[str]]:
    """Also the URLs of those that the user has not named."""
    tables = [questions.ask("", "--sensor", place, table_of) for place in flags.places]
    ports, scanned = serial_ports(), set()
    print("Serial ports:" if ports else "This computer shows no serial port.")
    for device, description in ports.items():
        print(f"  {device}  {description}")
    if ports and questions.confirm(
        "Try them all?", "--scan", bool(flags.scan) if flags.places else flags.scan, default=True
    ):
        named = {table["url"].partition("?")[0] for table in tables}
        for device, description in ports.items():
            if (table := table_of(device))["url"] not in named:
                tables.append(table)
                scanned |= set() if _NGT1.search(description) else {table["url"]}
    while not flags.places and (
        table := questions.ask(_ANOTHER, "--sensor", None, lambda text: table_of(text) if text else {}, "")
    ):
        scanned.discard(table["url"])
        if table not in tables:
            tables.append(table)
    for table in tables:
        for wire_format in for_sensor(flags.formats, table.get("name", "")):
            table["format"] = wire_format
            try:
                settings_of(table)
            except ValueError as error:
                raise InputError(f"--format: {error}. Nothing was written") from None
    return tables, frozenset(scanned)


def _name(found: Find, taken: set[str]) -> str:
    channels = found.heard.channels | ({Channel.HEADING} if found.heard.tally.magnetic_headings else set())
    role = next((name for name, marks in _ROLES.items() if marks & channels), "sensor")
    return next(name for number in count(1) if (name := role + (str(number) if number > 1 else "")) not in taken)


def _as_tried(fault: str, found: Find) -> str:
    if found.every_rate_tried and fault.startswith("the bytes make no sense"):
        return "the bytes make no sense at any usual rate; swap the two data wires, or give ?baud=, bits= and parity="
    return fault


def _accepts(table: ConfigTable, key: str, value: str) -> bool:
    try:
        settings_of(table | {key: value})
    except ValueError:
        return False
    return True


def _settle(found: Find, questions: Questions, flags: SensorFlags) -> None:
    """Ask what its telegrams leave open, as its driver says."""
    table, advice = found.table, found.heard.tally.advice or ""
    name = table["name"]
    units, chosen = motion_units(found.settings, found.heard), for_sensor(flags.motion_sources, name)
    if units or (chosen and _accepts(table, "motion_source", chosen[-1])):
        question = f"Which unit on {name} should give her motions? ({', '.join(units)}, or all to compare them)"
        read = one_of((*units, "all")) if units else str
        unit = questions.ask(question, "--motion-source", chosen[-1] if chosen else None, read, "all")
        table |= {} if unit == "all" else {"motion_source": unit}
    signs, makers = for_sensor(flags.heave_positive, name), for_sensor(flags.makers, name)
    if "heave_positive" in advice or (signs and _accepts(table, "heave_positive", "up")):
        question = f"Is the heave of {name} positive up or down? Its manual says (up, down or unused)"
        sign = questions.ask(
            question, "--heave-positive", signs[-1] if signs else None, one_of(("up", "down", "unused"))
        )
        table |= {"ignore": ["heave"]} if sign == "unused" else {"heave_positive": sign}
    if "maker is" in advice or (makers and _accepts(table, "maker", _MAKERS[0])):
        question = f"Who made {name}? ({', '.join(_MAKERS)} or other)"
        maker = questions.ask(question, "--maker", makers[-1] if makers else None, one_of((*_MAKERS, "other")), "other")
        table |= {} if maker == "other" else {"maker": maker}


def choose_sensors(questions: Questions, flags: SensorFlags, search: Search) -> list[Find]:
    tables, scanned = _places(questions, flags)
    if not tables:
        raise InputError("there is nothing to listen to; name a port or an address with --sensor. Nothing was written")
    slow = any(table["url"].startswith("serial:") for table in tables)
    print(f"\nListening.{' Trying the baud rates of a port can take a minute.' * slow}\n", flush=True)
    chosen, finds = [], find_all(tables, replace(search, scanned=scanned))
    for found in finds:
        found.table.setdefault("name", _name(found, {each.table.get("name", "") for each in finds}))
        name, settings = found.table["name"], found.settings
        useful = found.is_understood and bool(
            found.heard.has_content or found.heard.tally.advice or found.heard.tally.flagged_invalid
        )
        troubles = [] if useful else [_as_tried(fault, found) for fault in faults(settings, found.heard)]
        print(Section(f"Sensor {name}", facts(settings, found.heard), troubles), flush=True)
        if not useful:
            print("  It is left out.")
        elif questions.confirm(
            f"Use {name}?",
            "--leave-out",
            name not in flags.leave_out if flags.leave_out or flags.places else None,
            default=True,
        ):
            _settle(found, questions, flags)
            found.table["format"] = settings.format
            chosen.append(found)
        print()
    names = [found.table["name"] for found in finds]
    named = [
        flag.rpartition("=")[0]
        for flag in (*flags.formats, *flags.heave_positive, *flags.makers, *flags.motion_sources)
    ]
    refuse_unknown([*flags.leave_out, *named], names)
    if len(set(names)) < len(names):
        raise InputError("--sensor: two have the same name; give each its own. Nothing was written")
    if not chosen:
        raise InputError("no sensor can be used, for the reasons above. Nothing was written")
    return chosen


def refuse_unknown(named: Sequence[str], names: Sequence[str]) -> None:
    if unknown := [name for name in named if name and name not in names]:
        raise InputError(f"no sensor is named {unknown[0]!r}; choose from {', '.join(names)}. Nothing was written")
