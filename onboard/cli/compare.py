"""`seastate compare`."""

from pathlib import Path
from typing import Annotated

import typer

from onboard.cli.analyze import Jobs
from onboard.cli.common import Dates, OptionalConfig, config_or_default, log_warnings, refuse_overwriting
from onboard.errors import InputError

_ROW = "{:<13} {:<7} {:>7} {:>7} {:>8} {:>7} {:>9} {:>14}"
_LABELS = {"hs_m": "Hs, %", "tp_s": "Tp, %", "direction_deg": "direction, °"}


def compare(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Tables, sensor logs or a storage folder.")],
    reference: Annotated[
        Path, typer.Option(metavar="FILE", help="A table of time, hs_m and, if known, tp_s and direction_deg.")
    ],
    config: OptionalConfig = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw hers against the reference's.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the figures as one JSON object.")] = False,
    dates: Dates = None,
    jobs: Jobs = None,
) -> None:
    """Compare her estimates with a buoy's or a hindcast's: bias, scatter, and how often the intervals hold."""
    from json import dumps

    from onboard.cli.progress import progress
    from onboard.learning.comparison import paired
    from onboard.records.analysis import analyse
    from onboard.records.options import ReadOptions
    from onboard.records.plots.figures import check_plot
    from onboard.records.plots.learning import plot_comparison
    from onboard.records.record import open_record
    from onboard.records.tables.reference import read_reference

    log_warnings()
    settings, options = config_or_default(config), ReadOptions(None, None if dates is None else dates == "dmy", jobs)
    refuse_overwriting((*files, config, reference), (plot,))
    if plot:
        check_plot(plot)
    table = read_reference(reference, options)
    with progress() as show, open_record(files, settings, options, show) as record:
        quantities = paired(analyse(record, settings, None, lambda share: show("analysing", share)), table)
    if not len(quantities[0].time):
        raise InputError(f"{reference}: it covers no report that has a sea; check that both are in UTC, and [vessel]")
    scores = {
        pairs.name: {which: pairs.score(only_good=which == "good") for which in ("all", "good")} for pairs in quantities
    }
    if json:
        print(dumps({"schema": 1} | {n: {k: s and vars(s) for k, s in both.items()} for n, both in scores.items()}))
    else:
        print(_ROW.format("error in", "reports", "number", "bias", "scatter", "median", "90th pct", "intervals hold"))
        for name, both in scores.items():
            for which, s in both.items():
                if s:
                    sizes = (f"{figure:.1f}" for figure in (s.scatter, s.median, s.worst_tenth))
                    print(_ROW.format(_LABELS[name], which, s.count, f"{s.bias:+.1f}", *sizes, f"{s.coverage:.0%}"))
    if plot:
        plot_comparison(plot, quantities, f"{settings.vessel_id} against {reference.name}")
