"""The part of `seastate check` that asks whether the hull and the sensors together will give a sea."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from drivers.probe import Probe
from drivers.reading import Channel
from drivers.settings import SensorSettings
from onboard.cli.common import Section
from onboard.cli.sea_trial import sea_trial
from onboard.config import Config
from onboard.vessel.response import Ship

_LARGEST_HEAVE_M = 15.0
_GRAVITY_READS = 8.0, 11.5  # m/s², however the accelerometer is mounted

_NO_HULL = (
    "there is no hull, so her motions give no sea; give [vessel] length_m, breadth_m and draught_m, or a rao_file"
)
_NO_SENSORS = "there are no sensors, so the daemon will not start; add a [[sensors]] table, or run seastate setup"
_SERVICES = {"mqtt", "uplink", "http", "storage"}
_INERTIAL = {Channel.ACCEL_X, Channel.ACCEL_Y, Channel.ACCEL_Z, Channel.RATE_X, Channel.RATE_Y, Channel.RATE_Z}
_SLOW_SENSOR = "If its sensor is slow, raise --listen"
_HEIGHT_FROM = {"heave", "pitch", "radar"}  # roll and sway alone miss a sea from ahead or astern


def _may_be_gauge(sensor: SensorSettings) -> bool:
    return sensor.format == "radac" or any(
        each.column == "elevation_m" for each in (*sensor.fields, *sensor.quantities)
    )


def unheard_section(settings: Config, ship: Ship | None) -> Section:
    """What can be said without listening. A hull with neither sensors nor services is one for `analyze`."""
    faults = [_NO_HULL] if ship is None and not any(map(_may_be_gauge, settings.sensors)) else []
    if settings.sensors:
        return Section("Sea", {"sensors": "not listened to, so it is not known whether they will give one"}, faults)
    if ship is None or _SERVICES & settings.model_fields_set:
        return Section("Sea", {}, [*faults, _NO_SENSORS])
    return Section("Sea", {"sensors": "none, so this serves for analyze and learn, but not for run"})


def _values(probes: Sequence[Probe]) -> dict[Channel, list[float]]:
    values: dict[Channel, list[float]] = {}
    for probe in probes:
        for reading in probe.readings:
            values.setdefault(reading.channel, []).append(reading.value)
    return values


def _responses(heard: set[Channel]) -> set[str]:
    given = {channel.value for channel in heard & {Channel.HEAVE, Channel.ROLL, Channel.PITCH, Channel.SWAY}}
    given |= {"heave"} if Channel.ACCEL_Z in heard else set()
    given |= {"roll", "pitch"} if heard >= _INERTIAL else set()
    return given | ({"radar"} if Channel.RADAR_RANGE in heard and "heave" in given else set())


def _motion_faults(values: dict[Channel, list[float]], given: set[str], used: set[str]) -> Iterator[str]:
    if given & _HEIGHT_FROM and not used & _HEIGHT_FROM:
        yield (
            f"{', '.join(sorted(given - used))} is heard but not used; add it to channels in [estimator], "
            "and see that her RAO table has it"
        )
    elif not used & _HEIGHT_FROM:
        yield "no sensor gives heave or pitch; add a motion unit or an IMU, or switch on its motion telegram"
    if max(map(abs, values.get(Channel.HEAVE, [0]))) > _LARGEST_HEAVE_M:
        yield f"heave is above {_LARGEST_HEAVE_M:g} m; set the sensor, or its scale, to give metres"
    inertial = Channel.ACCEL_Z in values and Channel.HEAVE not in values
    gravity = math.hypot(*(fmean(values.get(c, [0])) for c in (Channel.ACCEL_X, Channel.ACCEL_Y, Channel.ACCEL_Z)))
    if inertial and not _GRAVITY_READS[0] < gravity < _GRAVITY_READS[1]:
        yield "the accelerometer does not read 9.81 at rest; set it, or its scale, to give m/s² with gravity left in"


def _navigation(heard: set[Channel], lacks_variation: bool) -> tuple[dict[str, str], list[str]]:
    facts, faults = {}, []
    if Channel.HEADING in heard:
        facts["heading"] = "from a compass"
    elif heard >= {Channel.COURSE, Channel.GROUND_SPEED}:
        facts["heading"] = "only the course over ground, which serves above 3 knots; a compass would be better"
    elif lacks_variation:
        faults.append(
            "her heading is magnetic, and no sensor gives the variation; switch on RMC, PGN 127258 or "
            f"navigation.magneticVariation. {_SLOW_SENSOR}"
        )
    else:
        faults.append(f"no sensor gives her true heading; add a gyro or a satellite compass (HDT, THS). {_SLOW_SENSOR}")
    if Channel.SPEED in heard:
        facts["speed"] = "through the water"
    elif Channel.GROUND_SPEED in heard:
        facts["speed"] = "only over ground; a log would be better in a current"
    else:
        faults.append(f"no sensor gives her speed; add a log (VHW, VBW) or a GPS (VTG, RMC). {_SLOW_SENSOR}")
    return facts, faults


def sea_section(settings: Config, ship: Ship | None, probes: Sequence[Probe]) -> Section:
    values = _values(probes)
    given = _responses(set(values))
    used = {
        str(name) for name in settings.estimator.channels if name in given and (ship is None or name in ship.channels)
    }
    if Channel.ELEVATION in values and not (ship and used):
        facts, faults = {"from": "a wave gauge, which needs no hull"}, []
    else:
        navigation, lacking = _navigation(set(values), any(probe.lacks_variation for probe in probes))
        facts = {
            "from": ", ".join(name for name in settings.estimator.channels if name in used) or "nothing"
        } | navigation
        faults = [*([] if ship else [_NO_HULL]), *_motion_faults(values, given, used), *lacking]
        if used and (missing := [name for name in ("heave", "roll", "pitch") if name not in used]):
            facts["hint"] = f"without {' and '.join(missing)}, the sea will be less sure and may have no direction"
    if not faults:
        found, faults = sea_trial(settings, probes)
        facts |= found
    return Section("Sea", facts, faults)
