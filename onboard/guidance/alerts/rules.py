"""What is worth an alert, how grave it is, and the words for it."""

from collections.abc import Collection
from typing import NamedTuple

from onboard.config.guidance import GuidanceConfig
from onboard.guidance.alerts.book import Finding
from onboard.guidance.measured import Measured
from onboard.guidance.outlook import MATTERS
from onboard.guidance.zones import Margin
from onboard.messages.alerts import Level
from onboard.messages.guidance import Danger, Expected, RollPeriod
from onboard.messages.reasons import Reason
from onboard.messages.report import Report

_ALARM = 1.5  # times a limit
_BORNE_OUT = 1.5
_STARTING_S = 300  # a first estimate is due well within this
_OTHER_LOADING = 1.2  # between roll periods: GM then differs by some 40 %

_RUNNING: dict[Danger, str] = {
    "surf_riding": "Risk of surf-riding and broaching: too fast for a following sea.",
    "successive_high_waves": "Risk of successive high waves from astern.",
}
_RESONANT: dict[Danger, str] = {
    "parametric_roll": "Risk of parametric roll: wave encounter period is half the ship's roll period.",
    "synchronous_roll": "Synchronous roll: wave encounter period matches the ship's roll period.",
}
_BEGUN = "Parametric roll has begun: {:.0f}°, with two pitches to each roll. Change speed or heading now."
_LIMITS: tuple[tuple[Danger, str, str], ...] = (
    ("roll", "roll_rms_deg", "Heavy rolling{}: {:.1f}° rms, limit {:g}°."),
    ("roll", "roll_max_deg", "Heavy rolling{}: up to {:.0f}°, limit {:g}°."),
    ("acceleration", "vertical_rms_g", "High vertical acceleration{} at the bridge: {:.2f} g rms, limit {:g} g."),
    ("acceleration", "lateral_rms_g", "High lateral acceleration{} at the bridge: {:.2f} g rms, limit {:g} g."),
)
ROLLING: tuple[Danger, ...] = ("parametric_roll", "synchronous_roll", "roll")  # one cause, so only the first stands
UNSOUND = frozenset({Reason.SENSORS_DISAGREE, Reason.SENSOR_REDUCED, Reason.MANY_GLITCHES, Reason.IMPOSSIBLE_MOTION})
GUIDANCE_FAILED = Finding("system", "warning", "Danger zones are not being watched: the calculation failed.")
_MOTION_FAULTS = {
    Reason.SENSOR_DEAD: "the motion sensor is dead",
    Reason.NO_DATA: "no motion data",
    Reason.IMPOSSIBLE_MOTION: "the motion sensor shows motions that no ship makes",
    Reason.SENSOR_FROZEN: "a sensor is frozen",
    Reason.SENSOR_SILENT: "the motion sensor is silent",
    Reason.SENSOR_TOO_SLOW: "a sensor sends too slowly",
    Reason.IMU_CHECK_FAILED: "the inertial sensor is set up wrongly",
    Reason.SENSORS_DISAGREE: "two sensors disagree",
    Reason.MANY_GLITCHES: "a sensor gives many bad values",
    Reason.CHANNEL_LOST: "one of the motions is lost",
}
# A sounder that has lost the bottom is no fault to call an officer for.
_NAVIGATION_FAULTS = {
    Reason.COMPASS_FAULT: "the compass is stuck, or disagrees with the GPS",
    Reason.LOG_FAULT: "the speed log is stuck, or disagrees with the GPS",
    Reason.GPS_FAULT: "the GPS is stuck, or its position is wrong",
}
_NO_ESTIMATE = _MOTION_FAULTS | {
    Reason.NOT_A_SEA: "the sensors show noise, not waves",
    Reason.IMPOSSIBLE_SEA: "the sensors show waves that cannot exist",
    Reason.ESTIMATOR_FAILED: "the calculation failed",
    Reason.TOO_LITTLE_DATA: "too little data",
}


class Load(NamedTuple):
    """A motion against its limit."""

    share: float
    text: str
    doubtful: bool
    expected: bool = False  # it is not measured


