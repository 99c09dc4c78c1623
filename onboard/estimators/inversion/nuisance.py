"""Nuisance parameters: how the ship and her sensors differ from the model. Each has a standard normal prior.

Each channel has the terms of a gain and of a phase that vary smoothly with encounter frequency, and then the size of
its incoherent error, of white noise and of drift. After those come the ship's own: where the motion unit is, the lead
of its heave filter, and the period and damping of her roll.
"""

from dataclasses import dataclass

import numpy as np

from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import BAND_HZ
from onboard.estimators.inversion.smoothness import smooth_basis
from onboard.numerics import GRAVITY, TAU, Complexes, Floats
from onboard.vessel.installation import heave_filter
from onboard.vessel.response import Ship
from onboard.waves.spectra.welch import SEGMENT_S

TERMS = 5
GAIN, PHASE, ERROR, WHITE, DRIFT = slice(TERMS), slice(TERMS, 2 * TERMS), -3, -2, -1
PER_CHANNEL = 2 * TERMS + 3
FORWARD, STARBOARD, LEAD, ROLL_PERIOD, ROLL_DAMPING = range(OF_THE_SHIP := 5)

_GAIN_LENGTH = 0.35  # a gain is correlated over this much of ln f
_GAIN_LEVEL = 0.5  # the share of its variance that is the same at all frequencies
_GAIN_BAND_HZ = 0.045, 0.25  # over which it varies, on a ship of `_USUAL_LENGTH_M` or more
_USUAL_LENGTH_M = 50.0
_GAIN_BASIS = smooth_basis(np.log(np.clip(BAND_HZ, *_GAIN_BAND_HZ)), _GAIN_LENGTH, TERMS, _GAIN_LEVEL)
_RESONANT_LENGTH = 0.1  # one over the wavenumber at which a ship resonates in heave, as a share of her length
_SUREST_HEAVE = 0.15  # what is left of heave's errors in waves so long that any hull just follows them
_BLUR_HZ = 0.7 / SEGMENT_S  # no resonance looks narrower than this in a Welch spectrum


def nuisance_count(channels: int) -> int:
    return channels * PER_CHANNEL + OF_THE_SHIP


def split(nuisance: Floats) -> tuple[Floats, Floats]:
    """Those of each channel (channels, `PER_CHANNEL`), and those of the ship."""
    return nuisance[:-OF_THE_SHIP].reshape(-1, PER_CHANNEL), nuisance[-OF_THE_SHIP:]


@dataclass(frozen=True)
class Mixing:
    """The sensors read `matrix` times the modelled motions. Its first axis, like the others' here, is the rows."""

    matrix: Complexes  # (rows, c, c)
    # Its derivative by each of the ship's own parameters is a column times a row.
    columns: Complexes  # (rows, OF_THE_SHIP, c)
    rows: Complexes  # the same shape


class SensorModel:
    """From the nuisance parameters to the mixing in each row of the spectra."""

    def __init__(self, spectra: CrossSpectra, ship: Ship) -> None:
        self._ship, self._speed, self._omega = ship, spectra.speed, TAU * spectra.band_hz
        self._place = {channel: place for place, channel in enumerate(spectra.channels)}
        self._arms = ship.lever_arms(spectra.channels)
        scaled_hz = spectra.band_hz * min(ship.length_m / _USUAL_LENGTH_M, 1) ** 0.5
        self.basis = np.column_stack([np.interp(scaled_hz, BAND_HZ, column) for column in _GAIN_BASIS.T])
        errors, shortness = ship.errors, self._omega**2 / GRAVITY * ship.length_m
        # Past her natural frequency of heave, heave and pitch are small differences of large forces.
        tuning = (shortness * _RESONANT_LENGTH) ** 3
        doubt = {"pitch": 1 + (errors.past_resonance - 1) * tuning / (1 + tuning)}
        # Under way, waves that she meets slowly need not be long.
        froude = np.abs(spectra.speed) / np.sqrt(GRAVITY * ship.length_m)
        doubt["heave"] = doubt["pitch"] * np.clip(shortness / 2 + 2.5 * froude, _SUREST_HEAVE, 1)
        growth = np.column_stack([doubt.get(channel, np.ones_like(tuning)) for channel in spectra.channels])
        self.gain, self.phase = (growth * [s[c] for c in spectra.channels] for s in (errors.gain, errors.phase))

    def mixing(self, nuisance: Floats) -> Mixing:
        each, own = split(nuisance)
        gain = np.exp(self.gain * (self.basis @ each[:, GAIN].T) + 1j * self.phase * (self.basis @ each[:, PHASE].T))
        count, size = gain.shape
        eye, place, installation = np.eye(size), self._place, self._ship.installation
        columns, rows = np.zeros((2, count, OF_THE_SHIP, size), complex)
        if "roll" in place and self._ship.roll:
            retuning, slopes = self._retuning(own)
            gain[:, place["roll"]] *= retuning
            rows[:, [ROLL_PERIOD, ROLL_DAMPING], place["roll"]] = slopes
        matrix = gain[:, None, :] * eye
        if "heave" in place:
            # The sinh gives the unit's place heavy tails. The radar's elevation is made of that heave too.
            heave, fed = eye[place["heave"]], sum(eye[place[name]] for name in ("heave", "radar") if name in place)
            arms = np.zeros((2, size))
            for arm, name, spread in (
                (FORWARD, "pitch", installation.forward_spread_m),
                (STARBOARD, "roll", -installation.starboard_spread_m),
            ):
                if name in place:
                    arms[arm, place[name]] = spread
            filtered, by_lead = heave_filter(self._omega, installation.lead + installation.lead_spread * own[LEAD])
            through = filtered[:, None] * gain
            known = gain * (heave + self._arms)
            read = filtered[:, None] * known + through * (np.sinh(own[:LEAD]) @ arms)
            matrix[:, place["heave"]] = known
            matrix += np.asarray(fed)[:, None] * (read - known)[:, None, :]
            columns[:, :ROLL_PERIOD] = fed
            rows[:, :LEAD] = through[:, None, :] * (np.cosh(own[:LEAD])[:, None] * arms)
            rows[:, LEAD] = installation.lead_spread * by_lead[:, None] * read
        if "roll" in place:
            columns[:, ROLL_PERIOD:] = matrix[:, None, :, place["roll"]]
        return Mixing(matrix, columns, rows)

    def _retuning(self, own: Floats) -> tuple[Complexes, Complexes]:
        """Her roll over the model's, and the derivatives of its logarithm (rows, 2) by its period and damping."""
        roll, errors = self._ship.roll, self._ship.errors
        assert roll is not None

        def stiffness(period_s: float, damping: Floats | float) -> tuple[Complexes, Floats, Floats]:
            tuning, blunt = self._omega * period_s / TAU, np.hypot(damping, _BLUR_HZ * roll.period_s)
            return 1 - tuning**2 + 2j * blunt * tuning, tuning, np.asarray(blunt)

        modelled = roll.damping_at(self._speed)
        damping = modelled * np.exp(errors.roll_damping * own[ROLL_DAMPING])
        actual, tuning, blunt = stiffness(roll.period_s * np.exp(errors.roll_period * own[ROLL_PERIOD]), damping)
        by_period = errors.roll_period * 2 * tuning * (tuning - 1j * blunt)
        by_damping = -errors.roll_damping * 2j * tuning * damping**2 / blunt
        return stiffness(roll.period_s, modelled)[0] / actual, np.column_stack([by_period, by_damping]) / actual[
            :, None
        ]
