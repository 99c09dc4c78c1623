"""Reads a log of telegrams, and says what was lost or lacking in it."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from drivers.decoder import Tally
from drivers.formats.catalogue import FORMATS
from drivers.logs import read_log
from drivers.reading import Channel
from drivers.settings import Format
from onboard.conditioning.batch import Batch
from onboard.errors import InputError
from onboard.records.logs.decoders import LogDecoder, log_decoder
from onboard.records.logs.frames import as_telegrams, read_frames
from onboard.records.source import Source
from onboard.text.files import OnProgress

log = logging.getLogger(__name__)

_CHUNK_READINGS = 5000  # few enough to stay in the processor's cache
NO_MOTION = {
    **dict.fromkeys((Channel.HEADING, Channel.COURSE), "heading"),
    **dict.fromkeys((Channel.SPEED, Channel.GROUND_SPEED), "speed"),
    **dict.fromkeys((Channel.LATITUDE, Channel.LONGITUDE), "position"),
    **dict.fromkeys((Channel.WIND_SPEED, Channel.WIND_ANGLE), "wind"),
    **dict.fromkeys((Channel.TRUE_WIND_SPEED, Channel.TRUE_WIND_ANGLE, Channel.TRUE_WIND_DIRECTION), "wind"),
    Channel.DEPTH: "depth",
}


def read_sensor_log(source: Source) -> Iterator[Batch] | None:
    decoder = log_decoder(source.path, source.head, source.config.sensors)
    return _batches(source.path, source.lines(), decoder, source.on_progress) if decoder else None


def _batches(path: Path, lines: Iterable[str], decoder: LogDecoder, on_progress: OnProgress) -> Iterator[Batch]:
    binary = FORMATS[decoder.wire_format].binary
    readings = read_log(read_frames(path, decoder.wire_format, on_progress) if binary else as_telegrams(lines), decoder)
    channels: set[Channel] = set()
    for first in readings:  # never a list of them, which the garbage collector would search again and again
        batch = Batch.of_readings(chain([first], islice(readings, _CHUNK_READINGS - 1)))
        channels |= {channel for channel, _ in batch.series}
        yield batch
    tally = decoder.tally
    if not channels:
        raise InputError(why_no_readings(tally, decoder.wire_format))
    if dropped := tally.rejected.total():
        causes = ", ".join(f"{count} {cause}" for cause, count in tally.rejected.most_common())
        log.warning("%s: %d of %d telegrams dropped (%s)", path, dropped, dropped + tally.accepted, causes)
    if tally.advice:
        log.warning("%s: %s; describe the sensor under [[sensors]]", path, tally.advice)
    if channels <= NO_MOTION.keys():
        held = ", ".join(dict.fromkeys(name for channel, name in NO_MOTION.items() if channel in channels))
        log.warning("%s: has no motions or waves, only %s; by itself it gives no sea", path, held)


def why_no_readings(tally: Tally, wire_format: Format) -> str:
    if tally.accepted < tally.rejected.total():
        return f"its telegrams cannot be read; the last was refused with: {tally.last_rejection}"
    if tally.advice:
        return tally.advice
    if tally.flagged_invalid == tally.accepted > 0:
        return "the sensor flags every telegram as invalid; use a log made after it had settled"
    if FORMATS[wire_format].binary:
        return f"its {wire_format} packets carry no time; record the sensor with `seastate run`, which stamps them"
    return (
        "no telegram gives a motion, heading, speed, position, depth or wind at a known time; "
        "leave the file out if its sentences are of other kinds, or else log a time stamp on each line, "
        "or ZDA, RMC or GGA sentences"
    )
