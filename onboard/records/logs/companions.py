"""What a log lacks, and the logs that are analysed with it can tell: the magnetic variation, and the date."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path

from drivers.clocks.day_clock import nearest_day
from drivers.clocks.stamp_survey import SURVEYED_LINES, survey_stamps
from drivers.decoder import Decoder, make_parser
from drivers.logs import LogReader
from drivers.reading import Channel, Reading
from drivers.settings import plain_sensor
from drivers.stamps import find_stamp
from drivers.telegram import Telegram
from onboard.errors import InputError
from onboard.records.logs.frames import read_frames

_EVERY_S = 600.0  # at any ship's speed, the variation changes by a few tenths of a degree in this time
_SAME_OFFSET_S = 5.0
_MOST_KNOWN = 1024  # logs, of each of which the first lines are held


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


@dataclass(frozen=True)
class _Companion:
    """Another log. It is read once, however many ask, unless it has changed."""

    path: Path
    changed_ns: int
    day_first: bool | None

    @cached_property
    def _head(self) -> list[bytes]:
        with suppress(InputError):  # it is reported in its own turn
            return list(islice(read_frames(self.path, "nmea"), SURVEYED_LINES))
        return []

    @cached_property
    def has_true_heading(self) -> bool:
        return any(Channel.HEADING in t.values and t.magnetic_heading is None for t in _telegrams(self._head))

    @cached_property
    def variations(self) -> list[tuple[float, float]]:
        reader = LogReader(listener := _Listener(), survey_stamps(self._head, self.day_first).day_first)
        with suppress(InputError):
            for line in read_frames(self.path, "nmea") if any(b"RMC," in line for line in self._head) else ():
                if b"RMC," in line:
                    reader.take(line)
        reader.finish()
        return listener.variations

    @cached_property
    def setting(self) -> tuple[float, float] | None:
        """If its stamps are times of day: the first of them, and what GPS says must be added to it."""
        if (first := _first_time_of_day(self._head)) is None:
            return None
        reader = LogReader(_Listener())
        for line in self._head:
            reader.take(line)
        return (first, reader.days.offset) if reader.days.offset else None


_known = lru_cache(maxsize=_MOST_KNOWN)(_Companion)


def _companions(others: Sequence[Path], day_first: bool | None) -> list[_Companion]:
    """A pipe is none, because it can be read only once."""
    return [_known(path.resolve(), path.stat().st_mtime_ns, day_first) for path in others if path.is_file()]


def _first_time_of_day(head: Sequence[bytes]) -> float | None:
    stamp = next(filter(None, map(find_stamp, head)), None)
    return stamp.time if stamp and not stamp.dated else None


def variations_for(head: Sequence[bytes], others: Sequence[Path], day_first: bool | None) -> list[tuple[float, float]]:
    """Times and variations, in order. There are none unless this log needs them, and no other has a true heading."""
    if not others or not any(t.magnetic_heading is not None and not t.variation for t in _telegrams(head)):
        return []
    companions = _companions(others, day_first)
    if any(companion.has_true_heading for companion in companions):
        return []
    found = [entry for companion in companions for entry in companion.variations]
    return sorted([entry for entry in found if entry[1]] or found)


def day_offset_for(head: Sequence[bytes], others: Sequence[Path]) -> float:
    """What dates a log of times of day, by the same logger's other files. It is 0 unless they all say the same."""
    if (first := _first_time_of_day(head)) is None:
        return 0.0
    settings = filter(None, (companion.setting for companion in _companions(others, None)))
    offsets = [offset + nearest_day(first, theirs) - first for theirs, offset in settings]
    return offsets[0] if offsets and max(offsets) - min(offsets) < _SAME_OFFSET_S else 0.0
