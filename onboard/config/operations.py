"""The [[operations]] tables: the operator's own limits for each kind of work. There are no defaults."""

from typing import Annotated, Self, get_args

from pydantic import Field, field_validator, model_validator

from drivers.settings import Settings
from onboard.messages.operations import LimitName

Limit = Annotated[float | None, Field(gt=0, le=200)]


class OperationConfig(Settings):
    name: str = Field(min_length=1, max_length=40)
    place: str | None = None  # a name under [places]; without one, the origin
    marginal_percent: float = Field(default=80.0, ge=10, le=100)
    roll_max_deg: Limit = None
    pitch_max_deg: Limit = None
    inclination_max_deg: Limit = None
    roll_rms_deg: Limit = None
    pitch_rms_deg: Limit = None
    heave_significant_m: Limit = None
    heave_rate_ms: Limit = None
    downward_velocity_ms: Limit = None
    vertical_rms_g: Limit = None
    hs_m: Limit = None
    wind_speed_kn: Limit = None

    @property
    def limits(self) -> dict[LimitName, float]:
        return {name: limit for name in get_args(LimitName) if (limit := getattr(self, name))}

    @field_validator("name")
    @classmethod
    def _readable(cls, name: str) -> str:
        if not (name.isprintable() and name.strip()):
            raise ValueError("an operation's name must be printable text")
        return name

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not self.limits:
            raise ValueError(f"{self.name!r} has no limit; give one of {', '.join(get_args(LimitName))}")
        return self
