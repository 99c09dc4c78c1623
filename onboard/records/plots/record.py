"""Draws a record and its last report on one page."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from onboard.messages.report import ByFrequency, Report, SpectrumReport
from onboard.records.output.curves import Curve, curve
from onboard.records.plots.figures import save
from onboard.records.plots.motion_panels import draw_motion_spectra, draw_traces
from onboard.records.plots.motions import PlottedMotions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_SHARE = 0.98  # of the energy lies on the frequency axis
_POLAR_SHARE = 0.9  # and inside the polar plot
_RINGS_S = np.array([20, 10, 5, 3, 2, 1.5, 1, 0.7])
_FAINT = 0.01  # of the peak density; the direction of fainter waves is not drawn
_INK = "0.25"


def _reach_hz(whole: Curve, share: float) -> float:
    """The frequency below which this share of the energy lies."""
    energy = np.cumsum(whole.density_m2_hz * np.gradient(whole.frequency_hz))
    return float(np.interp(share * energy[-1], energy, whole.frequency_hz))


def _note(axes: "Axes", text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color=_INK, transform=axes.transAxes)
    axes.set_axis_off()


def _draw_density(axes: "Axes", report: Report, whole: Curve | None) -> None:
    measured = report.spectrum.measured if report.spectrum else None
    if whole:
        frequency, density = whole.frequency_hz, whole.density_m2_hz
        axes.plot(
            frequency, density, label=measured.estimator if measured and not measured.encounter else report.method
        )
        if whole.low_m2_hz is not None and whole.high_m2_hz is not None:
            axes.fill_between(frequency, whole.low_m2_hz, whole.high_m2_hz, alpha=0.2, label="90 % confidence band")
        elif report.intervals.hs_m and report.hs_m:
            low, high = (density * (end / report.hs_m) ** 2 for end in report.intervals.hs_m)
            axes.fill_between(frequency, low, high, alpha=0.2, label="scaled to the 90 % interval of Hs")
        if whole.fitted_m2_hz is not None:
            systems = (f"{s.kind.replace('_', ' ')} {s.hs_m:.2f} m, {s.tp_s:.1f} s" for s in report.systems)
            axes.plot(frequency, whole.fitted_m2_hz, "--", color="C1", label="\n".join(["JONSWAP fit", *systems]))
    if measured and measured.encounter:
        axes.plot(measured.frequency_hz, measured.density_m2_hz, color="C2", label="bow radar, at encounter frequency")
    shown_hz = max(_reach_hz(whole, _SHOWN_SHARE), 3 / (report.tp_s or np.inf)) if whole else 0.5
    axes.set(xlabel="frequency (Hz)", ylabel="density (m²/Hz)", xlim=(0, shown_hz), ylim=(0, None))
    axes.legend(loc="best", fontsize="small")


def _draw_directions(axes: "Axes", by_frequency: ByFrequency, whole: Curve, report: Report) -> None:
    frequency = np.array(by_frequency.frequency_hz)
    faint = np.interp(frequency, whole.frequency_hz, whole.density_m2_hz) < _FAINT * whole.density_m2_hz.max()
    direction = np.where(faint, np.nan, np.array(by_frequency.parameters.direction_deg, float))
    middle = 90 * round((report.direction_deg or 0) / 90)
    direction = (direction - middle + 180) % 360 + middle - 180
    spread = np.array(by_frequency.parameters.spread_deg, float)
    axes.errorbar(frequency, direction, spread, fmt=".", elinewidth=0.6, label="mean ± spread")
    ticks = middle + np.arange(-180, 181, 90)
    axes.set(xlabel="frequency (Hz)", ylabel="from (°)", ylim=ticks[[0, -1]], yticks=ticks, yticklabels=ticks % 360)
    axes.legend(loc="best", fontsize="small")


def _draw_polar(axes: "Axes", spectrum: SpectrumReport, reach_hz: float) -> None:
    density, direction = np.array(spectrum.density_m2_hz_deg), np.radians(np.array(spectrum.direction_deg))
    closed = np.append(direction, direction[0] + 2 * np.pi), np.array(spectrum.frequency_hz)
    levels = density.max() * np.linspace(0.15, 1, 13) ** 2  # what is below the lowest stays white
    filled = axes.contourf(*closed, np.column_stack([density, density[:, 0]]), levels, cmap="YlGnBu", norm="log")
    rings = _RINGS_S[(_RINGS_S * reach_hz > 1) & (_RINGS_S * reach_hz < 6)]
    axes.set(theta_offset=np.pi / 2, theta_direction=-1, yticks=1 / rings, yticklabels=[f"{r:g} s" for r in rings])
    axes.set(ylim=(0, reach_hz), rlabel_position=np.degrees(direction[density.sum(axis=0).argmax()]) + 180)
    axes.set_title(
        f"where the waves come from (0° is {'north' if spectrum.direction_reference == 'north' else 'the bow'})"
    )
    axes.figure.colorbar(filled, ax=axes, label="m²/Hz/°", shrink=0.6, format="%.2g").minorticks_off()


def _title(report: Report) -> str:
    sea = "no sea estimated"
    if report.hs_m and report.tp_s:
        sea = f"Hs {report.hs_m:.2f} m, Tp {report.tp_s:.1f} s"
        sea += "" if report.direction_deg is None else f", from {report.direction_deg:.0f}°"
    reasons = f" ({', '.join(report.reasons)})" if report.reasons else ""
    return f"{report.window_s / 60:.0f} minutes to {report.time:%F %T} UTC: {sea}\nquality: {report.quality}{reasons}"


class Page:
    """Is shown every report, and draws the last, with its window of the record and the heights before it."""

    def __init__(self) -> None:
        self._last: Report | None = None
        self._motions: PlottedMotions | None = None
        self._heights: list[tuple[float, ...]] = []

    def note(self, report: Report) -> None:
        self._heights.append((report.time.timestamp(), report.hs_m or np.nan, *(report.intervals.hs_m or [np.nan] * 2)))
        self._last = report

    def note_motions(self, motions: PlottedMotions) -> None:
        self._motions = motions

    def _draw_heights(self, axes: "Axes") -> None:
        from matplotlib.dates import ConciseDateFormatter

        seconds, height, low, high = np.array(self._heights).T
        time = seconds.astype("datetime64[s]")
        axes.plot(time, height, ".-", markersize=3, label="every report")
        axes.fill_between(time, low, high, alpha=0.2, label="90 % interval")
        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))  # type: ignore[no-untyped-call]
        axes.set(ylabel="Hs (m)", ylim=(0, None))
        axes.legend(loc="lower left", ncols=2, fontsize="small")

    def draw(self, path: Path) -> None:
        from matplotlib.figure import Figure

        report = self._last
        assert report is not None, "every record gives a report"
        assert report.spectrum is not None, "only a stored report has none"
        spectrum, whole = report.spectrum, curve(report)
        # Where the direction is unknown, the estimator's spectrum has one that means nothing.
        aimed = whole is not None and report.spread_deg is not None
        motions = self._motions or PlottedMotions({}, np.empty(0), {}, {})
        heights = len(self._heights) > 1 and np.isfinite(np.array(self._heights)[:, 1]).any()
        inches = {"heights": 1.6 * heights, "record": 0.7 + 1.0 * max(len(motions.traces), 1)}
        inches |= {"motions": 2.4 * bool(motions.measured), "sea": 4.8 if whole or spectrum.measured else 0.8}
        inches = {name: size for name, size in inches.items() if size}
        figure = Figure((11.7, 0.6 + sum(inches.values())), layout="constrained")
        figure.suptitle(_title(report), wrap=True)
        bands = dict(
            zip(
                inches,
                figure.subfigures(len(inches), squeeze=False, height_ratios=list(inches.values()))[:, 0],
                strict=True,
            )
        )
        if heights:
            self._draw_heights(bands["heights"].subplots())
        if motions.traces:
            draw_traces(bands["record"], motions)
        else:
            _note(bands["record"].subplots(), "This window has no sound sample.")
        if motions.measured:
            draw_motion_spectra(bands["motions"], motions)
        rows = [["density", "polar"], ["density", "polar"], ["direction" if aimed else "density", "polar"]]
        panels = bands["sea"].subplot_mosaic(rows, per_subplot_kw={"polar": {"projection": "polar"}})
        for axes in figure.axes:
            axes.grid(True, alpha=0.3)
        if whole or spectrum.measured:
            _draw_density(panels["density"], report, whole)
        else:
            _note(panels["density"], "There is no spectrum to draw, for the reasons above.")
        if whole and aimed and spectrum.by_frequency:
            _draw_directions(panels["direction"], spectrum.by_frequency, whole, report)
            panels["direction"].set_xlim(panels["density"].get_xlim())
            _draw_polar(panels["polar"], spectrum, max(_reach_hz(whole, _POLAR_SHARE), 2 / (report.tp_s or np.inf)))
        else:
            _note(panels["polar"], "No polar spectrum: this record\ndoes not tell where the waves come from.")
        save(figure, path)
