"""`seastate simulate`."""

import math
import sys
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from onboard.cli.common import OptionalConfig, log_warnings
from onboard.errors import InputError


def _swell(text: str) -> tuple[float, float, float]:
    try:
        height, period, direction = (float(part) for part in text.split(","))
    except ValueError:
        height = period = direction = math.nan
    if not (0 <= height <= 25 and 2 <= period <= 25 and math.isfinite(direction)):
        raise InputError(
            f"--swell takes a height to 25 m, a period of 2 to 25 s and a direction, as in 2,14,300, not {text!r}"
        )
    return height, period, direction


def _wind(text: str) -> tuple[float, float]:
    try:
        speed, direction = (float(part) for part in text.split(","))
    except ValueError:
        speed = direction = math.nan
    if not (0 <= speed <= 80 and math.isfinite(direction)):
        raise InputError(f"--wind takes a speed to 80 knots and a direction, as in 20,270, not {text!r}")
    return speed, direction


def simulate(
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="A .csv table or an NMEA .log.")] = None,
    config: OptionalConfig = None,
    hs: Annotated[float, typer.Option(min=0, max=25, help="Significant height in metres.")] = 3.0,
    tp: Annotated[float, typer.Option(min=2, max=25, help="Peak period in seconds.")] = 10.0,
    direction: Annotated[float, typer.Option(help="Where the waves come from, in degrees true.")] = 30.0,
    gamma: Annotated[float, typer.Option(min=1, max=20, help="JONSWAP peak enhancement.")] = 2.0,
    spread: Annotated[float, typer.Option(min=0, max=80, help="In degrees; 0 is long-crested.")] = 25.0,
    swell: Annotated[str | None, typer.Option(metavar="HS,TP,FROM", help="Add a second system.")] = None,
    wind: Annotated[
        str | None, typer.Option(metavar="KNOTS,FROM", help="Add a wind, and the sea that it raises.")
    ] = None,
    as_found: Annotated[
        bool, typer.Option("--as-found", help="Let the ship differ from her model, with flawed sensors.")
    ] = False,
    heading: Annotated[float, typer.Option(help="In degrees true.")] = 0.0,
    speed: Annotated[float, typer.Option(min=0, max=50, help="In knots.")] = 10.0,
    turn: Annotated[float, typer.Option(help="Degrees to starboard, half-way through.")] = 0.0,
    duration: Annotated[float, typer.Option(min=5, max=1e8, help="In seconds.")] = 1200.0,
    start: Annotated[datetime | None, typer.Option(help="In UTC; default: 2026-01-01.")] = None,
    radar: Annotated[bool, typer.Option(help="Give the table a bow radar's range.")] = False,
    imu: Annotated[bool, typer.Option(help="Give the table raw accelerations and rates.")] = False,
    seed: Annotated[int, typer.Option(min=0)] = 1,
) -> None:
    """Write a voyage with a chosen sea. Without --output it is a table on standard output.

    The ship is the one in --config, or else an 83 m supply vessel.
    """
    import numpy as np

    from drivers.reading import KNOT
    from onboard.config import load_config
    from onboard.records.output.files import check_target, replacing
    from onboard.simulation import as_found as found
    from onboard.simulation.example import EXAMPLE_VESSEL
    from onboard.simulation.mismatch import MismatchedHull
    from onboard.simulation.sea import make_sea
    from onboard.simulation.voyage import BLOCK_S, Track, sail
    from onboard.simulation.writing import write_log, write_table
    from onboard.vessel.loading import load_ship
    from onboard.waves.systems import WaveSystem
    from onboard.waves.wind_sea import Wind

    log_warnings()
    if not math.isfinite(hs + tp + direction + gamma + spread + heading + speed + turn + duration):
        raise InputError("every number must be finite")
    writers = {".csv": write_table, ".log": write_log}
    if output:
        check_target(output, writers)
        if (radar or imu) and output.suffix.lower() == ".log":
            wanted = "the radar's range" if radar else "accelerations and rates"
            raise InputError(f"{output}: a log has no sentence for {wanted}; write a .csv table")
    settings = load_config(config) if config else None
    if (ship := load_ship(settings.vessel if settings else EXAMPLE_VESSEL)) is None:
        raise InputError(f"{config}: no hull is described; give [vessel] its dimensions or a rao_file")
    if radar and ship.positions.radar.up_m <= 0:
        raise InputError(f"{config}: the radar is not above the water; add radar = {{up_m = 12}} to [vessel.positions]")
    systems = [WaveSystem(hs, tp, direction, gamma, spread)]
    systems += [WaveSystem(*_swell(swell), gamma=4, spread_deg=12)] if swell else []
    rng, depth_m = np.random.default_rng(seed), settings.estimator.water_depth_m if settings else None
    track = Track(heading, speed, turn, duration / 2)
    wind_kn, wind_from = _wind(wind) if wind else (0.0, 0.0)
    systems += [Wind(wind_kn * KNOT, math.radians(wind_from)).sea] if wind else []
    hull, positions, flaws = ship.hull, ship.positions, found.Flaws()
    if as_found:
        hull, flaws = MismatchedHull(hull, rng), found.Flaws.random(rng, ship.length_m)
        positions = positions if positions.knows("motion") else positions.model_copy(update={"motion": flaws.unit})
    voyage = sail(make_sea(systems, rng), hull, track, positions, rng, depth_m, imu=imu)
    if wind or as_found:
        voyage = found.as_found(voyage, found.Weather(wind_kn, wind_from, tuple(systems)), flaws, rng)
    start = start or datetime(2026, 1, 1, tzinfo=UTC)
    origin = start.replace(tzinfo=start.tzinfo or UTC).timestamp()
    unwanted = {"sway_m"} if radar else {"sway_m", "radar_range_m"}
    unwanted |= set() if wind else {"wind_speed_kn", "wind_direction_deg"}
    blocks = (
        {
            name: values[block["time"] < duration] + (origin if name == "time" else 0)
            for name, values in block.items()
            if name not in unwanted
        }
        for block in islice(voyage, math.ceil(duration / BLOCK_S))
    )
    if output is None:
        write_table(sys.stdout, blocks)
        return
    with replacing(output) as draft, draft.open("w", encoding="ascii") as file:
        writers[output.suffix.lower()](file, blocks)
