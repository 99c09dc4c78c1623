"""Reads a block of lines with the very result that `LogReader` gives a line at a time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from drivers.bulk.block import Flags, LineBlock, Numbers, Places
from drivers.bulk.sentences import TelegramTable
from drivers.bulk.stamps import read_stamps
from drivers.bulk.tables import Tabulator
from drivers.formats.sentence import wrap
from drivers.logs import LogReader, as_telegram
from drivers.reading import Channel, Reading
from drivers.settings import SensorSettings
from drivers.stray_times import JUMP_S
from drivers.telegram import Telegram

Key = tuple[Channel, str]

_STATUS = "PSXN,20"
_PROBE = wrap("PSXN,23,0,0,0,0").encode()  # what the live parser makes of it shows the flags that it is under


class BulkReader:
    """`settings` are those of the reader's first parser, which is for NMEA."""

    def __init__(self, reader: LogReader, settings: SensorSettings, *, exclusive: bool) -> None:
        self._reader, self._decoder, self._latency_s = reader, reader.decoder, settings.latency_s
        self._tabulator = Tabulator(settings, self._decoder.tally, exclusive=exclusive)

    def read(self, lines: Sequence[str]) -> dict[Key, Numbers]:
        """For each channel and source, (3, n): time, value, and 1 where the sensor flags reduced accuracy."""
        block = LineBlock(lines)
        times, labelled, labels = read_stamps(block, self._reader.day_first, self._decoder.labels)
        tables = list(self._tabulator.tables(block, np.flatnonzero(~np.isnan(times))))
        plain = _plain(block, lines, tables, times)
        taken, statuses = self._take_in_turn(lines, plain, times, tables)
        parts: dict[Key, list[Numbers]] = defaultdict(list)
        for table in tables:
            if table.kind == "PSXN23":
                _obey(table, statuses)
            used = plain[table.lines]
            self._decoder.tally.accepted += int(used.sum())
            if table.flagged_invalid is not None:
                self._decoder.tally.flagged_invalid += int(table.flagged_invalid[used].sum())
            for label in np.flatnonzero(np.bincount(labelled[table.lines])):
                source = f"{self._decoder.name}/{labels[label]}{':' * bool(label)}{table.kind}"
                for channel, values in table.values.items():
                    if (own := used & (labelled[table.lines] == label) & ~np.isnan(values)).any():
                        places = table.lines[own]
                        reduced = table.reduced[channel][own] if channel in table.reduced else np.zeros(len(places))
                        rows = [times[places] - self._latency_s, values[own], reduced, places]
                        parts[channel, source].append(np.array(rows))
        for key, numbers in taken.items():
            parts[key].append(np.array(numbers, float).reshape(-1, 4).T)
        return {key: _in_order_of_lines(pieces) for key, pieces in parts.items()}

    def _take_in_turn(
        self, lines: Sequence[str], plain: Flags, times: Numbers, tables: list[TelegramTable]
    ) -> tuple[dict[Key, list[float]], dict[int, Telegram]]:
        """Give the reader every line that is not plain, and tell it what it must know of those between.

        A line whose stamp it doubts is plain no longer. Returns the readings with their lines, and the probe's
        result from each line on which the flags may have changed.
        """
        reader, parser = self._reader, self._decoder.parsers[0]
        statuses = {-1: (status := parser.parse(_PROBE))}
        gyro = _latest_heading([table for table in tables if table.kind != "PSXN23"], len(lines))
        seapath = _latest_heading([table for table in tables if table.kind == "PSXN23"], len(lines))
        taken: dict[Key, list[float]] = defaultdict(list)

        def keep(line: int, readings: list[Reading]) -> None:
            for time, channel, value, source, reduced in readings:
                taken[channel, source] += (time, value, reduced, line)

        first = 0
        for line in [*np.flatnonzero(~plain).tolist(), len(lines)]:
            while first < line and not reader.skip(times.item(first), times.item(line - 1)):
                plain[first] = False
                keep(first, reader.take(as_telegram(lines[first])))
                first += 1
            if first < line:
                latest = max(gyro.item(line - 1), seapath.item(line - 1) if Channel.HEADING in status.values else -1)
                if latest >= first:
                    self._decoder.compass.true_heading_at = times.item(latest)
            if line < len(lines):
                keep(line, reader.take(as_telegram(lines[line])))
                if _STATUS in lines[line]:
                    statuses[line] = status = parser.parse(_PROBE)
            first = line + 1
        return taken, statuses


def _plain(block: LineBlock, lines: Sequence[str], tables: list[TelegramTable], times: Numbers) -> Flags:
    """The lines in the tables, but for a status that may be news and for a jump in time."""
    plain = np.zeros(len(lines), bool)
    for table in tables:
        plain[table.lines] = True
    unread = [line for line in np.flatnonzero(~plain).tolist() if _STATUS in lines[line]]
    for table in tables:
        if table.kind == "PSXN20":
            texts = np.array(block.sentences(table.lines))
            repeated = np.append(
                False, (texts[1:] == texts[:-1]) & (np.diff(np.searchsorted(unread, table.lines)) == 0)
            )
            plain[table.lines[~repeated]] = False
    plain[1:] &= ~(np.abs(np.diff(times)) > JUMP_S)
    return plain


def _latest_heading(tables: list[TelegramTable], count: int) -> Places:
    """For each line, the last up to it that has a heading, or -1."""
    latest = np.full(count, -1)
    for table in tables:
        if Channel.HEADING in table.values:
            own = table.lines[~np.isnan(table.values[Channel.HEADING])]
            latest[own] = own
    return np.maximum.accumulate(latest)


def _obey(table: TelegramTable, statuses: dict[int, Telegram]) -> None:
    governing, probes = np.searchsorted(list(statuses), table.lines) - 1, statuses.values()
    table.flagged_invalid = np.array([probe.flagged_invalid for probe in probes])[governing]
    for channel, values in table.values.items():
        values[np.array([channel not in probe.values for probe in probes])[governing]] = np.nan
        table.reduced[channel] = np.array([channel in probe.reduced for probe in probes])[governing]


def _in_order_of_lines(pieces: list[Numbers]) -> Numbers:
    if len(pieces) == 1:
        return pieces[0][:3]
    joined = np.concatenate(pieces, axis=1)
    return joined[:3, np.argsort(joined[3], kind="stable")]
