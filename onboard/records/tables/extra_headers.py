"""Finds a gauge's extra columns among the columns of the files: the two slopes, or the other gauges of an array."""

import logging
import re
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

from drivers.settings import suggest
from onboard.config import Config
from onboard.config.columns import SLOPES, ColumnConfig
from onboard.errors import InputError
from onboard.records.tables.headers import interpret
from onboard.records.tables.layout import HEAD_LINES, Layout, find_layout
from onboard.text.files import read_lines

log = logging.getLogger(__name__)

_ELEVATION = "elevation_m"
_UNIT = re.compile(r"[(\[]([^)\]]*)[)\]]\s*$|[_ ]([cm]?m|ft|in)\s*$", re.IGNORECASE)


def _layouts(paths: Sequence[Path], mapping: Mapping[str, ColumnConfig]) -> dict[Path, Layout]:
    """Of the files that are tables. What is wrong with any other is said when it is read."""
    layouts = {}
    for path in filter(Path.is_file, paths):  # a pipe can be read only once
        try:
            layouts[path] = find_layout(list(islice(read_lines(path), HEAD_LINES)), mapping)
        except (InputError, ValueError):
            continue
    return layouts


def _gauge_column(path: Path, header: str) -> ColumnConfig:
    if not (unit := _UNIT.search(header)):
        log.warning("%s: the gauge %r has no unit, and is read as metres", path, header)
        return ColumnConfig(header=header)
    try:
        column = interpret(f"elevation ({unit[1] or unit[2]})")
    except InputError:
        column = None
    if column is None:
        raise InputError(f"{path}: the gauge {header!r} has a unit that is not known; use m, cm, mm, ft or in")
    return ColumnConfig(header=header, scale=column.factor)


def _find(name: str, layouts: Mapping[Path, Layout], gauge: bool) -> tuple[list[Path], ColumnConfig] | None:
    """The files that have this column, and how to read it."""
    found = {
        path: (layout.header[place].strip(), column.factor)
        for path, layout in layouts.items()
        for place, column in layout.columns.items()
        if column.name == name and layout.header
    }
    if not found:
        return None
    (first, (header, factor)), *others = found.items()
    for path, other in others:
        if other != (header, factor):
            raise InputError(f"{path}: the column {other[0]!r} is {header!r} in {first}; give it one name and unit")
    return list(found), _gauge_column(first, header) if gauge else ColumnConfig(header=header, scale=factor)


def _missing(header: str, paths: Sequence[Path], layouts: Mapping[Path, Layout], why: str) -> InputError:
    for path, layout in layouts.items():
        if layout.header:
            choices = suggest(header, (name.strip() for name in layout.header))
            return InputError(f"{path}: line {layout.header_row + 1}: there is no column {header!r}, {why}; {choices}")
    return InputError(f"{paths[0]}: there is no column {header!r}, {why}; give a file that is a table with a header")


def find_extra_columns(
    paths: Sequence[Path], config: Config
) -> tuple[Config, dict[str, tuple[list[Path], ColumnConfig]]]:
    """The configuration that reads the elevation, and for each extra column its files and column."""
    gauges = {f"gauge {name}": ColumnConfig(header=name) for name in config.gauges}
    wanted = gauges or {name: config.columns.get(name, ColumnConfig(header=name)) for name in SLOPES}
    layouts = _layouts(paths, config.columns | wanted)
    found = {name: column for name in wanted if (column := _find(name, layouts, bool(gauges)))}
    if not found and not gauges:
        return config, {}
    for name in (name for name in wanted if name not in found):
        why = "which [gauges] names" if gauges else "which must go with the other slope"
        raise _missing(wanted[name].header, paths, layouts, why)
    if gauges:
        elevation = found.pop(next(iter(gauges)))
    elif height := _find(_ELEVATION, layouts, False) or _find("heave_m", layouts, False):
        elevation = height
    else:
        raise _missing(_ELEVATION, paths, layouts, "which must go with the slopes")
    # The extra columns are named too, so that they are not listed as unused.
    columns = {name: column for name, column in config.columns.items() if name != "heave_m"}
    columns |= {name: column for name, (_, column) in found.items()} | {_ELEVATION: elevation[1]}
    return config.model_copy(update={"columns": columns}), {n.removeprefix("gauge "): c for n, c in found.items()}
