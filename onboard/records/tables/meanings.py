"""Settles what a table's columns are as a whole, and notes what has to be guessed."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from drivers.reading import COLUMNS
from onboard.errors import InputError
from onboard.messages.reasons import Reason
from onboard.records.guesses import Guess
from onboard.records.source import Source
from onboard.records.tables.headers import Column, bare_words, is_pressure, pressure_error
from onboard.records.tables.layout import Layout, noted_columns
from onboard.records.tables.names import CALENDAR, HEIGHTS, SURFACE
from onboard.records.tables.notes import LONGEST_NOTE
from onboard.records.tables.units import LENGTH, words_in

log = logging.getLogger(__name__)

_MOST_NAMED = 40
_SPOTTER = [*CALENDAR, "east_m", "north_m", "elevation_m"]  # as its maker's program writes them, with x, y and z in m
_PRESSURE_GAUGE = re.compile(
    r"(bottom|seabed|from) pressure|(?<!air )(?<!ic )pressure (sensor|gauge|transducer|recorder|logger)"
)
_CORRECTED = re.compile(r"\b(corrected|attenuation|linear (wave )?theory|transfer function|reconstruct)")


def _of_unnamed(source: Source, layout: Layout) -> dict[int, Column]:
    filled = sorted({place for row in layout.sample for place, cell in enumerate(row) if cell.strip()})
    names = ["time", "elevation"][-len(filled) :] if len(filled) == 2 or source.options.rate_hz else []
    at = layout.at(layout.first_row)
    if any(map(is_pressure, layout.notes)) and (LENGTH.keys() - {"in"}).isdisjoint(words_in(" ".join(layout.notes))):
        raise pressure_error("by its title, the record")
    if len(filled) == 1 and not names:
        raise InputError(f"{at}one column has no header and no times; if it is elevation in metres, give --rate in Hz")
    if len(names) != len(filled):
        raise InputError(
            f"{at}{len(filled)} columns have no header; add a first line that names "
            "them, such as time,heave_m,roll_deg,pitch_deg"
        )
    header = [dict(zip(filled, names, strict=True)).get(place, "") for place in range(filled[-1] + 1)]
    return noted_columns(header, layout.notes, {})


def _refuse_unknown(layout: Layout) -> None:
    at = layout.at(layout.header_row)
    for header in layout.header:
        if is_pressure(header) or "depth" in bare_words(header):
            raise pressure_error(f"{at}no column gives waves or motions, and {header.strip()[:40]!r}")
    names_seen = ", ".join(repr(header.strip()[:30]) for header in layout.header[:8])
    raise InputError(
        f"{at}none of the columns {names_seen}"
        " is a known measurement; use names such as heave_m or elevation_m, or map them under [columns]"
    )


def _is_from_pressure(notes: Sequence[str]) -> bool:
    text = " ".join(word for note in notes for word in words_in(note[:LONGEST_NOTE]))
    return bool(_PRESSURE_GAUGE.search(text)) and not _CORRECTED.search(text)


def _renamed(columns: dict[int, Column], old: str, new: str) -> dict[int, Column]:
    return {place: replace(column, name=new) if column.name == old else column for place, column in columns.items()}


def _with_vertical(source: Source, layout: Layout, columns: dict[int, Column]) -> dict[int, Column]:
    """A buoy's heave is the elevation, and a ship's z is her heave."""
    used = {column.name for column in columns.values()}
    tilts, buoy, vessel = used & {"roll_deg", "pitch_deg"}, {"north_m", "east_m"} <= used, source.config.vessel
    if buoy and "heave_m" in used and "elevation_m" not in used and not tilts:
        return _renamed(columns, "heave_m", "elevation_m")
    loose = [p for p, c in columns.items() if c.name == "elevation_m" and c.loose and c.spelling not in SURFACE]
    hull = bool(vessel and (vessel.length_m or vessel.rao_file))
    if not loose or not (tilts or (hull and not buoy)):
        return columns
    name = layout.header[loose[0]].strip()
    cure = "name it heave_up_m or heave_down_m if it is a ship's, or elevation_m if it is the sea surface"
    if not (tilts and hull):
        source.guess(Guess(Reason.AXES_ASSUMED, f"{name!r} is taken for the sea surface, not a ship's heave; {cure}"))
        return columns
    if columns[loose[0]].axis:
        source.guess(Guess(Reason.AXES_ASSUMED, f"{name!r} is taken for her heave, positive up; {cure}"))
    return {p: c for p, c in _renamed(columns, "elevation_m", "heave_m").items() if c.name not in ("north_m", "east_m")}


def _guess_axes(source: Source, columns: dict[int, Column]) -> None:
    bare = {column.name for column in columns.values() if column.axis}
    spotter = [column.name for column in columns.values()] == _SPOTTER
    if bare & {"north_m", "east_m"} and not spotter:
        advice = (
            "the axes are taken as x east and y north, but makers differ, so the direction may be wrong; "
            "name the columns north_m and east_m (or west_m), or map them under [columns]"
        )
        source.guess(Guess(Reason.AXES_ASSUMED, advice))
    elif any(name.startswith("accel") for name in bare):
        advice = (
            "the axes of these accelerations are taken as x forward, y starboard and z down; "
            "name them accel_x_ms2 and so on, and give any other mounting under [vessel.positions]"
        )
        source.guess(Guess(Reason.AXES_ASSUMED, advice))


def meanings(source: Source, layout: Layout) -> dict[int, Column]:
    """The columns to be read, by their places."""
    if not layout.header:
        return _of_unnamed(source, layout)
    if not any(column.name in COLUMNS for column in layout.columns.values()):
        _refuse_unknown(layout)
    columns = _with_vertical(source, layout, layout.columns)
    _guess_axes(source, columns)
    if ignored := [h.strip() for place, h in enumerate(layout.header) if place not in columns and h.strip()]:
        more = f" and {len(ignored) - _MOST_NAMED} more" * (len(ignored) > _MOST_NAMED)
        log.warning("%s: columns not used: %s%s", source.path, ", ".join(map(repr, ignored[:_MOST_NAMED])), more)
    if assumed := [c.name for c in columns.values() if not c.unit_given and c.spelling and c.name in COLUMNS]:
        log.warning("%s: columns with no unit are read as %s", source.path, ", ".join(assumed))
    for place, column in columns.items():
        if column.name in HEIGHTS and is_pressure(layout.header[place]):
            source.guess(Guess(Reason.UNITS_ASSUMED, str(pressure_error(f"{layout.header[place].strip()!r}"))))
        elif column.name == "elevation_m" and _is_from_pressure(layout.notes):
            doubt = pressure_error("by its title, the record")
            source.guess(Guess(Reason.UNITS_ASSUMED, f"{doubt}. If that has been done, remove the title"))
    return columns
