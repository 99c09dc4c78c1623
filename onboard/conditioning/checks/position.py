"""Whether a source of position can be believed."""

import math

from onboard.messages.report import Finding

_METRES_PER_DEGREE = 111_120
_FASTEST = 30.0  # m/s
_SCATTER_M = 500.0
_SETTLED_S = (
    600.0  # a position that has jumped is believed after this long: the earlier one may have been the wrong one
)
_NULL_ISLAND = 1e-4  # degrees from 0° N 0° E, which a receiver without a fix sends


class PositionCheck:
    def __init__(self) -> None:
        self._believed: tuple[float, float, float] | None = None  # time, latitude and longitude

    def judge(self, time: float, latitude: float, longitude: float) -> Finding | None:
        if math.isnan(latitude + longitude):
            return None
        if max(abs(latitude), abs(longitude)) < _NULL_ISLAND:
            return "placeholder"
        if self._believed and (elapsed := time - self._believed[0]) < _SETTLED_S:
            east = ((longitude - self._believed[2] + 180) % 360 - 180) * math.cos(math.radians(latitude))
            if _METRES_PER_DEGREE * math.hypot(latitude - self._believed[1], east) > _SCATTER_M + _FASTEST * elapsed:
                return "jumped"
        self._believed = time, latitude, longitude
        return None
