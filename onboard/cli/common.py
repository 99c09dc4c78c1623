"""What the subcommands share."""

import logging
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.config import Config

ConfigOption = Annotated[Path, typer.Option("--config", metavar="FILE", help="The TOML configuration.")]
Dates = Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="How to read 01/02/2026.")]
OptionalConfig = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="The TOML configuration.")]


@dataclass(frozen=True)
class Section:
    title: str
    facts: Mapping[str, str]
    faults: Sequence[str] = ()  # each with its cause and cure

    def __str__(self) -> str:
        rows = [*self.facts.items(), *(("FAULT", fault) for fault in self.faults)]
        return "\n".join([self.title, *(f"  {name:<15} {text}" for name, text in rows)])


def config_or_default(path: Path | None) -> "Config":
    from onboard.config import Config, load_config

    return load_config(path) if path else Config()


def refuse_overwriting(inputs: Sequence[Path | None], targets: Iterable[Path | None]) -> None:
    for target in filter(None, targets):
        if target.exists() and any(path.exists() and target.samefile(path) for path in inputs if path):
            raise InputError(f"{target}: this is an input file; write to another name")


def log_warnings() -> None:
    """For a command that ends by itself."""
    logging.basicConfig(stream=sys.stderr, level=logging.WARNING, format="seastate: warning: %(message)s")


def log_events() -> None:
    """For a service."""
    logging.Formatter.converter = time.gmtime
    logging.basicConfig(stream=sys.stderr, format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%SZ")
    for package in ("onboard", "drivers"):
        logging.getLogger(package).setLevel(logging.INFO)
