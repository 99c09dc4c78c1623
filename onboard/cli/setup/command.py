"""The flags of `seastate setup`, and the order of its steps."""

import os
import shlex
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from onboard.cli.check import print_verdict, sections
from onboard.cli.common import log_warnings
from onboard.cli.setup.questions import Questions
from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.cli.setup.finding import ConfigTable
    from onboard.config.services import StorageConfig

_LONGEST_S = 600


def _flag(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning, show_default=False)


def _may_replace(output: Path, questions: Questions, overwrite: bool) -> bool:
    if output.is_dir() or not os.access(output.absolute().parent, os.W_OK):
        raise InputError(f"{output}: cannot be written; give --output a file in a folder of yours, or run this as root")
    if not os.path.lexists(output):
        return False
    question = f"{output} exists. Replace its vessel and sensors, and keep a copy?"
    if not questions.confirm(question, "--overwrite", overwrite or None, default=False):
        raise InputError(f"{output}: it exists, and is left as it is; give --overwrite, or another name with --output")
    return True


def _services(broker: str | None, http: str | None, storage: Path | None) -> "dict[str, ConfigTable]":
    from pydantic import ValidationError

    from onboard.config import Config
    from onboard.config.diagnostics import first_fault

    given = {
        "mqtt": ("url", broker),
        "http": ("listen", http),
        "storage": ("directory", storage and storage.absolute()),
    }
    tables = {name: {key: str(value)} for name, (key, value) in given.items() if value}
    try:
        Config.model_validate(tables)
    except ValidationError as error:
        raise InputError(first_fault(error)) from None
    return tables


def _storage(output: Path, services: "dict[str, ConfigTable]", kept: list[tuple[str, str]]) -> "StorageConfig":
    """As the file that is to be written will have it."""
    from onboard.config.services import StorageConfig

    table = (tomllib.loads(dict(kept).get("storage", "")) | services).get("storage", {})
    return StorageConfig(directory=output.absolute().parent / Path(str(table.get("directory", "state"))).expanduser())


def setup(
    output: Annotated[Path, typer.Option("--output", "--config", metavar="FILE", help="Where to write.")] = Path(
        "config.toml"
    ),
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace that file, and keep a copy.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Ask nothing: take the flags, and else the defaults.")] = False,
    sensor: Annotated[list[str] | None, _flag("[NAME=]URL", "A device or address to listen to; repeat it.")] = None,
    scan: Annotated[bool | None, typer.Option(help="Try every serial port. The default without --sensor.")] = None,
    leave_out: Annotated[list[str] | None, _flag("NAME", "A sensor that is heard, and must not be used.")] = None,
    formats: Annotated[list[str] | None, _flag("[NAME=]FORMAT", "If it cannot be told.", "--format")] = None,
    heave_positive: Annotated[list[str] | None, _flag("[NAME=]up|down|unused", "If the format does not say.")] = None,
    maker: Annotated[list[str] | None, _flag("[NAME=]MAKER", "Of a sensor that sends PASHR.")] = None,
    motion_source: Annotated[list[str] | None, _flag("[NAME=]DEVICE|all", "If a bus has several units.")] = None,
    invert: Annotated[list[str] | None, _flag("[NAME=]CHANNEL", "One with the wrong sign, or none.")] = None,
    listen: Annotated[float, typer.Option(metavar="SECONDS", help="How long to listen to each sensor.")] = 3,
    wait: Annotated[float, typer.Option(metavar="SECONDS", help="For access to a Signal K server.")] = 120,
    watch: Annotated[float | None, _flag("SECONDS", "How long to show live values: 10, or 2 with --yes.")] = None,
    vessel_id: Annotated[str | None, _flag("NAME", "A short name for her.", "--id")] = None,
    length: Annotated[str | None, _flag("METRES", "Between perpendiculars.")] = None,
    breadth: Annotated[str | None, _flag("METRES", "At the waterline.")] = None,
    draught: Annotated[str | None, _flag("METRES", "Her mean draught.")] = None,
    block_coefficient: Annotated[str | None, _flag("NUMBER", "0.65 unless given.")] = None,
    roll_period: Annotated[str | None, _flag("SECONDS", "Her natural period of roll.")] = None,
    gm: Annotated[str | None, _flag("METRES", "In place of the roll period.")] = None,
    position: Annotated[str | None, _flag("FORWARD,STARBOARD,UP", "Where heave is measured, in metres.")] = None,
    rao_file: Annotated[str | None, _flag("FILE", "Her RAO table.")] = None,
    broker: Annotated[str | None, _flag("URL", "A broker to use in place of the embedded one.")] = None,
    http: Annotated[str | None, _flag("HOST:PORT", "For the display; 127.0.0.1:8080 unless given.")] = None,
    storage: Annotated[Path | None, _flag("FOLDER", "For the reports; `state` beside the file unless given.")] = None,
) -> None:
    """Find the sensors, ask for the ship's particulars, and write a configuration. It scans no network."""
    from drivers.reading import Channel
    from onboard.cli.setup.finding import Search
    from onboard.cli.setup.particulars import ask_particulars
    from onboard.cli.setup.sensors import SensorFlags, choose_sensors
    from onboard.cli.setup.signs import check_signs
    from onboard.cli.setup.writing import compose, kept_tables, write
    from onboard.config import load_config

    log_warnings()
    if not (0 < listen <= _LONGEST_S and 0 <= (watch or 0) <= _LONGEST_S and 0 <= wait <= _LONGEST_S):
        raise InputError(
            f"--listen must be above 0, and none of it, --watch and --wait may be over {_LONGEST_S} seconds"
        )
    questions, services = Questions(asking=not yes), _services(broker, http, storage)
    replacing = _may_replace(output, questions, overwrite)
    kept = kept_tables(output) if replacing else []

    lists = (tuple(each or ()) for each in (leave_out, formats, heave_positive, maker, motion_source))
    search = Search(listen, wait, _storage(output, services, kept))
    finds = choose_sensors(questions, SensorFlags(sensor or (), scan, *lists), search)
    heard = {channel for found in finds for channel in found.channels}
    flags = {"--id": vessel_id, "--length": length, "--breadth": breadth, "--draught": draught, "--gm": gm}
    flags |= {"--block-coefficient": block_coefficient, "--roll-period": roll_period}
    flags |= {"--position": position, "--rao-file": rao_file}
    gauge = Channel.ELEVATION in heard and heard.isdisjoint((Channel.HEAVE, Channel.PITCH, Channel.ACCEL_Z))
    unit = "imu" if Channel.ACCEL_Z in heard and Channel.HEAVE not in heard else "motion"
    vessel = ask_particulars(questions, flags, has_hull=not gauge, unit=unit)
    print()
    check_signs(finds, questions, invert or (), (10 if questions.asking else 2) if watch is None else watch)

    copy = write(output, compose(vessel, finds, services, kept), replacing=replacing)
    print(f"Wrote {output}{f'; the earlier one is now {copy}' if copy else ''}. Checking it.\n", flush=True)
    # On a computer that is being installed, the broker that was kept is set up only after this.
    if print_verdict(sections(output, load_config(output), listen, services=not kept)):
        print(f"Mend what is named, and run: seastate check --config {shlex.quote(str(output))}")
        raise typer.Exit(1)
    print(f"Next: seastate {'check' if kept else 'run'} --config {shlex.quote(str(output))}")
