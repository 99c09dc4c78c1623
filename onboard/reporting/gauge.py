"""What a report says of a sea that is measured directly: by a gauge, a buoy or the bow radar."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from drivers.reading import KNOT, Channel
from onboard.choices import SpectrumMethod
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import BUOY, Signal
from onboard.conditioning.window import Window
from onboard.config.estimator import EstimatorConfig
from onboard.errors import InputError
from onboard.estimators.chooser import NUMERICAL_FAILURES
from onboard.estimators.direct import gauge_uncertainty
from onboard.messages.base import changed
from onboard.messages.reasons import Reason
from onboard.messages.report import Analysis, Arma, Radar, ZeroCrossing
from onboard.numerics import Floats
from onboard.reporting import fields
from onboard.reporting.assessment import assess, band_hz, is_noise
from onboard.reporting.clipping import is_clipped, loses_peaks
from onboard.reporting.draft import Draft
from onboard.reporting.plausibility import is_impossible_sea
from onboard.reporting.trend import add_trend
from onboard.waves.crossings import zero_crossings
from onboard.waves.fits.jonswap import JonswapFit, fit_jonswap
from onboard.waves.parameters import sea_parameters
from onboard.waves.spectra.arma import ArmaModel, arma
from onboard.waves.spectra.multitaper import multitaper
from onboard.waves.spectra.spectrum import Spectrum
from onboard.waves.systems import WaveSystem

# How far an ARMA model may stray from Welch's spectrum of the same record, as ratios, and still be believed.
_ARMA_TOLERANCE = {"hs_m": 1.1, "tm01_s": 1.15}
# The solver of the ARMA numerator gives up with a RuntimeError.
_FAILURES = (InputError, RuntimeError, *NUMERICAL_FAILURES)
_MOST_OF_IT = 0.85  # of the sound data. Slepian tapers need long unbroken stretches, and leave out the rest
_DOPPLER_SPEED = 2 * KNOT  # this shifts the period of an 8 s wave by up to 8 %
_LOPSIDED = 20.0  # between a buoy's two horizontal rms. A real sea would need a spread of under 3°


@dataclass(frozen=True)
class _Measurement:
    welch: Spectrum  # of all the signals, whatever the method
    spectrum: Spectrum  # of all the signals
    elevation: Spectrum  # of the first, by `method`
    method: SpectrumMethod
    model: ArmaModel | None = None


def _sound_model(samples: Floats, welch: Spectrum, band: tuple[float, float]) -> ArmaModel | None:
    try:
        model = arma(samples, RATE_HZ)
        ours, plain = (sea_parameters(s.frequency_hz, s.density, band_hz=band) for s in (model.spectrum, welch))
    except _FAILURES:
        return None
    ratios = ((getattr(ours, name) / getattr(plain, name), limit) for name, limit in _ARMA_TOLERANCE.items())
    return model if all(1 / limit < ratio < limit for ratio, limit in ratios) else None


def _measure(window: Window, signals: Sequence[Signal], method: SpectrumMethod, draft: Draft) -> _Measurement:
    """The spectra of these signals, of which the first is an elevation. A method that fails gives way to Welch."""
    welch = window.welch.spectrum(signals)
    assert welch is not None, "the assessment found a segment"
    spectrum = welch
    if method == "multitaper":
        # A short record gets a wider band, so that there are always several tapers.
        with suppress(InputError):
            spectrum = multitaper(window.samples[signals], RATE_HZ, bandwidth_hz=max(0.016, 6 / welch.duration_s))
        if spectrum is welch or spectrum.duration_s < _MOST_OF_IT * welch.duration_s:
            draft.reasons.add(Reason.SPECTRUM_FELL_BACK)
            spectrum, method = welch, "welch"
    elif method == "arma":
        if model := _sound_model(window.samples[signals[0]], spectrum, band_hz(window, signals[0])):
            return _Measurement(welch, spectrum, model.spectrum, method, model)
        draft.reasons.add(Reason.SPECTRUM_FELL_BACK)
        method = "welch"
    return _Measurement(welch, spectrum, spectrum, method)


def _fit(elevation: Spectrum, settings: EstimatorConfig, band: tuple[float, float], draft: Draft) -> JonswapFit | None:
    try:
        fit = fit_jonswap(elevation, method=settings.fit, band_hz=band)
    except _FAILURES:
        draft.reasons.add(Reason.NO_JONSWAP_FIT)
        return None
    if fit.method != settings.fit:
        draft.reasons.add(Reason.FIT_FELL_BACK)
    return fit


def _zero_crossing(samples: Floats) -> ZeroCrossing | None:
    try:
        train = zero_crossings(samples, RATE_HZ)
    except InputError:  # too few waves
        return None
    return ZeroCrossing(
        waves=len(train.height_m), h13_m=round(train.h13_m, 3), hmax_m=round(train.hmax_m, 3), tz_s=round(train.tz_s, 2)
    )


def _described(model: ArmaModel, samples: Floats) -> Arma:
    """The coefficients are not rounded, because poles near the unit circle would move."""
    described = Arma(
        rate_hz=model.rate_hz,
        ar=tuple(model.ar.tolist()),
        ma=tuple(model.ma.tolist()),
        noise_variance_m2=model.noise_variance,
    )
    try:
        forecast = model.forecast(samples - np.nanmean(samples), RATE_HZ)
    except InputError:  # the record ends in a long gap
        return described
    columns = {"forecast_m": forecast.elevation_m, "forecast_deviation_m": forecast.deviation_m}
    return changed(described, **{name: tuple(values.round(3).tolist()) for name, values in columns.items()})


def _has_both_axes(window: Window) -> bool:
    """Whether a buoy's north and east are whole, and show waves on one scale."""
    whole = np.isfinite(window.samples[BUOY])
    if whole.all(axis=0).sum() <= 0.9 * whole[0].sum() or (spectrum := window.welch.spectrum(BUOY)) is None:
        return False
    low, high = band_hz(window, Signal.ELEVATION)
    inside = (spectrum.frequency_hz >= low) & (spectrum.frequency_hz <= high)
    less, more = sorted(spectrum.cross[axis, axis, inside].real.sum() for axis in (1, 2))
    return more < _LOPSIDED**2 * less and not any(is_noise(window, signal) for signal in BUOY[1:])


