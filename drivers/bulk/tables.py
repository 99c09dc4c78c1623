"""Sorts a block's sentences by kind, and reads those that need not be taken in their turn."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from drivers.adjustments import BEARINGS, measures_roll_from_horizontal
from drivers.bulk.block import LineBlock, Places
from drivers.bulk.sentences import READERS, TelegramTable, read_psxn23
from drivers.decoder import Tally, make_parser
from drivers.formats.nmea import UNCHECKED
from drivers.settings import SensorSettings
from drivers.telegram import Telegram, TelegramError

# These depend on the sentences before them, or govern those after them.
_IN_TURN = (b"PHTRO", b"PHLIN", b"PHINF", b"PSXN2", *(start[:5] for start in UNCHECKED))
_MAGNETIC = (b"HDG", b"HDM", b"RMC")


class Tabulator:
    """Without `exclusive`, another format may find values in a sentence that has none for us."""

    def __init__(self, settings: SensorSettings, tally: Tally, *, exclusive: bool) -> None:
        self._settings, self._tally, self._exclusive = settings, tally, exclusive
        self._parser = make_parser(settings)
        self._octans = False

    def tables(self, block: LineBlock, lines: Places) -> Iterator[TelegramTable]:
        self._octans |= b"PHINF" in block.text  # from then on, it governs HEHDT
        starts = block.rows(block.start[lines] + 1, 8)
        starts[starts[:, 4] != ord(","), 6:] = 0  # an address and its comma, or PSXN and its number
        keys, groups = np.unique(starts.view(np.uint64).ravel(), return_inverse=True)
        order = np.argsort(groups, kind="stable")
        for key, own in zip(keys, np.split(lines[order], np.cumsum(np.bincount(groups))), strict=False):
            start = key.tobytes().rstrip(b"\0")
            address = start.decode("latin-1").removesuffix(",")
            if start.startswith(_IN_TURN) or start[2:5] in _MAGNETIC or (self._octans and address == "HEHDT"):
                continue
            if start.startswith(b"PSXN,23"):
                if start.endswith(b",") and not measures_roll_from_horizontal(self._settings):
                    yield self._adjusted(read_psxn23(block, own))
            elif address[2:] in READERS and start.endswith(b",") and address.isalnum() and address[0] != "P":
                yield self._adjusted(READERS[address[2:]](block, own, address))
            else:
                yield from self._by_text(block, own)

    def _adjusted(self, table: TelegramTable) -> TelegramTable:
        values = {channel: column for channel, column in table.values.items() if channel not in self._settings.ignore}
        for channel in values.keys() & self._settings.invert:
            values[channel] = -values[channel] % math.tau if channel in BEARINGS else -values[channel]
        if self._exclusive:
            return TelegramTable(table.kind, table.lines, values)
        useful = np.zeros(len(table.lines), bool)
        for column in values.values():
            useful |= ~np.isnan(column)
        return TelegramTable(
            table.kind, table.lines[useful], {channel: column[useful] for channel, column in values.items()}
        )

    def _by_text(self, block: LineBlock, lines: Places) -> Iterator[TelegramTable]:
        """The live parser reads each different sentence once."""
        texts: dict[bytes, int] = {}
        which = np.array([texts.setdefault(text, len(texts)) for text in block.sentences(lines)])
        kinds: dict[str, dict[int, Telegram]] = defaultdict(dict)
        for index, text in enumerate(texts):
            if telegram := self._parse(text):
                kinds[telegram.kind][index] = telegram
        for kind, found in kinds.items():
            rows, telegrams = np.full(len(texts), -1), found.values()
            rows[list(found)] = range(len(found))
            row = rows[which][own := rows[which] >= 0]
            channels = dict.fromkeys(channel for telegram in telegrams for channel in telegram.values)
            yield TelegramTable(
                kind,
                lines[own],
                {c: np.array([telegram.values.get(c, np.nan) for telegram in telegrams])[row] for c in channels},
                {c: np.array([c in telegram.reduced for telegram in telegrams])[row] for c in channels},
                np.array([telegram.flagged_invalid for telegram in telegrams])[row],
            )

    def _parse(self, text: bytes) -> Telegram | None:
        """None for one that is refused, or that has something new to tell the user."""
        try:
            telegram = self._parser.parse(text)
        except TelegramError:
            return None
        if (telegram.advice and not self._tally.advice) or not all(map(self._tally.knows_of, telegram.unused)):
            return None
        return telegram if self._exclusive or telegram.values else None
