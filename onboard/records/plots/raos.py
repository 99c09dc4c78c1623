"""Draws a hull's RAOs on one page."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from drivers.reading import KNOT
from onboard.numerics import TAU, Complexes, Floats
from onboard.records.plots.figures import save
from onboard.vessel.description import own_waves
from onboard.vessel.hull import Hull, Mode
from onboard.vessel.surface import surface_motions

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BEARING_NAMES = {0: "head sea", 45: "45°", 90: "from starboard", 135: "135°", 180: "following sea"}
COLOURS = ("#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00")  # told apart by the colour-blind too
_SHOWN = {Mode.HEAVE: "up", Mode.ROLL: "starboard down", Mode.PITCH: "bow up", Mode.SWAY: "to starboard"}
_SHOWN |= {Mode.YAW: "bow to starboard"}
_SEA_PERIODS_S = (2.9, 62.0)
_NO_PHASE = 0.01  # below this share of the largest amplitude, a phase is noise
_LOWEST_PHASE = -225  # so that no long-wave phase lies on the edge


def _phase(values: Complexes, largest: float) -> Floats:
    """In degrees, with NaN to break the line where it means nothing."""
    phase = (np.angle(values, deg=True) - _LOWEST_PHASE) % 360 + _LOWEST_PHASE
    return np.where(np.abs(values) > _NO_PHASE * largest, phase, np.nan)


def _draw(upper: "Axes", lower: "Axes", period: Floats, motion: Complexes, surface: Complexes) -> None:
    """`motion` and `surface` have the shape (period, bearing)."""
    largest = float(np.abs(motion).max())
    long = period >= np.sqrt(period[0] * period[-1])
    for label, colour, hers, waters in zip(BEARING_NAMES.values(), COLOURS, motion.T, surface.T, strict=True):
        upper.plot(period, np.abs(hers), color=colour, label=label)
        lower.plot(period, _phase(hers, largest), ".", color=colour, markersize=4)
        upper.plot(period, np.abs(waters), "k--", linewidth=0.7)
        lower.plot(period[long], _phase(waters, 1e-6)[long], "k--", linewidth=0.7)
    upper.set(ylim=(0, 1.1 * max(largest, np.abs(surface[0]).max())))
    lower.set(ylim=(_LOWEST_PHASE, _LOWEST_PHASE + 360), yticks=[-180, -90, 0, 90], xlabel="wave period (s)")
    for axes in (upper, lower):
        axes.grid(alpha=0.3)


def plot_raos(path: Path, hull: Hull, speed: float, title: str) -> None:
    """Amplitude and phase by bearing at a speed in m/s, beside the water's own motion."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    omega, depth_m = own_waves(hull)
    at_sea = (TAU / omega > _SEA_PERIODS_S[0]) & (TAU / omega < _SEA_PERIODS_S[1])
    omega = omega[at_sea] if at_sea.mean() > 0.5 else omega  # a table in the wrong unit is shown whole
    bearing = np.radians(list(BEARING_NAMES))
    motions, surface = hull.motions(omega, bearing, speed, depth_m), surface_motions(omega, bearing, depth_m)
    modes = [mode for mode in _SHOWN if motions[..., mode].any()] or [Mode.HEAVE]

    figure = Figure((max(3.1 * len(modes), 10), 6.5), layout="constrained")
    figure.suptitle(f"{title}, at {speed / KNOT:.3g} kn", parse_math=False)
    panels = figure.subplots(2, len(modes), sharex=True, squeeze=False)
    for mode, (upper, lower) in zip(modes, panels.T, strict=True):
        scale, unit = (np.degrees(1.0), "°/m") if mode >= Mode.ROLL else (1.0, "m/m")
        _draw(upper, lower, TAU / omega, scale * motions[..., mode], scale * surface[..., mode])
        upper.set(title=f"{mode.name.lower()}, {_SHOWN[mode]} ({unit})", xscale="log")
    panels[0, 0].set(ylabel="amplitude")
    panels[1, 0].set(ylabel="phase lead (°)")
    axis = panels[1, 0].xaxis
    axis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    panels[0, 0].plot([], [], "k--", linewidth=0.7, label="long-wave asymptote")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=len(BEARING_NAMES) + 1)
    save(figure, path)
