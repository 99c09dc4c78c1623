"""Chooses what can be said of a window, runs the estimator, and writes the report."""

import logging
from datetime import UTC, datetime
from typing import Literal

import numpy as np

from drivers.reading import DEGREE, Channel
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.estimator import RESPONSES
from onboard.config.vessel import VesselConfig
from onboard.estimators.chooser import NUMERICAL_FAILURES, Chooser
from onboard.estimators.estimate import Estimate
from onboard.estimators.observation import Observation
from onboard.guidance.adviser import Adviser
from onboard.messages.reasons import Reason, quality_of
from onboard.messages.report import Report, SpectrumReport
from onboard.reporting import fields
from onboard.reporting.assessment import assess, faintest_motion, imu_reasons, navigation_reasons
from onboard.reporting.depth import Sounding
from onboard.reporting.directions import with_directions
from onboard.reporting.draft import Draft
from onboard.reporting.gauge import from_elevation, from_radar
from onboard.reporting.trend import add_trend
from onboard.vessel.response import Ship
from onboard.waves.directions.spectrum import direction_and_spread

log = logging.getLogger(__name__)

_CALM_M = 0.1
_LOG_ERROR, _CURRENT = 0.3, 0.6  # m/s: standard deviations of what a log, and the speed over ground, may hide
_RADAR_TOLERANCE = 1.35  # between the radar's own height and the estimate, as a ratio


class Reporter:
    def __init__(self, config: Config, ship: Ship | None, adviser: Adviser | None) -> None:
        self._config = config
        self._ship = ship
        self._adviser = adviser
        self._choosers: dict[Literal["motion", "imu"] | None, Chooser] = {}
        self._sounding = Sounding(config.vessel.draught_m if config.vessel else None)
        covered = RESPONSES if ship is None else ship.channels
        self._wanted = [Signal(i) for i, c in enumerate(RESPONSES) if c in config.estimator.channels and c in covered]

    def report(self, window: Window) -> Report:
        draft = Draft(fields.navigation(window))
        gauged = window.counts[Channel.ELEVATION, "received"] or window.age_s(Signal.ELEVATION) < np.inf
        if gauged and (self._ship is None or all(window.age_s(signal) == np.inf for signal in self._wanted)):
            from_elevation(window, self._config.estimator, draft)
        else:
            self._from_motions(window, draft)
        vessel, time = self._config.vessel_id, datetime.fromtimestamp(round(window.end / RATE_HZ), UTC)
        report = Report(
            vessel=vessel,
            time=time,
            window_s=round(window.length / RATE_HZ),
            **draft.sea,
            motion=fields.motion(window),
            navigation=draft.navigation,
            quality=quality_of(draft.reasons),
            reasons=tuple(reason.value for reason in Reason if reason in draft.reasons),
            spectrum=SpectrumReport(vessel=vessel, time=time, **draft.spectrum),
        )
        report = with_directions(report, window)
        return self._adviser.advise(report, window, draft.estimate, draft.depth_m) if self._adviser else report

    def _from_motions(self, window: Window, draft: Draft) -> None:
        heave = window.heave if Signal.HEAVE in self._wanted else Signal.HEAVE
        wanted = self._wanted
        if heave is Signal.IMU_HEAVE:  # the estimators know of one place, and sway is measured at the other
            wanted = [heave, *(signal for signal in wanted if signal not in (Signal.HEAVE, Signal.SWAY))]
        wind = window.wind.wind(window.end, (self._config.vessel or VesselConfig()).anemometer_height_m)
        assessment = assess(window, wanted, faintest_motion(self._ship, wind))
        draft.reasons |= assessment.reasons | imu_reasons(window)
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
        observation = Observation(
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
            heave_row=heave,
        )
        try:
            estimate = self._chooser(self._ship, window, heave).estimate(observation)
        except NUMERICAL_FAILURES:
            log.exception("the estimator failed")
            draft.reasons.add(Reason.ESTIMATOR_FAILED)
            return
        _write_estimate(estimate, observation, draft)
        add_trend(window, assessment.usable, draft)

    def _chooser(self, ship: Ship, window: Window, heave: Signal) -> Chooser:
        """There is one for the motion unit's heave, and one for an inertial sensor's at each place."""
        fused = (block := window.latest.get(Channel.HEAVE)) is not None and block.revised is not None
        place: Literal["motion", "imu"] | None = "imu" if heave is Signal.IMU_HEAVE else "motion" if fused else None
        if place not in self._choosers:
            self._choosers[place] = Chooser(ship.with_heave_at(place) if place else ship, self._config.estimator)
        return self._choosers[place]


def _write_estimate(estimate: Estimate, observation: Observation, draft: Draft) -> None:
    spectrum = estimate.spectrum
    if spectrum.parameters.hs_m < _CALM_M:  # whatever period and direction that has, they are the sensors' noise
        draft.reasons.add(Reason.CALM)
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
