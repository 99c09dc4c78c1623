"""Reads a log of telegrams, and says what was lost or lacking in it."""

import logging
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from drivers.bulk.reader import BulkReader
from drivers.clocks.stamp_survey import Survey, survey_stamps
from drivers.decoder import Decoder, Tally
from drivers.formats.catalogue import FORMATS
from drivers.framing import MAX_LINE_BYTES
from drivers.logs import LogReader
from drivers.reading import Channel
from drivers.settings import Format
from drivers.stamps import find_stamp
from onboard.conditioning.batch import Batch
from onboard.errors import InputError
from onboard.records.logs.companions import day_offset_for, variations_for
from onboard.records.logs.decoders import LogDecoder, log_decoder
from onboard.records.logs.frames import as_telegrams, read_frames
from onboard.records.source import Source

log = logging.getLogger(__name__)

_CHUNK_READINGS = 5000  # few enough to stay in the processor's cache
_BLOCK_CHARACTERS, _BLOCK_LINES = 1 << 20, 30_000  # likewise
_FEW_LINES = 128  # are taken at a time, since each may be very long
_LONGEST_NOISE = 32 << 20  # a power cut leaves far fewer zeros than this
_MOST_UNREAD = 250_000  # lines: seven hours of noise at 10 Hz
_STRAY = 0.001  # of the lines, in noise, may pass for telegrams
_WRONG_CLOCK_S = 10.0  # a logger that is this far from GPS time will not match another's files
_MOST_NAMED = 5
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
    return _batches(source, decoder) if decoder else None


def _batches(source: Source, decoder: LogDecoder) -> Iterator[Batch]:
    binary = FORMATS[decoder.wire_format].binary
    head = [] if binary else list(as_telegrams(source.head))
    survey = survey_stamps(head, source.options.day_first)
    if survey.ambiguous:
        raise InputError(f"the date in {survey.ambiguous} can be read in two ways; say which with --dates dmy or mdy")
    others = [path for path in source.together if path != source.path]
    decoder.compass.elsewhere = variations_for(head, others, survey.day_first)
    reader = LogReader(decoder, survey.day_first)
    reader.days.elsewhere = day_offset_for(head, others)
    if binary:
        batches = _one_by_one(reader, read_frames(source.path, decoder.wire_format, source.on_progress))
    elif decoder.wire_format == "nmea" and decoder.sender.source is None and any(map(find_stamp, head)):
        bulk = BulkReader(reader, decoder.sender, exclusive=decoder.exclusive)
        batches = (Batch(bulk.read(block)) for block in _blocks(source.lines(), decoder.tally))
    else:
        batches = _one_by_one(reader, as_telegrams(chain.from_iterable(_blocks(source.lines(), decoder.tally))))
    channels: set[Channel] = set()
    for batch in chain(batches, (Batch.of_readings(finish()) for finish in [reader.finish])):
        if batch.series:
            channels |= {channel for channel, _ in batch.series}
            yield batch
    if not channels:
        raise InputError(
            survey.unread or _lacks_variation(decoder) or why_no_readings(decoder.tally, decoder.wire_format)
        )
    for warning in _warnings(reader, survey, channels):
        log.warning("%s: %s", source.path, warning)


def _one_by_one(reader: LogReader, frames: Iterable[bytes]) -> Iterator[Batch]:
    readings = chain.from_iterable(map(reader.take, frames))
    for first in readings:  # never a list of them, which the garbage collector would search again and again
        yield Batch.of_readings(chain([first], islice(readings, _CHUNK_READINGS - 1)))


def _blocks(lines: Iterator[str], tally: Tally) -> Iterator[list[str]]:
    """Each is to be read into `tally` before the next is asked for."""
    block: list[str] = []
    size = unended = unread = accepted = 0
    while some := list(islice(lines, _FEW_LINES)):
        block += some
        size += (added := sum(map(len, some)))
        unended = unended + added if added > _FEW_LINES * MAX_LINE_BYTES else 0
        if unended > _LONGEST_NOISE:
            raise InputError(
                f"{_LONGEST_NOISE >> 20} MB of it are in lines too long for a telegram, whose limit is "
                f"{MAX_LINE_BYTES} bytes; cut that part out"
            )
        if size >= _BLOCK_CHARACTERS or len(block) >= _BLOCK_LINES:
            yield block
            unread = 0 if tally.accepted - accepted > _STRAY * len(block) else unread + len(block)
            if unread > _MOST_UNREAD:
                raise InputError(f"no telegram has come for {_MOST_UNREAD:,} lines, which is the limit; cut them out")
            block, size, accepted = [], 0, tally.accepted
    if block:
        yield block


def _lacks_variation(decoder: Decoder) -> str | None:
    if decoder.compass.lacked_variation and decoder.compass.variation is None:
        return "its heading is magnetic, and is not used without the variation; log RMC, HDG or PGN 127258 that give it"
    return None


def _warnings(reader: LogReader, survey: Survey, channels: set[Channel]) -> Iterator[str]:
    tally = reader.decoder.tally
    if dropped := tally.rejected.total():
        causes = ", ".join(f"{count} {cause}" for cause, count in tally.rejected.most_common())
        yield f"{dropped} of {dropped + tally.accepted} telegrams dropped ({causes})"
    yield from filter(None, [survey.unread, None if Channel.HEADING in channels else _lacks_variation(reader.decoder)])
    if (ahead := survey.ahead_of_gps_s) and abs(ahead) > _WRONG_CLOCK_S:
        yield f"its stamps are {ahead:+.0f} s from the GPS time in it, and are used; check the logger's clock"
    for name, shift in islice(reader.alignment.shifts.items(), _MOST_NAMED):
        yield f"the clock of {name.partition('/')[2]} is {-shift:+.1f} s from the others', and has been put right"
    if tally.advice:
        yield f"{tally.advice}; describe the sensor under [[sensors]]"
    if tally.unused_motion:
        yield _unused(tally)
    if channels <= NO_MOTION.keys():
        held = ", ".join(dict.fromkeys(name for channel, name in NO_MOTION.items() if channel in channels))
        yield f"has no motions or waves, only {held}; by itself it gives no sea"


def _unused(tally: Tally) -> str:
    transducers = any(name.startswith("XDR") for name in tally.unused_motion)
    cure = "; name a transducer in the sensor's quantities, with its column, scale and sign" * transducers
    return f"these look like motion, and are not used: {'; '.join(tally.unused_motion)}{cure}"


def why_no_readings(tally: Tally, wire_format: Format) -> str:
    if tally.rejected["stray_time"] >= tally.accepted > 0 and not FORMATS[wire_format].binary:
        return (
            "its telegrams have no times; log a time stamp at the start of each line, "
            "or ZDA, RMC or GGA sentences in the same file"
        )
    if tally.accepted < tally.rejected.total():
        return f"its telegrams cannot be read; the last was refused with: {tally.last_rejection}"
    if tally.advice:
        return tally.advice
    if tally.unused_motion:
        return _unused(tally)
    if tally.flagged_invalid == tally.accepted > 0:
        return "the sensor flags every telegram as invalid; use a log made after it had settled"
    if FORMATS[wire_format].binary:
        return f"its {wire_format} packets carry no time; record the sensor with `seastate run`, which stamps them"
    return (
        "no telegram gives a motion, heading, speed, position, depth or wind at a known time; "
        "leave the file out if its sentences are of other kinds, or else log a time stamp on each line, "
        "or ZDA, RMC or GGA sentences"
    )
