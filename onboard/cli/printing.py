"""Reports on a terminal."""

from collections.abc import Callable, Iterable, Iterator

from onboard.messages.journal import Event
from onboard.messages.reasons import Reason
from onboard.messages.report import Report

_COLUMNS = "{:<19} {:>5} {:>11} {:>5} {:>6} {:>6} {:>5} {:>7} {:>6} {:>7}  {:<13} {}"
_SEA = ("Hs m", "90 %", "Tp s", "Tm02 s", "from °", "bow °")
_HEADER = _COLUMNS.format("time (UTC)", *_SEA, "heave m", "roll °", "pitch °", "method", "quality")


def _figure(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def table_row(report: Report) -> str:
    interval = report.intervals.hs_m
    row = _COLUMNS.format(
        f"{report.time:%Y-%m-%d %H:%M:%S}",
        _figure(report.hs_m, 2),
        f"{interval[0]:.2f}-{interval[1]:.2f}" if interval else "-",
        _figure(report.tp_s, 1),
        _figure(report.tm02_s, 1),
        _figure(report.direction_deg, 0),
        _figure(report.relative_direction_deg, 0),
        _figure(report.motion.heave_significant_m, 2),
        _figure(report.motion.roll_rms_deg, 1),
        _figure(report.motion.pitch_rms_deg, 1),
        report.method or "-",
        report.quality + (f" ({', '.join(report.reasons)})" if report.reasons else ""),
    )
    parts = (
        _COLUMNS.format(
            f"  {system.kind.replace('_', ' ')}",
            _figure(system.hs_m, 2),
            "",
            _figure(system.tp_s, 1),
            "",
            _figure(system.direction_deg, 0),
            *[""] * 6,
        ).rstrip()
        for system in report.systems
        if len(report.systems) > 1
    )
    return "\n".join([row, *parts, *_notes(report), *_gauge_lines(report)])


def _notes(report: Report) -> Iterator[str]:
    if {Reason.SEA_RISING, Reason.SEA_FALLING} & set(report.reasons):
        yield f"  Hs in the last 5 minutes: {_figure(report.recent_hs_m, 2)} m"
    if report.wind_share is not None and report.extrapolated_share:
        yield f"  energy: {1 - report.extrapolated_share:.0%} felt, {report.wind_share:.0%} taken from the wind"


def _gauge_lines(report: Report) -> Iterator[str]:
    """What only a gauge or a buoy can say."""
    if (analysis := report.analysis) is None:
        return
    notes = [f"{analysis.spectrum} spectrum"]
    if analysis.fit:
        notes.append(f"{analysis.fit} fit, gamma " + " and ".join(_figure(s.gamma, 1) for s in report.systems))
    if waves := report.zero_crossing:
        notes.append(f"{waves.waves} waves, H1/3 {waves.h13_m:.2f} m, Hmax {waves.hmax_m:.2f} m, Tz {waves.tz_s:.1f} s")
    yield "  " + "; ".join(notes)
    if model := analysis.arma:
        line = f"  {len(model.ar) - 1} poles at {model.rate_hz:.3g} Hz"
        if model.forecast_m:
            line += f"; forecast in m, every {1 / model.rate_hz:.2g} s: " + " ".join(
                f"{x:.2f}" for x in model.forecast_m
            )
        yield line


def event_row(event: Event) -> str:
    return f"{event.time:%Y-%m-%d %H:%M:%S}  {event.kind:<12} {event.level or '':<8} {event.text}"


def _with_guidance(report: Report, events: list[Event]) -> str:
    parts = {name: getattr(report, name) for name in ("guidance", "alerts", "operations")}
    more = "".join(f',"{name}":{part.model_dump_json() if part else "null"}' for name, part in parts.items())
    return f'{report.model_dump_json()[:-1]}{more},"events":[{",".join(e.model_dump_json() for e in events)}]}}'


def print_reports(
    reports: Iterable[Report], *, as_json: bool, events: Callable[[], list[Event]] | None = None
) -> Iterator[Report]:
    """Print each report as it passes. `events` gives those of each in turn, if it has guidance."""
    for index, report in enumerate(reports):
        if index == 0 and not as_json:
            print(_HEADER)
        if as_json:
            print(_with_guidance(report, events()) if events else report.model_dump_json(), flush=True)
        else:
            print(
                table_row(report),
                *(f"  {event_row(e)[21:]}" for e in (events() if events else ())),
                sep="\n",
                flush=True,
            )
        yield report
