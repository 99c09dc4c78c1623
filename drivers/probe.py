"""Listens to a sensor for a while, and keeps what an installer needs to know."""

import asyncio
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from drivers.address import NetworkAddress, SerialAddress
from drivers.decoder import Decoder, Tally, make_parser
from drivers.detection import detect
from drivers.gate import Gate
from drivers.intake import Intake
from drivers.logs import read_log
from drivers.reading import Reading
from drivers.settings import Format, SensorSettings
from drivers.transports import open_link

_SAMPLE_BYTES = 1 << 15  # are kept, to tell the format by
_MOST_READINGS = 200_000


@dataclass
class Probe:
    tally: Tally
    readings: list[Reading] = field(default_factory=list)
    sample: bytes = b""  # the first of what came
    formats: list[Format] = field(default_factory=list)  # that it looks like, whatever is configured
    seconds: float = 0.0
    link_error: OSError | UnicodeError | None = None


async def listen(settings: SensorSettings, address: SerialAddress | NetworkAddress, seconds: float) -> Probe:
    """Open the link once, and read it as the daemon would."""
    intake = Intake(settings)
    gate, heard = Gate(settings, intake.decoder), Probe(intake.decoder.tally)
    chunks: list[bytes] = []
    started = time.monotonic()
    try:
        async with open_link(address, time.monotonic) as receive:
            started = time.monotonic()
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    while len(heard.readings) < _MOST_READINGS:
                        for arrival, data in await receive():
                            if len(heard.sample) < _SAMPLE_BYTES:
                                chunks.append(data)
                                heard.sample += data
                            heard.readings += intake.take(arrival, gate.push(data, arrival))
    except (OSError, UnicodeError) as error:  # UnicodeError: a host name that cannot be one
        heard.link_error = error
    heard.seconds = min(time.monotonic() - started, seconds)
    heard.formats = detect(chunks, datagrams=gate.datagrams)
    return heard


def look_through(settings: SensorSettings, frames: Iterable[bytes], sample: bytes) -> Probe:
    """The same for frames from a file, which begins with the bytes `sample`."""
    decoder = Decoder(settings.name, [make_parser(settings)])
    readings = list(read_log(frames, decoder))
    seconds = max(r.time for r in readings) - min(r.time for r in readings) if readings else 0.0
    return Probe(decoder.tally, readings, sample, detect([sample], datagrams=False), seconds)
