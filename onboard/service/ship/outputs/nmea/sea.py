"""The sea as XDR and as WaMoS's $PWAM. NMEA 0183 has no sentence of its own for waves."""

import math
from datetime import UTC, datetime

import numpy as np

from drivers.formats.sentence import wrap
from onboard.messages.report import Report
from onboard.service.ship.outputs.current_sea import highest
from onboard.waves.dispersion import wavenumber

_PWAM_MISSING = "-009.0"
_QUALITY = {"good": 2, "suspect": 1}  # 0 is no sea, so that a reader's default is never "good"


def _bearing(degrees: float | None) -> float | None:
    return None if degrees is None else round(degrees, 1) % 360


def _height(name: str, metres: float | None) -> str:
    return f"D,{'' if metres is None else f'{metres:.2f}'},M,{name}"


def _period(name: str, seconds: float | None) -> str:
    return f"G,{'' if seconds is None else f'{seconds:.1f}'},,{name}"  # XDR has no type for a time


def _direction(name: str, degrees: float | None) -> str:
    return f"A,{'' if degrees is None else f'{_bearing(degrees):.1f}'},D,{name}"


def xdr(talker: str, report: Report | None) -> list[str]:
    """What is not known is an empty field."""
    hs, direction, tp, tm02 = (getattr(report, key, None) for key in ("hs_m", "direction_deg", "tp_s", "tm02_s"))
    quality = _QUALITY[report.quality] if report and hs is not None else 0
    rows = [
        (_height("WAVHS", hs), _direction("WAVDIR", direction), f"G,{quality},,WAVQUAL"),
        (_period("WAVTP", tp), _period("WAVTM02", tm02)),
    ]
    for name, system in (("SWELL", highest(report, "swell")), ("WSEA", highest(report, "wind_sea"))):
        hs, direction, tp = (getattr(system, key, None) for key in ("hs_m", "direction_deg", "tp_s"))
        rows.append((_height(f"{name}HS", hs), _direction(f"{name}DIR", direction), _period(f"{name}TP", tp)))
    return [wrap(f"{talker}XDR,{','.join(row)}") for row in rows]


def _wave(direction: float | None, period_s: float | None, depth_m: float | None) -> list[float | None]:
    length = math.tau / float(wavenumber(np.array([math.tau / period_s]), depth_m or None)[0]) if period_s else None
    return [_bearing(direction), period_s, length]


def pwam(report: Report | None) -> str:
    """Hs and Tm02; direction, period and length of the peak and of the two highest systems; the current; the time."""
    numbers: list[float | None] = []
    if report is not None:
        depth_m = report.navigation.depth_m
        numbers += [report.hs_m, report.tm02_s, *_wave(report.peak_direction_deg, report.tp_s, depth_m)]
        for system in sorted(report.systems, key=lambda system: -system.hs_m)[:2]:
            numbers += _wave(system.direction_deg, system.tp_s, depth_m)
    numbers += [None] * (13 - len(numbers))  # we measure no current
    fields = (_PWAM_MISSING if number is None else f"{number:06.1f}" for number in numbers)
    time = report.time.astimezone(UTC) if report else datetime.now(UTC)
    return wrap(f"PWAM,{','.join(fields)},{time:%Y-%m-%d %H:%M:%S}")
