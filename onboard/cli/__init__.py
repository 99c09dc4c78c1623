"""The `seastate` command. Each subcommand imports what it needs when it runs, so that `--help` is quick."""

import os
import sys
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

app = typer.Typer(
    help="Works out the sea around a ship from her own motion sensors.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (demo, setup, run, bridge, fleet, analyze, learn, compare, check, export, simulate, hfradar):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"seastate {version('onboard-seastate')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Options of `seastate` itself."""


def main() -> None:
    # The matrices are small: more threads only spin, on a computer that is shared with other systems.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app()
    except InputError as error:
        print(f"seastate: {error}", file=sys.stderr)
        sys.exit(2)
