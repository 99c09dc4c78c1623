"""What is learned, as a vector whose prior is standard normal, and how a watch's cross-spectra depend on it."""

from dataclasses import dataclass

import numpy as np

from onboard.estimators.inversion.cross_spectra import used_bands
from onboard.estimators.inversion.forward import BAND_HZ, OMEGA, mapped_speed, sample_weights
from onboard.estimators.inversion.hermitian import pack
from onboard.estimators.inversion.likelihood import Slopes
from onboard.estimators.inversion.nuisance import LEAD, OF_THE_SHIP, split
from onboard.estimators.inversion.posterior import Fit
from onboard.estimators.inversion.smoothness import smooth_basis
from onboard.learning.watches import Watch
from onboard.numerics import TAU, Complexes, Floats
from onboard.vessel.corrections import NODES, CorrectedHull, Curve, corrected, node_weights
from onboard.vessel.hull import encounter_frequency
from onboard.vessel.learned import CurveValues, LearnedHull
from onboard.vessel.response import ABEAM, BEARINGS, Ship
from onboard.waves.dispersion import wavenumber

_TERMS = 6
SMOOTH = smooth_basis(np.log(NODES), 0.35, _TERMS, 0.3)  # (nodes, terms)
SHORTNESS = np.clip(NODES**2 / 6, 0.15, 1.5)  # a hull model is the less sure, the shorter the waves
# For each curve, its standard deviation at each node for a hull from her dimensions, and whether it has a phase.
_PRIORS: dict[Curve, tuple[Floats, bool]] = {
    "roll_gain": (np.full(len(NODES), 0.5), True),
    "roll_abeam": (np.full(len(NODES), 0.4), True),
    "roll_oblique": (np.full(len(NODES), 0.4), True),
    "pitch_over_heave": (0.13 * np.maximum(SHORTNESS, 0.6), True),
    "pitch_abeam": (0.06 * SHORTNESS, True),
    "heave_ahead": (0.08 * SHORTNESS, False),
    "heave_along": (0.12 * SHORTNESS, False),
    "pitch_ahead": (0.08 * SHORTNESS, False),
    "pitch_across": (0.08 * SHORTNESS, False),
}
SCALE_SPREAD = 0.12 * np.maximum(SHORTNESS, 0.4)
_WITH_A_TABLE = 0.6  # of those
_PLACE_SPREAD = 0.15  # of her length
_LEAD_SPREAD, _ROLL_PERIOD_SPREAD, _ROLL_DAMPING_SPREAD = np.radians(5), 0.2, 0.6
_NUDGE = 1e-4


def curve_values(values: Complexes | Floats) -> CurveValues:
    values = np.clip(values.real, -9, 9) + 1j * np.clip(values.imag, -9, 9)
    return CurveValues(real=(values.real.round(3) + 0.0).tolist(), imaginary=(values.imag.round(3) + 0.0).tolist())


