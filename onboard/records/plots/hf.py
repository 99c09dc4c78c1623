"""Draws an HF radar's Doppler spectrum, and its wave roses."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from onboard.numerics import TAU, Floats
from onboard.records.hf.doppler import DopplerTable
from onboard.records.hf.results import RadarResult
from onboard.records.plots.figures import save
from onboard.waves.hf.barrick import Beam, RadarSea

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN_BRAGG = 3.0  # Bragg frequencies, to each side
_SEASONS = ("December to February", "March to May", "June to August", "September to November")
_SECTORS = 16
_CLASSES_M = (0, 0.5, 1, 1.5, 2, 3, 4, np.inf)
_COLOURS = ("#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#253494", "#081d58")


def _summary(sea: Beam | RadarSea) -> str:
    text = "no height" if sea.hs_m is None else f"Hs {sea.hs_m:.2f} m"
    text += "" if sea.tm01_s is None else f", mean period {sea.tm01_s:.1f} s"
    return text + (f" ({', '.join(sea.reasons)})" if sea.reasons else "")


def plot_doppler(path: Path, table: DopplerTable, sea: RadarSea) -> None:
    from matplotlib.figure import Figure

    figure = Figure((11, 1.5 + 2.8 * len(sea.beams)), layout="constrained")
    figure.suptitle(f"{_summary(sea)}\nquality: {sea.quality}; the radar saturates at {sea.saturation_hs_m:.1f} m")
    panels = figure.subplots(len(sea.beams), sharex=True, squeeze=False)[:, 0]
    doppler, reach = table.doppler_hz, min(_SHOWN_BRAGG * sea.bragg_hz, np.abs(table.doppler_hz).max())
    for axes, name, power, beam in zip(panels, table.names, table.power_db, sea.beams, strict=True):
        axes.plot(doppler, power, color="black", linewidth=0.8)
        axes.fill_between(doppler, beam.noise_db, power, beam.first_order, color="#225ea8", label="first order")
        axes.fill_between(doppler, beam.noise_db, power, beam.second_order, color="#7fcdbb", label="sidebands used")
        axes.axhline(beam.noise_db, color="grey", linestyle="--", label="noise")
        axes.axvline(-sea.bragg_hz, color="firebrick", linestyle=":", label="Bragg frequency, with no current")
        axes.axvline(sea.bragg_hz, color="firebrick", linestyle=":")
        axes.set_title(f"{name[:40]}: {_summary(beam)}", loc="left", fontsize="medium", parse_math=False)
        axes.set(ylabel="power (dB)", xlim=(-reach, reach))
    panels[-1].set(xlabel="Doppler frequency (Hz)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    save(figure, path)


def seasonal_counts(results: Sequence[RadarResult]) -> Floats:
    """(season, class of height, sector): how many rows each has. Sector 0 is centred on north."""
    half = 180 / _SECTORS
    rows = [
        (result.time.month % 12 // 3, result.hs_m, (result.direction_deg + half) % 360)
        for result in results
        if result.time and result.hs_m and result.direction_deg is not None
    ]
    edges = np.arange(len(_SEASONS) + 1), np.array(_CLASSES_M), np.linspace(0, 360, _SECTORS + 1)
    return np.histogramdd(np.reshape(rows, (-1, 3)), edges)[0]


def _draw_rose(axes: "Axes", shares: Floats, largest: float) -> None:
    angles = np.arange(_SECTORS) * TAU / _SECTORS
    for place, (share, below) in enumerate(zip(shares, np.cumsum(shares, axis=0) - shares, strict=True)):
        low, high = _CLASSES_M[place : place + 2]
        label = f"{low:g} to {high:g} m" if high < np.inf else f"{low:g} m and more"
        axes.bar(angles, share, 0.9 * TAU / _SECTORS, below, color=_COLOURS[place], label=label, zorder=2)
    axes.set_xticks(angles[::2], ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.set(ylim=(0, 1.05 * largest), rlabel_position=np.degrees(angles[shares.sum(axis=0).argmax()]) + 100)
    axes.yaxis.set_major_formatter("{x:g} %")
    axes.grid(alpha=0.4)


def plot_roses(path: Path, results: Sequence[RadarResult]) -> None:
    """One rose for each season that has waves, all to one scale."""
    from matplotlib.figure import Figure

    seasons = {name: counts for name, counts in zip(_SEASONS, seasonal_counts(results), strict=True) if counts.any()}
    rows, columns = (2, 2) if len(seasons) > 2 else (1, max(len(seasons), 1))
    figure = Figure((3 + 4.5 * columns, 1 + 4.8 * rows), layout="constrained")
    figure.suptitle(f"Where the waves come from, {results[0].time:%F} to {results[-1].time:%F}")
    largest = max((100 * counts.sum(axis=0).max() / counts.sum() for counts in seasons.values()), default=0)
    for place, (name, counts) in enumerate(seasons.items(), 1):
        axes = figure.add_subplot(rows, columns, place, projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
        axes.set_title(f"{name}: {counts.sum():.0f} results")
        _draw_rose(axes, 100 * counts / counts.sum(), largest)
    if seasons:
        figure.legend(*figure.axes[0].get_legend_handles_labels(), title="Hs", loc="outside right center")
    else:
        figure.text(0.5, 0.5, "No row has both a height and a direction.", ha="center")
    save(figure, path)
