"""The [columns] and [gauges] tables, which say how to read a record."""

from typing import Any

from pydantic import model_validator

from drivers.settings import Settings

SLOPES = ("slope_north", "slope_east")  # columns of a table that no live sensor gives
GAUGE = "gauge "  # starts the name under which a gauge of an array is mapped


class ColumnConfig(Settings):
    """Where a table keeps one of our columns: ours = theirs × `scale` + `offset`."""

    header: str
    scale: float = 1.0
    offset: float = 0.0

    @model_validator(mode="before")
    @classmethod
    def _header_alone(cls, data: Any) -> Any:
        return {"header": data} if isinstance(data, str) else data


class GaugePlace(Settings):
    north_m: float = 0.0
    east_m: float = 0.0
