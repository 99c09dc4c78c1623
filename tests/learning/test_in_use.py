"""The learned file, and following her loading."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from drivers.reading import COLUMNS
from onboard import Config, InputError
from onboard.learning.in_use import HullInUse
from onboard.learning.memory import Memory
from onboard.learning.watches import Watch
from onboard.monitor import ExtendedMonitor
from onboard.simulation.example import EXAMPLE_VESSEL
from onboard.simulation.voyage import Track
from onboard.vessel.errors import STRIP_ERRORS, TABLE_ERRORS
from onboard.vessel.loading import load_ship
from onboard.waves.systems import WaveSystem
from tests.support.history import history
from tests.support.voyages import reports_on, voyage

SHIP = {"id": "aurora", "length_m": 82.8, "breadth_m": 19.2, "roll_period_s": 9.5}
# A file as the first format has it.
LEARNED = {"version": 1, "learned_on": SHIP | {"source": "dimensions"}, "until": "2026-02-25T06:00:00Z"}
LEARNED |= {"unit_forward_m": 16, "heave_lead_deg": 8, "roll_period_s": 11, "roll_damping": 0.07, "speeds_kn": [6, 10]}
LEARNED |= {"earned": {"heave": 1, "roll": 0.5, "pitch": 0}}


def in_use(tmp_path, content=LEARNED, **changes):
    (path := tmp_path / "hull.json").write_text(content if isinstance(content, str) else json.dumps(content))
    config = Config(vessel=SHIP | {"draught_m": 6, "learned_file": path} | changes)
    return HullInUse(config, load_ship(config.vessel))


def test_the_installation_survives_a_change_of_loading_and_a_new_roll_period_is_believed(tmp_path):
    same, reloaded = in_use(tmp_path).ship(), in_use(tmp_path, draught_m=4.5, roll_period_s=8).ship()
    assert (same.roll.period_s, reloaded.roll.period_s) == (11, 8)
    assert same.positions.motion.forward_m == reloaded.positions.motion.forward_m == 16
    assert reloaded.hull.base.form.draught_m == 4.5


def test_errors_narrow_only_as_earned_and_only_at_speeds_that_she_has_shown(tmp_path):
    hull = in_use(tmp_path)
    errors = hull.ship(speed=4).errors
    assert errors.gain["heave"] == pytest.approx(TABLE_ERRORS.gain["heave"])
    assert TABLE_ERRORS.gain["roll"] < errors.gain["roll"] < STRIP_ERRORS.gain["roll"]
    assert errors.gain["pitch"] == STRIP_ERRORS.gain["pitch"]
    assert errors.scale > 0.03  # what heave's error had in common with the sea is not learned
    assert hull.ship(speed=9).errors.gain == STRIP_ERRORS.gain


@pytest.mark.parametrize(
    ("content", "changes", "message"),
    [
        (LEARNED, {"length_m": 95}, "another ship, whose length_m is 82.8"),
        (LEARNED, {"id": "borealis"}, "another ship, 'aurora'"),
        (LEARNED | {"version": 2}, {}, "a later release"),
        (LEARNED | {"roll_period_s": -1}, {}, "roll_period_s"),
        (json.dumps(LEARNED)[:90], {}, "line 1: this is not a learned hull"),
        ("[" * 60_000, {}, "not a learned hull"),
    ],
    ids=["length", "sister", "version", "value", "cut off", "nested"],
)
def test_a_file_that_is_not_hers_is_refused(tmp_path, content, changes, message):
    with pytest.raises(InputError, match=rf"hull\.json: .*{message}"):
        in_use(tmp_path, content, **changes)


def test_her_roll_period_is_followed_from_one_loading_to_the_next():
    legs = [
        voyage([WaveSystem(3, 10, 80)], Track(0, 0), 2400, EXAMPLE_VESSEL.model_copy(update={"roll_period_s": period}))
        for period in (12, 8)
    ]
    legs[1]["time"] += 86400
    found = reports_on({n: np.concatenate([leg[n] for leg in legs]) for n in legs[0]}, method="parametric", every_s=600)
    first, second = ([r for r in found if r.hs_m and r.time.timestamp() < leg["time"][-1] + 1][-1] for leg in legs)
    for report, period_s in ((first, 12), (second, 8)):
        assert report.hull.roll_period_s == report.guidance.roll_period.observed_s == pytest.approx(period_s, rel=0.06)
    zone = [report.guidance.polar.zones["synchronous_roll"] for report in (first, second)]
    assert zone[0] != zone[1]


def test_a_slow_roller_is_found_from_the_gusts():
    vessel = EXAMPLE_VESSEL.model_copy(update={"roll_period_s": 20})
    columns = voyage([WaveSystem(3, 8, 20)], Track(0, 6), vessel=vessel.model_copy(update={"roll_period_s": 27}))
    pole = np.exp(2 * np.pi / 27 * (1j - 0.06) / 10)
    free = lfilter([1], np.poly([pole, pole.conjugate()]), np.random.default_rng(0).normal(size=len(columns["time"])))
    (report,) = reports_on(columns | {"roll_deg": columns["roll_deg"] + 0.5 * free / free.std()}, vessel=vessel)
    assert report.guidance.roll_period.observed_s == pytest.approx(27, rel=0.06)


def test_the_memory_is_bounded_and_keeps_the_turns_through_a_month_on_one_course():
    watches, config = [], Config(vessel=EXAMPLE_VESSEL).with_estimator(every_s=1200)
    monitor = ExtendedMonitor(config, guidance=False, on_watch=watches.append, estimating=False)
    for columns in (history(range(4)), history([4], turn_deg=0)):
        time = columns.pop("time")
        monitor.feed_arrays(time, {COLUMNS[name][0]: values * COLUMNS[name][1] for name, values in columns.items()})
    monitor.finish()
    *turning, straight = (Watch.from_json(watch.to_json()) for watch in watches)
    assert [round(np.degrees(watch.turn), -1) for watch in (*turning, straight)] == [70] * 4 + [0]
    memory = Memory()
    for watch in (
        *turning,
        *(replace(straight, start=straight.start + t, end=straight.end + t) for t in range(0, 30 * 86400, 7200)),
    ):
        memory.add(watch)
    assert len(memory.watches) == 24
    assert sum(watch.turn > 1 for watch in memory.watches) == 4
