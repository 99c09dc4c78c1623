"""Results in SI units to the rounded fields of a report."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from drivers.reading import DEGREE, KNOT, Channel
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.swings import oscillation_rms
from onboard.conditioning.window import Window
from onboard.estimators.estimate import Uncertainty
from onboard.messages.report import Interval, Intervals, MeasuredSpectrum, Motion, Navigation, System
from onboard.numerics import Z90, Floats, mean_angle, present
from onboard.reporting.assessment import DEAD_S
from onboard.reporting.draft import SeaFields, SpectrumFields
from onboard.waves.directions.spectrum import DirectionalSpectrum, PolarGrid
from onboard.waves.fits.jonswap import JonswapFit
from onboard.waves.parameters import SeaParameters, sea_state_code
from onboard.waves.spectra.spectrum import Spectrum
from onboard.waves.systems import WaveSystem
from onboard.waves.wind_sea import Wind

_LEAST_MOTION_S = 30
_NAVIGATION_S = 10  # heading and speed are means over this long, to steady them in a seaway
_WIND_S = 60  # the wind is a vector mean over this long, through gusts and the swing of the mast
_AN_HOUR_S = 3600
_MOST_POINTS = 400  # of a measured spectrum in a message
_EXACT_POWER = 22  # the highest of ten that a float holds exactly


def compass(angle: float | None) -> float | None:
    """Radians to degrees from 0 to below 360."""
    return None if angle is None else round(angle / DEGREE % 360, 1) % 360


def degrees(angle: float | None, digits: int = 1) -> float | None:
    return None if angle is None else round(angle / DEGREE, digits)


def _four_figures(values: Floats) -> Floats:
    """Each is the float nearest to a decimal of four significant figures, so that it prints as one."""
    sizes = np.abs(values)
    decimals = 3 - np.floor(np.log10(sizes, out=np.zeros(values.shape), where=sizes > 0))
    up, down = 10 ** np.clip(decimals, 0, _EXACT_POWER), 10 ** np.clip(-decimals, 0, _EXACT_POWER)
    rounded = np.rint(values * up / down) * down / up
    beyond = np.abs(decimals) > _EXACT_POWER
    rounded[beyond] = [float(f"{value:.4g}") for value in values[beyond].tolist()]
    return np.asarray(rounded)


def _figures(values: Floats) -> tuple[float, ...]:
    return tuple(_four_figures(values).tolist())


def _around(value: float, log_deviation: float, digits: int, missed: float = 0.0) -> Interval:
    reach = Z90 * min(log_deviation, 2.0)
    return round(value * math.exp(-reach), digits), round(value * math.exp(math.hypot(reach, missed)), digits)


def sea_fields(parameters: SeaParameters, uncertainty: Uncertainty, direction: float | None) -> SeaFields:
    arc = None
    if direction is not None:
        half = min(Z90 * uncertainty.direction, 179.9 * DEGREE)
        arc = compass(direction - half) or 0.0, compass(direction + half) or 0.0
    hs_m = round(parameters.hs_m, 3)
    return {
        "hs_m": hs_m,
        "tp_s": round(parameters.tp_s, 2),
        "te_s": round(parameters.te_s, 2),
        "tm01_s": round(parameters.tm01_s, 2),
        "tm02_s": round(parameters.tm02_s, 2),
        # The most probable highest of N Rayleigh waves is Hs √(ln N / 2).
        "highest_wave_m": round(hs_m * math.sqrt(math.log(_AN_HOUR_S / parameters.tm02_s) / 2), 1),
        "sea_state_code": sea_state_code(hs_m),
        "direction_deg": compass(direction),
        "intervals": Intervals(
            hs_m=_around(parameters.hs_m, uncertainty.hs, 3, uncertainty.missed),
            tp_s=_around(parameters.tp_s, uncertainty.tp, 2),
            direction_deg=arc,
            te_s=_around(parameters.te_s, uncertainty.te, 2),
        ),
    }


def system_fields(
    systems: Sequence[WaveSystem], with_direction: bool, with_spread: bool, wind: Wind | None = None
) -> SeaFields:
    described = tuple(
        System(
            kind="wind_sea" if (wind.drives(system) if wind else not system.is_swell) else "swell",
            hs_m=round(system.hs_m, 3),
            tp_s=round(system.tp_s, 2),
            gamma=round(system.gamma, 1),
            direction_deg=compass(system.direction_deg * DEGREE) if with_direction else None,
            spread_deg=round(system.spread_deg, 1) if with_spread else None,
        )
        for system in systems
    )
    return {"systems": described, "gamma": described[0].gamma}


def motion(window: Window) -> Motion:
    def size(signal: Signal, factor: float, measure: Callable[[Floats], float]) -> float | None:
        values = window.samples[signal]
        if window.age_s(signal) > DEAD_S or len(present(values)) < _LEAST_MOTION_S * RATE_HZ:
            return None
        return round(factor * float(measure(values)), 3)

    def largest(values: Floats) -> float:
        return float(np.abs(present(values)).max())

    return Motion(
        heave_significant_m=size(window.heave, 4, oscillation_rms),
        roll_rms_deg=size(Signal.ROLL, 1 / DEGREE, oscillation_rms),
        pitch_rms_deg=size(Signal.PITCH, 1 / DEGREE, oscillation_rms),
        roll_max_deg=size(Signal.ROLL, 1 / DEGREE, largest),
        pitch_max_deg=size(Signal.PITCH, 1 / DEGREE, largest),
    )


def _wind(window: Window) -> tuple[float | None, float | None]:
    """The true wind in knots, and where it comes from in degrees."""
    if window.age_s(Signal.WIND_FORWARD) > _WIND_S:
        return None, None
    forward, starboard, heading = window.samples[:, -_WIND_S * RATE_HZ :][
        [Signal.WIND_FORWARD, Signal.WIND_STARBOARD, Signal.HEADING]
    ]
    from_bow = forward + 1j * starboard
    from_north = from_bow * np.exp(1j * heading)
    aimed = np.isfinite(from_north).any()
    known = from_north[np.isfinite(from_north)] if aimed else from_bow[np.isfinite(from_bow)]
    if not len(known):
        return None, None
    speed_kn = round(float(abs(known.mean())) / KNOT, 1)
    direction = float(np.angle(known.mean())) if aimed and speed_kn else None
    return speed_kn, compass(direction)


def navigation(window: Window) -> Navigation:
    def recent(signal: Signal) -> Floats:
        return present(window.samples[signal, -round(DEAD_S * RATE_HZ) :])[-_NAVIGATION_S * RATE_HZ :]

    def last(channel: Channel) -> float | None:
        value = window.latest[channel].values[-1] if channel in window.latest else np.nan
        return None if np.isnan(value) else round(float(value + 180) % 360 - 180, 5)

    heading, speed, depth = recent(Signal.HEADING), recent(Signal.SPEED), recent(Signal.DEPTH)
    depth = depth[depth > 0]  # a sounder that has lost the bottom may say 0
    wind_speed_kn, wind_direction_deg = _wind(window)
    return Navigation(
        heading_deg=compass(mean_angle(heading)) if len(heading) else None,
        speed_kn=round(float(speed.mean()) / KNOT, 1) + 0.0 if len(speed) else None,
        latitude_deg=last(Channel.LATITUDE),
        longitude_deg=last(Channel.LONGITUDE),
        depth_m=round(float(np.median(depth)), 1) if len(depth) else None,
        wind_speed_kn=wind_speed_kn,
        wind_direction_deg=wind_direction_deg,
    )


@lru_cache(maxsize=4)
def _axes(grid: PolarGrid) -> SpectrumFields:
    return {
        "frequency_hz": _figures(grid.frequency_hz),
        "width_hz": _figures(grid.width_hz),
        "direction_deg": _figures(grid.direction / DEGREE),
    }


@lru_cache(maxsize=1)  # an estimate stands for several reports
def directional_fields(spectrum: DirectionalSpectrum) -> SpectrumFields:
    grid = spectrum.grid
    density = spectrum.variance / grid.width_hz[:, None] / (360 / grid.directions)
    rounded = _four_figures(np.where(density < 1e-6 * density.max(), 0, density))
    return {**_axes(grid), "density_m2_hz_deg": tuple(map(tuple, rounded.tolist()))}


def measured_spectrum(
    spectrum: Spectrum, estimator: str, band_hz: tuple[float, float], encounter: bool, fit: JonswapFit | None = None
) -> MeasuredSpectrum:
    inside = (spectrum.frequency_hz >= band_hz[0]) & (spectrum.frequency_hz <= band_hz[1])
    pool = -(-np.count_nonzero(inside) // _MOST_POINTS)

    def pooled(values: Floats) -> tuple[float, ...]:
        values = values[inside]
        return _figures(values[: len(values) // pool * pool].reshape(-1, pool).mean(axis=1))

    low, high = spectrum.confidence_band()
    return MeasuredSpectrum(
        estimator=estimator,
        encounter=encounter,
        bandwidth_hz=round(spectrum.bandwidth_hz, 5),
        relative_uncertainty=round(spectrum.relative_uncertainty, 3),
        frequency_hz=pooled(spectrum.frequency_hz),
        density_m2_hz=pooled(spectrum.density),
        low_m2_hz=pooled(low),
        high_m2_hz=pooled(high),
        fit=fit.method if fit else None,
        fitted_m2_hz=pooled(fit.density(spectrum.frequency_hz).round(12)) if fit else None,
    )
