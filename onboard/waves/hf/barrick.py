"""Wave height and mean period from the Doppler spectrum of a coastal HF radar, by Barrick's (1977) method.

Waves of half the radio wavelength give two first-order Bragg peaks. All longer waves add second-order sidebands, each
at its own frequency from the peak. The ratio of the two orders needs no calibration of the radar. Water is deep.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from onboard.errors import InputError
from onboard.messages.reasons import Quality
from onboard.numerics import Flags, Floats, as_floats
from onboard.waves.hf.limits import Radar, RadarReason, radar_quality

# Barrick's weight against Doppler over Bragg frequency: his figure 3, as digitised by D. Cahl.
_NU = (0.18, 0.29, 0.54, 0.66, 0.92, 1.05, 1.19, 1.30, 1.41, 1.52, 1.57, 1.62, 1.67, 1.71, 1.82, 1.97, 2.22)
_WEIGHT = (94, 23, 2.2, 1.6, 2.4, 2.6, 2.4, 2.9, 5.2, 1.9, 3.5, 12, 108, 10, 5.4, 6.7, 12)
_CALIBRATION = 0.6  # of m0; it corresponds to the factor of Al-Attabi, Voulgaris and Conley (2021)
# The sidebands show little of the waves near the Bragg frequency, so their mean period is too long. This many Bragg
# periods is the excess that second-order theory gives in Pierson-Moskowitz seas (0.5 to 0.8, most in the shortest).
_PERIOD_EXCESS = 0.55

_FIRST_ORDER_DB, _SECOND_ORDER_DB = 10.0, 5.0  # the least that each must stand above the noise
_SIGNIFICANT = 5.0  # standard deviations of the noise's own sum, which the sidebands' must exceed
_BEAMS_APART = 2.0  # in height. A narrow swell does this, and then the mean depends on where the beams look
_FASTEST_CURRENT_M_S = 2.5
_FLANK_DB = 6.0  # a dip nearer the top than this is a split peak, not its end
_WIDEST_PEAK_HZ = 0.1  # on either side: beyond this, it hides waves of 10 s
_COARSEST_HZ = 0.025  # a peak is three bins wide, and must end before the swell's sidebands begin
_REACH = 1.8  # Bragg frequencies, to each side: the sidebands beyond this hold little
_FEWEST_NOISE_BINS = 16
_INTERFERENCE_DB = 10.0  # above the median: noise alone gets there in one bin of a thousand
_MISMATCH = 0.04  # of the distance between the two peaks: 8 % of the radio frequency, and so of the height
_WIDEST_RANGE_DB = 200.0


@dataclass(frozen=True)
class Beam:
    """One beam's echo. The masks mark the Doppler bins of the stronger peak, and of its sidebands."""

    noise_db: float
    first_order: Flags
    second_order: Flags
    first_order_snr_db: float
    second_order_snr_db: float | None = None
    current_m_s: float | None = None  # towards the radar
    hs_m: float | None = None
    tm01_s: float | None = None
    reasons: tuple[RadarReason, ...] = ()


@dataclass(frozen=True)
class RadarSea:
    """The sea that all usable beams show. `hs_m` and `tm01_s` are None if `quality` is bad."""

    hs_m: float | None
    tm01_s: float | None
    quality: Quality
    reasons: tuple[RadarReason, ...]
    bragg_hz: float
    saturation_hs_m: float
    beams: tuple[Beam, ...]


def _refused(beam: Beam, reason: RadarReason) -> Beam:
    return replace(beam, hs_m=None, tm01_s=None, reasons=(*beam.reasons, reason))


def _noise_bins(nu: Floats) -> Flags:
    """Those beyond the sidebands, or else the outermost."""
    return np.abs(nu) >= min(_NU[-1], np.sort(np.abs(nu))[-_FEWEST_NOISE_BINS])


def _foot(power_db: Floats, peak: int, step: int) -> int:
    """The first minimum on one side of a peak."""
    place = peak
    while 0 < place < len(power_db) - 1:
        if power_db[place] < power_db[peak] - _FLANK_DB and power_db[place + step] >= power_db[place]:
            break
        place += step
    return place


