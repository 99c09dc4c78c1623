"""`seastate learn`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli.analyze import Jobs
from onboard.cli.common import ConfigOption, Dates, Section, log_warnings, refuse_overwriting
from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.config import Config


def _reset(settings: "Config") -> None:
    from onboard.service.folder_lock import holding
    from onboard.storage.learning import forget

    with holding(settings.storage.directory, "daemon"):
        forgotten = forget(settings.storage.directory)
    print(
        f"What the daemon had learned is set aside in {forgotten}." if forgotten else "The daemon had learned nothing."
    )


def learn(
    config: ConfigOption,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Tables, sensor logs or a storage folder.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="hull.json", help="Where to write the learned hull.")] = None,
    reference: Annotated[Path | None, typer.Option(metavar="FILE", help="A buoy's or a hindcast's heights.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the hull before and after.")] = None,
    dates: Dates = None,
    reset: Annotated[bool, typer.Option("--reset", help="Make the stopped daemon forget what it has learned.")] = False,
    jobs: Jobs = None,
) -> None:
    """Learn her hull from a day or more at sea, with some turns."""
    from onboard.cli.progress import progress
    from onboard.config import load_config
    from onboard.learning import learner, summary
    from onboard.records.analysis import watches_of
    from onboard.records.options import ReadOptions
    from onboard.records.output.files import check_target, replacing
    from onboard.records.plots.figures import check_plot
    from onboard.records.plots.learning import plot_learning
    from onboard.records.record import open_record
    from onboard.records.tables.reference import read_reference
    from onboard.vessel.loading import build_ship

    log_warnings()
    settings = load_config(config)
    if reset:
        if files or output:
            raise InputError("--reset stands alone; give it no files and no --output")
        return _reset(settings)
    if not files or output is None:
        raise InputError("give the files to learn from, and --output hull.json")
    if settings.vessel is None or (ship := build_ship(settings.vessel)) is None:
        raise InputError(f"{config}: learning starts from a hull; give [vessel] her dimensions or a rao_file")
    vessel = settings.vessel.model_copy(update={"learned_file": None})  # it may be the very file to be written
    refuse_overwriting((*files, config, reference, vessel.rao_file), (output, plot))
    check_target(output, [".json"])
    if plot:
        check_plot(plot)
    options = ReadOptions(None, None if dates is None else dates == "dmy", jobs)
    table = read_reference(reference, options) if reference else None
    with progress() as show:
        with open_record(files, settings := settings.model_copy(update={"vessel": vessel}), options, show) as record:
            memory, left_out_s = watches_of(record, settings, lambda share: show("finding the watches", share))
        left_out = summary.left_out(left_out_s)
        try:
            lesson = learner.learn(vessel, ship, memory.watches, reference=table, show=show)
        except learner.TooLittleError as error:
            raise InputError(f"{error}. Left out: {left_out}. Nothing was written") from None
    if not lesson.is_better:
        raise InputError(
            "what she learned explains the held-back watches no better than her model, so nothing was written"
        )
    with replacing(output) as draft:
        draft.write_text(lesson.hull.text(), "utf-8")
    hours = sum(watch.seconds for watch in memory.watches) / 3600
    watches = f"{len(memory.watches)} of {memory.seen} used, {hours:.1f} h; {lesson.held_back} of them held back"
    print(Section("Learned", {"watches": watches, "left out": left_out, **summary.lesson_facts(lesson, ship)}))
    print(f'\nTo use it, add learned_file = "{output.name}" to [vessel], and keep {output} beside {config}.')
    if plot:
        plot_learning(plot, ship, lesson.hull.applied(ship, vessel, "unit"), sum(lesson.hull.speeds_kn) / 2, vessel.id)
    return None
