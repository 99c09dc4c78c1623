"""Chooses a log's parsers, by the formats that it shows and the sensors that the configuration describes."""

from collections.abc import Sequence
from pathlib import Path

from drivers.address import FileAddress
from drivers.decoder import Decoder, make_parser
from drivers.detection import binary_format, text_formats
from drivers.settings import Format, SensorSettings, plain_sensor
from drivers.stamps import split_stamp
from drivers.telegram import Parser, Telegram, TelegramError
from onboard.errors import InputError
from onboard.records.logs.frames import as_telegrams, read_chunks


class LogDecoder(Decoder):
    """`sender` describes its first parser. It is `exclusive` if no other could take a sound NMEA sentence."""

    def __init__(self, name: str, sender: SensorSettings, others: Sequence[Parser] = ()) -> None:
        super().__init__(name, [make_parser(sender), *others])
        self.sender, self.wire_format = sender, sender.format
        self.exclusive = all(isinstance(parser, _NotNmea) for parser in others)


class _NotNmea:
    """Keeps a format that takes any row of numbers from finding some in a damaged sentence."""

    def __init__(self, parser: Parser) -> None:
        self._parser = parser

    def parse(self, data: bytes) -> Telegram:
        if b"$" in data or b"*" in data:
            raise TelegramError("malformed", "a damaged sentence")
        return self._parser.parse(data)


def _candidates(path: Path, sensors: Sequence[SensorSettings], wire_format: Format) -> list[SensorSettings]:
    alike = [sensor for sensor in sensors if sensor.format == wire_format]
    return [sensor for sensor in alike if sensor.name.lower() in path.name.lower()] or alike


def _sender(path: Path, sensors: Sequence[SensorSettings], wire_format: Format) -> SensorSettings:
    """The settings that a log of this format is read with. Its sender's signs must not be guessed."""
    first, *others = _candidates(path, sensors, wire_format) or [plain_sensor(wire_format)]
    of_the_link = {"name", "url", "clock", "silence_s"}
    for other in others:
        if other.model_dump(exclude=of_the_link) != first.model_dump(exclude=of_the_link):
            raise InputError(
                f"it may come from {first.name} or {other.name}, whose settings differ; "
                "put the sensor's name in the file's"
            )
    return first


def log_decoder(path: Path, head: list[str], sensors: Sequence[SensorSettings]) -> LogDecoder | None:
    """The decoder for this file, or None if it is no log.

    A file that is a configured sensor's, or that has one's name in its own, is read as that sensor.
    """
    own = [s for s in sensors if isinstance(s.address, FileAddress) and s.address.path.resolve() == path.resolve()]
    if own:
        return LogDecoder(own[0].name, own[0])
    lines = [line for line in as_telegrams(head) if line.strip()]
    found = text_formats(lines)
    if not found and path.is_file() and (binary := binary_format(next(read_chunks(path), b""))):
        return LogDecoder("log", _sender(path, sensors, binary))
    if not found and any(s.format == "radac" and s.name.lower() in path.name.lower() for s in sensors):
        found = ["radac"]  # SESAM lines are bare numbers, so only the file's name can tell
    described = _candidates(path, sensors, "line")
    stamped = [split_stamp(line)[0] is not None for line in lines]
    if not (found or (described and stamped and stamped[0] and sum(stamped) > 0.9 * len(lines))):
        return None
    loose = [sensor for sensor in described if not (sensor.pattern or sensor.checksum)]
    if len(loose) > 1:
        if not found:
            raise InputError(
                f"it may come from {loose[0].name} or {loose[1].name}; put the sensor's name in the file's"
            )
        loose = []
    senders = [_sender(path, sensors, name) for name in found]
    if "nmea" not in found:  # a few sentences may still give the time
        senders.append(plain_sensor("nmea"))
    parsers = [make_parser(s) for s in [*senders[1:], *(s for s in described if s.pattern or s.checksum)]]
    parsers += [_NotNmea(make_parser(s)) if found else make_parser(s) for s in loose]
    return LogDecoder("log", senders[0], parsers)
