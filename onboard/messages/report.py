"""What the monitor says. One shape serves `analyze --json`, MQTT and HTTP. What is unknown is None."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from onboard.messages.alerts import Alerts
from onboard.messages.base import Message, Stamped
from onboard.messages.guidance import Guidance
from onboard.messages.operations import Operations
from onboard.messages.reasons import Quality

Interval = tuple[float, float]
Column = tuple[float | None, ...]
Finding = Literal["stuck", "disagrees", "jumped", "placeholder"]


class Intervals(Message):
    """Each holds the true value nine times in ten. A direction's runs clockwise, and may pass through north."""

    hs_m: Interval | None = None
    tp_s: Interval | None = None
    direction_deg: Interval | None = None
    te_s: Interval | None = None


class System(Message):
    kind: Literal["swell", "wind_sea"]
    hs_m: float
    tp_s: float
    gamma: float | None = None
    direction_deg: float | None = None
    spread_deg: float | None = None


class Motion(Message):
    heave_significant_m: float | None = None
    roll_rms_deg: float | None = None
    pitch_rms_deg: float | None = None
    roll_max_deg: float | None = None  # from upright, so with her list
    pitch_max_deg: float | None = None


class Navigation(Message):
    heading_deg: float | None = None
    speed_kn: float | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    depth_m: float | None = None
    wind_speed_kn: float | None = None
    wind_direction_deg: float | None = None


class SensorFault(Message):
    """A source that the cross-checks have taken out of use."""

    source: str  # sensor/telegram. A table's column has none
    quantity: str  # heading, speed, course, ground_speed, depth or position
    finding: Finding


class HullStatus(Message):
    """The hull model in use."""

    source: Literal["dimensions", "table"]
    learned: bool = False
    since: datetime | None = None  # the end of the last watch behind the learned hull, when the daemon took it up
    roll_period_s: float | None = None


class Radar(Message):
    """The sea as the bow radar meets it, once the ship's motion is taken out."""

    hs_m: float
    encounter_tp_s: float
    encounter_tm02_s: float


class ZeroCrossing(Message):
    """The single waves of a gauge or buoy, each from one upward crossing of the mean level to the next."""

    waves: int
    h13_m: float
    hmax_m: float
    tz_s: float


class Arma(Message):
    """x[n] + ar[1] x[n-1] + ... = e[n] + ma[1] e[n-1] + ... at `rate_hz`, and the elevation that it expects.

    The forecast is from the mean level, and its first value is one step after the report's time.
    """

    rate_hz: float
    ar: tuple[float, ...]
    ma: tuple[float, ...]
    noise_variance_m2: float
    forecast_m: tuple[float, ...] | None = None
    forecast_deviation_m: tuple[float, ...] | None = None


class Analysis(Message):
    """The methods that were in fact used on a gauge's or buoy's record."""

    spectrum: str
    fit: str | None = None
    arma: Arma | None = None


class MeasuredSpectrum(Message):
    """The elevation's spectrum: at true frequencies from a gauge or buoy, at encounter frequencies from a radar.

    `low_m2_hz` to `high_m2_hz` is the 90 % confidence band. `fitted_m2_hz` is the sum of the report's systems, as
    found by the method `fit`. All are at `frequency_hz`.
    """

    estimator: str
    encounter: bool
    bandwidth_hz: float
    relative_uncertainty: float
    frequency_hz: tuple[float, ...]
    density_m2_hz: tuple[float, ...]
    low_m2_hz: tuple[float, ...] | None = None
    high_m2_hz: tuple[float, ...] | None = None
    fit: str | None = None
    fitted_m2_hz: tuple[float, ...] | None = None


class DirectionalColumns(Message):
    """The fields of `onboard.waves.DirectionalParameters`, each with a value for each frequency."""

    direction_deg: Column
    spread_deg: Column
    skewness: Column
    kurtosis: Column
    main_direction_deg: Column
    second_direction_deg: Column
    second_share: Column
    peak_width_deg: Column


class ByFrequency(Message):
    """`uncertainty` is one standard deviation of sampling error. A ship's estimate has none."""

    frequency_hz: tuple[float, ...]
    parameters: DirectionalColumns
    uncertainty: DirectionalColumns | None = None


class SpectrumReport(Stamped):
    """`density_m2_hz_deg` has a row for each frequency and a column for each direction that waves come from."""

    frequency_hz: tuple[float, ...] | None = None
    width_hz: tuple[float, ...] | None = None
    direction_deg: tuple[float, ...] | None = None
    direction_reference: Literal["north", "bow"] | None = None
    density_m2_hz_deg: tuple[tuple[float, ...], ...] | None = None
    measured: MeasuredSpectrum | None = None
    by_frequency: ByFrequency | None = None


class Report(Stamped):
    """The sea over the `window_s` that end at `time`. docs/reference/messages.md describes each field."""

    window_s: int
    method: str | None = None
    hs_m: float | None = None
    tp_s: float | None = None
    te_s: float | None = None
    tm01_s: float | None = None
    tm02_s: float | None = None
    gamma: float | None = None
    sea_state_code: int | None = None
    direction_deg: float | None = None
    peak_direction_deg: float | None = None
    relative_direction_deg: float | None = None
    spread_deg: float | None = None
    intervals: Intervals = Intervals()
    systems: tuple[System, ...] = ()
    motion: Motion = Motion()
    navigation: Navigation = Navigation()
    quality: Quality
    reasons: tuple[str, ...] = ()
    sensor_faults: tuple[SensorFault, ...] = ()
    channels: tuple[str, ...] = ()
    extrapolated_share: float | None = None
    wind_share: float | None = None
    recent_hs_m: float | None = None
    hull: HullStatus | None = None
    highest_wave_m: float | None = None
    radar: Radar | None = None
    zero_crossing: ZeroCrossing | None = None
    analysis: Analysis | None = None
    spectrum: SpectrumReport | None = Field(default=None, exclude=True, repr=False)
    guidance: Guidance | None = Field(default=None, exclude=True, repr=False)
    alerts: Alerts | None = Field(default=None, exclude=True, repr=False)
    operations: Operations | None = Field(default=None, exclude=True, repr=False)
