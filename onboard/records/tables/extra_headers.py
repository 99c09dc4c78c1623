"""Finds a gauge's extra columns among the columns of the files: the two slopes, or the other gauges of an array."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from drivers.settings import suggest
from onboard.config import Config
from onboard.config.columns import GAUGE, SLOPES, ColumnConfig
from onboard.errors import InputError
from onboard.records.arrays.reader import layout_of, variables_of
from onboard.records.source import Source
from onboard.records.tables.headers import Column
from onboard.records.tables.layout import Layout, find_layout

log = logging.getLogger(__name__)

_ELEVATION = "elevation_m"

_Layouts = list[tuple[Source, Layout]]
_Found = tuple[list[Source], ColumnConfig]  # the files that have a column, and how to read it


def _layouts(sources: Sequence[Source], mapping: Mapping[str, ColumnConfig], *, slopes: bool) -> _Layouts:
    """Of the files that are tables. What is wrong with any other is said when it is read."""
    layouts = []
    for source in (source for source in sources if source.variables or source.path.is_file()):  # a pipe is read once
        with suppress(ValueError):
            if opening := variables_of(source):
                with opening as variables:
                    layouts += [(source, layout_of(table, variables.notes, mapping)) for table in variables.tables]
            elif "slope" in "".join(head := replace(source).head).lower() or not slopes:
                layouts.append((source, find_layout(head, mapping)))
    return layouts


def _gauge_column(source: Source, header: str, column: Column) -> ColumnConfig:
    if column.unit_given:
        return ColumnConfig(header=header, scale=column.factor)
    if header.endswith((")", "]")):
        raise InputError(f"{source.path}: the gauge {header!r} has a unit that is not known; use m, cm, mm, ft or in")
    log.warning("%s: the gauge %r has no unit, and is read as metres", source.path, header)
    return ColumnConfig(header=header)


def _find(name: str, layouts: _Layouts, gauge: bool) -> _Found | None:
    found = [
        (source, layout.header[place].strip(), column)
        for source, layout in layouts
        for place, column in layout.columns.items()
        if column.name == name and layout.header
    ]
    if not found:
        return None
    (first, header, column), *others = found
    for source, other, theirs in others:
        if (other, theirs.factor) != (header, column.factor):
            raise InputError(
                f"{source.path}: the column {other!r} is {header!r} in {first.path}; give it one name and unit"
            )
    mapped = _gauge_column(first, header, column) if gauge else ColumnConfig(header=header, scale=column.factor)
    return [source for source, *_ in found], mapped


def _missing(header: str, sources: Sequence[Source], layouts: _Layouts, why: str) -> InputError:
    for source, layout in layouts:
        if layout.header:
            choices = suggest(header, (name.strip() for name in layout.header))
            return InputError(
                f"{source.path}: {layout.at(layout.header_row)}there is no column {header!r}, {why}; {choices}"
            )
    return InputError(
        f"{sources[0].path}: there is no column {header!r}, {why}; give a file that is a table with a header"
    )


def find_extra_columns(sources: Sequence[Source], config: Config) -> tuple[Config, dict[str, _Found]]:
    """The configuration that reads the elevation, and for each extra column its files and column."""
    gauges = {GAUGE + name: ColumnConfig(header=name) for name in config.gauges}
    wanted = gauges or {name: config.columns.get(name, ColumnConfig(header=name)) for name in SLOPES}
    layouts = _layouts(sources, config.columns | wanted, slopes=not (gauges or config.columns.keys() & SLOPES))
    found = {name: column for name in wanted if (column := _find(name, layouts, bool(gauges)))}
    if not found and not gauges:
        return config, {}
    for name in (name for name in wanted if name not in found):
        why = "which [gauges] names" if gauges else "which must go with the other slope"
        raise _missing(wanted[name].header, sources, layouts, why)
    if gauges:
        elevation = found.pop(next(iter(gauges)))
    elif height := _find(_ELEVATION, layouts, False) or _find("heave_m", layouts, False):
        elevation = height
    else:
        raise _missing(_ELEVATION, sources, layouts, "which must go with the slopes")
    # The extra columns are named too, so that they are not listed as unused.
    columns = {name: column for name, column in config.columns.items() if name != "heave_m"}
    columns |= {name: column for name, (_, column) in found.items()} | {_ELEVATION: elevation[1]}
    return config.model_copy(update={"columns": columns}), {n.removeprefix(GAUGE): c for n, c in found.items()}
