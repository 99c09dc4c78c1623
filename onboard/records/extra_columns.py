"""Columns that give a gauge its directions: the two slopes of the surface, or the other gauges of an array.

The monitor has no channels for these. It gets the elevation alone. Each extra column is read as a record of its own, is
cleaned as a buoy's displacement is, and joins the elevation when a report falls due.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from drivers.reading import Channel
from onboard.conditioning.batch import Batch
from onboard.conditioning.conditioner import Conditioner
from onboard.conditioning.resample import RATE_HZ
from onboard.conditioning.signals import Signal
from onboard.conditioning.stream import LOOK_AHEAD_S
from onboard.conditioning.window import Window
from onboard.config import Config
from onboard.config.vessel import Positions
from onboard.errors import InputError
from onboard.messages.base import changed
from onboard.messages.reasons import Reason
from onboard.messages.report import Report
from onboard.numerics import Floats
from onboard.records.logs.raw import RawRecord
from onboard.records.options import ReadOptions
from onboard.records.pieces import Excerpt
from onboard.records.record import Inputs, Record, Show, open_record, sources_of
from onboard.records.tables.extra_headers import find_extra_columns
from onboard.reporting.assessment import band_hz
from onboard.reporting.directions import with_moments, with_reason
from onboard.waves.directions.instruments import array_moments, slope_moments
from onboard.waves.directions.moments import CircularMoments
from onboard.waves.spectra.spectrum import Spectrum
from onboard.waves.spectra.welch import SEGMENT_S, welch

_CARRIER = "north_m"  # an extra column is read as if it were this column
_LEAST_COVERAGE = 0.9  # of the elevation's samples; an extra column with fewer is lost
_MOST_GAIN = 1.25  # between the rms of two gauges in one sea
_LONGEST_SEGMENT_S = 1024.0


class _ExtraColumn:
    def __init__(self, batches: Iterator[Batch]) -> None:
        self._batches = batches
        self._conditioner = Conditioner(Positions())
        self._until = -np.inf

    def samples(self, window: Window) -> Floats:
        while self._until < window.end / RATE_HZ + LOOK_AHEAD_S and (batch := next(self._batches, None)) is not None:
            self._until = batch.span[1]
            for (channel, source), samples in batch.series.items():
                if channel is Channel.NORTH:
                    self._conditioner.add(channel, source, samples)
        blocks = self._conditioner.blocks((window.end - window.length) / RATE_HZ, window.length).channels
        return blocks[Channel.NORTH].values if blocks else np.full(window.length, np.nan)


def _cross_spectra(samples: Floats) -> Spectrum:
    """With segments as long as the gaps allow, so that the wavenumber changes little within a bin."""
    shortest_s = SEGMENT_S
    short = welch(samples, RATE_HZ, segment_s=shortest_s, overlap=0.75)
    segment_s = min(samples.shape[1] // (3 * RATE_HZ), _LONGEST_SEGMENT_S)
    while segment_s > shortest_s:
        try:
            if (long := welch(samples, RATE_HZ, segment_s=segment_s, overlap=0.75)).duration_s > 0.8 * short.duration_s:
                return long
        except InputError:  # every segment has a gap
            pass
        segment_s //= 2
    return short


class ExtraColumns:
    def __init__(self, config: Config, columns: Mapping[str, Excerpt]) -> None:
        self._config = config
        self._columns = {name: _ExtraColumn(column.batches()) for name, column in columns.items()}

    def amend(self, report: Report, window: Window) -> Report:
        """The elevation's report, with the directions that the extra columns give it."""
        columns = {name: column.samples(window) for name, column in self._columns.items()}
        if not columns or report.method != "direct" or report.direction_deg is not None:
            return report
        elevation = window.samples[Signal.ELEVATION]
        sound = {name: samples for name, samples in columns.items() if self._is_sound(samples, elevation)}
        if len(sound) < len(columns):
            report = with_reason(report, Reason.CHANNEL_LOST)
        try:
            moments = self._moments(_cross_spectra(np.array([elevation, *sound.values()])), list(sound), window)
        except InputError:  # too few are left, or they have no segment in common
            return with_reason(report, Reason.DIRECTION_UNKNOWN)
        return with_moments(changed(report, channels=(*report.channels, self._kind)), moments)

    @property
    def _kind(self) -> str:
        return "gauges" if self._config.gauges else "slopes"

    def _is_sound(self, samples: Floats, elevation: Floats) -> bool:
        both = np.isfinite(samples + elevation)
        if both.sum() < _LEAST_COVERAGE * np.isfinite(elevation).sum():
            return False
        return not self._config.gauges or bool(
            1 / _MOST_GAIN < samples[both].std() / elevation[both].std() < _MOST_GAIN
        )

    def _moments(self, spectrum: Spectrum, names: list[str], window: Window) -> CircularMoments:
        depth_m, band = self._config.estimator.water_depth_m, band_hz(window, Signal.ELEVATION)
        if not (gauges := self._config.gauges):
            return slope_moments(spectrum, depth_m=depth_m, band_hz=band)
        places = [gauges[name] for name in (next(iter(gauges)), *names)]
        north, east = [place.north_m for place in places], [place.east_m for place in places]
        return array_moments(spectrum, north, east, depth_m=depth_m, band_hz=band)


@contextmanager
def _said_already() -> Iterator[None]:
    """A file's warnings were given when its elevation was read."""
    before = logging.root.manager.disable
    logging.disable(max(before, logging.WARNING))
    try:
        yield
    finally:
        logging.disable(before)


@contextmanager
def open_with_extra_columns(
    inputs: Inputs, config: Config, options: ReadOptions, show: Show = lambda activity, share: None
) -> Iterator[tuple[Record | RawRecord, dict[str, Record]]]:
    reading, plan = find_extra_columns(sources_of(inputs, config, options), config)
    with open_record(inputs, reading, options, show) as record:
        columns: dict[str, Record] = {}
        for name, (sources, column) in plan.items():
            assert isinstance(record, Record), "a raw log is no table"
            alone = reading.model_copy(update={"columns": reading.columns | {_CARRIER: column}})
            columns[name] = Record(record.spool, record.workers)
            with _said_already():
                columns[name].read([replace(source, config=alone, guesses=[]) for source in sources], show)
        yield record, columns
