"""Listens to a sensor for a while, and keeps what an installer needs to know."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

from drivers.address import NetworkAddress, SerialAddress
from drivers.compass import Compass
from drivers.decoder import Decoder, Tally, make_parser
from drivers.detection import detect
from drivers.gate import Gate
from drivers.intake import Intake
from drivers.logs import read_log
from drivers.reading import Channel, Reading
from drivers.settings import Format, SensorSettings
from drivers.transports import open_link

_SAMPLE_BYTES = 1 << 15  # are kept, to tell the format by
_MOST_READINGS = 200_000
_TICK_S = 0.05


@dataclass
class Probe:
    tally: Tally
    compass: Compass
    readings: list[Reading] = field(default_factory=list)
    sample: bytes = b""  # the first of what came
    formats: list[Format] = field(default_factory=list)  # that it looks like, whatever is configured
    seconds: float = 0.0
    link_error: OSError | UnicodeError | None = None

    @property
    def channels(self) -> set[Channel]:
        return {reading.channel for reading in self.readings}

    @property
    def lacks_variation(self) -> bool:
        """Whether it sends a magnetic heading that was needed, and could not be made true."""
        return (
            bool(self.tally.magnetic_headings and self.compass.lacked_variation)
            and Channel.HEADING not in self.channels
        )

    @property
    def has_content(self) -> bool:
        """Whether it gives readings, or will with another sensor's help."""
        return bool(self.readings or self.tally.magnetic_headings)


@asynccontextmanager
async def _listening(heard: Probe, seconds: float) -> AsyncIterator[None]:
    """Ends the block after `seconds`, and notes how long it lasted.

    Time in which a busy computer does not run us is made up for, or a sound sensor could pass for a silent one.
    """
    loop = asyncio.get_running_loop()
    started, deadline = loop.time(), asyncio.timeout(None)

    async def count_down(left_s: float) -> None:
        while left_s > 0:
            before = loop.time()
            await asyncio.sleep(min(left_s, _TICK_S))
            left_s -= min(loop.time() - before, 2 * _TICK_S)
        deadline.reschedule(loop.time())

    with suppress(TimeoutError):
        async with deadline:
            counting = asyncio.create_task(count_down(seconds))
            try:
                yield
            finally:
                counting.cancel()
                heard.seconds = loop.time() - started


async def listen(
    settings: SensorSettings, address: SerialAddress | NetworkAddress, seconds: float, compass: Compass | None = None
) -> Probe:
    """Open the link once, and read it as the daemon would."""
    intake = Intake(settings, compass)
    gate, heard = Gate(settings, intake.decoder), Probe(intake.decoder.tally, intake.decoder.compass)
    chunks: list[bytes] = []
    try:
        async with open_link(address, time.monotonic) as receive, _listening(heard, seconds):
            while len(heard.readings) < _MOST_READINGS:
                for arrival, data in await receive():
                    if len(heard.sample) < _SAMPLE_BYTES:
                        chunks.append(data)
                        heard.sample += data
                    heard.readings += intake.take(arrival, gate.push(data, arrival))
    except (OSError, UnicodeError) as error:  # UnicodeError: a host name that cannot be one
        heard.link_error = error
    heard.formats = detect(chunks, datagrams=gate.datagrams)
    return heard


def look_through(
    settings: SensorSettings, frames: Iterable[bytes], sample: bytes, compass: Compass | None = None
) -> Probe:
    """The same for frames from a file, which begins with the bytes `sample`."""
    decoder = Decoder(settings.name, [make_parser(settings)], compass)
    readings = list(read_log(frames, decoder))
    seconds = max(r.time for r in readings) - min(r.time for r in readings) if readings else 0.0
    return Probe(decoder.tally, decoder.compass, readings, sample, detect([sample], datagrams=False), seconds)
