"""The velocity triangle: her track over the ground is her way through the water plus the current.

A compass, a log and a GPS that imply a current which no sea has cannot all be right. Each function judges the latest
steps of `Trace.means`, and NaN passes no test, so nothing is found where a source is missing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from drivers.reading import DEGREE, KNOT
from onboard.conditioning.checks.trace import SourceTrace
from onboard.numerics import Complexes, Flags, Floats, wrap

LASTING = 4  # steps: nothing is found on less than two minutes
_STRONGEST_CURRENT = 4.5 * KNOT  # only tidal races run faster
_USUAL_CURRENT = 3 * KNOT
_STEERAGE = 3 * KNOT  # slower than this, as on DP, the course says nothing of the heading
_STEADY = 12 * DEGREE  # in a step. In a faster turn she skids, and a GPS's course lags
_ALIGNED = 10 * DEGREE
_TURNED = 30 * DEGREE
_MISALIGNED = 18 * DEGREE  # of a compass, as found from a turn
_FASTEST_ASTERN = 8 * KNOT
_MAKING_WAY = 2 * KNOT
_DEAD_LOG = 0.25 * KNOT


def swept(values: Floats, *, angular: bool = False) -> float:
    """The range of those that are known."""
    if not len(known := values[np.isfinite(values)]):
        return 0.0
    return float(np.ptp(wrap(known - known[-1]) if angular else known))


@dataclass(frozen=True)
class Triangle:
    compass: SourceTrace
    log: SourceTrace
    course: SourceTrace
    ground_speed: SourceTrace

    @cached_property
    def drift(self) -> Floats:
        """The course less the heading."""
        return wrap(self.course.means - self.compass.means)

    @cached_property
    def track(self) -> Complexes:
        """Her velocity over the ground, forward + i starboard. With no drift angle to go by, it is all forward."""
        return np.asarray(self.ground_speed.means * np.exp(1j * np.nan_to_num(self.drift)))

    @cached_property
    def steady(self) -> Flags:
        """She is not turning. A course that wanders for want of speed does not count."""
        course = np.where(self.ground_speed.means > _STEERAGE, self.course.means, np.nan)
        changes = np.abs(wrap(np.diff([self.compass.means, course], prepend=np.nan)))
        return np.asarray(~(changes > _STEADY).any(axis=0))

    def _lasts(self, condition: Flags) -> bool:
        return bool((condition & self.steady)[-LASTING:].all())

    def _held(self, trace: SourceTrace) -> slice:
        return slice(len(trace.means) - trace.held_steps, None) if trace.held_steps >= LASTING else slice(0, 0)

    def compass_is_stuck(self) -> bool:
        held = self._held(self.compass)
        course = np.where(self.ground_speed.means > _STEERAGE, self.course.means, np.nan)[held]
        # Doubled, because a course that reverses is that of a ship which backs along her own wake.
        turned = swept(2 * course, angular=True) / 2
        return turned > _TURNED or (turned > _ALIGNED and swept(self.track.imag[held]) > _USUAL_CURRENT)

    def log_is_stuck(self) -> bool:
        """Her speed over the ground has changed, and not as a turn in a steady current would change it."""
        held = self._held(self.log)
        heading = np.exp(1j * np.nan_to_num(self.compass.means))
        current = ((self.track - self.log.means) * heading)[held]
        changed = np.hypot(swept(current.real), swept(current.imag))
        return bool(min(swept(self.track.real[held]), changed) > _USUAL_CURRENT)

    def course_is_stuck(self) -> bool:
        making_way = (self.ground_speed.means > _STEERAGE) & ~(np.abs(self.log.means) < _MAKING_WAY)
        heading = np.where(making_way, self.compass.means, np.nan)[self._held(self.course)]
        return swept(heading, angular=True) > _TURNED

    def ground_speed_is_stuck(self) -> bool:
        """A ship that is moored or on DP rightly keeps 0 while the tide runs past her log."""
        log = self.log.means[self._held(self.ground_speed)]
        if self.ground_speed.means[-1] > _MAKING_WAY:
            return swept(log) > _USUAL_CURRENT
        return len(log) > 0 and self.log.held_steps < LASTING and self._lasts(self.log.means > _FASTEST_ASTERN)

    def goes_astern(self) -> Flags:
        """For each step: she moves stern first, at a speed that ships do, and her log does not say so."""
        speed, log = self.ground_speed.means, self.log.means
        backing = (np.cos(self.drift) < -0.8) & (speed > _MAKING_WAY) & (speed < _FASTEST_ASTERN)
        # A log that knows no sign reads her speed over the ground. In a tide that sets her back it reads anything.
        return np.asarray(backing & (np.isnan(log) | (np.abs(log - speed) < 0.25 * speed)))

    def compass_disagrees(self) -> bool:
        speed, log = self.ground_speed.means, self.log.means
        sideways = np.abs(self.track.imag) > _STRONGEST_CURRENT
        backwards = (self.track.real < -_FASTEST_ASTERN) & ~(log < 0)
        askew = (np.abs(self.track - log) > _STRONGEST_CURRENT) & (np.abs(speed - log) < 0.15 * speed)
        return self._lasts((sideways | backwards | askew) & np.isfinite(self.drift) & ~self.goes_astern()) or (
            abs(self._misalignment()) > _MISALIGNED
        )

    def compass_agrees(self) -> Flags:
        return np.asarray((np.abs(self.drift) < _ALIGNED) & (self.ground_speed.means > _STEERAGE))

    def log_is_dead(self) -> bool:
        """It reads nothing while she follows her bow. A ship that drifts with the tide lies anyhow."""
        following = (self.track.real > _USUAL_CURRENT) & (np.abs(self.drift) < _ALIGNED)
        return self._lasts((np.abs(self.log.means) < _DEAD_LOG) & (following | (self.track.real > _STRONGEST_CURRENT)))

    def log_disagrees(self) -> bool:
        speed, log = self.ground_speed.means, self.log.means
        return self._lasts(np.minimum(np.abs(self.track.real - log), np.abs(speed - np.abs(log))) > _STRONGEST_CURRENT)

    def log_agrees(self) -> Flags:
        return np.asarray(np.abs(self.ground_speed.means - np.abs(self.log.means)) < _MAKING_WAY)

    def _misalignment(self) -> float:
        """An error of the compass turns with her and a current does not, so after a turn the two can be told apart."""
        speed = self.ground_speed.means
        used = self.steady & (speed > 2 * _STEERAGE) & np.isfinite(self.drift)
        if used.sum() < 3 * LASTING or not (np.abs(self.drift[used]) > _ALIGNED).all():
            return 0.0
        way = (np.where(np.isnan(self.log.means), np.median(speed[used]), self.log.means))[used]
        water, ground = way * np.exp(1j * self.compass.means[used]), speed[used] * np.exp(1j * self.course.means[used])
        water, ground = water - water.mean(), ground - ground.mean()
        spread = np.mean(np.abs(water) ** 2)
        if spread < (0.3 * way.mean()) ** 2:
            return 0.0
        factor = np.mean(ground * water.conj()) / spread
        return float(np.angle(factor)) if np.mean(np.abs(ground - factor * water) ** 2) < 0.02 * spread else 0.0
