"""The time of each row of a table."""

from collections.abc import Mapping, Sequence
from typing import cast

import numpy as np

from drivers.reading import DAY_S
from drivers.stamps import SPREADSHEET_EPOCH_DAYS
from onboard.conditioning.batch import EARLIEST_TIME, LATEST_TIME
from onboard.errors import InputError
from onboard.numerics import Floats
from onboard.records.options import ReadOptions
from onboard.records.tables.dates import TimeReader, from_parts, looks_like_time, with_colons
from onboard.records.tables.headers import Column
from onboard.records.tables.layout import Layout, is_value
from onboard.records.tables.minutes import MinuteReader, lacks_the_hour
from onboard.records.tables.names import TIME_PARTS
from onboard.records.tables.zones import ahead_of_utc_s
from onboard.text.cells import CellError, Cells, is_missing, numbers

_SECONDS_IN = {"hour": 3600.0, "minute": 60.0, "second": 1.0, "millisecond": 1e-3}
_DATE_PARTS = ("year", "month", "day")
_LEAST_UNIX_TIME = 1e8  # in 1973
_MATLAB_EPOCH_DAYS = 719529  # from the year 0 to 1970
_WAVES = ("elevation_m", "heave_m", "roll_deg", "pitch_deg", "radar_range_m", "accel_z_ms2")


