"""The `seastate` command. Each subcommand imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import os
import sys
from collections.abc import Callable, Iterable
from typing import Annotated

import typer

from onboard.cli.analyze import analyze
from onboard.cli.check import check
from onboard.cli.compare import compare
from onboard.cli.export import export
from onboard.cli.hfradar import hfradar
from onboard.cli.learn import learn
from onboard.cli.serve import bridge, demo, fleet, run
from onboard.cli.setup.command import setup
from onboard.cli.simulate import simulate
from onboard.errors import InputError

# New objects. At Python's 700, a fifth of the start goes on looking for garbage among modules.
_FIRST_COLLECT_AFTER, _COLLECT_AFTER = 300_000, 50_000
_COMMANDS = (demo, setup, run, bridge, fleet, analyze, learn, compare, check, export, simulate, hfradar)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"seastate {version('onboard-seastate')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Options of `seastate` itself."""


def _app(commands: Iterable[Callable[..., None]]) -> typer.Typer:
    made = typer.Typer(
        help="Works out the sea around a ship from her own motion sensors.",
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for command in commands:
        made.command()(command)
    return made


app = _app(_COMMANDS)


def _collect_sooner(phase: str, info: dict[str, int]) -> None:
    gc.set_threshold(_COLLECT_AFTER)


def main() -> None:
    # The matrices are small: more threads only spin, on a computer that is shared with other systems.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_FIRST_COLLECT_AFTER)
    if _collect_sooner not in gc.callbacks:
        gc.callbacks.append(_collect_sooner)
    atexit.register(gc.freeze)  # or Python searches all that the libraries hold, several times over, on its way out
    named = [command for command in _COMMANDS if [command.__name__] == sys.argv[1:2]]
    try:
        (_app(named) if named else app)()  # typer builds a validator for each option of every command that it has
    except InputError as error:
        print(f"seastate: {error}", file=sys.stderr)
        sys.exit(2)
