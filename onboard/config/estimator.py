"""The [estimator] and [learning] tables."""

from typing import Literal, get_args

from pydantic import Field

from drivers.settings import Settings
from onboard.choices import FitMethod, Method, SpectrumMethod

Response = Literal["heave", "roll", "pitch", "sway", "yaw", "radar"]

RESPONSES: tuple[Response, ...] = get_args(Response)
SHORTEST_WINDOW_S = 180.0


class LearningConfig(Settings):
    enabled: bool = True  # the daemon learns her hull
    follow_roll_period: bool = True


class EstimatorConfig(Settings):
    method: Method = "auto"
    spectrum: SpectrumMethod = "welch"
    fit: FitMethod = "least-squares"
    window_s: float = Field(default=1200.0, ge=SHORTEST_WINDOW_S, le=3660)
    every_s: float = Field(default=10.0, ge=1)
    # Yaw is left out unless asked for, because the helm moves it as much as the waves do.
    channels: tuple[Response, ...] = Field(default=("heave", "roll", "pitch", "sway", "radar"), min_length=1)
    water_depth_m: float | None = Field(default=None, ge=1)
    # What the two-step method is told of the waves. Without a direction it asks the parametric method.
    wave_direction_deg: float | None = Field(default=None, ge=0, le=360)
    wave_spread_deg: float = Field(default=20.0, ge=0, le=80)
