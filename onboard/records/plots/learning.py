"""Draws a hull before and after learning, and her estimates against a reference."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from drivers.reading import KNOT
from onboard.learning.comparison import Pairs
from onboard.numerics import GRAVITY, TAU
from onboard.records.plots.figures import save
from onboard.records.plots.raos import BEARING_NAMES, COLOURS
from onboard.vessel.hull import Mode
from onboard.vessel.response import Ship

_TITLES = {"hs_m": "Hs (m)", "tp_s": "Tp (s)", "direction_deg": "waves from (°)"}


def plot_learning(path: Path, before: Ship, after: Ship, speed_kn: float, name: str) -> None:
    from matplotlib.figure import Figure

    period = np.linspace(min(1.2 * np.sqrt(before.length_m / GRAVITY), 4), 25, 300)
    bearing = np.radians(list(BEARING_NAMES))
    figure = Figure((13, 4.6), layout="constrained")
    figure.suptitle(f"{name} at {speed_kn:.0f} kn: as learned, and dashed as configured", parse_math=False)
    panels = figure.subplots(1, 3)
    for ship, style in ((before, "--"), (after, "-")):
        motions = np.abs(ship.hull.motions(TAU / period[::-1], bearing, speed_kn * KNOT, None))[::-1]
        for axes, mode in zip(panels, (Mode.HEAVE, Mode.ROLL, Mode.PITCH), strict=True):
            scale, unit = (1.0, "m/m") if mode is Mode.HEAVE else (np.degrees(1.0), "°/m")
            for sizes, label, colour in zip(motions[..., mode].T, BEARING_NAMES.values(), COLOURS, strict=True):
                axes.plot(period, scale * sizes, style, color=colour, label=label if ship is after else None)
            axes.set(title=f"{mode.name.lower()} ({unit})", xlabel="wave period (s)")
            axes.grid(True, alpha=0.3)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(BEARING_NAMES))
    save(figure, path)


def plot_comparison(path: Path, quantities: Sequence[Pairs], title: str) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure

    shown = [pairs for pairs in quantities if pairs.score()]
    figure = Figure((12, 3.1 * len(shown) + 0.6), layout="constrained")
    figure.suptitle(title, parse_math=False)
    rows = figure.subplots(len(shown), 2, squeeze=False, width_ratios=(3, 1))
    for pairs, (series, against) in zip(shown, rows, strict=True):
        time, reach = (
            pairs.time.astype("datetime64[s]"),
            np.array([pairs.ours - pairs.low, pairs.high - pairs.ours]) % 360,
        )
        for chosen, colour, label in ((pairs.good, COLOURS[0], "good"), (~pairs.good, COLOURS[3], "suspect")):
            series.errorbar(
                time[chosen], pairs.ours[chosen], reach[:, chosen], fmt=".", color=colour, elinewidth=0.6, label=label
            )
            against.plot(pairs.theirs[chosen], pairs.ours[chosen], ".", color=colour)
        series.plot(time, pairs.theirs, "k_", label="reference")
        series.xaxis.set_major_locator(locator := AutoDateLocator())  # type: ignore[no-untyped-call]
        series.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        top = 360 if pairs.name == "direction_deg" else 1.1 * np.nanmax([pairs.ours, pairs.theirs])
        series.set(ylabel=_TITLES[pairs.name], ylim=(0, 360 if top == 360 else None))
        against.plot([0, top], [0, top], "k", linewidth=0.6)
        against.set(xlim=(0, top), ylim=(0, top), xlabel="reference", ylabel="estimate", aspect="equal")
    figure.legend(*rows[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    save(figure, path)
