"""Asks for the [vessel] table, and refuses figures that cannot be a ship's."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from pydantic import ValidationError

from onboard.cli.setup.finding import ConfigTable
from onboard.cli.setup.questions import Questions, number
from onboard.config.diagnostics import first_fault
from onboard.config.vessel import VesselConfig
from onboard.errors import InputError
from onboard.vessel.loading import build_ship
from onboard.vessel.proportions import proportion_faults

_DIMENSIONS = {
    "length_m": ("--length", "Her length between perpendiculars, in metres"),
    "breadth_m": ("--breadth", "Her breadth at the waterline, in metres"),
    "draught_m": ("--draught", "Her mean draught, in metres"),
}
_metres, _seconds = partial(number, unit="m"), partial(number, unit="s")


def _vet(table: ConfigTable) -> ConfigTable:
    """It raises `ValueError` with the first fault."""
    try:
        vessel = VesselConfig.model_validate(table)
        ship = build_ship(vessel) if vessel.rao_file else None
    except ValidationError as error:
        raise ValueError(first_fault(error)) from None
    except InputError as error:
        raise ValueError(str(error)) from None
    if faults := [*proportion_faults(vessel), *(ship.faults if ship else ())]:
        raise ValueError(faults[0])
    return table


def _place(text: str) -> ConfigTable:
    if len(parts := text.replace(", ", " ").split() if " " in text else text.split(",")) != 3:
        raise ValueError("give three numbers in metres: forward, to starboard and up, as in -12 3 8")
    return dict(zip(("forward_m", "starboard_m", "up_m"), map(_metres, parts), strict=True))


def _dimensions(table: ConfigTable, questions: Questions, flags: Mapping[str, str | None]) -> ConfigTable:
    while True:
        given = {key: questions.ask(text, flag, flags[flag], _metres) for key, (flag, text) in _DIMENSIONS.items()}
        try:
            return _vet(table | given)
        except ValueError as error:
            if not questions.asking or all(flags[flag] for flag, _ in _DIMENSIONS.values()):
                raise InputError(f"{error}{'' if str(error).endswith('?') else '.'} Nothing was written") from None
            print(f"  {error}")
            flags = dict.fromkeys(flags)


def ask_particulars(questions: Questions, flags: Mapping[str, str | None], *, has_hull: bool, unit: str) -> ConfigTable:
    """`flags` are by name. `unit` is the key in [vessel.positions] of the sensor that measures heave."""
    table: ConfigTable = {}

    def ask(key: str, flag: str, question: str, read: Callable[[str], object], default: str = "") -> None:
        table.update(
            questions.ask(
                question, flag, flags[flag], lambda text: _vet(table | {key: read(text)}) if text else {}, default
            )
        )

    ask("id", "--id", "A short name for her, of letters and digits", str, "ship")
    if not has_hull:
        return table
    table |= _dimensions(table, questions, flags)
    ask("block_coefficient", "--block-coefficient", "Her block coefficient: 0.5 if fine, 0.85 if full", number, "0.65")
    if not flags["--gm"] or flags["--roll-period"]:
        ask("roll_period_s", "--roll-period", "Her natural roll period, in seconds (Enter if unknown)", _seconds)
    if flags["--gm"] or "roll_period_s" not in table:
        ask("gm_m", "--gm", "Her GM, in metres (Enter if unknown)", _metres)
    where = (
        "Where heave is measured, in metres from amidships at the waterline: forward, starboard, up (Enter if unknown)"
    )
    ask("positions", "--position", where, lambda text: {unit: _place(text)})
    ask(
        "rao_file",
        "--rao-file",
        "Her RAO table's file (Enter if none)",
        lambda text: str(Path(text).expanduser().absolute()),
    )
    return table
