"""Nuisance parameters: how the ship and her sensors differ from the model. Each has a standard normal prior.

Each channel has the terms of a gain and of a phase that vary smoothly with encounter frequency, and then the size of
its incoherent error, of white noise and of drift. After those come the ship's own: where the motion unit is, the lead
of its heave filter, and the period and damping of her roll.
"""

from typing import NamedTuple

import numpy as np

from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import BAND_HZ
from onboard.estimators.inversion.smoothness import smooth_basis
from onboard.numerics import GRAVITY, TAU, Complexes, Floats
from onboard.numerics.kernels import kernel
from onboard.vessel.installation import LEAD_OMEGA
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


class Mixing(NamedTuple):
    """The sensors read `matrix` times the modelled motions. Its first axis, like the others' here, is the rows."""

    matrix: Complexes  # (rows, c, c)
    # Its derivative by each of the ship's own parameters is a column times a row.
    columns: Complexes  # (rows, OF_THE_SHIP, c)
    rows: Complexes  # the same shape


@kernel
def _mixing(
    nuisance: Floats,
    unit: Floats,  # (rows, c): by which each channel is multiplied in the end
    terms: Floats,  # (rows, c, 2 `TERMS`): what each term adds to ln gain, and then to the phase
    bands: Floats,  # (rows, 3): the heave filter's slowness, the model's tuning of roll, and its damping
    arms: Floats,  # (4, c): heave at the unit from each motion; the spreads of that, forward and abeam; who reads it
    spreads: Floats,  # the filter's lead; the spreads of that, of ln roll period and of ln damping; the least damping
    heave: int,  # its place among the channels, or -1
    roll: int,
) -> tuple[Complexes, Complexes, Complexes]:
    count, size = unit.shape
    own = nuisance[size * PER_CHANNEL :]
    matrix, gain = np.zeros((count, size, size), np.complex128), np.zeros(size, np.complex128)
    columns, rows = np.zeros((count, len(own), size), np.complex128), np.zeros((count, len(own), size), np.complex128)
    lead, least = spreads[0] + spreads[1] * own[LEAD], spreads[4]
    slower, damper = np.exp(spreads[2] * own[ROLL_PERIOD]), np.exp(spreads[3] * own[ROLL_DAMPING])
    forward, abeam = np.sinh(own[FORWARD]), np.sinh(own[STARBOARD])  # this gives the unit's place heavy tails
    for r in range(count):
        for c in range(size):
            level = phase = 0.0
            for t in range(TERMS):
                level += terms[r, c, t] * nuisance[c * PER_CHANNEL + t]
                phase += terms[r, c, TERMS + t] * nuisance[c * PER_CHANNEL + TERMS + t]
            gain[c] = np.exp(level) * complex(np.cos(phase), np.sin(phase))
        if roll >= 0:  # her roll over the model's is the inverse ratio of their dynamic stiffnesses
            modelled = complex(1 - bands[r, 1] ** 2, 2 * np.sqrt(bands[r, 2] ** 2 + least**2) * bands[r, 1])
            tuning, damping = slower * bands[r, 1], damper * bands[r, 2]
            blunt = np.sqrt(damping**2 + least**2)
            yielding = complex(1 - tuning**2, -2 * blunt * tuning) * (
                1 / ((1 - tuning**2) ** 2 + (2 * blunt * tuning) ** 2)
            )
            gain[roll] *= modelled * yielding
            rows[r, ROLL_PERIOD, roll] = spreads[2] * 2 * tuning * complex(tuning, -blunt) * yielding
            rows[r, ROLL_DAMPING, roll] = -2j * (spreads[3] * tuning * damping**2 / blunt) * yielding
        for c in range(size):
            matrix[r, c, c] = unit[r, c] * gain[c]
        if heave >= 0:  # a unit integrates acceleration twice through a second-order Butterworth high-pass
            lag = lead * bands[r, 0]
            filtered = complex(1 - lag**2 / 2, lag) * (1 / (1 + lag**4 / 4))
            for c in range(size):
                known, through = gain[c] * arms[0, c], filtered * gain[c]
                read = through * (arms[0, c] + forward * arms[1, c] + abeam * arms[2, c])
                matrix[r, heave, c] = unit[r, heave] * known
                for reader in range(size):
                    matrix[r, reader, c] += unit[r, reader] * arms[3, reader] * (read - known)
                for p in range(ROLL_PERIOD):
                    columns[r, p, c] = unit[r, c] * arms[3, c]
                rows[r, FORWARD, c] = through * (np.sqrt(1 + forward**2) * arms[1, c])
                rows[r, STARBOARD, c] = through * (np.sqrt(1 + abeam**2) * arms[2, c])
                rows[r, LEAD, c] = spreads[1] * bands[r, 0] * complex(lag, 1) * filtered * read
        for c in range(size if roll >= 0 else 0):
            columns[r, ROLL_PERIOD, c] = columns[r, ROLL_DAMPING, c] = matrix[r, c, roll]
    return matrix, columns, rows


class SensorModel:
    """From the nuisance parameters to the mixing in each row of the spectra."""

    def __init__(self, spectra: CrossSpectra, ship: Ship) -> None:
        channels, omega = spectra.channels, TAU * spectra.band_hz
        scaled_hz = spectra.band_hz * min(ship.length_m / _USUAL_LENGTH_M, 1) ** 0.5
        self.basis = np.column_stack([np.interp(scaled_hz, BAND_HZ, column) for column in _GAIN_BASIS.T])
        errors, shortness = ship.errors, omega**2 / GRAVITY * ship.length_m
        # Past her natural frequency of heave, heave and pitch are small differences of large forces.
        tuning = (shortness * _RESONANT_LENGTH) ** 3
        doubt = {"pitch": 1 + (errors.past_resonance - 1) * tuning / (1 + tuning)}
        # Under way, waves that she meets slowly need not be long.
        froude = np.abs(spectra.speed) / np.sqrt(GRAVITY * ship.length_m)
        doubt["heave"] = doubt["pitch"] * np.clip(shortness / 2 + 2.5 * froude, _SUREST_HEAVE, 1)
        growth = np.column_stack([doubt.get(channel, np.ones_like(tuning)) for channel in spectra.channels])
        self.gain, self.phase = (growth * [s[c] for c in spectra.channels] for s in (errors.gain, errors.phase))
        self.terms = np.concatenate([spread[..., None] * self.basis[:, None] for spread in (self.gain, self.phase)], 2)

        def place(*names: str) -> Floats:
            return np.array([channel in names for channel in channels], float)

        unit, roll = ship.installation, ship.roll
        period_s, damping = (roll.period_s, roll.damping_at(spectra.speed)) if roll else (0.0, omega)
        self._model = (
            np.column_stack([LEAD_OMEGA / omega, omega * period_s / TAU, damping]),
            np.array(
                [
                    place("heave") + ship.lever_arms(channels),
                    unit.forward_spread_m * place("pitch"),
                    -unit.starboard_spread_m * place("roll"),
                    place("heave", "radar"),  # the radar's elevation is made of that heave too
                ]
            ),
            np.array([unit.lead, unit.lead_spread, errors.roll_period, errors.roll_damping, _BLUR_HZ * period_s]),
            channels.index("heave") if "heave" in channels else -1,
            channels.index("roll") if "roll" in channels and roll else -1,
        )

    def mixing(self, nuisance: Floats, unit: Floats) -> Mixing:
        """With each channel's reading multiplied by `unit` (rows, c)."""
        return Mixing(*_mixing(nuisance, unit, self.terms, *self._model))
