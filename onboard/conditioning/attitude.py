"""Roll and pitch from a few minutes of accelerations and rates, with no phase error.

A hull's horizontal accelerations are as large as the share of gravity that her tilt shows, so in the wave band only
the gyros can be believed. They carry the accelerations into axes that do not turn with her. There gravity is all but
constant, and a smooth curve through the whole stretch separates it from the waves and takes up the gyros' drift.

Vectors are (3, samples) at 10 Hz, in the ship's axes: forward, starboard and down.
"""

from functools import lru_cache

import numpy as np

from onboard.conditioning.resample import RATE_HZ
from onboard.numerics import Floats
from onboard.numerics.kernels import kernel

_SAMPLES_PER_DEGREE = 80 * RATE_HZ  # of the curve, so that it follows nothing much faster than 0.01 Hz


def rotation(roll: float, pitch: float, yaw: float) -> Floats:
    """(3, 3), from a body's axes to those in which it is turned by yaw, then pitch, then roll, in radians."""
    (cr, cp, cy), (sr, sp, sy) = np.cos([roll, pitch, yaw]), np.sin([roll, pitch, yaw])
    return np.array(
        [
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
            [-sp, cp * sr, cp * cr],
        ]
    )


@kernel
def _orientations(rate: Floats) -> Floats:
    """(4, samples): the quaternions from her axes at each sample to her axes at the first."""
    turned = np.empty((4, rate.shape[1]))
    w, x, y, z = 1.0, 0.0, 0.0, 0.0
    for i in range(rate.shape[1]):
        if i:
            a = (rate[0, i - 1] + rate[0, i]) / (4 * RATE_HZ)
            b = (rate[1, i - 1] + rate[1, i]) / (4 * RATE_HZ)
            c = (rate[2, i - 1] + rate[2, i]) / (4 * RATE_HZ)
            w, x, y, z = (
                w - x * a - y * b - z * c,
                x + w * a + y * c - z * b,
                y + w * b + z * a - x * c,
                z + w * c + x * b - y * a,
            )
            size = np.sqrt(w * w + x * x + y * y + z * z)
            w, x, y, z = w / size, x / size, y / size, z / size
        turned[0, i], turned[1, i], turned[2, i], turned[3, i] = w, x, y, z
    return turned


@kernel
def _rotated(vectors: Floats, quaternions: Floats, sense: float) -> Floats:
    """Each vector turned by its quaternion, or back if `sense` is -1."""
    result = np.empty(vectors.shape)
    for i in range(vectors.shape[1]):
        w, x, y, z = sense * quaternions[0, i], quaternions[1, i], quaternions[2, i], quaternions[3, i]
        u, v, t = vectors[0, i], vectors[1, i], vectors[2, i]
        a, b, c = 2 * (y * t - z * v), 2 * (z * u - x * t), 2 * (x * v - y * u)
        result[0, i] = u + w * a + y * c - z * b
        result[1, i] = v + w * b + z * a - x * c
        result[2, i] = t + w * c + x * b - y * a
    return result


@lru_cache(maxsize=2)
def _smoothing(count: int) -> tuple[Floats, Floats, Floats]:
    """Weights that sum to 1 and keep waves out of a mean, and the two factors of a polynomial fit under them."""
    weights = np.hanning(count) / np.hanning(count).sum()
    powers = np.vander(np.linspace(-1, 1, count), 1 + max(count // _SAMPLES_PER_DEGREE, 1)).T
    return weights, np.linalg.solve(powers * weights @ powers.T, powers * weights).T, powers


def downward(force: Floats, rate: Floats, turning: Floats, speed: Floats) -> Floats:
    """The unit vector that points down, from specific force in m/s² and rates in rad/s, none of them missing.

    `turning` is the compass's rate of turn, which tells a turn from a gyro's bias. `speed` gives the centripetal
    acceleration that would otherwise pass for a heel. Each is 0 where it is unknown.
    """
    weights, fit, powers = _smoothing(force.shape[1])
    mean = force @ weights
    bias = rate @ weights + turning @ weights * mean / np.linalg.norm(mean)
    rate = rate - bias[:, None]
    weight = -force
    weight[1] += rate[2] * speed
    turned = _orientations(rate)
    down = _rotated(_rotated(weight, turned, 1.0) @ fit @ powers, turned, -1.0)
    return np.asarray(down / np.sqrt(np.einsum("in,in->n", down, down)))


def roll_and_pitch(down: Floats) -> Floats:
    """(2, samples) in radians: starboard down, and bow up."""
    return np.array([np.arctan2(down[1], down[2]), -np.arcsin(down[0])])
