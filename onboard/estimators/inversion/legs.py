"""Sorts a window's Welch segments into legs: stretches with much the same heading, speed and live channels."""

from dataclasses import dataclass

import numpy as np

from onboard.estimators.inversion.forward import BAND_EDGES, BAND_WIDTH
from onboard.estimators.observation import Observation
from onboard.numerics import Complexes, Flags, Floats, wrap

_MOST_LEGS = 5
_SAME_HEADING = np.radians(25)
_SAME_SPEED = 0.75  # m/s
_STRIDE = 10  # heading and speed are read once a second


@dataclass(frozen=True)
class Leg:
    cross: Complexes  # (bands, channels, channels): the mean of Xi conj(Xj), and 0 for a channel that is not live
    dof: Floats  # (bands,): complex degrees of freedom: how many independent spectra that mean is worth
    live: Flags  # (channels,)
    speed: float
    headings: Floats  # (360,): the share of its time on each whole degree


def _groups(heading: Floats, speed: Floats, live: Flags, looseness: float) -> list[list[int]]:
    same = (np.abs(wrap(heading[:, None] - heading)) < looseness * _SAME_HEADING) & (live[:, None] == live).all(axis=2)
    same &= np.abs(speed[:, None] - speed) < looseness * _SAME_SPEED
    groups = []
    while same.any():
        members = np.flatnonzero(same[np.argmax(same.sum(axis=1))])
        groups.append(members.tolist())
        same[members] = same[:, members] = False
    return groups


def legs_of(observation: Observation) -> list[Leg]:
    """The largest first. There is none if no channel has a segment."""
    welch = observation.welch
    segments = welch.segments(observation.rows, int(BAND_EDGES[-1]))
    weight = welch.taper[::_STRIDE] ** 2 / (welch.taper[::_STRIDE] ** 2).sum()
    samples = (segments.start - observation.start)[:, None] + np.arange(0, welch.length, _STRIDE)
    heading, speed = observation.heading[samples], observation.speed[samples] @ weight
    single = heading.astype(np.float32)  # whose sines are vectorised
    mean_heading = np.arctan2(np.sin(single) @ weight, np.cos(single) @ weight)
    for looseness in (1, 1.5, 2.5):
        if len(groups := _groups(mean_heading, speed, segments.whole, looseness)) <= _MOST_LEGS:
            break

    legs = []
    for members in groups[: 2 * _MOST_LEGS]:
        live = segments.whole[members[0]]
        transforms = np.where(live[:, None], segments.transforms[members], 0).transpose(2, 1, 0)
        sound = segments.sound[members][:, live].mean(axis=1)
        products = transforms @ (transforms.conj() * sound).transpose(0, 2, 1)
        cross = np.add.reduceat(products, BAND_EDGES[:-1]) / sound.sum()
        degrees = np.rint(np.degrees(heading[members])).astype(int) % 360
        headings = np.bincount(degrees.ravel(), np.tile(weight, len(members)), 360) / len(members)
        # A record holds one independent value for each unit of its length times bandwidth, however it is cut up.
        dof = BAND_WIDTH * sound.sum() * welch.hop / welch.length
        legs.append(
            Leg(np.asarray(cross / BAND_WIDTH[:, None, None]), dof, live, float(speed[members].mean()), headings)
        )
    return legs
