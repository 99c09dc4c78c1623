"""The inner loops of the Kalman observer.

States are scaled to unit prior variance, and the filter carries M = I - P, the covariance of the estimate itself.
Decay by d with process noise 1 - d² then needs no noise term: M becomes D (M + W W') D, which is symmetric by
construction. M also is what the square of each state is expected to be, with no loss of digits for a weak cell.

The cost is passes over M, so a block of steps shares them: M is projected on all the block's measurements at once,
the steps work on the columns W that they add to it, and those are added at the end. The result is the same as
step by step.
"""

import numpy as np

from onboard.estimators.kalman.explained import NOTHING, Explained
from onboard.numerics import TAU, Complexes, Floats
from onboard.numerics.kernels import kernel


@kernel
def design_rows(
    heading: Floats,  # (steps,), one second apart
    response: Complexes,  # (frequencies, bearings, channels) of the wave cells
    encounter: Floats,  # (frequencies, bearings) in rad/s
    directions: int,
    error_omega: Floats,  # (bands,): each channel has an error oscillator at each of these
    amplitude: Floats,  # (oscillators,): the root of each one's variance; wave cells first, then channel by band
    phase: Floats,  # (oscillators,), updated in place
) -> Floats:
    """What each channel reads of each state, shape (steps, channels, states). An oscillator has two states."""
    frequencies, bearings, channels = response.shape
    cells = frequencies * directions
    design = np.zeros((len(heading), channels, 2 * len(phase)), np.float32)
    for step in range(len(heading)):
        rows = design[step]
        for d in range(directions):
            position = (d / directions - heading[step] / TAU) % 1.0 * bearings
            low, high, weight = int(position) % bearings, (int(position) + 1) % bearings, position % 1.0
            for f in range(frequencies):
                cell = f * directions + d
                # The phase is integrated, so that it stays right through turns and changes of speed.
                phase[cell] += encounter[f, low] * (1 - weight) + encounter[f, high] * weight
                wave = amplitude[cell] * complex(np.cos(phase[cell]), np.sin(phase[cell]))
                for c in range(channels):
                    read = wave * (response[f, low, c] * (1 - weight) + response[f, high, c] * weight)
                    rows[c, 2 * cell], rows[c, 2 * cell + 1] = read.real, -read.imag
        for index in range(cells, len(phase)):
            c, band = divmod(index - cells, len(error_omega))
            phase[index] += error_omega[band]
            rows[c, 2 * index] = amplitude[index] * np.cos(phase[index])
            rows[c, 2 * index + 1] = -amplitude[index] * np.sin(phase[index])
    for index in range(len(phase)):
        phase[index] %= TAU
    return design


@kernel
def _steps(
    measured: Floats,
    noise: Floats,
    design: Floats,
    projected: Floats,
    decay: Floats,
    expected: Floats,
    state: Floats,
    evidence: Floats,
) -> Floats:
    """Take in one measurement after another, which builds W = P C' / chol(C P C' + R) row by row. Returns W'."""
    steps, channels, states = design.shape
    gains, used = np.zeros((steps * channels, states), np.float32), 0
    for step in range(steps):
        for j in range(states):
            state[j] *= decay[j]
            expected[j] *= decay[j] ** 2
            evidence[0, j] += state[j] ** 2
            evidence[1, j] += expected[j]
        for earlier in range(used):
            w = gains[earlier]
            for j in range(states):
                w[j] *= decay[j]
        for c in range(channels):
            if np.isnan(measured[step, c]):
                continue
            row, w = design[step, c], gains[used]
            for j in range(states):
                w[j] = row[j] - projected[step, c, j]
            for earlier in range(used):
                other, shared = gains[earlier], np.float32(0)
                for j in range(states):
                    shared += other[j] * row[j]
                for j in range(states):
                    w[j] -= shared * other[j]
            variance, miss = 0.0, measured[step, c]
            for j in range(states):
                variance += w[j] * row[j]
                miss -= state[j] * row[j]
            deviation = np.sqrt(max(variance, 0.0) + noise[c])
            for j in range(states):
                w[j] = w[j] / deviation if abs(w[j]) > NOTHING * deviation else 0
                state[j] += w[j] * (miss / deviation)
                expected[j] += w[j] ** 2
            used += 1
    return gains


def run_steps(
    measured: Floats,  # (steps, channels), NaN where missing
    noise: Floats,  # (channels,): variance
    design: Floats,  # (steps, channels, states)
    decay: Floats,  # (states,), per step
    owed: Floats,  # (states,): a scaling of the states that M has yet to undergo; this and the rest are updated
    state: Floats,
    explained: Explained,
    evidence: Floats,  # (2, states): sums of x², and of what it was expected to be
) -> None:
    decayed = owed * np.cumprod(np.broadcast_to(decay, (len(design), 1, len(decay))), axis=0)
    projected = explained.times((design * decayed).reshape(-1, len(decay))).reshape(design.shape)
    projected *= decayed
    gains = _steps(measured, noise, design, projected, decay, explained.diagonal * owed**2, state, evidence)
    explained.renew(decayed[-1, 0], gains)
    owed[:] = 1
