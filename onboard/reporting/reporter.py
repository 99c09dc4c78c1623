"""Chooses what can be said of a window, runs the estimator, and writes the report."""

import logging
from datetime import UTC, datetime

import numpy as np

from drivers.reading import DEGREE, Channel
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.estimator import RESPONSES
from onboard.config.vessel import VesselConfig
from onboard.estimators.chooser import NUMERICAL_FAILURES, Chooser
from onboard.estimators.continuity import Continuity
from onboard.estimators.estimate import Estimate
from onboard.estimators.observation import Observation
from onboard.guidance.adviser import Adviser
from onboard.learning.in_use import HullInUse
from onboard.messages.reasons import Reason, quality_of
from onboard.messages.report import Report, SpectrumReport
from onboard.reporting import fields
from onboard.reporting.assessment import assess, faintest_motion, imu_reasons, navigation_reasons
from onboard.reporting.depth import Sounding
from onboard.reporting.directions import with_directions
from onboard.reporting.draft import Draft
from onboard.reporting.gauge import from_elevation, from_radar
from onboard.reporting.plausibility import fault_reasons, is_impossible_motion, is_impossible_sea, sensor_faults
from onboard.reporting.trend import add_trend
from onboard.waves.directions.spectrum import direction_and_spread

log = logging.getLogger(__name__)

_CALM_M = 0.1
_LOG_ERROR, _CURRENT = 0.3, 0.6  # m/s: standard deviations of what a log, and the speed over ground, may hide
_RADAR_TOLERANCE = 1.35  # between the radar's own height and the estimate, as a ratio


