"""`seastate check`. Each part of the installation is looked at by a function that gives a `Section`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli.common import ConfigOption, Section, log_warnings
from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.config import Config

_FASTEST_KN = 60
_LONGEST_LISTEN_S = 600


def _configuration(path: Path, settings: "Config") -> Section:
    sensors = ", ".join(sensor.name for sensor in settings.sensors) or "none"
    return Section("Configuration", {"file": f"{path} is valid", "vessel": settings.vessel_id, "sensors": sensors})


def _hull(settings: "Config", plot: Path | None, speed_kn: float | None) -> Section:
    from drivers.reading import KNOT
    from onboard.learning.summary import hull_facts
    from onboard.records.plots.raos import plot_raos
    from onboard.vessel.description import describe, roll_period_faults
    from onboard.vessel.learned import read_learned
    from onboard.vessel.loading import build_ship

    vessel = settings.vessel
    if vessel is None or (ship := build_ship(vessel)) is None:
        if plot:
            raise InputError("there is no hull to plot; give [vessel] a rao_file or her dimensions")
        return Section("Hull", {"source": "none: without rao_file or dimensions in [vessel], motions give no sea"})
    facts = describe(ship, vessel)
    if vessel.learned_file:
        facts |= {
            "learned": str(vessel.learned_file),
            **dict(hull_facts(read_learned(vessel.learned_file, vessel, ship), ship)),
        }
    if plot:
        slowest, fastest = ship.table_speeds or (0.0, _FASTEST_KN * KNOT)
        speed = min(max((speed_kn or 0.0) * KNOT, slowest), fastest)
        source = vessel.rao_file.name if vessel.rao_file else "modelled from her dimensions"
        plot_raos(plot, ship.hull, speed, f"{vessel.id}: {source}")
        facts["plot"] = str(plot)
    # A table with a fault may have its resonance anywhere, so its roll period says nothing more.
    return Section("Hull", facts, ship.faults or roll_period_faults(ship, vessel))


def _sensors(settings: "Config", seconds: float) -> Iterator[Section]:
    from onboard.cli.sensor_check import facts, faults, hear_all

    for sensor, heard in zip(settings.sensors, hear_all(settings.sensors, seconds), strict=True):
        yield Section(f"Sensor {sensor.name}", facts(sensor, heard), list(faults(sensor, heard)))


def check(
    config: ConfigOption,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the hull's RAOs.")] = None,
    speed: Annotated[float | None, typer.Option(metavar="KNOTS", help="The speed to draw them at.")] = None,
    listen: Annotated[float, typer.Option(metavar="SECONDS", help="How long to listen; 0 leaves the sensors out.")] = 5,
) -> None:
    """Check a configuration and its RAO table, and listen to each sensor. Exits with 1 if it finds a fault."""
    from onboard.config import load_config
    from onboard.records.plots.figures import check_plot

    log_warnings()
    settings = load_config(config)
    if speed is not None and not (plot and 0 <= speed <= _FASTEST_KN):
        raise InputError(f"--speed goes with --plot, and must be from 0 to {_FASTEST_KN} knots")
    if not 0 <= listen <= _LONGEST_LISTEN_S:
        raise InputError(f"--listen must be from 0 to {_LONGEST_LISTEN_S} seconds, not {listen:g}")
    if plot:
        check_plot(plot)

    def sections() -> Iterator[Section]:
        hull = _hull(settings, plot, speed)  # bad input is refused before anything is printed
        yield _configuration(config, settings)
        yield hull
        if listen:
            yield from _sensors(settings, listen)

    faults = 0
    for section in sections():
        print(section, end="\n\n", flush=True)
        faults += len(section.faults)
    print(f"{faults} fault{'s' * (faults > 1)} found." if faults else "No fault found.")
    raise typer.Exit(1 if faults else 0)
