"""How far a ship may differ from her hull model. The sizes were set on `benchmarks.service`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from onboard.config.estimator import Response

SMALL_CRAFT_M = 30.0  # of length
_SMALLEST_CRAFT_M = 8.0
_BEST_LEARNED = 0.8  # of a table's errors
_REFERENCED_SCALE = 0.02


@dataclass(frozen=True)
class ErrorModel:
    """How wrong a hull model may be, by channel.

    `share` is the incoherent error as a share of the largest |RAO| nearby. `gain` and `phase` are the standard
    deviations of a coherent error that varies slowly with frequency, in nepers and radians.
    """

    share: dict[Response, float]
    gain: dict[Response, float]
    phase: dict[Response, float]
    coherence: dict[Response, float]  # how far a channel's coherence with the others is believed
    past_resonance: float  # how many times larger heave and pitch have those errors above their natural frequency
    bearing: float  # radians: what its errors by bearing do to the direction of a narrow sea, at rest
    period: float  # and to the logarithm of a period
    roll_period: float  # standard deviation of its logarithm
    roll_damping: float  # the same
    unit_place: float  # how far from the origin a motion unit is likely to be if nobody says, over her length
    observer_widening: float  # of the Kalman observer's intervals. It fits no gains, so large errors reach it in full
    scale: float = 0.0  # of ln Hs: an error common to all her motions, which is no longer counted in `gain`


TABLE_ERRORS = ErrorModel(
    share={"heave": 0.06, "roll": 0.25, "pitch": 0.06, "sway": 0.25, "yaw": 0.4, "radar": 0.08},
    gain={"heave": 0.05, "roll": 0.25, "pitch": 0.07, "sway": 0.15, "yaw": 0.25, "radar": 0.02},
    phase={"heave": 0.06, "roll": 0.25, "pitch": 0.06, "sway": 0.15, "yaw": 0.25, "radar": 0.05},
    coherence={"heave": 0.99, "roll": 0.95, "pitch": 0.99, "sway": 0.95, "yaw": 0.85, "radar": 0.98},
    past_resonance=2.2,
    bearing=0.025,
    period=0.005,
    roll_period=0.06,
    roll_damping=0.5,
    unit_place=0.04,
    observer_widening=1.0,
)
STRIP_ERRORS = ErrorModel(
    share={"heave": 0.12, "roll": 0.6, "pitch": 0.14, "sway": 0.5, "yaw": 0.7, "radar": 0.08},
    gain={"heave": 0.07, "roll": 0.6, "pitch": 0.11, "sway": 0.3, "yaw": 0.5, "radar": 0.02},
    phase={"heave": 0.08, "roll": 0.5, "pitch": 0.08, "sway": 0.3, "yaw": 0.4, "radar": 0.05},
    coherence={"heave": 0.97, "roll": 0.7, "pitch": 0.97, "sway": 0.7, "yaw": 0.6, "radar": 0.98},
    past_resonance=2.8,
    bearing=0.06,
    period=0.02,
    roll_period=0.15,
    roll_damping=0.6,
    unit_place=0.1,
    observer_widening=1.35,
)


def strip_errors(length_m: float) -> ErrorModel:
    """Those of a hull from her dimensions. A small craft follows the surface in heave, but hardly in her angles.

    A mooring, the helm, her crew and a cheap sensor all tilt her, so that her roll and pitch may be 0.6 of the wave's
    slope, and 60 degrees out of step with it.
    """
    small = min(max((SMALL_CRAFT_M - length_m) / (SMALL_CRAFT_M - _SMALLEST_CRAFT_M), 0), 1)

    def pitch(sizes: dict[Response, float], smallest: float) -> dict[Response, float]:
        return sizes | {"pitch": sizes["pitch"] + small * (smallest - sizes["pitch"])}

    errors = STRIP_ERRORS
    return replace(
        errors,
        share=pitch(errors.share, 0.6),
        gain=pitch(errors.gain, 0.25),
        phase=pitch(errors.phase, 0.4),
        coherence=pitch(errors.coherence, 0.8),
    )


def best_learned(errors: ErrorModel, channel: Response) -> float:
    """The least share of a channel's gain error that learning can leave: a table's, or somewhat less if she has one."""
    return min(TABLE_ERRORS.gain[channel] / errors.gain[channel], _BEST_LEARNED)


def narrowed(errors: ErrorModel, earned: Mapping[Response, float], *, scale_known: bool) -> ErrorModel:
    """The errors of a learned hull, each channel's moved by its share of the way to `best_learned`.

    Motions alone cannot tell a gain that is common to them all from the sea, so that much of the old error stays.
    """

    def less(sizes: dict[Response, float]) -> dict[Response, float]:
        return {c: size * (1 - earned.get(c, 0) * (1 - best_learned(errors, c))) for c, size in sizes.items()}

    def common(gain: dict[Response, float]) -> float:
        return 1 / (gain["heave"] ** -2 + gain["pitch"] ** -2)

    def towards_a_table(name: str) -> float:
        own, table = getattr(errors, name), getattr(TABLE_ERRORS, name)
        return float(own + sum(earned.values()) / max(len(earned), 1) * (table - own))

    gain, table = less(errors.gain), TABLE_ERRORS.coherence
    return replace(
        errors,
        share=less(errors.share),
        gain=gain,
        phase=less(errors.phase),
        coherence={c: own + earned.get(c, 0) * (table[c] - own) for c, own in errors.coherence.items()},
        past_resonance=towards_a_table("past_resonance"),
        bearing=towards_a_table("bearing"),
        period=towards_a_table("period"),
        roll_period=min(errors.roll_period, STRIP_ERRORS.roll_period),
        scale=_REFERENCED_SCALE if scale_known else math.sqrt(common(errors.gain) - common(gain)),
    )
