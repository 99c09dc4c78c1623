"""Signal K's deltas. tests/service/ship/outputs/test_signalk.py has the real server."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.formats.signalk import PATHS
from drivers.intake import Intake
from drivers.signalk.link import DeltaLines
from onboard.service.ship.outputs.signalk import deltas
from tests.drivers.buses import NOON, delta, update
from tests.drivers.invariants import check_stream, frames_of
from tests.drivers.telegrams import sensor

HELLO = {"self": "vessels.urn:ours", "timestamp": "2025-01-01T12:00:00.000Z"}


def heard(data, **settings):
    intake = Intake(sensor(**{"format": "signalk", "heave_positive": "down"} | settings))
    return intake.take(100.0, frames_of("signalk", [data])), intake.decoder.tally


def values(data, **settings):
    return {str(reading.channel): reading.value for reading in heard(data, **settings)[0]}


@pytest.mark.parametrize(
    ("path", "value", "wanted"),
    [
        ("navigation.attitude", {"roll": 0.1, "pitch": -0.2, "yaw": 3}, {"roll": 0.1, "pitch": -0.2}),
        ("navigation.attitude", {"roll": None, "pitch": 0}, {"pitch": 0}),
        ("navigation.attitude", None, {}),
        ("environment.heave", 1.5, {"heave": -1.5}),
        ("navigation.headingTrue", 6, {"heading": 6}),
        ("navigation.speedThroughWater", 4.1, {"speed": 4.1}),
        ("navigation.position", {"latitude": 60.5, "longitude": -4}, {"latitude": 60.5, "longitude": -4}),
        ("environment.wind.angleApparent", -math.pi / 2, {"wind_angle": 1.5 * math.pi}),
        ("environment.depth.belowTransducer", 0, {}),
        ("environment.depth.belowSurface", 20, {"depth": 20}),
        ("propulsion.main.revolutions", "anything", {}),
    ],
)
def test_paths(path, value, wanted):
    assert values(delta(update({path: value}))) == pytest.approx(wanted)


def test_heave_waits_for_its_sign():
    readings, tally = heard(delta(update({"environment.heave": 1})), heave_positive=None)
    assert readings == []
    assert "heave_positive" in tally.advice


def test_a_true_heading_stands_beside_a_magnetic_one():
    both = update({"navigation.headingTrue": 1.0, "navigation.headingMagnetic": 1.2})
    assert values(delta(both)) == {"heading": 1.0}


def test_a_magnetic_heading_needs_the_variation():
    compass = delta(update({"navigation.headingMagnetic": 0.1}))
    assert values(compass) == {}
    variation = delta(update({"navigation.magneticVariation": -0.3}, "gps"))
    assert values(variation + compass) == pytest.approx({"heading": math.tau - 0.2})


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (delta(update({"environment.heave": "1"})), "malformed"),
        (delta(update({"environment.heave": True})), "malformed"),
        (delta(update({"environment.heave": math.nan})), "out_of_range"),
        (delta(update({"environment.heave": 10**400})), "out_of_range"),
        (delta(update({"navigation.headingTrue": 270})), "out_of_range"),  # degrees
        (delta(update({"navigation.attitude": [1, 2]})), "malformed"),
        (delta(update({"environment.heave": 1}) | {"timestamp": "noon"}), "malformed"),
        (b'{"updates": 5}', "malformed"),
        (b"[" * 2000, "malformed"),
        (b"\xff{", "malformed"),
        (b"[" * 60_000, "too_long"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, bytes) else value,
)
def test_a_bad_delta_is_counted_from_a_log_and_from_a_server(line, cause):
    for data in (line, DeltaLines({}).of(line)):
        readings, tally = heard(data)
        assert (readings, tally.rejected) == ([], {cause: 1})


def test_other_ships_are_left_out():
    theirs = delta(update({"navigation.headingTrue": 1}), context="vessels.urn:theirs")
    ours = delta(update({"navigation.headingTrue": 2}), context="vessels.urn:ours")
    rolling = delta(update({"navigation.attitude": {}}), context="vessels.urn:ours")
    for start in (json.dumps(HELLO).encode() + b"\n", theirs + rolling):
        assert values(start + ours + theirs) == {"heading": 2}
    assert values(DeltaLines(HELLO).of(ours) + DeltaLines(HELLO).of(theirs)) == {"heading": 2}


def test_a_servers_message_is_split_by_source_whatever_else_it_holds():
    both = delta(*(update({"environment.heave": n, "notes": "x" * 3000}, f"can0/{n}#") for n in (1, 2)))
    readings, _ = heard(DeltaLines(HELLO).of(both))
    assert [(r.source, r.value) for r in readings] == [("unit/can0_1_:heave", -1), ("unit/can0_2_:heave", -2)]


def test_the_value_that_a_server_remembers_is_not_taken_for_news():
    lines = DeltaLines(HELLO)
    assert lines.of(delta(update({"navigation.headingTrue": 1}, time=NOON - 3600))) == b""
    assert lines.of(delta(update({"navigation.headingTrue": 1}, time=NOON - 3599)))  # so its clock is merely slow
    assert lines.of(delta(update({"navigation.magneticVariation": 0.1}, time=NOON - 3600)))


def test_our_own_output_is_never_input():
    assert not deltas.sea_values(None).keys() & set(PATHS)
    assert values(json.dumps(deltas.delta({"environment.heave": 1.0})).encode()) == {}


KEYS = st.sampled_from(["updates", "values", "path", "value", "$source", "source", "timestamp", "roll", "self"])
JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4) | st.sampled_from(PATHS),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=4,
)


@given(st.sampled_from(PATHS), JUNK, KEYS, JUNK)
def test_anything_in_any_place_of_a_delta(path, value, key, junk):
    sound = update({path: value})
    for line in (
        delta(sound),
        delta(sound | {key: junk}),
        delta(sound, context=junk),
        delta({"values": [{key: junk}]}),
    ):
        check_stream("signalk", line + DeltaLines(HELLO).of(line))