def loads(report: Report, measured: Measured, present: Expected | None, limits: GuidanceConfig) -> dict[Danger, Load]:
    """The worst motion behind each danger that has limits: as measured, or else as expected, or else left out."""
    worst: dict[Danger, Load] = {}
    for danger, name, text in _LIMITS:
        limit = getattr(limits, name)
        if name == "lateral_rms_g" and "roll" in worst and worst["roll"].share > 1:
            continue  # it comes of the roll, which has its alert
        if (value := getattr(measured, name)) is not None:
            load = Load(value / limit, text.format("", value, limit), not UNSOUND.isdisjoint(report.reasons))
        elif (value := getattr(present, name, None)) is not None:
            load = Load(value / limit, text.format(" expected", value, limit), report.quality != "good", True)
        else:
            continue
        worst[danger] = max(load, worst.get(danger, load))
    return worst


def roll_share(measured: Measured, present: Expected | None, limits: GuidanceConfig) -> float:
    """Her rms roll as a share of its limit. After a turn the expected counts, if her last minute bears it out."""
    expected = (present.roll_rms_deg if present else None) or 0.0
    if measured.roll_rms_deg is None or measured.latest_roll_rms_deg is None:
        return expected / limits.roll_rms_deg
    return max(measured.roll_rms_deg, min(expected, _BORNE_OUT * measured.latest_roll_rms_deg)) / limits.roll_rms_deg


class Rolling(NamedTuple):
    share: float  # see `roll_share`
    parametric_deg: float | None  # the amplitude of a parametric roll that has begun


def sea_findings(
    zones: Collection[Danger], worst: dict[Danger, Load], rolling: Rolling, doubtful: bool, margin: Margin
) -> dict[str, Finding]:
    """`zones` are those that the sea can bring about where she is."""
    found: dict[str, Finding] = {d: Finding("sea", "warning", _RUNNING[d], doubtful) for d in zones if d in _RUNNING}
    for danger, load in worst.items():
        if (share := load.share / (1 - margin.size)) > 1:
            found[danger] = Finding("sea", "alarm" if share > _ALARM else "warning", load.text, load.doubtful)
    matters, heavy = rolling.share / (1 - margin.size) > MATTERS, found.get("roll")
    if rolling.parametric_deg:
        found.pop("roll", None)
        found["parametric_roll"] = Finding("sea", "alarm", _BEGUN.format(rolling.parametric_deg))
    elif cause := next((d for d in _RESONANT if d in zones and (matters or d == "parametric_roll")), None):
        level: Level = "alarm" if heavy else "warning" if matters else "caution"
        found.pop("roll", None)
        text = f"{_RESONANT[cause]} {heavy.text}" if heavy else _RESONANT[cause]
        found[cause] = Finding("sea", level, text, heavy.doubtful if heavy else doubtful)
    return found


def is_calm(report: Report) -> bool:
    """She lies still, and a faulty sensor is not the reason."""
    return Reason.CALM in report.reasons and _MOTION_FAULTS.keys().isdisjoint(report.reasons)


def _cause(report: Report, causes: dict[Reason, str]) -> str | None:
    return next((words for reason, words in causes.items() if reason in report.reasons), None)


def system_findings(report: Report, *, unwatched: bool, warned: bool) -> dict[str, Finding]:
    """`unwatched`: she has a hull, but her zones cannot be worked out. `warned`: a sea alert stands."""
    if report.hs_m is None and (cause := _cause(report, _NO_ESTIMATE)):
        starting = Reason.TOO_LITTLE_DATA in report.reasons and report.window_s < _STARTING_S
        if starting and Reason.PROVISIONAL in report.reasons and not warned:
            return {}
        text = f"No sea estimate: {cause}. Dangers are not being watched."
        return {"no_estimate": Finding("system", "warning", text)}
    found = {}
    if cause := _cause(report, _NAVIGATION_FAULTS) or _cause(report, _MOTION_FAULTS):
        found["sensor_fault"] = Finding("system", "caution", f"Check the sensors: {cause}.")
    if unwatched:
        navigation = report.navigation
        lacking = "heading" if navigation.heading_deg is None else "speed"
        lacking = lacking if None in (navigation.heading_deg, navigation.speed_kn) else "wave direction"
        text = f"Danger zones are not being watched: no {lacking}."
        found["no_guidance"] = Finding("system", "warning" if warned else "caution", text)
    return found


def roll_period_findings(period: RollPeriod, margin: Margin) -> dict[str, Finding]:
    observed, configured = period.observed_s, period.configured_s
    if observed and configured and max(observed / configured, configured / observed) > _OTHER_LOADING - margin.share:
        text = f"Measured roll period is {observed:.1f} s, but {configured:.1f} s is set. Check GM."
        return {"roll_period": Finding("system", "caution", text)}
    return {}
