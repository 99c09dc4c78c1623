"""CODAR SeaSonde wave tables (.wls): `%Key: value` lines, and one or more tables with their own columns."""

import logging
import math
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path

from onboard.errors import InputError
from onboard.records.hf.results import RadarResult
from onboard.records.source import Source
from onboard.text.cells import is_missing, small_number, small_numbers, words_of
from onboard.waves.hf.limits import Radar, RadarReason, radar_quality

log = logging.getLogger(__name__)

_KEY = re.compile(r"[\s\ufeff]*%\s*(\w+)\s*:(.*)")
_CALENDAR = ("TYRS", "TMON", "TDAY", "THRS", "TMIN", "TSEC")
_USED = {*_CALENDAR, "TIME", "MWHT", "MWPD", "WAVB", "WNDB", "PMWH", "RCLL", "FLAG"}
_NO_VALUE = 999.0  # and 1080 for a direction


def is_seasonde(lines: Iterable[str]) -> bool:
    return any((key := _KEY.match(line)) and key[1].lower() in ("ctf", "tablecolumntypes") for line in lines)


def _values(columns: list[str], words: list[str]) -> dict[str, float]:
    if len(words) != len(columns):
        raise InputError(f"{len(words)} values where %TableColumnTypes names {len(columns)}; mend or remove the row")
    values = {}
    for name, word in zip(columns, words, strict=True):
        if name in _USED and not is_missing(word):
            if (value := small_number(word)) is None:
                raise InputError(f"{name} is {word[:40]!r}, which is not a number; correct it, or remove the row")
            values[name] = value
    return values


def _time(values: Mapping[str, float], keys: Mapping[str, list[str]]) -> datetime:
    zone = re.sub(r'"[^"]*"', "UTC", " ".join(keys.get("timezone", ["UTC"]))).split()
    offset_h = small_number(zone[1]) if len(zone) > 1 else 0 if zone in (["UTC"], ["GMT"]) else None
    if offset_h is None:
        raise InputError('%TimeZone gives no offset in hours; write it as in %TimeZone: "UTC" +0.000 0')
    if values.keys() >= set(_CALENDAR):
        parts, after_s = [values[name] for name in _CALENDAR], 0.0
    else:
        parts, after_s = small_numbers(keys.get("timestamp", [])), values.get("TIME", math.nan)
    try:
        year, month, day, hour, minute, second = map(int, parts)
        start = datetime(year, month, day, hour, minute, second, tzinfo=UTC)
        return start + timedelta(hours=-offset_h, seconds=after_s)
    except (ValueError, OverflowError):
        raise InputError("the row has no possible time; give TYRS to TSEC, or TIME and a %TimeStamp") from None


def _result(values: Mapping[str, float], time: datetime, radar: Radar | None) -> RadarResult:
    height, period, noise = (v if 0 < (v := values.get(n, 0)) < _NO_VALUE else None for n in ("MWHT", "MWPD", "PMWH"))
    waves, wind = (v % 360 if 0 <= (v := values.get(name, -1)) <= 360 else None for name in ("WAVB", "WNDB"))
    reasons = [RadarReason.NO_DATA]
    if height:
        reasons = list(radar.saturation(height)) if radar else [RadarReason.FREQUENCY_UNKNOWN]
        reasons += [RadarReason.NEAR_NOISE] if noise and height <= noise else []
        reasons += [RadarReason.FLAGGED] if values.get("FLAG") else []
    if not height or RadarReason.SATURATED in reasons:
        height = period = waves = None
    return RadarResult(
        time=time,
        method="seasonde",
        hs_m=height,
        tm01_s=period,
        direction_deg=waves,
        wind_direction_deg=wind,
        range_cell=int(values["RCLL"]) if "RCLL" in values else None,
        frequency_mhz=radar.frequency_mhz if radar else None,
        saturation_hs_m=round(radar.saturation_m, 2) if radar else None,
        quality=radar_quality(height, reasons),
        reasons=tuple(reasons),
    )


def refuse_seasonde(source: Source) -> None:
    """As a record format: it holds results, and no samples."""
    if is_seasonde(source.head):
        raise InputError("this is a SeaSonde's file; read it with seastate hfradar")


def read_seasonde(path: Path, lines: Iterable[str], frequency_mhz: float | None) -> list[RadarResult]:
    """The rows of all wave tables, oldest first. `frequency_mhz` stands in for the file's own."""
    radar = None if frequency_mhz is None else Radar(frequency_mhz)
    keys: dict[str, list[str]] = {}
    results: dict[str, RadarResult] = {}  # by their text, so that files joined with an overlap give a row once
    for number, line in enumerate(lines, 1):
        text = line.partition("%%")[0]
        columns = [name.upper() for name in keys.get("tablecolumntypes", [])]
        try:
            if key := _KEY.match(text):
                keys[key[1].lower()] = words = words_of(key[2])
                if key[1].lower() == "transmitcenterfreqmhz" and frequency_mhz is None:
                    radar = Radar(stated[0]) if (stated := small_numbers(words[:1])) else None
            elif "MWHT" in columns and (words := words_of(text)) and not words[0].startswith(("%", "#", "```")):
                if len(words) < len(columns) and not line.endswith("\n"):
                    log.warning("%s: line %d is cut short, and is left out", path, number)
                    continue
                values = _values(columns, words)
                result = _result(values, _time(values, keys), radar)
                results[result.model_dump_json()] = result
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if not results:
        raise InputError("no row follows a %TableColumnTypes line with MWHT; give a SeaSonde wave file (.wls)")
    return sorted(results.values(), key=lambda result: (result.time, result.range_cell or 0))
