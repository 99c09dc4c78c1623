"""For `seastate check`: puts the start of the sensors' logs, or a long listen, through the monitor."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from drivers.address import FileAddress
from drivers.compass import Compass
from drivers.decoder import Decoder, make_parser
from drivers.logs import read_log
from drivers.probe import Probe
from drivers.reading import Reading
from drivers.settings import SensorSettings
from onboard.conditioning.batch import Batch
from onboard.config import Config
from onboard.config.estimator import SHORTEST_WINDOW_S
from onboard.errors import InputError
from onboard.messages.reasons import Reason
from onboard.messages.report import Report
from onboard.monitor import Monitor
from onboard.records.logs.frames import read_frames

_WINDOW_S, _WINDOWS = 1200, 3
_CURES = {
    Reason.SIGN_REVERSED: "the motions fit far better with heave reversed, or with roll and pitch; unless a list "
    'shows roll to be wrong, add invert = ["heave"] to its sensor, or change its heave_positive',
    Reason.MODEL_MISFIT: "no sea explains these motions of this hull; check her dimensions or RAO table, and each "
    "motion's unit and sign",
    Reason.IMU_CHECK_FAILED: "the IMU fails its checks; give its mounting in [vessel.positions], and check its units",
    Reason.RADAR_DISAGREES: "the radar and her motions give different heights; check its scale and its position",
    Reason.NO_HEADING: "there is no heading for much of the time; see that the sensors cover the same hours",
    Reason.NO_SPEED: "there is no speed for much of the time; see that the sensors cover the same hours",
    Reason.SENSORS_DISAGREE: "two sensors disagree on one channel; compare their values above, and mend or ignore one",
}
_NOT_JUDGED = "not judged: listen for 300 s or more in a seaway, or give a log as a file: sensor"


def _start_of(sensor: SensorSettings, address: FileAddress, compass: Compass) -> Iterator[Reading]:
    readings = read_log(read_frames(address.path, sensor.format), Decoder(sensor.name, [make_parser(sensor)], compass))
    if first := next(readings, None):
        yield first
        yield from takewhile(lambda reading: reading.time < first.time + _WINDOWS * _WINDOW_S, readings)


def _record(settings: Config, probes: Sequence[Probe]) -> Batch | None:
    """As in the daemon, logs beside live sensors are played as if they were happening now."""
    pairs = list(zip(settings.sensors, probes, strict=True))
    live = [probe for sensor, probe in pairs if not isinstance(sensor.address, FileAddress)]
    if live and max(probe.seconds for probe in live) < SHORTEST_WINDOW_S:
        return None
    files = (_start_of(s, at, probe.compass) for s, probe in pairs if isinstance(at := s.address, FileAddress))
    logged = Batch.of_readings(heapq.merge(*files, key=lambda reading: reading.time))
    heard = Batch.join(Batch.of_readings(probe.readings) for probe in live)
    if not (heard.series and logged.series):
        return heard if heard.series else logged
    shift = np.array([[heard.span[0] - logged.span[0]], [0], [0]])
    return Batch.join(
        [heard, Batch({key: samples + shift for key, samples in logged.series.items()}).split(heard.span[1])[0]]
    )


def _reports(settings: Config, record: Batch) -> list[Report]:
    first, last = record.span
    window_s = min(max(int(last - first), SHORTEST_WINDOW_S), _WINDOW_S)
    monitor = Monitor(
        settings.with_estimator(method="auto", window_s=window_s, every_s=window_s), report_origin=first, guidance=False
    )
    return monitor.feed(record) + monitor.finish()


def sea_trial(settings: Config, probes: Sequence[Probe]) -> tuple[dict[str, str], list[str]]:
    """Facts, and faults. A doubt is a fault if half of the windows have it."""
    try:
        record = _record(settings, probes)
        if record is None or not record.series:
            return {"signs": _NOT_JUDGED}, []
        reports = _reports(settings, record)
    except InputError as error:
        return {}, [str(error)]
    span_s = record.span[1] - record.span[0]
    minutes = f"{span_s / 60:.0f} minutes" if span_s >= 90 else f"{span_s:.0f} seconds"
    if not (seas := [report for report in reports if report.hs_m is not None]):
        if any(Reason.CALM in report.reasons and report.quality != "bad" for report in reports):
            return {"trial": f"{minutes} of calm", "signs": "not judged, for want of a sea"}, []
        reasons = ", ".join(dict.fromkeys(reason for report in reports for reason in report.reasons))
        return {}, [f"{minutes} of data give no sea ({reasons}); it needs 3 minutes of sound motions"]
    found = [reason for reason in _CURES if 2 * sum(reason in report.reasons for report in seas) >= len(seas)]
    if Reason.SIGN_REVERSED in found and Reason.MODEL_MISFIT in found:
        found.remove(Reason.MODEL_MISFIT)
    last = seas[-1]
    facts = {"trial": f"{minutes} give Hs {last.hs_m:.1f} m, {last.quality} ({', '.join(last.reasons) or 'no doubts'})"}
    if "roll" in last.channels:
        facts["signs"] = "reversed roll is the same sea on her other side, so check that against the sea outside"
    return facts, [_CURES[reason] for reason in found]
