"""The reports' spectra as CSV, with a row for each time and frequency."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import fields
from pathlib import Path

import numpy as np

from onboard.messages.report import DirectionalColumns, Report
from onboard.records.output.curves import Curve, curve
from onboard.records.output.files import check_target, replacing
from onboard.reporting.directions import nearest

FORMAT = 1

_DENSITIES = tuple(field.name for field in fields(Curve))
_DIRECTIONS = tuple(DirectionalColumns.model_fields)
_HEADER = ("schema", "time", "quality", *_DENSITIES, *_DIRECTIONS, *(f"{name}_sd" for name in _DIRECTIONS))


def _rows(report: Report) -> Iterator[tuple[object, ...]]:
    if (spectrum := curve(report)) is None or report.spectrum is None:
        return
    columns: dict[str, list[object]] = {
        name: [f"{value:.4g}" for value in values] for name, values in vars(spectrum).items() if values is not None
    }
    # With no compass, a ship's directions are from her bow, and would be taken for true ones here.
    if (by_frequency := report.spectrum.by_frequency) and report.spectrum.direction_reference != "bow":
        places = nearest(spectrum.frequency_hz, np.array(by_frequency.frequency_hz))
        for ending, group in (("", by_frequency.parameters), ("_sd", by_frequency.uncertainty)):
            columns |= {name + ending: [values[place] for place in places] for name, values in group or ()}
    empty = [None] * len(spectrum.frequency_hz)
    for values in zip(*(columns.get(name, empty) for name in _HEADER[3:]), strict=True):
        yield FORMAT, f"{report.time:%FT%TZ}", report.quality, *values


def check_spectra(path: Path) -> None:
    check_target(path, (".csv",))


def saving_spectra(path: Path, reports: Iterable[Report]) -> Iterator[Report]:
    """Pass the reports on. The file takes its name once the last has gone by."""
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADER)
        for report in reports:
            writer.writerows(_rows(report))
            yield report
