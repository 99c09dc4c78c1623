"""`seastate hfradar`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onboard.cli.common import log_warnings, refuse_overwriting
from onboard.errors import InputError

if TYPE_CHECKING:
    from onboard.records.hf.results import BeamResult, RadarResult

_LARGEST_FILE_MB = 100  # a year of 30 range cells, every half hour, is about 90
_SEASONDE = "{:<19} {:>4} {:>5} {:>6} {:>6} {:>6}  {}"
_DOPPLER = "{:<19} {:>5} {:>6} {:>11} {:>12} {:>12}  {}"


def _verdict(result: "RadarResult | BeamResult") -> str:
    return result.quality + (f" ({', '.join(result.reasons)})" if result.reasons else "")


def _figures(*values: tuple[float | None, int]) -> list[str]:
    return ["-" if value is None else f"{value:.{digits}f}" for value, digits in values]


def _seasonde_table(results: "Sequence[RadarResult]") -> Iterator[str]:
    yield _SEASONDE.format("time (UTC)", "cell", "Hs m", "Tm01 s", "from °", "wind °", "quality")
    for row in results:
        directions = (row.direction_deg, 0), (row.wind_direction_deg, 0)
        figures = _figures((row.range_cell, 0), (row.hs_m, 2), (row.tm01_s, 1), *directions)
        yield _SEASONDE.format(f"{row.time:%F %T}", *figures, _verdict(row))


def _doppler_table(result: "RadarResult") -> Iterator[str]:
    yield _DOPPLER.format("", "Hs m", "Tm01 s", "current m/s", "1st order dB", "2nd order dB", "quality")
    yield _DOPPLER.format("sea", *_figures((result.hs_m, 2), (result.tm01_s, 1)), "", "", "", _verdict(result))
    for beam in result.beams:
        echo = (beam.first_order_snr_db, 0), (beam.second_order_snr_db, 0)
        figures = _figures((beam.hs_m, 2), (beam.tm01_s, 1), (beam.current_m_s, 2), *echo)
        yield _DOPPLER.format(f"  {''.join(filter(str.isprintable, beam.name))[:17]}", *figures, _verdict(beam))


def hfradar(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A SeaSonde .wls table, or a Doppler spectrum as CSV.")],
    frequency_mhz: Annotated[float | None, typer.Option(metavar="MHZ", help="The radar's radio frequency.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the results to this file.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the spectrum, or the wave roses.")] = None,
) -> None:
    """Read the waves from a coastal HF radar."""
    from onboard.records.hf.doppler import read_doppler
    from onboard.records.hf.results import OUTPUT_ENDINGS, doppler_result, write_results
    from onboard.records.hf.seasonde import is_seasonde, read_seasonde
    from onboard.records.output.files import check_target
    from onboard.records.plots.figures import check_plot
    from onboard.records.plots.hf import plot_doppler, plot_roses
    from onboard.text.files import read_whole
    from onboard.waves.hf.barrick import hf_radar_sea

    log_warnings()
    refuse_overwriting([file], (output, plot))
    if output:
        check_target(output, OUTPUT_ENDINGS)
    if plot:
        check_plot(plot)

    lines = read_whole(file, _LARGEST_FILE_MB, "an HF radar's file")
    try:
        if seasonde := is_seasonde(lines):
            results = read_seasonde(file, lines, frequency_mhz)
        else:
            table = read_doppler(file, lines)
            if frequency_mhz is None:
                raise InputError("a Doppler spectrum needs the radar's radio frequency; give --frequency-mhz")
            sea = hf_radar_sea(table.doppler_hz, table.power_db, frequency_mhz)
            results = [doppler_result(sea, table.names, frequency_mhz)]
    except InputError as error:
        raise InputError(f"{file}: {error}") from None

    if output:
        write_results(output, results)
    if plot and seasonde:
        plot_roses(plot, results)
    elif plot:
        plot_doppler(plot, table, sea)
    for_people = _seasonde_table(results) if seasonde else _doppler_table(results[0])
    for line in (result.model_dump_json() for result in results) if json else for_people:
        print(line)
