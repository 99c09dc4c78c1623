"""Finds the magnetic variation for a compass's log in the logs that are analysed with it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from drivers.decoder import Decoder, make_parser
from drivers.logs import LogReader
from drivers.reading import Channel, Reading
from drivers.settings import plain_sensor
from drivers.stamp_survey import SURVEYED_LINES, survey_stamps
from drivers.stamps import find_stamp
from drivers.telegram import Telegram
from onboard.errors import InputError
from onboard.records.logs.frames import read_frames

_EVERY_S = 600.0  # at any ship's speed, the variation changes by a few tenths of a degree in this time


class _Listener(Decoder):
    def __init__(self) -> None:
        super().__init__("log", [make_parser(plain_sensor("nmea"))])
        self.variations: list[tuple[float, float]] = []

    def readings(self, telegram: Telegram, time: float) -> list[Reading]:
        if telegram.variation is not None and not (self.variations and abs(time - self.variations[-1][0]) < _EVERY_S):
            self.variations.append((time, telegram.variation))
        return []


def _telegrams(head: Sequence[bytes]) -> Iterator[Telegram]:
    decoder = _Listener()
    return filter(None, (decoder.decode(stamp.rest if (stamp := find_stamp(line)) else line) for line in head))


def variations_for(head: Sequence[bytes], others: Sequence[Path], day_first: bool | None) -> list[tuple[float, float]]:
    """Times and variations, in order. There are none unless this log needs them, and no other has a true heading."""
    if not others or not any(t.magnetic_heading is not None and not t.variation for t in _telegrams(head)):
        return []
    found: list[tuple[float, float]] = []
    for path in filter(Path.is_file, others):  # a pipe can be read only once
        with suppress(InputError):  # it is reported in its own turn
            own_head = list(islice(read_frames(path, "nmea"), SURVEYED_LINES))
            telegrams = list(_telegrams(own_head))
            if any(Channel.HEADING in t.values and t.magnetic_heading is None for t in telegrams):
                return []
            if any(b"RMC," in line for line in own_head):
                reader = LogReader(listener := _Listener(), survey_stamps(own_head, day_first).day_first)
                for line in read_frames(path, "nmea"):
                    if b"RMC," in line:
                        reader.take(line)
                reader.finish()
                found += listener.variations
    return sorted([entry for entry in found if entry[1]] or found)