@dataclass(frozen=True)
class Parameters:
    """First come the ship's own, in the order of `nuisance`, and then each curve's terms: real, and then imaginary."""

    ship: Ship  # as configured
    blank: LearnedHull  # with nothing learned yet
    with_scale: bool  # a radar shows it

    @property
    def _curves(self) -> dict[Curve, Complexes]:
        """For each, the (nodes, its terms) that give its values."""
        priors = dict(_PRIORS)
        if self.with_scale:
            priors["scale"] = SCALE_SPREAD, False
        size = _WITH_A_TABLE if self.ship.table_speeds else 1.0
        return {
            name: np.asarray(size * spread[:, None] * np.hstack([SMOOTH, 1j * SMOOTH][: 1 + phased]))
            for name, (spread, phased) in priors.items()
        }

    @property
    def _own_spread(self) -> Floats:
        """In metres, radians and logarithms, and 0 for what is known."""
        ship, installation = self.ship, self.ship.installation
        place = _PLACE_SPREAD * ship.length_m * bool(installation.forward_spread_m)
        roll = np.array([max(_ROLL_PERIOD_SPREAD, ship.errors.roll_period), _ROLL_DAMPING_SPREAD]) * bool(ship.roll)
        return np.array([place, ABEAM * place, _LEAD_SPREAD * bool(installation.lead_spread), *roll])

    @property
    def count(self) -> int:
        return OF_THE_SHIP + sum(basis.shape[1] for basis in self._curves.values())

    def hull(self, x: Floats) -> LearnedHull:
        forward, starboard, lead, period, damping = (self._own_spread * x[:OF_THE_SHIP]).tolist()
        bases, roll, at = self._curves, self.ship.roll, self.ship.positions.motion
        terms = np.split(x[OF_THE_SHIP:], np.cumsum([basis.shape[1] for basis in bases.values()])[:-1])
        learned = {
            "unit_forward_m": round(at.forward_m + forward, 2),
            "unit_starboard_m": round(at.starboard_m + starboard, 2),
            "heave_lead_deg": round(float(np.clip(np.degrees(self.ship.installation.lead + lead), -45, 45)), 2),
            "roll_period_s": roll and round(float(np.clip(roll.period_s * np.exp(period), 0.5, 90)), 2),
            "roll_damping": roll and round(float(np.clip(roll.damping * np.exp(damping), 0.02, 0.6)), 3),
            "curves": {name: curve_values(bases[name] @ own) for name, own in zip(bases, terms, strict=True)},
        }
        return LearnedHull.model_validate(dict(self.blank) | learned)

    def jacobian(self, ship: Ship, watch: Watch, fit: Fit, slopes: Slopes) -> Floats:
        """(parameters, rows × c²), whitened, for a watch that is fitted with the `ship` that the parameters make."""
        installation, errors = ship.installation, ship.errors
        # The ship's own have twins among the watch's nuisance parameters.
        twins = np.array([installation.forward_spread_m, installation.starboard_spread_m, installation.lead_spread])
        twins[:LEAD] *= np.cosh(split(fit.nuisance)[1][:LEAD])
        twins = np.array([*twins, errors.roll_period, errors.roll_damping])
        own = slopes.by_nuisance[-OF_THE_SHIP:] * (self._own_spread / np.maximum(twins, 1e-9))[:, None]
        changes = np.concatenate(
            [self._by_curves(ship, watch, index, fit.variance) for index in range(len(watch.legs))], axis=1
        )
        return np.concatenate([own, slopes.by_sea(np.pad(changes, [(0, 0), (0, 0), (0, len(watch.channels))]))])

    def _by_curves(self, ship: Ship, watch: Watch, index: int, variance: Floats) -> Floats:
        """(terms, the leg's bands, c²). A curve is all but level across a band, so each is nudged just once."""
        hull, leg, channels = ship.hull, watch.legs[index], watch.channels
        assert isinstance(hull, CorrectedHull)
        speed, k, bands = (
            mapped_speed(leg.speed),
            wavenumber(OMEGA, watch.depth_m)[:, None],
            used_bands(ship, watch, leg),
        )
        encounter = encounter_frequency(OMEGA[:, None], k, BEARINGS, speed)
        used, weights = sample_weights(variance, leg.headings, encounter)
        motions, values, factor = hull.parts(OMEGA, BEARINGS, speed, watch.depth_m)
        rows = used.any(axis=1)
        motions, factor, k, encounter, used = motions[rows], factor[rows], k[rows], encounter[rows], used[rows]
        values = {name: value[rows] for name, value in values.items()}

        def read(nudged: Curve | None) -> Complexes:
            moved = values | ({nudged: values[nudged] + _NUDGE} if nudged else {})
            changed = corrected(motions, moved, k, BEARINGS, ship.length_m) * factor
            gain = ship.readings(changed, k, encounter, channels, unmixed=True)[used]
            return np.where(encounter[used][:, None] < 0, gain.conj(), gain)

        gain, at_bands, changes = read(None), node_weights(TAU * BAND_HZ[bands], ship.length_m), []
        for name, basis in self._curves.items():
            products = ((read(name) - gain) / _NUDGE)[:, :, None] * gain.conj()[:, None, :]
            change = (weights[bands] @ products.reshape(len(gain), -1).view(float)).view(complex)
            changes.append(2 * pack((at_bands @ basis).T[..., None, None] * change.reshape(-1, *products.shape[1:])))
        return np.concatenate(changes)
