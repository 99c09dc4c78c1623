"""Ships that ply ocean routes under made-up weather. Their reports are invented outright, with no estimator behind.

Everything is a function of the time alone, so any part of a history can be made at any moment.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise

from onboard.messages.alerts import Alert, Alerts, Level
from onboard.messages.reasons import Reason, quality_of
from onboard.messages.report import Intervals, Motion, Navigation, Report, System
from onboard.waves.parameters import sea_state_code

Route = tuple[tuple[float, float], ...]  # latitude and longitude, which runs on past 180°

_ROUTES: dict[str, Route] = {
    "albatross": ((49.0, -7.5), (47.0, -25.0), (42.0, -48.0), (40.0, -66.0)),
    "fulmar": ((60.8, 3.5), (62.0, -2.0), (63.2, -7.5), (62.8, -20.0), (58.5, -42.0)),
    "gannet": ((48.0, -6.5), (43.3, -10.3), (36.5, -10.5), (29.5, -14.8)),
    "kittiwake": ((35.0, 143.0), (45.0, 170.0), (48.0, 195.0), (48.0, 232.0)),
    "petrel": ((-35.5, 17.0), (-32.0, -10.0), (-25.0, -42.0)),
    "shearwater": ((-37.0, 24.0), (-39.0, 70.0), (-36.0, 113.0)),
    "skua": ((-56.5, -65.5), (-59.0, -64.0), (-61.5, -62.0)),
    "tern": ((5.0, 79.0), (9.5, 65.0), (13.5, 55.5)),
    "frigatebird": ((20.0, -66.0), (30.0, -45.0), (35.5, -12.0)),
    "prion": ((-34.5, 176.0), (-27.0, 190.0), (-19.0, 208.0)),
    "puffin": ((54.0, 4.0), (57.0, 3.0), (61.0, 2.0), (67.0, 9.0), (71.5, 20.0)),
    "tropicbird": ((33.0, -121.0), (28.0, -138.0), (22.5, -155.0)),
}
_GOLDEN = 0.6180339887  # its multiples spread evenly, so no two ships share a place or a weather
_ALERT_STEP_S = 600
_ALERTS: tuple[tuple[float, str, Level, str], ...] = (
    (6.5, "acceleration", "alarm", "Vertical acceleration is over its limit"),
    (5.0, "roll", "warning", "Roll is over its limit"),
    (4.2, "synchronous_roll", "caution", "Wave encounter period matches the ship's roll period"),
)
_SHORT_SEA_M = 1.2
_WIND_KN = 11.0  # in a sea of 1 m: a little less than would have raised it


def _around(value: float, share: float) -> tuple[float, float]:
    return round(value * (1 - share), 2), round(value * (1 + share), 2)


@dataclass(frozen=True)
class SimulatedShip:
    """She sails her route to and fro. Times are in Unix seconds."""

    vessel: str
    route: Route
    phase: float  # from 0 to 1

    def navigation(self, time: float) -> Navigation:
        legs = [
            (start, end, end[0] - start[0], (end[1] - start[1]) * math.cos(math.radians((start[0] + end[0]) / 2)))
            for start, end in pairwise(self.route + self.route[-2::-1])
        ]
        speed_kn = 11 + 7 * self.phase
        round_trip = sum(math.hypot(north, east) for _, _, north, east in legs)  # in degrees of 60 miles
        sailed = (speed_kn * time / 3600 / 60 + self.phase * round_trip) % round_trip
        for start, end, north, east in legs:  # noqa: B007
            if (share := sailed / math.hypot(north, east)) <= 1:
                break
            sailed -= math.hypot(north, east)
        return Navigation(
            heading_deg=round(math.degrees(math.atan2(east, north))) % 360,
            speed_kn=round(speed_kn, 1),
            latitude_deg=round(start[0] + share * north, 4),
            longitude_deg=round((start[1] + share * (end[1] - start[1]) + 180) % 360 - 180, 4),
        )

    def _swing(self, time: float, hours: float) -> float:
        return math.sin(math.tau * (time / 3600 / hours + self.phase * hours))

    def _height_m(self, time: float) -> float:
        """Higher on the routes that are further from the equator."""
        usual = 1.2 + abs(self.route[1][0]) / 25
        return usual * math.exp(0.5 * self._swing(time, 61) + 0.22 * self._swing(time, 17))

    def report(self, time: float) -> Report:
        hs = round(self._height_m(time) * (1 + 0.02 * self._swing(time, 1.7) + 0.015 * self._swing(time, 0.61)), 2)
        tp = round(5.2 + 2.7 * math.sqrt(hs) + 0.9 * self._swing(time, 29) + 0.1 * self._swing(time, 1.3), 1)
        direction = round(265 + 55 * self._swing(time, 43) + 25 * self._swing(time, 13)) % 360
        wind = {
            "wind_speed_kn": round(_WIND_KN * math.sqrt(hs) * (1 + 0.15 * self._swing(time, 7)), 1),
            "wind_direction_deg": round(direction + 20 * self._swing(time, 11)) % 360,
        }
        navigation = self.navigation(time).model_copy(update=wind)
        relative = (direction - (navigation.heading_deg or 0)) % 360
        abeam = abs(math.sin(math.radians(relative)))
        reasons = [Reason.SHORT_WAVES] if hs < _SHORT_SEA_M else []
        reasons += [Reason.PORT_STARBOARD_AMBIGUOUS] if self._swing(time, 23) > 0.97 else []
        doubt = 2 if reasons else 1
        return Report(
            vessel=self.vessel,
            time=datetime.fromtimestamp(int(time), UTC),
            window_s=1200,
            method="simulated",
            hs_m=hs,
            tp_s=tp,
            te_s=round(0.9 * tp, 1),
            tm01_s=round(0.83 * tp, 1),
            tm02_s=round(0.78 * tp, 1),
            gamma=2.0,
            sea_state_code=sea_state_code(hs),
            direction_deg=direction,
            peak_direction_deg=direction,
            relative_direction_deg=relative,
            spread_deg=25,
            intervals=Intervals(
                hs_m=_around(hs, 0.12 * doubt),
                tp_s=_around(tp, 0.05 * doubt),
                direction_deg=((direction - 9 * doubt) % 360, (direction + 9 * doubt) % 360),
            ),
            systems=(System(kind="swell", hs_m=hs, tp_s=tp, gamma=2.0, direction_deg=direction, spread_deg=25),),
            motion=Motion(
                heave_significant_m=round(0.75 * hs, 2),
                roll_rms_deg=round(hs * (0.9 + 0.4 * abeam), 2),
                pitch_rms_deg=round(hs * (0.4 - 0.2 * abeam), 2),
            ),
            navigation=navigation,
            quality=quality_of(reasons),
            reasons=tuple(map(str, reasons)),
            channels=("heave", "roll", "pitch"),
        )

    def alerts(self, time: float) -> Alerts:
        """Each stands while the sea is over a height of its own."""
        standing = []
        for height_m, code, level, text in _ALERTS:
            since = now = int(time // _ALERT_STEP_S * _ALERT_STEP_S)
            while self._height_m(since) > height_m:
                since -= _ALERT_STEP_S
            if since < now:
                raised = datetime.fromtimestamp(since + _ALERT_STEP_S, UTC)
                standing.append(
                    Alert(id=f"{code}-{since}", code=code, category="sea", level=level, text=text, since=raised)
                )
        return Alerts(vessel=self.vessel, time=datetime.fromtimestamp(int(time), UTC), alerts=tuple(standing))


def simulated_ships(count: int = len(_ROUTES)) -> list[SimulatedShip]:
    """Past the first dozen, names are numbered and routes are shared."""
    names = list(_ROUTES)
    ships = []
    for index in range(count):
        lap, place = divmod(index, len(names))
        name = names[place]
        ships.append(SimulatedShip(f"{name}-{lap + 1}" if lap else name, _ROUTES[name], (index + 1) * _GOLDEN % 1))
    return ships


def messages(ships: Iterable[SimulatedShip], start: float, end: float, every_s: int) -> Iterator[tuple[str, str]]:
    """The topics and payloads that each ship sends: her status, and her reports with her alerts as they change.

    Reports are `every_s` apart, after `start` and with the last at `end`.
    """
    for ship in ships:
        prefix, standing = f"seastate/{ship.vessel}/", None
        yield prefix + "status", "online"
        for time in reversed(range(int(end), int(start), -every_s)):
            yield prefix + "state", ship.report(time).model_dump_json()
            if (alerts := ship.alerts(time)).alerts != standing:
                standing = alerts.alerts
                yield prefix + "alerts", alerts.model_dump_json()
