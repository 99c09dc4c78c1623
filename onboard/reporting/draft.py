"""A report while it is being written. The type checker knows each key, so a misspelt one cannot be dropped."""

from dataclasses import dataclass, field
from typing import Literal, TypedDict

from onboard.estimators.estimate import Estimate
from onboard.estimators.observation import Observation
from onboard.messages.reasons import Reason
from onboard.messages.report import Analysis, Intervals, MeasuredSpectrum, Navigation, Radar, System, ZeroCrossing


class SeaFields(TypedDict, total=False):
    """The fields of a `Report` that describe the sea."""

    method: str
    channels: tuple[str, ...]
    hs_m: float
    tp_s: float
    te_s: float
    tm01_s: float
    tm02_s: float
    gamma: float | None
    sea_state_code: int
    direction_deg: float | None
    peak_direction_deg: float | None
    relative_direction_deg: float | None
    spread_deg: float | None
    intervals: Intervals
    systems: tuple[System, ...]
    extrapolated_share: float
    wind_share: float | None
    recent_hs_m: float
    highest_wave_m: float
    radar: Radar
    zero_crossing: ZeroCrossing | None
    analysis: Analysis


class SpectrumFields(TypedDict, total=False):
    """The fields of a `SpectrumReport`."""

    frequency_hz: tuple[float, ...]
    width_hz: tuple[float, ...]
    direction_deg: tuple[float, ...]
    direction_reference: Literal["north", "bow"]
    density_m2_hz_deg: tuple[tuple[float, ...], ...]
    measured: MeasuredSpectrum


@dataclass
class Draft:
    navigation: Navigation
    sea: SeaFields = field(default_factory=SeaFields)
    spectrum: SpectrumFields = field(default_factory=SpectrumFields)
    reasons: set[Reason] = field(default_factory=set)
    observation: Observation | None = None
    estimate: Estimate | None = None
    depth_m: float | None = None