def from_radar(window: Window, settings: EstimatorConfig, draft: Draft) -> None:
    measured, band = _measure(window, [Signal.RADAR], settings.spectrum, draft), band_hz(window, Signal.RADAR)
    met = sea_parameters(measured.elevation.frequency_hz, measured.elevation.density, band_hz=band)
    draft.spectrum["measured"] = fields.measured_spectrum(measured.elevation, measured.method, band, True)
    draft.sea["radar"] = Radar(
        hs_m=round(met.hs_m, 3), encounter_tp_s=round(met.tp_s, 2), encounter_tm02_s=round(met.tm02_s, 2)
    )


def from_elevation(window: Window, settings: EstimatorConfig, draft: Draft) -> None:
    """A buoy's directions are added afterwards, by `directions.with_directions`."""
    assessment = assess(window, [Signal.ELEVATION])
    draft.reasons |= assessment.reasons
    if not assessment.usable:
        return
    if under_way := bool(np.abs(window.filled(Signal.SPEED)).mean() > _DOPPLER_SPEED):
        draft.reasons.add(Reason.GAUGE_UNDER_WAY)
    signals = BUOY if _has_both_axes(window) else BUOY[:1]
    if len(signals) == 1 and any(window.counts[channel, "received"] for channel in (Channel.NORTH, Channel.EAST)):
        draft.reasons.add(Reason.CHANNEL_LOST)
    samples, band = window.samples[Signal.ELEVATION], band_hz(window, Signal.ELEVATION)
    measured = _measure(window, signals, settings.spectrum, draft)
    parameters = sea_parameters(measured.elevation.frequency_hz, measured.elevation.density, band_hz=band)
    if is_impossible_sea(parameters, encountered=under_way):
        draft.reasons.add(Reason.IMPOSSIBLE_SEA)
        return
    if is_clipped(samples, measured.welch, parameters.hs_m) or loses_peaks(window.samples[Signal.SURFACE]):
        draft.reasons.add(Reason.SENSOR_CLIPPED)
    fit = _fit(measured.elevation, settings, band, draft)
    draft.spectrum["measured"] = fields.measured_spectrum(measured.elevation, measured.method, band, False, fit)
    draft.sea = fields.sea_fields(parameters, gauge_uncertainty(measured.spectrum, band), None) | {
        "method": "direct",
        "channels": tuple(signal.name.lower() for signal in signals),
        "zero_crossing": _zero_crossing(window.samples[Signal.SURFACE]),
        "analysis": Analysis(
            spectrum=measured.method,
            fit=fit.method if fit else None,
            arma=_described(measured.model, samples) if measured.model else None,
        ),
    }
    add_trend(window, [Signal.ELEVATION], draft)
    if fit:
        systems = [WaveSystem(shape.hs_m, shape.tp_s, 0.0, shape.gamma) for shape in fit.systems]
        draft.sea |= fields.system_fields(systems, with_direction=False, with_spread=False)
