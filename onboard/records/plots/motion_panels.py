"""Draws the signals of a window, and the spectra of her motions."""

from typing import TYPE_CHECKING

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.records.plots.motions import PlottedMotions

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_INK = "0.25"
_DEGREES = float(np.degrees(1))
_SHOWN_SHARE = 0.99  # of each motion's variance lies on the frequency axis
_LEAST_HEADING_RANGE = 10.0  # degrees, so that a steady course looks steady
_TRACES = {
    Signal.HEAVE: ("heave (m)", 1.0),
    Signal.ROLL: ("roll (°)", _DEGREES),
    Signal.PITCH: ("pitch (°)", _DEGREES),
    Signal.SWAY: ("sway (m)", 1.0),
    Signal.RADAR: ("sea at the\nbow (m)", 1.0),
    Signal.ELEVATION: ("elevation (m)", 1.0),
    Signal.HEADING: ("heading (°)", _DEGREES),
}


def draw_traces(figure: "SubFigure", motions: PlottedMotions) -> None:
    panels = figure.subplots(len(motions.traces), sharex=True, squeeze=False)[:, 0]
    for axes, (signal, samples) in zip(panels, motions.traces.items(), strict=True):
        label, scale = _TRACES[signal]
        values = scale * samples
        if signal is Signal.HEADING:  # drawn without a jump at north
            known = np.isfinite(values)
            values[known] = np.unwrap(values[known], period=360)
            middle, half = (
                (values[known].max() + values[known].min()) / 2,
                0.6 * max(np.ptp(values[known]), _LEAST_HEADING_RANGE),
            )
            axes.set_ylim(middle - half, middle + half)
            axes.yaxis.set_major_formatter(lambda value, _: f"{round(value) % 360:03d}")
            axes.locator_params(axis="y", integer=True)
        axes.plot(np.arange(len(values)) / RATE_HZ / 60, values, color=_INK, linewidth=0.5)
        axes.set(ylabel=label, xlim=(0, len(values) / RATE_HZ / 60))
    panels[-1].set_xlabel("minutes into the window")
    figure.align_ylabels()


def draw_motion_spectra(figure: "SubFigure", motions: PlottedMotions) -> None:
    frequency = motions.frequency_hz
    shares = (np.cumsum(density) / (density.sum() + 1e-30) for density in motions.measured.values())
    shown_hz = min(1.2 * max(float(np.interp(_SHOWN_SHARE, share, frequency)) for share in shares), 1.0)
    panels = figure.subplots(1, len(motions.measured), squeeze=False)[0]
    for axes, (channel, density) in zip(panels, motions.measured.items(), strict=True):
        unit, scale = ("m", 1.0) if channel == "heave" else ("deg", _DEGREES**2)
        axes.plot(frequency, scale * density, color=_INK, linewidth=1, label="measured")
        if channel in motions.fitted:
            fitted = scale * motions.fitted[channel]
            axes.plot(
                frequency[: len(fitted)],
                fitted[: len(frequency)],
                color="C1",
                label="fitted sea, through\nher hull model",
            )
        axes.set(
            xlabel="encounter frequency (Hz)", ylabel=f"{channel} ({unit}²/Hz)", xlim=(0, shown_hz), ylim=(0, None)
        )
    panels[0].set_ylim(0, 1.4 * panels[0].get_ylim()[1])  # room for the legend
    panels[0].legend(loc="upper right", fontsize="small")
