"""What a wave does to each strip of a hull that is held still, summed along her."""

import numpy as np

from onboard.numerics import GRAVITY, Complexes, Flags, Floats
from onboard.numerics.kernels import kernel
from onboard.vessel.strip.sections import HEAVE, SWAY, Sections

_DOUBLINGS = 5  # of a small angle, whose sine and cosine are short series. That vectorises, and a library's does not


@kernel
def _sums(
    place: Floats,  # (frequencies, bearings): that of the encounter frequency among those solved
    sense: Floats,  # the same shape: its sign
    across: Floats,  # the same shape: the wavenumber across her
    along: Complexes,  # (frequencies, bearings, 3): the wave at the stern, its turn to the next station; an end's part
    water: Floats,  # (frequencies, 3, points): the pressure, and its flow out of the hull: up, and across for each unit
    points: Floats,  # (5, points): each motion's normal, and how far to starboard and forward. The stern's come first
    potential: Floats,  # (solved, 3, 2, points): real and imaginary
    stations: int,
) -> Complexes:
    count = points.shape[1]
    each = count // stations
    loads = np.zeros((place.shape[0], place.shape[1], 2, 3, 3), np.complex128)
    turned, weights = np.zeros((3, count)), np.zeros((3, 2, count))
    for f in range(place.shape[0]):
        for b in range(place.shape[1]):
            side = across[f, b]
            for p in range(count):
                x = side * points[3, p] / 2**_DOUBLINGS
                y = x * x
                sin = x * (1 - y / 6 * (1 - y / 20 * (1 - y / 42 * (1 - y / 72))))
                cos = 1 - y / 2 * (1 - y / 12 * (1 - y / 30 * (1 - y / 56 * (1 - y / 90))))
                for _ in range(_DOUBLINGS):
                    sin, cos = 2 * sin * cos, cos * cos - sin * sin
                turned[0, p], turned[1, p], turned[2, p] = sin, cos, -sin
            wave, end = along[f, b, 0], along[f, b, 2]
            for p in range(each):
                weights[2, 0, p], weights[2, 1, p] = wave.real, wave.imag
            for s in range(stations):
                weight = wave * (end if s == 0 else end.conjugate() if s == stations - 1 else complex(2 * end.real, 0))
                moment, wave = weight * points[4, s * each], wave * along[f, b, 1]
                for p in range(np.uint64(s * each), np.uint64((s + 1) * each)):
                    weights[0, 0, p], weights[0, 1, p] = weight.real, weight.imag
                    weights[1, 0, p], weights[1, 1, p] = moment.real, moment.imag
            low = min(int(place[f, b]), len(potential) - 2)
            upper, sign = place[f, b] - low, sense[f, b]
            for m in range(3):
                even = int(m == HEAVE)  # heave takes the wave's cosine across her, and the others its sine
                for n in range(3):
                    force_re = force_im = flow_re = flow_im = 0.0
                    for p in range(each if n == 2 else count):
                        force = water[f, 0, p] * turned[even, p] * points[m, p]
                        flow = water[f, 1, p] * turned[even, p] + water[f, 2, p] * side * turned[even + 1, p]
                        re = flow * ((1 - upper) * potential[low, m, 0, p] + upper * potential[low + 1, m, 0, p])
                        im = sign * flow * ((1 - upper) * potential[low, m, 1, p] + upper * potential[low + 1, m, 1, p])
                        force_re += weights[n, 0, p] * force
                        force_im += weights[n, 1, p] * force
                        flow_re += weights[n, 0, p] * re - weights[n, 1, p] * im
                        flow_im += weights[n, 0, p] * im + weights[n, 1, p] * re
                    loads[f, b, 0, m, n] = complex(force_re, force_im) * (-2 + 0j if even else -2j)
                    loads[f, b, 1, m, n] = complex(flow_re, flow_im) * (2j if even else -2 + 0j)
    return loads


def wave_loads(
    sections: Sections,
    forward_m: Floats,  # (stations,), evenly spaced
    omega: Floats,  # (frequencies,)
    k: Floats,
    depth_m: float | None,
    bearing: Floats,  # (bearings,)
    place: Floats,  # (frequencies, bearings): that of the encounter frequency among those solved
    overtaken: Flags,  # the same shape: where that frequency is negative
) -> Complexes:
    """(frequencies, bearings, 2, 3, 3): the Froude-Krylov force, and the momentum of the scattered wave.

    Each is given for heave, sway and roll, and as its integral along her, the first moment of that, and its value at
    the stern. The integrals are exact for values that vary linearly between stations, however short the wave.
    """
    (stations, each), depth, k, omega = sections.point.shape, depth_m or np.inf, k[:, None], omega[:, None]
    normal, below = sections.normal.swapaxes(0, 1).reshape(3, -1), np.minimum(sections.point.real.ravel(), depth)
    decay, image, bottom = np.exp(-k * below), np.exp(-k * (2 * depth - below)), np.exp(-2 * k * depth)
    pressure, rise = GRAVITY * (decay + image) / (1 + bottom), omega * (decay - image) / (1 - bottom)
    water = np.stack([pressure, rise * normal[HEAVE], pressure / omega * normal[SWAY]], axis=1).copy()

    lengthwise, spacing = k * np.cos(bearing), forward_m[1] - forward_m[0]
    turn = lengthwise * spacing
    step, slight = np.exp(1j * turn), np.abs(turn) < 1e-3
    end = np.where(slight, 0.5 + 1j * turn / 6, (1 + 1j * turn - step) / (turn**2 + slight))
    along = np.stack([np.exp(1j * lengthwise * forward_m[0]), step, spacing * end], axis=-1)
    points = np.vstack([normal, sections.point.imag.ravel(), np.repeat(forward_m, each)]).copy()
    potential = sections.potential.swapaxes(1, 2).reshape(-1, 3, stations * each)
    parts = np.ascontiguousarray(np.stack([potential.real, potential.imag], axis=2))
    return _sums(place, 1.0 - 2 * overtaken, k * np.sin(bearing), along, water, points, parts, stations)
