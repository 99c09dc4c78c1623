"""The measured cross-spectra of a window, beside what each cell of the sea would add to them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from onboard.config.estimator import Response
from onboard.estimators.inversion.forward import BAND_HZ, GRID, forward_map
from onboard.estimators.inversion.legs import Leg
from onboard.numerics import Complexes, Flags, Floats
from onboard.vessel.errors import SMALL_CRAFT_M
from onboard.vessel.hull import UNDER_WAY
from onboard.vessel.response import RESOLUTION, Ship
from onboard.waves.spectra.welch import SEGMENT_S

_FLOOR = 0.002  # of each channel's peak. Whatever lies under it, model or measurement, is not believed
_USABLE_RATE = 0.4  # of the slowest sensor's sampling rate
_LOWEST_AT_REST_HZ = 0.03
_HIGHEST_HZ = 0.6  # only small craft move faster than this with the waves
_NEGLIGIBLE = 1e-4  # of the largest response


class Sensing(Protocol):
    """What the sensors were, and the water. An `Observation` is one."""

    @property
    def channels(self) -> tuple[Response, ...]: ...
    @property
    def interval_s(self) -> tuple[float, ...]: ...
    @property
    def depth_m(self) -> float | None: ...


@dataclass(frozen=True)
class CrossSpectra:
    """Each row is one frequency band of one leg."""

    channels: tuple[Response, ...]
    band_hz: Floats  # (rows,)
    dof: Floats  # (rows,)
    live: Flags  # (rows, channels)
    measured: Complexes  # (rows, channels, channels)
    floor: Floats  # (channels,)
    response: Floats  # (frequencies that she answers, directions, rows × (c² + c)), as in `forward.Map`
    felt: Floats  # (frequencies, directions)
    heading: float  # on the largest leg
    speed: Floats  # (rows,), m/s
    duration_s: float

    def predict(self, variance: Floats) -> Floats:
        """For seas of shape (seas, frequencies, directions): (seas, rows, c² + c)."""
        cells = variance[:, : len(self.response)].reshape(len(variance), -1).astype(np.float32)
        return (cells @ self.response.reshape(cells.shape[1], -1)).reshape(len(cells), len(self.dof), -1)

    def reversing(self, channel: Response) -> Self:
        """What would have been measured with this channel's sign reversed."""
        sign = np.array([-1 if name == channel else 1 for name in self.channels])
        return replace(self, measured=self.measured * np.outer(sign, sign))


def used_bands(ship: Ship, sensing: Sensing, leg: Leg) -> slice:
    quick = ship.length_m < SMALL_CRAFT_M
    highest_hz = min(_USABLE_RATE / np.nanmax([*sensing.interval_s, 0.1]), np.inf if quick else _HIGHEST_HZ)
    lowest_hz = 0 if abs(leg.speed) > UNDER_WAY else _LOWEST_AT_REST_HZ
    return slice(*np.searchsorted(BAND_HZ, [lowest_hz, highest_hz]))


def cross_spectra(ship: Ship, observation: Sensing, legs: Sequence[Leg]) -> CrossSpectra:
    rows: list[tuple[Leg, slice]] = []
    maps = []
    for leg in legs:
        bands = used_bands(ship, observation, leg)
        rows.append((leg, bands))
        maps.append(forward_map(ship, observation.channels, leg.speed, leg.headings, observation.depth_m))
    shares = np.array([leg.dof[0] for leg in legs])
    shares /= shares.sum()
    # A short leg's peak is raised by its own scatter, so the legs' peaks are averaged.
    peaks = np.array([np.einsum("bcc->bc", leg.cross[bands]).real.max(axis=0) for leg, bands in rows])
    peak = shares @ peaks / np.maximum(shares @ [leg.live for leg in legs], 1e-9)
    sizes = maps[0].spectra.max(axis=1)[..., : len(peak)].max(axis=1)
    answered = np.flatnonzero((sizes > _NEGLIGIBLE * sizes.max(axis=0)).any(axis=1)).max(initial=0) + 1
    shape = answered, GRID.directions, -1
    response = [map_.spectra[:answered, :, bands].reshape(shape) for map_, (_, bands) in zip(maps, rows, strict=True)]
    return CrossSpectra(
        channels=observation.channels,
        band_hz=np.concatenate([BAND_HZ[bands] for _, bands in rows]),
        dof=np.concatenate([leg.dof[bands] for leg, bands in rows]),
        live=np.concatenate([np.tile(leg.live, (bands.stop - bands.start, 1)) for leg, bands in rows]),
        measured=np.concatenate([leg.cross[bands] for leg, bands in rows]),
        floor=_FLOOR * peak + np.array([RESOLUTION[channel] for channel in observation.channels]) ** 2,
        response=np.concatenate(response, axis=2),
        felt=np.minimum(np.tensordot(shares, [map_.felt for map_ in maps], 1), 1),
        speed=np.concatenate([np.full(bands.stop - bands.start, leg.speed) for leg, bands in rows]),
        duration_s=float(sum(leg.dof[0] for leg in legs)) * SEGMENT_S,
        heading=float(np.angle(legs[0].headings @ np.exp(1j * np.radians(np.arange(360))))),
    )
