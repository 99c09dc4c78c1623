"""An estimate stands for a few reports. It must never outlive what it was made from."""

from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest

from drivers.reading import COLUMNS
from onboard import Config
from onboard.conditioning.batch import Batch
from onboard.config.estimator import LearningConfig
from onboard.estimators.chooser import Chooser
from onboard.estimators.continuity import Continuity
from onboard.learning.in_use import Adoption
from onboard.messages.loading import Loading
from onboard.monitor import ExtendedMonitor
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.vessel.loading import load_ship
from onboard.waves.systems import WaveSystem
from onboard.waves.wind_sea import Wind
from tests.support.voyages import MOTIONS, START, degrees_apart, voyage

SEA = WaveSystem(3.0, 10.0, 250)
CONFIG = Config(vessel=EXAMPLE_VESSEL, learning=LearningConfig(follow_roll_period=False)).with_estimator(
    method="parametric"
)
FILLED = 12_070


@cache
def turning():
    return voyage([SEA], Track(215, 8, turn_deg=90, turn_at_s=1230), 1400)


def batch(start, end):
    columns, names = turning(), (*MOTIONS, "heading_deg", "speed_kn")
    values = {COLUMNS[name][0]: columns[name][start:end] * COLUMNS[name][1] for name in names}
    return Batch.of_arrays(columns["time"][start:end], values)


class Observing(ExtendedMonitor):
    """Keeps the draft of each report."""

    def __init__(self, **options):
        super().__init__(CONFIG, **options)
        self.drafts = []

    def _write_report(self, window, draft):
        self.drafts.append(draft)
        return super()._write_report(window, draft)


@cache
def observation():
    monitor = Observing(guidance=False, estimating=False)
    monitor.preload(batch(0, FILLED))
    return replace(monitor.drafts[-1].observation, wind=Wind(12.0, np.radians(250)))


def test_through_a_turn_no_estimate_is_over_half_a_minute_old_and_the_bearing_follows_the_bow():
    monitor = Observing()
    reports = monitor.preload(batch(0, FILLED)) + monitor.feed(batch(FILLED, None))
    runs = [len(list(run)) for _, run in groupby(id(draft.estimate) for draft in monitor.drafts)]
    assert 1 < max(runs) <= 4
    assert degrees_apart(reports[0].navigation.heading_deg, reports[-1].navigation.heading_deg) > 80
    for report in reports:
        heading_deg = report.navigation.heading_deg
        assert degrees_apart(report.direction_deg, SEA.direction_deg) < 10
        assert degrees_apart(report.relative_direction_deg, report.direction_deg - heading_deg) < 0.2
        assert report.guidance.present.heading_deg == heading_deg


CHANGES = {
    "a channel is lost": lambda seen: {"channels": seen.channels[:2], "interval_s": seen.interval_s[:2]},
    "the wind is lost": lambda seen: {"wind": None},
    "the wind rises": lambda seen: {"wind": replace(seen.wind, speed=13.0)},
    "the wind veers": lambda seen: {"wind": replace(seen.wind, direction=np.radians(260))},
    "a squall begins": lambda seen: {"wind": replace(seen.wind, change=0.2)},
    "the water shoals": lambda seen: {"depth_m": 30.0},
    "the GPS stands in for the log": lambda seen: {"speed_spread": 0.6},
    "the log is found out": lambda seen: {"speed": seen.speed + 1},
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_it_is_made_again_at_once_when(change):
    chooser, seen = Chooser(load_ship(EXAMPLE_VESSEL), CONFIG.estimator, Continuity()), observation()
    first = chooser.estimate(seen)
    assert chooser.estimate(replace(seen, wind=replace(seen.wind, speed=12.1))) is first
    assert chooser.estimate(replace(seen, **change(seen))) is not first


def test_a_compass_that_is_found_out_takes_the_sea_with_it_at_once():
    chooser, seen = Chooser(load_ship(EXAMPLE_VESSEL), CONFIG.estimator, Continuity()), observation()
    lying, corrected = (chooser.estimate(replace(seen, heading=seen.heading + e, wind=None)) for e in (2.5, 0))
    assert degrees_apart(np.angle(lying.spectrum.moment, deg=True), SEA.direction_deg) > 120
    assert degrees_apart(np.angle(corrected.spectrum.moment, deg=True), SEA.direction_deg) < 10


def test_a_new_loading_is_in_the_next_report():
    def next_heights(*adoptions):
        monitor = ExtendedMonitor(CONFIG, guidance=False)
        (first,) = monitor.preload(batch(0, FILLED))
        for adoption in adoptions:
            monitor.hull.adopt(adoption)
        (second,) = monitor.feed(batch(FILLED, FILLED + 100))
        return first.hs_m, second.hs_m

    assert len(set(next_heights())) == 1
    assert len(set(next_heights(Adoption(START + 1205, None, loading=Loading(draught_m=4.0))))) == 2