def _mirrored(nu: Floats, power_db: Floats, noise_db: float) -> bool:
    """Whether the weaker peak is where the radio frequency puts it. The stronger one is at `nu` = 1."""
    opposite = np.flatnonzero(np.abs(nu + 1) < 0.5)
    peak = opposite[np.argmax(power_db[opposite])]
    allowed = 2 * _MISMATCH + abs(nu[1] - nu[0])
    return bool(power_db[peak] - noise_db >= _SECOND_ORDER_DB and abs(nu[peak] + 1) <= allowed)


def _beam(doppler_hz: Floats, power_db: Floats, radar: Radar) -> Beam:
    bragg, bins = radar.bragg_hz, np.arange(len(doppler_hz))
    quiet = _noise_bins(doppler_hz / bragg)
    quiet &= power_db <= np.median(power_db[quiet]) + _INTERFERENCE_DB
    top_db = power_db[quiet].max()
    noise_db = float(top_db + 10 * np.log10(np.mean(10 ** ((power_db[quiet] - top_db) / 10))))  # a median is too low
    echo = 10 ** ((power_db - noise_db) / 10) - 1  # in units of the noise
    shifted = np.abs(np.abs(doppler_hz) - bragg) <= min(_FASTEST_CURRENT_M_S * radar.k0 / np.pi, bragg / 2)
    peak = int(np.argmax(np.where(shifted, echo, -np.inf)))
    first = (bins > _foot(power_db, peak, -1)) & (bins < _foot(power_db, peak, 1))
    beam = Beam(noise_db, first, np.zeros_like(first), float(power_db[peak] - noise_db))
    if beam.first_order_snr_db < _FIRST_ORDER_DB:
        return _refused(replace(beam, first_order=np.zeros_like(first)), RadarReason.WEAK_FIRST_ORDER)
    moving = np.abs(doppler_hz) > bragg / 4  # nearer to zero is the echo of the land
    if echo[moving].max() > echo[peak]:
        return _refused(beam, RadarReason.NO_BRAGG_PEAK)

    side = float(np.sign(doppler_hz[peak]))
    centre = float(np.average(doppler_hz[first], weights=echo[first].clip(0)))
    nu = 1 + side * (doppler_hz - centre) / bragg
    second = (nu >= _NU[0]) & (nu <= _NU[-1]) & moving & ~first
    beam = replace(beam, second_order=second, current_m_s=(centre - side * bragg) * np.pi / radar.k0)
    if not _mirrored(nu, power_db, noise_db):
        beam = replace(beam, current_m_s=None, reasons=(RadarReason.BRAGG_UNCONFIRMED,))
    if np.abs(doppler_hz[first] - centre).max() > _WIDEST_PEAK_HZ:
        return _refused(beam, RadarReason.ORDERS_MERGED)

    gain = second * np.exp(-np.interp(nu, _NU, np.log(_WEIGHT)))
    sidebands, outer = gain * echo, second & (nu > 1)
    smooth = np.convolve(np.where(second & (np.abs(nu - 1) < 0.5), echo, 0), np.ones(3) / 3, "same")
    beam = replace(beam, second_order_snr_db=(snr_db := 10 * math.log10(1 + smooth.max())))
    scatter = echo[quiet].std() * math.sqrt(
        (gain**2).sum() + gain.sum() ** 2 / quiet.sum()
    )  # of bins, and of their mean
    if snr_db < _SECOND_ORDER_DB or sidebands.sum() <= _SIGNIFICANT * scatter:
        return _refused(beam, RadarReason.WEAK_SECOND_ORDER)

    hs_m = 4 * math.sqrt(2 * _CALIBRATION * sidebands.sum() / echo[first].sum()) / radar.k0
    beam = replace(beam, reasons=(*beam.reasons, *radar.saturation(hs_m)))
    if RadarReason.SATURATED in beam.reasons:
        return beam
    # The inner sideband is cut short by the land's echo, so the period comes from the outer one, as Barrick's does.
    m0, m1 = sidebands[outer].sum(), (sidebands * (nu - 1) * bragg)[outer].sum()
    period_s = float(m0 / m1) - _PERIOD_EXCESS / bragg if min(m0, m1) > 0 else 0.0
    return replace(beam, hs_m=hs_m, tm01_s=period_s if period_s > 1 / bragg else None)


