"""Her motions by the strip theory of Salvesen, Tuck and Faltinsen (1970), with its terms for speed and a transom.

A section that carries the water's momentum q feels the force -(i we - U d/dx) q. That momentum comes from its own
motion and from the wave that it scatters. Heave and pitch are coupled. Roll is one oscillator, driven by the moment
that is left once she has swayed. Forces and masses are over the water's density.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from onboard.numerics import GRAVITY, TAU, Complexes, Floats, wrap
from onboard.vessel.hull import MIRROR, Mode, RollMode, encounter_frequency
from onboard.vessel.strip.form import HullForm
from onboard.vessel.strip.loads import wave_loads
from onboard.vessel.strip.sections import HEAVE, ROLL, SWAY, Sections, solve_sections
from onboard.waves.dispersion import wavenumber

USUAL_GYRADIUS = 0.25  # in pitch, over her length

_SOLVED = np.geomspace(0.004, 24, 28)  # the wavenumbers at which the sections are solved, times her breadth
_FADE = 12.0  # in waves whose wavenumber times her breadth is past this, she lies still
_ROLL_GYRADIUS = 0.4  # of her breadth, with the added inertia
_LOWEST_GRAVITY = 0.4  # the least height of her centre of gravity above the keel, over her draught
_STEERED = 0.5  # the helm keeps her from following waves that she meets at under this share of their own frequency
_VISCOUS = 0.015  # the damping ratio of heave and pitch beside that of making waves


@lru_cache(maxsize=4)
def _sections(form: HullForm) -> Sections:
    return solve_sections(form.stations, _SOLVED / form.breadth_m)


@dataclass(frozen=True)
class StripHull:
    form: HullForm
    roll: RollMode
    gyradius: float = USUAL_GYRADIUS
    gm_m: float | None = None

    def _moments(self, values: Floats | Complexes) -> NDArray[Any]:
        """Of (…, stations): the integral along her, its first and second moments, and the value at the stern."""
        x = self.form.stations.forward_m
        return np.stack([*(np.trapezoid(values * x**n, x) for n in range(3)), values[..., 0]], axis=-1)

    @cached_property
    def _volume(self) -> Floats:
        return self._moments(self.form.stations.area_m2)

    @cached_property
    def _added(self) -> Complexes:
        """(solved wavenumbers, 3, moments): of heave, of sway, and the roll moment from sway."""
        added = _sections(self.form).added_mass
        return self._moments(added[..., [HEAVE, SWAY, ROLL], [HEAVE, SWAY, SWAY]].swapaxes(1, 2))

    @cached_property
    def _stability(self) -> tuple[float, float]:
        """GM, and the height of her centre of gravity above the waterline."""
        form, sections = self.form, _sections(self.form)
        righting = form.integral(2 * (sections.point.imag * sections.normal[:, ROLL]).sum(axis=1))
        metacentre = righting / float(self._volume[0])
        gm_m = self.gm_m or (TAU * _ROLL_GYRADIUS * form.breadth_m / self.roll.period_s) ** 2 / GRAVITY
        gm_m = min(gm_m, max(metacentre + (1 - _LOWEST_GRAVITY) * form.draught_m, 0.05 * form.breadth_m))
        return gm_m, metacentre - gm_m

    def motions(self, omega: Floats, bearing: Floats, speed: float, depth_m: float | None) -> Complexes:
        signed = wrap(bearing)
        starboard, index = np.unique(np.abs(signed).round(9), return_inverse=True)
        k = wavenumber(omega, depth_m)
        fade = np.exp(-((k * self.form.breadth_m / _FADE) ** 4))
        felt = fade > 1e-4
        motions = np.zeros((len(omega), len(starboard), len(Mode)), complex)
        motions[felt] = self._solve(omega[felt], k[felt], starboard, speed, depth_m) * fade[felt, None, None]
        return np.asarray(motions[:, index] * np.where(signed[:, None] < 0, MIRROR, 1))

    def _solve(self, omega: Floats, k: Floats, bearing: Floats, speed: float, depth_m: float | None) -> Complexes:
        form, sections = self.form, _sections(self.form)
        met = encounter_frequency(omega[:, None], k[:, None], bearing, speed)
        place = np.interp(np.log(met**2 * form.breadth_m / GRAVITY + 1e-12), np.log(_SOLVED), np.arange(len(_SOLVED)))
        loads = wave_loads(sections, form.stations.forward_m, omega, k, depth_m, bearing, place, met < 0)
        pressure, scattered = loads.transpose(2, 3, 4, 0, 1)
        low = np.minimum(place.astype(int), len(_SOLVED) - 2)
        added = self._added[low] + (self._added[low + 1] - self._added[low]) * (place - low)[..., None, None]
        added = np.where(met[..., None, None] < 0, added.conj(), added).transpose(2, 3, 0, 1)

        motions = np.empty((*met.shape, len(Mode)), complex)
        vertical = self._vertical(met, speed, pressure[HEAVE], scattered[HEAVE], added[HEAVE])
        motions[..., Mode.HEAVE], motions[..., Mode.PITCH] = vertical

        volume, (gm_m, gravity_up) = self._volume[0], self._stability
        force, turning, heeling = (
            pressure[mode, n] - 1j * met * scattered[mode, n] for mode, n in ((SWAY, 0), (SWAY, 1), (ROLL, 0))
        )
        mass = volume + added[SWAY, 0]
        heeling = heeling - force * (volume * gravity_up + added[ROLL, 0]) / mass
        rolling = self.roll.response(met, speed)
        motions[..., Mode.ROLL] = heeling / (GRAVITY * volume * gm_m) * rolling
        inertia = -(np.maximum(np.abs(met), _STEERED * omega[:, None]) ** 2)
        motions[..., Mode.SWAY] = force / (inertia * mass)
        yaw_inertia = volume * (self.gyradius * form.length_m) ** 2 + added[SWAY, 2]
        turning = turning - force * (self._volume[1] + added[SWAY, 1]) / mass
        # The pressure on her ends, which strips lack, turns her the other way: a square hull would not yaw.
        slender = (form.length_m**2 - form.breadth_m**2) / (form.length_m**2 + form.breadth_m**2)
        motions[..., Mode.YAW] = slender * turning / (inertia * yaw_inertia)
        # Surge has no place in strip theory. She takes the mean of the water's acceleration over her length.
        along = k[:, None] * np.cos(bearing)
        mean = np.sinc(along * volume / form.stations.area_m2.max() / TAU) * np.exp(-k * form.draught_m / 2)[:, None]
        motions[..., Mode.SURGE] = -1j * GRAVITY * along * mean / inertia
        return motions

    def _vertical(
        self, met: Floats, speed: float, pressure: Complexes, scattered: Complexes, added: Complexes
    ) -> tuple[Complexes, Complexes]:
        """Heave and pitch. The last three arguments have a row for each of their moments."""
        rate, stern = 1j * met, self.form.stations.forward_m[0]

        def resisting(whole: Complexes, moment: Complexes, at_stern: Complexes) -> tuple[Complexes, Complexes]:
            """Minus the force and the pitching moment of a momentum."""
            return rate * whole + speed * at_stern, rate * moment + speed * (whole + stern * at_stern)

        volume, first = self._volume[:2]
        mass = np.array([volume, first, first**2 / volume + volume * (self.gyradius * self.form.length_m) ** 2])
        stiffness = GRAVITY * self._moments(self.form.stations.breadth_m)[:3]
        friction = 2 * _VISCOUS * np.sqrt(stiffness[0] * 2 * volume) / stiffness[0] * stiffness
        own = [rate**2 * mass[n] + rate * friction[n] + stiffness[n] for n in range(3)]
        a0, a1, a2, aft = added
        by_heave = resisting(rate * a0, rate * a1, rate * aft)
        by_pitch = resisting(rate * a1 - speed * a0, rate * a2 - speed * a1, (rate * stern - speed) * aft)
        force, moment = (pressure[n] - part for n, part in enumerate(resisting(*scattered)))
        a, b, c, d = own[0] + by_heave[0], own[1] + by_pitch[0], own[1] + by_heave[1], own[2] + by_pitch[1]
        determinant = a * d - b * c
        return (d * force - b * moment) / determinant, (a * moment - c * force) / determinant
