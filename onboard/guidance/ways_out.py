"""Chooses a way out by what it does for her, in every sea and hull that the estimate leaves likely."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from onboard.guidance.outlook import Outlook
from onboard.guidance.what_if import Motions, WhatIf
from onboard.guidance.zones import CLEAR, encounter_rate
from onboard.messages.guidance import Danger, Expected
from onboard.numerics import Flags, Floats

_TURNS_DEG = np.array([0, *(side * turn for turn in range(10, 181, 5) for side in (1, -1))], float)  # starboard first
_LEAST_CHANGE_KN = 1.5
_LEAST_DOUBT_DEG, _DOUBT_REACH = 10.0, 1.3  # the sea is tried this many standard uncertainties to each side
_LIMITED = ("roll_rms_deg", "vertical_rms_g", "lateral_rms_g")
# A motion is markedly worse if it grows by both this factor and this share of its limit.
_WORSE, _NOTICEABLE = 1.1, np.array([0.04, 0.2, 0.2])
_RELIEF, _SURE_RELIEF = 0.75, 0.95  # what must be left of the motion that is the danger: as a rule, and at worst
_DETUNED = 0.15  # a parametric roll that has begun needs the encounter period changed by this much
# What a change costs, beside the relief that it brings. A master changes speed or heads up before he bears away.
_A_KNOT, _A_DEGREE_UP, _A_DEGREE_AWAY, _WHOLE_RELIEF = 0.4, 0.06, 0.15, 4.0
_ZONES: tuple[Danger, ...] = ("surf_riding", "successive_high_waves", "parametric_roll")


@dataclass(frozen=True)
class Doubt:
    direction_deg: float = 0.0  # the standard uncertainty of the sea's
    mirrored: bool = False  # it may as well be on her other side
    other_hulls: Sequence[WhatIf] = ()  # with other roll periods that she may have


def _loads(motions: Motions, outlook: Outlook) -> Floats:
    """(limits, …): each motion as a share of its limit."""
    return np.array([getattr(motions, name) / getattr(outlook.circular.settings, name) for name in _LIMITED])


def _speeds_from(outlook: Outlook, speed_kn: float) -> Floats:
    """Her own, and then the whole knots that she can make and steer at."""
    settings = outlook.circular.settings
    whole = np.arange(np.ceil(settings.steerage_speed_kn), int(max(settings.top_speed_kn or 0, speed_kn)) + 1)
    return np.concatenate([[speed_kn], whole[np.abs(whole - speed_kn) >= _LEAST_CHANGE_KN]])


def ways_out(
    outlook: Outlook,
    heading_deg: float,
    speed_kn: float,
    dangers: Collection[Danger],
    doubt: Doubt,
    *,
    begun: bool = False,
) -> tuple[Expected, ...]:
    """The best change of speed and the best turn, the one to prefer first; or both together if neither will do.

    `begun` says that she is rolling parametrically, whatever the zones say.
    """
    headings, speeds = (heading_deg + _TURNS_DEG) % 360, _speeds_from(outlook, speed_kn)[:, None]
    headings[1:] = np.round(headings[1:]) % 360
    reach = max(_DOUBT_REACH * doubt.direction_deg, _LEAST_DOUBT_DEG)
    # A sea that is turned or mirrored is the same sea on another heading.
    seen_as = [headings, *([2 * heading_deg - headings] if doubt.mirrored else [])]
    cases = [outlook.what_if.motions(h + turn, speeds) for h in seen_as for turn in (0, -reach, reach)]
    loads = np.array([_loads(m, outlook) for m in (*cases, *(o.motions(headings, speeds) for o in doubt.other_hulls))])
    now = loads[..., :1, :1]
    sound: Flags = ~(loads > np.maximum(_WORSE * now, now + _NOTICEABLE[:, None, None])).any(axis=(0, 1))

    for seen in seen_as:
        found = outlook.survey(seen, speeds, CLEAR)[1]
        sound &= ~np.any([found[zone] for zone in _ZONES], axis=0)
    if begun:
        rate = np.abs(encounter_rate(outlook.systems[0], headings, speeds))
        sound &= np.abs(rate - rate[0, 0]) > _DETUNED * rate[0, 0]
    left = np.ones(sound.shape)
    rolling = not {"roll", "synchronous_roll"}.isdisjoint(dangers)
    if troubling := [0] * rolling + [1 + int(now[0, 1:].argmax())] * ("acceleration" in dangers):
        ratios = (loads / now)[:, troubling].max(axis=1)
        left = ratios.mean(axis=0)
        sound &= (left < _RELIEF) & (ratios.max(axis=0) < _SURE_RELIEF)
    sound[0, 0] = False

    off_the_bow = np.abs((outlook.systems[0].direction_deg - headings + 180) % 360 - 180)
    cost = np.abs(_TURNS_DEG) * np.where(off_the_bow < off_the_bow[0], _A_DEGREE_UP, _A_DEGREE_AWAY)
    # A way that ends the danger is worth more than one that only eases it.
    remaining = np.any(list(outlook.survey(headings, speeds, CLEAR)[1].values()), axis=0)
    cost = np.where(sound, cost + _A_KNOT * np.abs(speeds - speed_kn) + _WHOLE_RELIEF * (left + remaining), np.inf)
    alone = [(int(cost[:, 0].argmin()), 0), (0, int(cost[0].argmin()))]
    ways = sorted((way for way in alone if sound[way]), key=lambda way: cost[way])
    if not ways and sound.any():
        ways = [divmod(int(cost.argmin()), len(headings))]
    return tuple(outlook.expected(float(headings[column]), float(speeds[row, 0])) for row, column in ways)
