"""`seastate check`. Each part of the installation is looked at by a function that gives a `Section`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli.common import ConfigOption, Section, log_warnings
from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.config import Config
    from onboard.vessel.response import Ship

_FASTEST_KN = 60
_LONGEST_LISTEN_S = 600


def _configuration(path: Path, settings: "Config") -> Section:
    sensors = ", ".join(sensor.name for sensor in settings.sensors) or "none"
    return Section("Configuration", {"file": f"{path} is valid", "vessel": settings.vessel_id, "sensors": sensors})


def _hull(settings: "Config", ship: "Ship | None", plot: Path | None, speed_kn: float | None) -> Section:
    from drivers.reading import KNOT
    from onboard.learning.summary import hull_facts
    from onboard.records.plots.raos import plot_raos
    from onboard.vessel.description import describe, roll_period_faults
    from onboard.vessel.learned import read_learned
    from onboard.vessel.proportions import proportion_faults

    vessel = settings.vessel
    if vessel is None or ship is None:
        if plot:
            raise InputError("there is no hull to plot; give [vessel] a rao_file or her dimensions")
        return Section("Hull", {"source": "none"})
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
    return Section("Hull", facts, [*proportion_faults(vessel), *(ship.faults or roll_period_faults(ship, vessel))])


def sections(
    path: Path,
    settings: "Config",
    listen_s: float,
    plot: Path | None = None,
    speed_kn: float | None = None,
    *,
    services: bool = True,
) -> Iterator[Section]:
    from onboard.cli.output_check import output_section
    from onboard.cli.sea_check import sea_section, unheard_section
    from onboard.cli.sensor_check import facts, faults, hear_all
    from onboard.cli.service_check import service_section
    from onboard.vessel.loading import build_ship

    ship = build_ship(settings.vessel)
    hull = _hull(settings, ship, plot, speed_kn)  # bad input is refused before anything is printed
    yield _configuration(path, settings)
    yield hull
    if listen_s and settings.sensors:
        probes = hear_all(settings.sensors, listen_s)
        for sensor, heard in zip(settings.sensors, probes, strict=True):
            yield Section(f"Sensor {sensor.name}", facts(sensor, heard), list(faults(sensor, heard)))
        yield sea_section(settings, ship, probes)
    else:
        yield unheard_section(settings, ship)
    # The office's file has no ship in it. To connect under its user's name would end its session, and lose its queue.
    if services and (settings.sensors or (ship and (settings.mqtt or settings.uplink))):
        yield service_section(settings)
    if settings.outputs:
        yield output_section(settings)


def print_verdict(found: Iterable[Section]) -> int:
    """Print each section as it comes, and count the faults."""
    faults = 0
    for section in found:
        print(section, end="\n\n", flush=True)
        faults += len(section.faults)
    print(f"{faults} fault{'s' * (faults > 1)} found." if faults else "No fault found.")
    return faults


def check(
    config: ConfigOption,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the hull's RAOs.")] = None,
    speed: Annotated[float | None, typer.Option(metavar="KNOTS", help="The speed to draw them at.")] = None,
    listen: Annotated[float, typer.Option(metavar="SECONDS", help="How long to listen; 0 leaves the sensors out.")] = 5,
) -> None:
    """Check that the hull, the sensors and the brokers will give a sea. Exits with 1 if it finds a fault."""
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
    raise typer.Exit(1 if print_verdict(sections(config, settings, listen, plot, speed)) else 0)
