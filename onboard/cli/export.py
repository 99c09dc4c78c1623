"""`seastate export`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from onboard.cli.common import ConfigOption, log_warnings
from onboard.errors import InputError


def _seconds(flag: str, text: str | None, default: float) -> float:
    try:
        time = None if text is None else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{flag} {text}: write a time as 2026-02-25 or 2026-02-25T06:30") from None
    return default if time is None else time.replace(tzinfo=time.tzinfo or UTC).timestamp()


def _export_events(folder: Path, span: tuple[float, float], output: Path | None, *, as_json: bool) -> None:
    from onboard.cli.printing import event_row
    from onboard.records.output.files import write_events
    from onboard.storage.journal import FILE_NAME, stored_events

    if output:
        write_events(output, stored_events(folder / FILE_NAME, *span))
    for event in stored_events(folder / FILE_NAME, *span) if as_json or not output else ():
        print(event.model_dump_json() if as_json else event_row(event))


def export(
    config: ConfigOption,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON report a line.")] = False,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .csv, .nc or .json file.")] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="UTC, as 2026-02-25T06:30.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="Up to but not including this.")] = None,
    events: Annotated[bool, typer.Option("--events", help="Give the journal of alerts and advice instead.")] = False,
) -> None:
    """Give the reports that the daemon has stored, oldest first. It may be running."""
    from itertools import chain

    from onboard.cli.printing import print_reports
    from onboard.config import load_config
    from onboard.records.output.files import write_reports
    from onboard.storage.store import FILE_NAME, stored_reports

    log_warnings()
    folder, span = (
        load_config(config).storage.directory,
        (_seconds("--from", start, -1e12), _seconds("--to", end, 1e12)),
    )
    if events:
        _export_events(folder, span, output, as_json=json)
        return
    stored = stored_reports(path := folder / FILE_NAME, *span)
    if (first := next(stored, None)) is None:
        if output:
            raise InputError(f"{path}: no report is stored for that time, so {output} was not written")
        typer.echo("seastate: warning: no report is stored for that time", err=True)
        return
    reports = print_reports(chain([first], stored), as_json=json) if json or not output else chain([first], stored)
    if output:
        write_reports(output, reports)
    for _ in reports:
        pass
