"""The motions behind a report: as they were measured, and as its sea would make them."""

from dataclasses import dataclass

import numpy as np

from onboard.conditioning.signals import Signal
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.estimator import RESPONSES, Response
from onboard.learning.in_use import HullInUse
from onboard.messages.report import Report, SpectrumReport
from onboard.numerics import TAU, Floats
from onboard.vessel.response import BEARINGS, Ship

_TRACED = (Signal.ROLL, Signal.PITCH, Signal.SWAY, Signal.RADAR, Signal.ELEVATION, Signal.HEADING)
_SPECTRA: tuple[Response, ...] = ("heave", "roll", "pitch")
_MOMENTS = 24  # of the window, at which her heading and speed are taken
_FINE = 8  # frequencies to each of the sea's, so that a resonance shows
_SPEED_STEP = 0.25  # m/s
_HANN = np.array([1, 4, 1]) / 6  # the shares in which Welch's taper spreads a wave over three bins


@dataclass(frozen=True)
class PlottedMotions:
    """In metres and radians. Spectra are densities at `frequency_hz`, which is that of encounter."""

    traces: dict[Signal, Floats]  # at 10 Hz, of the signals that have samples. Any heave is under HEAVE
    frequency_hz: Floats
    measured: dict[Response, Floats]
    fitted: dict[Response, Floats]


def _fitted(
    ship: Ship, sea: SpectrumReport, window: Window, channels: list[Response], depth_m: float | None
) -> dict[Response, Floats]:
    """The sea through her hull model, on the headings and at the speeds that she had."""
    coarse_hz, step_hz = np.array(sea.frequency_hz), window.welch.frequency_hz[1]
    fine_hz = np.geomspace(coarse_hz[0], coarse_hz[-1], _FINE * len(coarse_hz))
    density = np.transpose(
        [np.interp(fine_hz, coarse_hz, column) for column in np.transpose(sea.density_m2_hz_deg or ())]
    )
    variance = density * np.gradient(fine_hz)[:, None] * 360 / len(BEARINGS)
    moments = np.linspace(0, window.length, 2 * _MOMENTS + 1)[1::2].astype(int)
    headings = window.filled(Signal.HEADING)[moments]
    speeds = _SPEED_STEP * np.round(window.filled(Signal.SPEED)[moments] / _SPEED_STEP)
    spectra = np.zeros((len(channels), bins := len(window.welch.frequency_hz)))
    for speed in np.unique(speeds):
        transfer = ship.transfer(TAU * fine_hz, float(speed), depth_m, channels)
        met = np.degrees(headings[speeds == speed, None] + BEARINGS)
        directions = np.array(sea.direction_deg)
        cells = np.array([np.interp(met, directions, row, period=360).sum(axis=0) for row in variance]) / _MOMENTS
        places = np.rint(np.abs(transfer.encounter) / TAU / step_hz).astype(int).ravel()
        for row, gain in zip(spectra, np.moveaxis(transfer.gain, -1, 0), strict=True):
            row += np.bincount(places, (np.abs(gain) ** 2 * cells).ravel(), bins)[:bins] / step_hz
    return {channel: np.convolve(row, _HANN, "same") for channel, row in zip(channels, spectra, strict=True)}


def motions_of(report: Report, window: Window, hull: HullInUse | None, config: Config) -> PlottedMotions:
    rows = {Signal.HEAVE: window.heave} | {signal: signal for signal in _TRACED}
    traces = {
        signal: window.samples[row].copy() for signal, row in rows.items() if np.isfinite(window.samples[row]).any()
    }
    if report.method == "direct":
        return PlottedMotions({Signal.ELEVATION: traces[Signal.ELEVATION]}, np.empty(0), {}, {})
    spectra = {channel: window.welch.spectrum([rows[Signal(RESPONSES.index(channel))]]) for channel in _SPECTRA}
    measured = {channel: spectrum.density for channel, spectrum in spectra.items() if spectrum is not None}
    frequency_hz = next((s.frequency_hz for s in spectra.values() if s is not None), np.empty(0))
    used = [channel for channel in measured if channel in report.channels]
    if not (hull and used and report.spectrum and report.spectrum.density_m2_hz_deg):
        return PlottedMotions(traces, frequency_hz, measured, {})
    ship = hull.ship("imu" if window.heave is Signal.IMU_HEAVE else "unit")
    depth_m = config.estimator.water_depth_m or report.navigation.depth_m
    return PlottedMotions(traces, frequency_hz, measured, _fitted(ship, report.spectrum, window, used, depth_m))