def _nearest_second(samples: int) -> int:
    """Halves go up. `round` takes them to the even second, which gives two reports in a row the same figure."""
    return (samples + RATE_HZ // 2) // RATE_HZ


class Reporter:
    def __init__(self, config: Config, hull: HullInUse | None, adviser: Adviser | None) -> None:
        self._config, self._hull, self._adviser = config, hull, adviser
        self._ship = ship = hull.configured if hull else None
        self._chooser: Chooser | None = None
        self._continuity = Continuity()
        self._sounding = Sounding(config.vessel.draught_m if config.vessel else None)
        covered = RESPONSES if ship is None else ship.channels
        self._wanted = [Signal(i) for i, c in enumerate(RESPONSES) if c in config.estimator.channels and c in covered]

    def draft(self, window: Window) -> Draft:
        """All that can be said before the motions are turned into a sea. If they can be, it has an `observation`."""
        draft = Draft(fields.navigation(window), reasons=fault_reasons(window))
        gauged = window.counts[Channel.ELEVATION, "received"] or window.age_s(Signal.ELEVATION) < np.inf
        if gauged and (self._ship is None or all(window.age_s(signal) == np.inf for signal in self._wanted)):
            from_elevation(window, self._config.estimator, draft)
        else:
            self._observe(window, draft)
        return draft

    def report(self, window: Window, draft: Draft) -> Report:
        if self._hull:
            self._hull.advance(window.end / RATE_HZ)
            if draft.observation:
                self._estimate(self._hull, window, draft.observation, draft)
            self._hull.follow(window, window.end / RATE_HZ, draft.estimate)
        vessel, time = self._config.vessel_id, datetime.fromtimestamp(_nearest_second(window.end), UTC)
        report = Report(
            vessel=vessel,
            time=time,
            window_s=_nearest_second(window.length),
            **draft.sea,
            motion=fields.motion(window),
            navigation=draft.navigation,
            hull=self._hull.status if self._hull and draft.sea.get("method") != "direct" else None,
            quality=quality_of(draft.reasons),
            reasons=tuple(reason.value for reason in Reason if reason in draft.reasons),
            sensor_faults=sensor_faults(window),
            spectrum=SpectrumReport(vessel=vessel, time=time, **draft.spectrum),
        )
        report = with_directions(report, window)
        return self._adviser.advise(report, window, draft.estimate, draft.depth_m) if self._adviser else report

    def _observe(self, window: Window, draft: Draft) -> None:
        heave = window.heave if Signal.HEAVE in self._wanted else Signal.HEAVE
        wanted = self._wanted
        if heave is Signal.IMU_HEAVE:  # the estimators know of one place, and sway is measured at the other
            wanted = [heave, *(signal for signal in wanted if signal not in (Signal.HEAVE, Signal.SWAY))]
        wind = window.wind.wind(window.end, (self._config.vessel or VesselConfig()).anemometer_height_m)
        assessment = assess(window, wanted, faintest_motion(self._ship, wind))
        draft.reasons |= assessment.reasons | imu_reasons(window)
        if is_impossible_motion(window, self._ship.length_m if self._ship else None):
            draft.reasons = draft.reasons - {Reason.CALM} | {Reason.IMPOSSIBLE_MOTION}
            return
        if heave is Signal.IMU_HEAVE and window.age_s(Signal.HEAVE) < np.inf:
            draft.reasons.add(Reason.CHANNEL_LOST)
        if Signal.RADAR in assessment.usable:
            from_radar(window, self._config.estimator, draft)
        if self._ship is None:
            draft.reasons.add(Reason.NO_VESSEL)
            return
        if not assessment.usable:
            return
        draft.reasons |= navigation_reasons(window, self._ship)
        fused = (block := window.latest.get(Channel.HEAVE)) is not None and block.revised is not None
        draft.observation = Observation(
            end=window.end,
            motions=window.samples,
            heading=window.filled(Signal.HEADING),
            speed=window.filled(Signal.SPEED),
            channels=tuple("heave" if signal is heave else RESPONSES[signal] for signal in assessment.usable),
            interval_s=tuple(window.interval_s(signal) for signal in assessment.usable),
            welch=window.welch,
            depth_m=self._config.estimator.water_depth_m or self._sounding.depth_m(window),
            wind=wind,
            speed_spread=_CURRENT if Reason.SPEED_OVER_GROUND in draft.reasons else _LOG_ERROR,
            heave_from="imu" if heave is Signal.IMU_HEAVE else "motion" if fused else "unit",
            heave_row=heave,
        )

    def _estimate(self, hull: HullInUse, window: Window, observation: Observation, draft: Draft) -> None:
        ship = hull.ship(observation.heave_from, float(observation.speed.mean()))
        if self._chooser is None or self._chooser.ship is not ship:
            self._chooser = Chooser(ship, self._config.estimator, self._continuity)
        if ship.table_speeds is None and not hull.learned:
            draft.reasons.add(Reason.DIMENSIONS_ONLY)
        if hull.reversed:
            draft.reasons.add(Reason.SIGN_REVERSED)
        try:
            estimate = self._chooser.estimate(observation)
        except NUMERICAL_FAILURES:
            log.exception("the estimator failed")
            draft.reasons.add(Reason.ESTIMATOR_FAILED)
            return
        _write_estimate(estimate, observation, draft)
        add_trend(window, [Signal(row) for row in observation.rows], draft)


def _write_estimate(estimate: Estimate, observation: Observation, draft: Draft) -> None:
    spectrum = estimate.spectrum
    if spectrum.parameters.hs_m < _CALM_M:  # whatever period and direction that has, they are the sensors' noise
        draft.reasons.add(Reason.CALM)
        return
    if is_impossible_sea(spectrum.parameters):
        draft.reasons.add(Reason.IMPOSSIBLE_SEA)
        return
    draft.estimate, draft.depth_m = estimate, observation.depth_m
    draft.reasons |= estimate.reasons
    if (radar := draft.sea.get("radar")) and abs(np.log(radar.hs_m / spectrum.parameters.hs_m)) > np.log(
        _RADAR_TOLERANCE
    ):
        draft.reasons.add(Reason.RADAR_DISAGREES)
    direction, spread = direction_and_spread(spectrum.moment)
    aimed = Reason.DIRECTION_UNKNOWN not in draft.reasons
    # With no compass the estimator is told a heading of 0, so its directions are from the bow.
    compass = draft.navigation.heading_deg
    heading = float(observation.heading[-1]) if compass is None else compass * DEGREE
    true = aimed and compass is not None
    draft.sea |= fields.sea_fields(spectrum.parameters, estimate.uncertainty, direction if true else None) | {
        "method": estimate.method,
        "channels": observation.channels,
        "extrapolated_share": round(estimate.unseen_share, 2),
        "wind_share": None if estimate.wind_share is None else round(estimate.wind_share, 2),
        "peak_direction_deg": fields.compass(spectrum.peak_direction) if true else None,
        "relative_direction_deg": fields.compass(direction - heading) if aimed else None,
        "spread_deg": fields.degrees(spread) if aimed else None,
        **fields.system_fields(estimate.systems, true, aimed, observation.wind if true else None),
    }
    draft.spectrum |= fields.directional_fields(spectrum)
    draft.spectrum["direction_reference"] = "north" if observation.heading.any() or compass is not None else "bow"
