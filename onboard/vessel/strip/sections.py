"""The flow round each section as it heaves, sways and rolls in deep water: Lewis forms, and Ursell's (1949) multipoles.

A point of a section is Z = depth + i starboard. Lewis's map Z = M (w - a1 / w + a3 / w³) takes the unit circle to its
contour. The potential is a wave source (or, for sway and roll, a dipole) and wave-free multipoles, whose strengths make
the stream function on the contour that of the moving body, by least squares. Time goes as exp(i omega t).
"""

from dataclasses import dataclass

import numpy as np

from onboard.numerics import Complexes, Floats
from onboard.vessel.strip.form import Stations

HEAVE, SWAY, ROLL = range(3)

_WAVE_FREE_TERMS = 7
_SPARE_TERMS = 25  # of a series, past the one at which its terms fall below 1
_COLLOCATION = np.pi / 2 * (np.arange(16) + 0.5) / 16  # angles from the keel to the waterline
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_QUADRATURE = np.pi / 4 * (_NODES + 1)


@dataclass(frozen=True)
class Sections:
    """The starboard half of each contour at a few points, and the potentials there for motions of unit velocity."""

    point: Complexes  # (stations, points): Z in metres
    normal: Floats  # (stations, 3, points): each motion's outward velocity, times the length that the point stands for
    potential: Complexes  # (wavenumbers, stations, 3, points)

    @property
    def added_mass(self) -> Complexes:
        """(wavenumbers, stations, force, motion), over the water's density: added mass - i damping / omega."""
        return np.asarray(-2 * self.normal @ self.potential.swapaxes(2, 3))


def _lewis(stations: Stations) -> tuple[Floats, Floats, Floats]:
    """M, a1 and a3, each (stations, 1), that give each section its breadth, draught and area."""
    half, draught = stations.breadth_m[:, None] / 2, stations.draught_m[:, None]
    fullness, oblong = 2 * stations.area_m2[:, None] / (np.pi * half * draught), (half - draught) / (half + draught)
    c = 3 + fullness + (1 - fullness) * oblong**2
    a3 = (3 - c + np.sqrt(np.maximum(9 - 2 * c, 0))) / c
    a1 = oblong * (1 + a3)
    return half / (1 + a1 + a3), a1, a3


def contours(stations: Stations, angles: Floats) -> Complexes:
    """(stations, angles): Z in metres, at angles of the unit circle from 0 at the keel to π/2 at the waterline."""
    (scale, a1, a3), w = _lewis(stations), np.exp(1j * angles)
    return np.asarray(scale * (w - a1 / w + a3 / w**3))


def exponential_integral(z: Complexes) -> Complexes:
    """Ei(z) by its power series. That keeps ten digits while |z| - Re z is under 12, as it is on any contour here.

    Importing SciPy's takes longer than solving all her sections.
    """
    total, term = np.log(z) + complex(np.euler_gamma), np.ones_like(z)
    for n in range(1, round(np.e * np.abs(z).max()) + _SPARE_TERMS):
        term *= z * (1 / n)
        total += term * (1 / n)
    return np.asarray(total)


def solve_sections(stations: Stations, wavenumbers: Floats) -> Sections:
    """`wavenumbers` are omega² / g, in rad/m, of the motions."""
    scale, a1, a3 = _lewis(stations)
    angles, fitted = np.concatenate([_COLLOCATION, _QUADRATURE]), len(_COLLOCATION)
    w, z, k = np.exp(1j * angles), contours(stations, angles), wavenumbers[:, None, None]
    standing = np.exp(-k * z)
    source = -standing * exponential_integral(k * z)

    def wave_free(n: int) -> Complexes:
        return np.asarray(w**-n + k * scale * w**-n * (w / (n - 1) + a1 / w / (n + 1) - 3 * a3 / w**3 / (n + 3)))

    def potentials(waves: tuple[Complexes, Complexes], others: list[Complexes], stream: Floats) -> Complexes:
        """Each term is potential + i stream function. The two of `waves` are a quarter of a period apart in time."""
        terms = np.stack([np.pi * waves[0].imag + 1j * waves[1].imag, *(term.imag for term in others)], axis=-1)
        values = np.stack([np.pi * waves[0].real + 1j * waves[1].real, *(term.real for term in others)], axis=-1)
        size = np.linalg.norm(terms[..., :fitted, :], axis=-2, keepdims=True)
        q, r = np.linalg.qr(terms[..., :fitted, :] / size)
        strengths = np.linalg.solve(r, q.conj().swapaxes(2, 3) @ stream[:, :fitted])
        return np.asarray(values[..., fitted:, :] / size @ strengths).swapaxes(2, 3)

    orders = range(2, 2 * _WAVE_FREE_TERMS + 1, 2)
    even = potentials((standing, source), [wave_free(n) for n in orders], -z.imag[..., None])
    odd = potentials(
        (-1j * k * standing, -1j * (k * source + 1 / z)),
        [np.full_like(source, 1j), *(1j * wave_free(n + 1) for n in orders)],
        np.stack([-z.real, np.abs(z) ** 2 / 2], axis=-1),
    )
    step = (1j * scale * (w + a1 / w - 3 * a3 / w**3))[:, fitted:] * np.pi / 4 * _WEIGHTS
    point = z[:, fitted:]
    normal = np.stack([-step.imag, -step.real, (point.conj() * step).real], axis=1)
    return Sections(point, normal, np.concatenate([even, odd], axis=2))