class RowClock:
    """Reads whichever columns give the time, a chunk of rows at a time."""

    def __init__(self, layout: Layout, columns: Mapping[int, Column], options: ReadOptions, start: float) -> None:
        """Without such columns, rows follow each other from `start` at the rate in `options`."""
        self._places = {column.name: index for index, column in columns.items() if column.name in TIME_PARTS}
        if "time" not in self._places and "hour" not in self._places:
            alone = self._places.get("date", self._places.get("second", self._places.get("millisecond")))
            self._places = {} if alone is None else {"time": alone}
        if not self._places and options.rate_hz is None:
            raise InputError(
                f"{layout.at(layout.header_row)}the table has no time column; "
                "add one, map it under [columns], or give --rate in Hz"
            )
        self._decimal = layout.decimal
        self._rate_hz, self._start, self._rows = options.rate_hz or 1.0, start, 0
        headers = [layout.header[place] for place in self._places.values() if layout.header]
        self._ahead_s = ahead_of_utc_s(headers, layout.notes)
        self._reader = TimeReader(options.day_first, self._ahead_s)
        self._as_text = self._clock = False
        self._last = np.nan  # the latest time that was read with no date
        self._factor, self._offset = 1.0, 0.0
        self._minutes: MinuteReader | None = None
        self.warnings: list[str] = []
        if options.rate_hz and self._places:
            self.warnings.append("--rate is not used, because the table has times of its own")
        if (place := self._places.get("time")) is not None:
            cells = [row[place] for row in layout.sample if place < len(row)]
            self._study(cells, columns[place], layout.decimal[place])
            if lacks_the_hour(cells, waves=any(column.name in _WAVES for column in columns.values())):
                self._minutes, self._as_text = MinuteReader(), True
                self.warnings.append(
                    "the times are minutes and seconds with no hour, so the reports count from the start of 1970; "
                    "save them in full to have their true times, or to merge them with other files"
                )

    @property
    def text_places(self) -> set[int]:
        """The columns that must be given as text."""
        return {place for name, place in self._places.items() if self._as_text or name == "date"}

    def is_timed(self, row: Sequence[str]) -> bool:
        return any(place < len(row) and is_value(row[place]) for place in self._places.values())

    def _study(self, cells: list[str], column: Column, decimal: str) -> None:
        self._clock = column.clock
        self._as_text = column.clock or 2 * sum(map(looks_like_time, cells)) > len(cells)
        self._factor, self._offset = column.factor, column.offset
        if column.name == "millisecond":
            self._factor = 1e-3
        elif not self._as_text and not column.unit_given:
            try:
                values = numbers(cells, decimal)
            except CellError:
                return  # reading the rows will say where
            if not len(values := values[np.isfinite(values)]):
                return
            size, step = np.median(values), np.median(np.abs(np.diff(values, prepend=values[0])))
            if size > LATEST_TIME:  # Unix time in milliseconds, microseconds or nanoseconds
                self._factor = 1000.0 ** -round(np.log10(size / 1.5e9) / 3)
            elif 2e4 < size < 8e4 and step < 5e-5:  # a spreadsheet's count of days
                self._factor, self._offset = DAY_S, -SPREADSHEET_EPOCH_DAYS * DAY_S - self._ahead_s
            elif 7e5 < size < 7.7e5 and step < 5e-5:  # MATLAB's datenum
                self._factor, self._offset = DAY_S, -_MATLAB_EPOCH_DAYS * DAY_S - self._ahead_s
            elif size < _LEAST_UNIX_TIME and step and not (values % 1).any():  # it may count samples or milliseconds
                self.warnings.append(
                    f"the times have no unit and rise by {step:.0f}, which is read as seconds; "
                    "if they are not, name the unit, as in time_ms, or remove them and give --rate"
                )

    def read(self, cells: Sequence[Cells]) -> Floats:
        """`cells` holds each column's cells."""
        places, count = self._places, len(cells[0])
        self._rows += count
        if not places:
            return self._start + np.arange(self._rows - count, self._rows) / self._rate_hz
        if "time" not in places:
            time = self._of_parts(cells) - self._ahead_s
        elif self._minutes:
            time = self._minutes.read(cast("Sequence[str]", cells[places["time"]]))
        elif self._as_text:
            time = self._reader.read(self._texts(cells)) + self._offset
        else:
            time = numbers(cells[places["time"]], self._decimal[places["time"]]) * self._factor + self._offset
        if (impossible := (time <= EARLIEST_TIME) | (time >= LATEST_TIME)).any():
            raise CellError(int(np.argmax(impossible)), "this time is impossible; give it in seconds, or name its unit")
        return time

    def _of_parts(self, cells: Sequence[Cells]) -> Floats:
        """From hours, minutes and seconds. With no date, each row belongs to the day nearest the row before."""
        parts = {name: numbers(cells[i], self._decimal[i]) for name, i in self._places.items() if name != "date"}
        time: Floats = np.sum([parts[name] * size for name, size in _SECONDS_IN.items() if name in parts], axis=0)
        if parts.keys() >= set(_DATE_PARTS):
            return from_parts(parts["year"], parts["month"], parts["day"], time)
        if dates := self._dates(cells):
            midnights = self._reader.read([date if ":" in date or not date else f"{date} 00:00" for date in dates])
            return (midnights + self._ahead_s) // DAY_S * DAY_S + time
        run = np.append(self._last, time)
        known = np.isfinite(run)
        run[known] = np.unwrap(run[known], period=DAY_S)
        self._last = run[known][-1] if known.any() else np.nan
        return run[1:]

    def _dates(self, cells: Sequence[Cells]) -> list[str]:
        """Each row's date, or "" where it is missing. The list is empty if no columns give one."""
        names = ("date",) if "date" in self._places else _DATE_PARTS
        if not self._places.keys() >= set(names):
            return []
        rows = zip(*(cast("Sequence[str]", cells[self._places[name]]) for name in names), strict=True)
        return ["" if any(map(is_missing, row)) else "-".join(map(str.strip, row)) for row in rows]

    def _texts(self, cells: Sequence[Cells]) -> Sequence[str]:
        """Each row's time, with its date in front if that has columns of its own."""
        texts = cast("Sequence[str]", cells[self._places["time"]])
        if self._clock:
            texts = [with_colons(text) for text in texts]
        if not (dates := self._dates(cells)) or len(max(texts, key=len).strip()) > len("12:00:00.000000 PM"):
            return texts
        pairs = zip(dates, texts, strict=True)
        return ["" if not date or is_missing(text) else f"{date} {text.strip()}" for date, text in pairs]
