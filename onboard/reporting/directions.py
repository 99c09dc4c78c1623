"""Adds to a report what the circular moments say: by frequency, and for a buoy or an array also of the whole sea."""

import math
from functools import lru_cache

import numpy as np

from onboard.conditioning.signals import BUOY, Signal
from onboard.conditioning.window import Window
from onboard.messages.base import changed
from onboard.messages.reasons import Reason, quality_of
from onboard.messages.report import ByFrequency, DirectionalColumns, Report, System
from onboard.numerics import Complexes, Floats
from onboard.reporting import fields
from onboard.reporting.assessment import band_hz
from onboard.reporting.draft import SeaFields
from onboard.waves.directions.instruments import buoy_moments
from onboard.waves.directions.maximum_entropy import maximum_entropy
from onboard.waves.directions.moments import CircularMoments, DirectionalParameters, spectrum_moments
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid, direction_and_spread
from onboard.waves.parameters import peak_weights
from onboard.waves.regrid import frequency_shares
from onboard.waves.shapes import Jonswap

_CELL = 0.055  # the width of a cell in ln frequency, as in a ship's spectrum
_DIRECTIONS = 36
_LEAST_KNOWN = 0.5  # of the energy must be at frequencies whose direction is known
_OWN_POWER = 4  # of a system's share of a frequency, as that frequency's weight in its direction
_LEAST_OWN = 0.55  # a system with a smaller share even there is hidden under the other, and gets no direction
_WIDEST_ARC = np.radians(179.9)


def nearest(frequency_hz: Floats, among_hz: Floats) -> list[int]:
    """For each frequency, the place of the nearest among these."""
    return list(np.searchsorted((among_hz[1:] + among_hz[:-1]) / 2, frequency_hz))


def _rounded(parameters: DirectionalParameters) -> DirectionalColumns:
    def column(name: str, values: Floats) -> tuple[float | None, ...]:
        values = values.round(1) % 360 if name.endswith("_deg") else values.round(2) + 0.0
        return tuple(None if math.isnan(value) else value for value in values.tolist())

    return DirectionalColumns(**{name: column(name, values) for name, values in vars(parameters).items()})


def _by_frequency(moments: CircularMoments) -> ByFrequency:
    return ByFrequency(
        frequency_hz=tuple(float(f"{frequency:.4g}") for frequency in moments.frequency_hz),
        parameters=_rounded(moments.parameters),
        uncertainty=moments.uncertainty and _rounded(moments.uncertainty),
    )


@lru_cache(maxsize=1)  # an estimate stands for several reports
def _of_a_spectrum(
    frequency_hz: tuple[float, ...], direction_deg: tuple[float, ...], density: tuple[tuple[float, ...], ...]
) -> ByFrequency:
    return _by_frequency(spectrum_moments(np.array(frequency_hz), np.array(direction_deg), np.array(density)))


def _mean_moment(first: Complexes, weights: Floats) -> complex | None:
    known = ~np.isnan(first)
    enough = weights[known].sum() > _LEAST_KNOWN * weights.sum()
    return complex(np.average(first[known], weights=weights[known])) if enough else None


def _angles(moment: complex | None) -> SeaFields:
    direction, spread = (None, None) if moment is None else direction_and_spread(moment)
    return {"direction_deg": fields.compass(direction), "spread_deg": fields.degrees(spread)}


def _aimed(systems: tuple[System, ...], frequency: Floats, variance: Floats, first: Complexes) -> tuple[System, ...]:
    """Each system takes the moment of the frequencies that it has most to itself, less the other's part in them."""
    if not systems:
        return systems
    shapes = np.array([Jonswap(s.hs_m, s.tp_s, s.gamma or 1.0).density(frequency) + 1e-30 for s in systems])
    shares = shapes / shapes.sum(axis=0)
    weights = shares**_OWN_POWER * variance
    mixing = weights @ shares.T / weights.sum(axis=1, keepdims=True)
    means = [_mean_moment(first, w) if mixing[i, i] > _LEAST_OWN else None for i, w in enumerate(weights)]
    if None not in means:
        unmixed = np.linalg.solve(mixing, np.array(means))
        means = [own if abs(own) < 1 else mixed for own, mixed in zip(unmixed, means, strict=True)]
    return tuple(changed(system, **_angles(mean)) for system, mean in zip(systems, means, strict=True))


def _directional(frequency: Floats, variance: Floats, moments: Complexes) -> DirectionalSpectrum:
    """The maximum-entropy spectrum, from the first and second moments (2, frequencies)."""
    half = (frequency[1] - frequency[0]) / 2
    low, high = frequency[0] - half, frequency[-1] + half
    grid = PolarGrid(low, high, math.ceil(math.log(high / low) / _CELL), _DIRECTIONS)
    shares = frequency_shares(frequency, grid.edges_hz)
    cells = shares @ variance
    first, second = (np.nan_to_num(moments) * variance) @ shares.T / (cells + 1e-30)
    return DirectionalSpectrum(grid, cells[:, None] * maximum_entropy(first, second, _DIRECTIONS))


def with_reason(report: Report, reason: Reason) -> Report:
    reasons = [known for known in Reason if known is reason or known in report.reasons]
    return changed(report, reasons=tuple(r.value for r in reasons), quality=quality_of(reasons))


def with_moments(report: Report, moments: CircularMoments) -> Report:
    """A gauge's report, with every direction that these moments give."""
    spectrum, heights = report.spectrum, report.intervals.hs_m
    if not (spectrum and spectrum.measured and heights and report.hs_m):
        return report
    frequency, density = np.array(spectrum.measured.frequency_hz), np.array(spectrum.measured.density_m2_hz)
    variance = density / density.sum() * (report.hs_m / 4) ** 2
    both = np.array([moments.first, moments.second])[:, nearest(frequency, moments.frequency_hz)]
    spectrum = changed(spectrum, by_frequency=_by_frequency(moments))
    if (moment := _mean_moment(both[0], variance)) is None:
        return with_reason(changed(report, spectrum=spectrum), Reason.DIRECTION_UNKNOWN)
    direction, spread = direction_and_spread(moment)
    # A mean of n directions scatters by spread / √n, and the logarithm of the height by 1 / (2 √n).
    half = min(math.log(heights[1] / heights[0]) * spread / max(abs(moment), 0.05), _WIDEST_ARC)
    arc = fields.compass(direction - half), fields.compass(direction + half)
    cells = fields.directional_fields(_directional(frequency, variance, both)) | {"direction_reference": "north"}
    return changed(
        report,
        **_angles(moment),
        peak_direction_deg=_angles(_mean_moment(both[0], peak_weights(frequency, density)))["direction_deg"],
        intervals=changed(report.intervals, direction_deg=arc),
        systems=_aimed(report.systems, frequency, variance, both[0]),
        spectrum=changed(spectrum, **cells),
    )


def with_directions(report: Report, window: Window) -> Report:
    """A buoy's or a ship's report with its directions by frequency. Any other is returned as it is."""
    if Signal.NORTH.name.lower() in report.channels and (cross := window.welch.spectrum(BUOY)):
        return with_moments(report, buoy_moments(cross, band_hz=band_hz(window, Signal.ELEVATION)))
    spectrum = report.spectrum
    if spectrum is None or report.relative_direction_deg is None:
        return report
    by_frequency = _of_a_spectrum(spectrum.frequency_hz, spectrum.direction_deg, spectrum.density_m2_hz_deg)
    return changed(report, spectrum=changed(spectrum, by_frequency=by_frequency))
