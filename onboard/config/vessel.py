"""The [vessel] table."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from drivers.settings import PlainName, Settings
from onboard.config.services import LocalPath


class Position(Settings):
    """A place on board, measured from the point that the RAOs refer to."""

    forward_m: float = Field(default=0.0, ge=-500, le=500)
    starboard_m: float = Field(default=0.0, ge=-100, le=100)
    up_m: float = Field(default=0.0, ge=-100, le=100)


class Mounting(Position):
    """A sensor's place, and how its axes are turned from the ship's: by yaw, then pitch, then roll."""

    roll_deg: float = Field(default=0.0, ge=-360, le=360)
    pitch_deg: float = Field(default=0.0, ge=-360, le=360)
    yaw_deg: float = Field(default=0.0, ge=-360, le=360)


class Positions(Settings):
    motion: Position = Position()
    imu: Mounting = Mounting()
    radar: Position = Position()
    bridge: Position = Position()

    def knows(self, place: Literal["motion", "imu"]) -> bool:
        """Whether a sensor's place is given. An IMU may have its angles alone."""
        given = getattr(self, place).model_fields_set
        return place in self.model_fields_set and (not given or not given.isdisjoint(Position.model_fields))


class WamitConfig(Settings):
    """What a WAMIT .4 file does not say of the run that made it."""

    ulen_m: float = Field(default=1.0, gt=0, le=1000)
    iperout: Literal[1, 2, 3, 4] = 1  # the first column: period, frequency, deep-water or true wavenumber times ULEN
    water_depth_m: float | None = Field(default=None, ge=1)


class VesselConfig(Settings):
    id: PlainName = "ship"
    length_m: float | None = Field(default=None, ge=2, le=500)
    breadth_m: float | None = Field(default=None, ge=0.5, le=150)
    draught_m: float | None = Field(default=None, ge=0.1, le=40)
    block_coefficient: float = Field(default=0.65, ge=0.2, le=1)
    roll_period_s: float | None = Field(default=None, ge=1, le=60)
    gm_m: float | None = Field(default=None, gt=0, le=100)
    waterplane_coefficient: float | None = Field(default=None, ge=0.4, le=1)
    pitch_gyradius_m: float | None = Field(default=None, gt=0)
    stabilisers: Literal["none", "fins", "tanks"] = "none"
    anemometer_height_m: float = Field(default=10.0, ge=1, le=100)
    rao_file: LocalPath | None = None
    learned_file: LocalPath | None = None
    wamit: WamitConfig | None = None
    positions: Positions = Positions()

    @property
    def natural_roll_period_s(self) -> float | None:
        """As configured, or from GM."""
        return self.roll_period_s or (self.roll_period_at(self.gm_m) if self.gm_m else None)

    def roll_period_at(self, gm_m: float) -> float | None:
        """2 C B / √GM, with the C of the IMO weather criterion. None without her dimensions.

        That C falls with length, and is a quarter too small past 250 m. So it is held to a floor, which is 0.4 from
        200 m: a radius of gyration of 0.4 B.
        """
        if not (self.length_m and self.breadth_m and self.draught_m):
            return None
        coefficient = 0.373 + 0.023 * self.breadth_m / self.draught_m - 0.043 * self.length_m / 100
        return 2 * max(coefficient, min(0.2 + self.length_m / 1000, 0.4)) * self.breadth_m / math.sqrt(gm_m)

    @model_validator(mode="after")
    def _hull_is_whole(self) -> Self:
        dimensions = {name: getattr(self, name) for name in ("length_m", "breadth_m", "draught_m")}
        if self.length_m and self.breadth_m and self.breadth_m > self.length_m:
            raise ValueError("breadth_m is greater than length_m; are they swapped?")
        if self.learned_file and not (self.rao_file or self.length_m):
            raise ValueError("learned_file corrects a hull: keep the dimensions or rao_file that it started from")
        if self.wamit and self.rao_file is None:
            raise ValueError("[vessel.wamit] describes a table: add rao_file")
        missing = [name for name, value in dimensions.items() if value is None]
        if self.rao_file is None and any(dimensions.values()) and missing:
            raise ValueError(f"without rao_file the hull is modelled from its dimensions: add {missing[0]}")
        if self.waterplane_coefficient and self.waterplane_coefficient < self.block_coefficient:
            raise ValueError("waterplane_coefficient is less than block_coefficient, as on no ship; are they swapped?")
        if self.pitch_gyradius_m and self.length_m and not 0.15 <= self.pitch_gyradius_m / self.length_m <= 0.4:
            raise ValueError("pitch_gyradius_m must be about a quarter of length_m; correct it, or leave it out")
        return self
