"""`seastate analyze`."""

import logging
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.choices import FitMethod, Method, SpectrumMethod
from onboard.cli.common import Dates, OptionalConfig, config_or_default, log_warnings, refuse_overwriting
from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.messages.journal import Event
    from onboard.messages.report import Report

log = logging.getLogger(__name__)

Jobs = Annotated[
    int | None, typer.Option(min=1, max=256, metavar="N", help="Processes for a long record. By default, one a core.")
]


def analyze(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Tables, sensor logs, buoy, NetCDF or MATLAB files.")
    ],
    config: OptionalConfig = None,
    method: Annotated[Method | None, typer.Option(help="How motions become a sea.")] = None,
    spectrum: Annotated[SpectrumMethod | None, typer.Option(help="How a measured elevation is analysed.")] = None,
    fit: Annotated[FitMethod | None, typer.Option(help="How JONSWAP is fitted to that spectrum.")] = None,
    every: Annotated[float | None, typer.Option(metavar="SECONDS", help="Give rolling reports.")] = None,
    guidance: Annotated[bool, typer.Option("--guidance", help="Give alerts, advice and operations too.")] = False,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON report a line.")] = False,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the reports to this file.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the record and its spectra.")] = None,
    spectra: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write each report's spectrum.")] = None,
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="For a table with no time column.")] = None,
    dates: Dates = None,
    jobs: Jobs = None,
) -> None:
    """Analyse a logged record. Several files are merged by time."""
    from onboard.cli.printing import print_reports
    from onboard.cli.progress import progress
    from onboard.messages.reasons import Reason
    from onboard.records.analysis import analyse
    from onboard.records.extra_columns import open_with_extra_columns
    from onboard.records.options import ReadOptions
    from onboard.records.output.files import check_output, write_reports
    from onboard.records.output.spectra import check_spectra, saving_spectra
    from onboard.records.plots.figures import check_plot
    from onboard.records.plots.record import Page

    log_warnings()
    settings = config_or_default(config).with_estimator(method=method, spectrum=spectrum, fit=fit)
    if rate is not None and not 0 < rate <= 1e4:
        raise InputError(f"--rate must be above 0 and at most 10000 Hz, not {rate:g}")
    if every is not None and not 1 <= every <= 1e6:
        raise InputError(f"--every must be from 1 to a million seconds, not {every:g}")
    refuse_overwriting((*files, config), (output, plot, spectra))
    if output:
        check_output(output)
    if plot:
        check_plot(plot)
    if spectra:
        check_spectra(spectra)
        if output and output.resolve() == spectra.resolve():
            raise InputError(f"{spectra}: --output writes this file; give --spectra another name")

    options = ReadOptions(rate, None if dates is None else dates == "dmy", jobs)
    with progress() as show, open_with_extra_columns(files, settings, options, show) as (record, extra):
        page = Page()
        last: list[Report] = []
        events: deque[list[Event]] = deque()

        def reports() -> "Iterator[Report]":
            for report in analyse(
                record,
                settings,
                every,
                lambda share: show("analysing", share),
                extra=extra,
                on_motions=page.note_motions if plot else None,
                on_events=events.append if guidance else None,
            ):
                if plot:
                    page.note(report)
                last[:] = [report]
                yield report

        printed = print_reports(
            saving_spectra(spectra, reports()) if spectra else reports(),
            as_json=json,
            events=events.popleft if guidance else None,
        )
        if output:
            write_reports(output, printed)
        for _ in printed:
            pass
        if Reason.NO_VESSEL in last[0].reasons and Reason.NO_DATA not in last[0].reasons:
            log.warning("motions become a sea only with a hull: give --config a file that describes the [vessel]")
        if plot:
            page.draw(plot)