def _check(doppler_hz: Floats, power_db: Floats, bragg_hz: float) -> None:
    if doppler_hz.ndim != 1 or power_db.ndim != 2 or power_db.shape[1] != len(doppler_hz) or not power_db.size:
        raise InputError(f"the power has the shape {power_db.shape}; give (beams, {doppler_hz.size}), one for each bin")
    if not (np.isfinite(doppler_hz).all() and np.isfinite(power_db).all()):
        raise InputError("the spectrum has missing values; give every bin a frequency and a power")
    if min(-doppler_hz.min(), doppler_hz.max()) < _REACH * bragg_hz:
        raise InputError(
            f"the spectrum runs from {doppler_hz.min():g} to {doppler_hz.max():g} Hz, and must cover "
            f"±{_REACH * bragg_hz:.2f} Hz at this radio frequency; give all of it, and check the frequency"
        )
    steps = np.diff(doppler_hz)
    if steps.min() <= 0 or steps.max() > 1.5 * np.median(steps):
        odd = doppler_hz[np.argmax(np.abs(steps - np.median(steps)))]
        raise InputError(f"the Doppler frequency does not rise in even steps after {odd:g} Hz; give each bin once")
    if np.median(steps) > _COARSEST_HZ:
        raise InputError(f"bins of {np.median(steps):g} Hz cannot show the sidebands; give {_COARSEST_HZ} Hz or finer")
    if np.ptp(power_db, axis=1).max() > _WIDEST_RANGE_DB:
        raise InputError(f"the power spans over {_WIDEST_RANGE_DB:g} dB; give it in decibels, with no fill values")


def hf_radar_sea(doppler_hz: ArrayLike, power_db: ArrayLike, frequency_mhz: float) -> RadarSea:
    """The sea in a Doppler spectrum, from a radar that sends at `frequency_mhz`.

    `doppler_hz` is (n,), rising in even steps, positive for what approaches. `power_db` is (n,), or (beams, n) for
    beams that look at one patch of sea, against any reference. The beams' variances are averaged.

    m0 is in proportion to the second-order power, divided by Barrick's (1977) weight and by the first-order power,
    over the square of the radar's wavenumber. docs/analysis/hfradar.md has the constants.
    """
    radar = Radar(frequency_mhz)
    doppler, power = as_floats(doppler_hz), np.atleast_2d(as_floats(power_db))
    _check(doppler, power, radar.bragg_hz)
    beams = tuple(_beam(doppler, row, radar) for row in power)
    heights = np.array([beam.hs_m for beam in beams if beam.hs_m])
    saturated = any(RadarReason.SATURATED in beam.reasons for beam in beams)  # then the other beams read too low
    hs_m = tm01_s = None
    if saturated or not len(heights):
        found = {reason for beam in beams for reason in beam.reasons}
    else:
        found = {reason for beam in beams for reason in (beam.reasons if beam.hs_m else [RadarReason.BEAM_LOST])}
        if len(heights) == 1:
            found.add(RadarReason.ONE_BEAM)
        if heights.max() > _BEAMS_APART * heights.min():
            found.add(RadarReason.BEAMS_DISAGREE)
        hs_m = float(np.sqrt(np.mean(heights**2)))
        if moments := [(beam.hs_m**2, beam.hs_m**2 / beam.tm01_s) for beam in beams if beam.hs_m and beam.tm01_s]:
            tm01_s = float(np.divide(*np.sum(moments, axis=0)))
    reasons = tuple(reason for reason in RadarReason if reason in found)
    return RadarSea(hs_m, tm01_s, radar_quality(hs_m, reasons), reasons, radar.bragg_hz, radar.saturation_m, beams)
