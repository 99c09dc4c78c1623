"""Many readings at once, held as arrays."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from drivers.reading import Channel, Reading
from onboard.errors import InputError
from onboard.numerics import Floats, as_floats

EARLIEST_TIME, LATEST_TIME = -1e10, 1e11  # the years 1653 and 5138

Key = tuple[Channel, str]


@dataclass(frozen=True)
class Batch:
    """For each channel and source, (3, n): time, value, and 1 where the sensor flags reduced accuracy."""

    series: dict[Key, Floats] = field(default_factory=dict)

    @classmethod
    def of_readings(cls, readings: Iterable[Reading]) -> Self:
        rows: dict[Key, list[float]] = defaultdict(list)  # flat, since NumPy is slow to read a list of tuples
        for time, channel, value, source, reduced in readings:
            if value == value:  # not NaN
                rows[channel, source].extend((time, value, 1.0 if reduced else 0.0))
        return cls({(Channel(c), source): np.array(r, float).reshape(-1, 3).T for (c, source), r in rows.items()})

    @classmethod
    def of_arrays(cls, time: ArrayLike, values: Mapping[Channel, ArrayLike], source: str = "") -> Self:
        times, series = np.asarray(time, float), {}
        for channel, given in values.items():
            column = as_floats(given)
            if times.ndim != 1 or column.shape != times.shape:
                raise InputError(f"{channel} has the shape {column.shape}, and time has {times.shape}")
            if (known := ~np.isnan(column)).any():
                series[Channel(channel), source] = np.array([times, column, np.zeros(len(times))])[:, known]
        return cls(series)

    @classmethod
    def join(cls, batches: Iterable["Batch"]) -> Self:
        parts: dict[Key, list[Floats]] = defaultdict(list)
        for batch in batches:
            for key, samples in batch.series.items():
                parts[key].append(samples)
        return cls({key: np.concatenate(pieces, axis=1) for key, pieces in parts.items()})

    @property
    def span(self) -> tuple[float, float]:
        """The earliest and the latest time. The batch must not be empty."""
        times = np.concatenate([samples[0] for samples in self.series.values()])
        return float(times.min()), float(times.max())

    def split(self, time: float) -> tuple["Batch", "Batch"]:
        """What comes before this time, and the rest."""
        before, rest = Batch(), Batch()
        for key, samples in self.series.items():
            early = samples[0] < time
            for batch, part in ((before, early), (rest, ~early)):
                if part.any():
                    batch.series[key] = samples.compress(part, axis=1)
        return before, rest

    def __iter__(self) -> Iterator[Reading]:
        for (channel, source), samples in self.series.items():
            for time, value, reduced in samples.T.tolist():
                yield Reading(time, channel, value, source, bool(reduced))
