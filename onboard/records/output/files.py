"""Writes reports to files."""

import csv
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from onboard.errors import InputError
from onboard.extras import require_netcdf
from onboard.messages.journal import Event
from onboard.messages.report import Report
from onboard.records.output.netcdf import write_netcdf
from onboard.records.output.rows import flat
from onboard.text.cells import as_text


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only once it is whole."""
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        yield path
        return
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        if draft.exists():
            draft.unlink()


def _write_csv(path: Path, reports: Iterable[Report]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        for index, row in enumerate(map(flat, reports)):
            cells = [as_text(cell) for cell in row.values()]
            writer.writerows([row.keys(), cells] if index == 0 else [cells])


def _write_json(path: Path, reports: Iterable[Report]) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{report.model_dump_json()}\n" for report in reports)


_WRITERS = {".csv": _write_csv, ".json": _write_json, ".jsonl": _write_json, ".nc": write_netcdf}


def check_target(path: Path, endings: Collection[str]) -> None:
    """Refuse, before the long work, a file that could not be written after it."""
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the ending chooses the format; use {', '.join(endings)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}; make it first")


def check_output(path: Path) -> None:
    check_target(path, _WRITERS)
    if path.suffix.lower() == ".nc":
        require_netcdf(libraries=("netCDF4",))


def write_reports(path: Path, reports: Iterable[Report]) -> None:
    check_output(path)
    with replacing(path) as draft:
        _WRITERS[path.suffix.lower()](draft, reports)


def write_events(path: Path, events: Iterable[Event]) -> None:
    check_target(path, (".csv", ".json", ".jsonl"))
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        if path.suffix.lower() != ".csv":
            file.writelines(f"{event.model_dump_json()}\n" for event in events)
            return
        file.write("\ufeff")  # by which a spreadsheet knows UTF-8
        writer = csv.writer(file)
        writer.writerow(Event.model_fields)
        writer.writerows(map(as_text, event.model_dump(mode="json").values()) for event in events)
