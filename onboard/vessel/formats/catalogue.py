"""Recognises an RAO file by what it holds, whatever its name."""

from contextlib import suppress
from pathlib import Path

from onboard.config.vessel import WamitConfig
from onboard.errors import InputError
from onboard.text.cells import MOST_COLUMNS, is_too_wide
from onboard.text.files import read_whole
from onboard.vessel.formats.capytaine import NETCDF_ENGINES, read_capytaine
from onboard.vessel.formats.plain import header_separator, read_plain
from onboard.vessel.formats.veres import ends_veres_title, read_veres
from onboard.vessel.formats.wamit import is_wamit_row, read_wamit
from onboard.vessel.table import RaoTable

_LARGEST_MB = 64  # of text: 20 speeds by 72 headings by 200 frequencies take 45
_HEAD_LINES = 200  # titles and comments are shorter than this


def _netcdf_engine(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:  # reading it as text says what is wrong
        return NETCDF_ENGINES.get(file.read(4))
    return None


def _read_text(lines: list[str], wamit: WamitConfig) -> RaoTable:
    head = lines[:_HEAD_LINES]
    for number, line in enumerate(head, 1):
        if is_too_wide(line):
            raise InputError(f"line {number}: too many columns: the limit is {MOST_COLUMNS:,}; is it the right file?")
    if any(map(header_separator, head)):
        return read_plain(lines)
    if any(map(is_wamit_row, head)):
        return read_wamit(lines, wamit)
    if any(map(ends_veres_title, head)):
        return read_veres(lines)
    raise InputError(
        "this is no RAO table that can be read; give a Veres .re1, a WAMIT .4, Capytaine's NetCDF, or CSV with a "
        "header such as speed_kn,relative_direction_deg,period_s,heave_m_per_m,heave_phase_deg"
    )


def read_rao_table(path: Path, wamit: WamitConfig | None = None) -> RaoTable:
    engine = _netcdf_engine(path)
    lines = [] if engine else read_whole(path, _LARGEST_MB, "an RAO table")
    try:
        table = read_capytaine(path, engine) if engine else _read_text(lines, wamit or WamitConfig())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if wamit and table.source != "WAMIT":
        raise InputError(f"{path}: this is a {table.source} table, to which [vessel.wamit] does not apply; remove that")
    return table
