"""Chooses among the minima of the cost, and says how far the others leave that choice in doubt."""

from dataclasses import dataclass, replace

import numpy as np

from onboard.estimators.estimate import distances, headlines_of, unseen_share
from onboard.estimators.inversion.cross_spectra import CrossSpectra
from onboard.estimators.inversion.forward import GRID
from onboard.estimators.inversion.likelihood import Likelihood
from onboard.estimators.inversion.posterior import FIELD_SHAPE, Fit
from onboard.estimators.inversion.search import distinct, penalised_cost, reflections, search, with_wind
from onboard.messages.reasons import Reason
from onboard.numerics import Floats, wrap
from onboard.waves.systems import HEIGHT, WaveSystem, system_variance
from onboard.waves.wind_sea import ANY_WIND, Wind

_TEMPERATURE = 2.0  # another minimum is e times less likely for each this much more that it costs
_RIVAL_COST = 4.0  # a mirrored sea that costs less than this more is not ruled out
_OTHER_SIDE = np.radians(30)  # a mirrored sea that is nearer than this is the same answer
_WRONG_WIND_COST = 5.0  # the price of leaving out the wind's sea: of an anemometer that is wrong
_UNKNOWN_WIND_COST = 3.0  # with no anemometer, the motions must show this much of a wind sea
_GHOST_COST = 40.0  # and of a lesser sea that is too steep for its wind, if she feels none of it
_STEEP_FOR_SWELL, _STEEP_FOR_ANY_SEA = 0.012, 0.048
_FIELD_GAIN = 30.0  # about the most that the smooth field can save a fit that lacks a system


@dataclass(frozen=True)
class Selection:
    best: Fit
    windless: Fit  # the best parametric fit to the motions alone
    rivals: Floats  # what the other minima add to the standard uncertainties, in the order of `Uncertainty.values`
    reasons: frozenset[Reason]


def _price(fit: Fit, wind: Wind | None, spectra: CrossSpectra) -> float:
    """The penalised cost, and what speaks against the fit beside that.

    A lesser sea that is steeper than the wind can make it, and that she hardly feels, is the usual ghost: it takes up
    the hull model's error. So it costs more, the less of it she feels.
    """
    price = penalised_cost(fit)
    free = fit.systems[:-1] if fit.wind else fit.systems
    for row in free[free[:, HEIGHT] < fit.systems[:, HEIGHT].max()]:
        system = WaveSystem.of_row(row)
        if system.steepness > (_STEEP_FOR_SWELL if wind and not wind.drives(system) else _STEEP_FOR_ANY_SEA):
            price += _GHOST_COST * unseen_share(spectra.felt, system_variance(GRID, row))
    return price + _WRONG_WIND_COST * bool(wind and not fit.wind) + _UNKNOWN_WIND_COST * (fit.wind is ANY_WIND)


def select(likelihood: Likelihood, wind: Wind | None, last: Fit | None, *, parametric: bool) -> Selection:
    """Search the whole range of seas. The `last` answer is tried too, since a search may miss what another found."""

    def price(fit: Fit) -> float:
        return _price(fit, wind, likelihood.spectra)

    windless = search(likelihood)
    fits = windless + with_wind(likelihood, windless, wind or ANY_WIND)
    if last:
        fits.append(replace(last, field=np.empty(0)).polished(likelihood))
    leader = min(fits, key=price).polished(likelihood)
    fits = sorted(distinct([leader, *fits, *reflections(leader, likelihood)]), key=price)
    prices = np.array([price(fit) for fit in fits])
    if parametric:
        best = fits[0].polished(likelihood)
    else:
        # No real sea is JONSWAP, and a further system can save much by making up for that. So the best fit with each
        # number of systems is given its smooth field before they are compared. Others of that number gain as much.
        freed: dict[int, Fit] = {}
        for index, fit in enumerate(fits):
            count = len(fit.systems)
            simpler = count < min(freed, default=np.inf) and price(fit) < price(fits[0]) + _FIELD_GAIN
            if simpler:
                freed[count] = replace(fit, field=np.zeros(FIELD_SHAPE).ravel()).polished(likelihood, 0.1)
                alike = [len(other.systems) == count or (len(other.systems) > count and not index) for other in fits]
                prices[alike] += price(freed[count]) - price(fit)
        best = min(freed.values(), key=price)
    chosen = int(prices.argmin())
    excess = prices - prices[chosen]
    seas = headlines_of(*(fit.spectrum for fit in fits))
    apart, odds, directions = distances(seas[chosen], seas), np.exp(-excess / _TEMPERATURE), seas[:, 2]
    mirrored = np.abs(wrap(directions + directions[chosen] - 2 * likelihood.spectra.heading)) < _OTHER_SIDE
    ambiguous = (mirrored & (excess < _RIVAL_COST) & (apart[:, 2] > _OTHER_SIDE)).any()
    checks = {
        Reason.PORT_STARBOARD_AMBIGUOUS: ambiguous and likelihood.size > 1,
        Reason.WIND_DISAGREES: wind and not best.wind,
    }
    rivals = np.sqrt(odds @ apart**2 / odds.sum())
    return Selection(best, windless[0], rivals, frozenset(reason for reason, holds in checks.items() if holds))
