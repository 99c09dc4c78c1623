"""Smooth corrections to a hull model, as curves in encounter frequency."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from onboard.numerics import GRAVITY, Complexes, Floats
from onboard.vessel.hull import Hull, Mode, RollMode, encounter_frequency
from onboard.waves.dispersion import wavenumber

# What each multiplies or adds is in `corrected`. Only "scale" makes all her motions larger together.
Curve = Literal[
    "roll_gain",
    "roll_abeam",
    "roll_oblique",
    "pitch_over_heave",
    "pitch_abeam",
    "heave_ahead",
    "heave_along",
    "pitch_ahead",
    "pitch_across",
    "scale",
]
CURVES: tuple[Curve, ...] = get_args(Curve)
NODES = np.geomspace(0.6, 5, 10)  # encounter frequencies in rad/s, times √(length / g)

_HEAVE_SHARE = 0.35  # of a change in pitch over heave that is heave's: the two are then moved as their errors suggest


def node_weights(encounter: Floats, length_m: float) -> Floats:
    """(…, nodes): how a curve is read at these frequencies in rad/s. Beyond its ends it is level."""
    place = np.log(np.maximum(np.abs(encounter), 1e-6) * np.sqrt(length_m / GRAVITY))
    return np.stack([np.interp(place, np.log(NODES), row) for row in np.eye(len(NODES))], axis=-1)


def corrected(
    motions: Complexes, values: Mapping[Curve, Complexes | complex], k: Floats, bearing: Floats, length_m: float
) -> Complexes:
    """`motions` are (omega, bearing, mode), `k` is (omega, 1), and each of `values` broadcasts to (omega, bearing)."""
    heave, roll, pitch = (motions[..., mode] for mode in (Mode.HEAVE, Mode.ROLL, Mode.PITCH))
    cos, sin, v = np.cos(bearing), np.sin(bearing), dict.fromkeys(CURVES, 0j) | dict(values)
    share = _HEAVE_SHARE * np.minimum(k * length_m / 4, 1)  # in long waves heave is certain
    result = motions.copy()
    result[..., Mode.HEAVE] = heave * np.exp(
        v["scale"] - share * v["pitch_over_heave"] + cos * (v["heave_ahead"] + cos * v["heave_along"])
    )
    result[..., Mode.PITCH] = (pitch + v["pitch_abeam"] * k * heave) * np.exp(
        v["scale"] + (1 - share) * v["pitch_over_heave"] + cos * v["pitch_ahead"] + sin**2 * v["pitch_across"]
    )
    coupled = sin * (v["roll_abeam"] * k * heave + v["roll_oblique"] * pitch)
    result[..., Mode.ROLL] = (roll * np.exp(v["roll_gain"]) + coupled) * np.exp(v["scale"])
    return result


@dataclass(frozen=True, eq=False)
class CorrectedHull:
    """`base` with these curves, each with a value at `NODES`, and with her roll retuned from one mode to another."""

    base: Hull
    length_m: float
    curves: Mapping[Curve, Complexes] = field(default_factory=dict)
    retuning: tuple[RollMode, RollMode] | None = None

    def parts(
        self, omega: Floats, bearing: Floats, speed: float, depth_m: float | None
    ) -> tuple[Complexes, dict[Curve, Complexes], Complexes]:
        """The base's motions, the value of each curve, and the factor on each mode from the retuning."""
        encounter = encounter_frequency(omega[:, None], wavenumber(omega, depth_m)[:, None], bearing, speed)
        values: dict[Curve, Complexes] = {}
        if self.curves:
            read = node_weights(encounter, self.length_m) @ np.column_stack(list(self.curves.values()))
            read = np.where(encounter[..., None] < 0, read.conj(), read)
            values = dict(zip(self.curves, np.moveaxis(read, -1, 0), strict=True))
        factor = np.ones((*encounter.shape, len(Mode)), complex)
        if self.retuning:
            before, after = (mode.response(encounter, speed) for mode in self.retuning)
            factor[..., Mode.ROLL] = after / before
        return self.base.motions(omega, bearing, speed, depth_m), values, factor

    def motions(self, omega: Floats, bearing: Floats, speed: float, depth_m: float | None) -> Complexes:
        motions, values, factor = self.parts(omega, bearing, speed, depth_m)
        if values:
            motions = corrected(motions, values, wavenumber(omega, depth_m)[:, None], bearing, self.length_m)
        return np.asarray(motions * factor)
