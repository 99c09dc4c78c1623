"""A log gives the same readings whether it is read as arrays or a line at a time."""

import random
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.bulk.reader import BulkReader
from drivers.decoder import Decoder, make_parser
from drivers.formats.sentence import wrap
from drivers.logs import LogReader, as_telegram
from onboard.conditioning.batch import Batch
from tests.drivers.telegrams import NEW_YEAR, SENTENCES, sensor, tag
from tests.support.outside import shared

LAYOUTS = ["%Y-%m-%dT%H:%M:%S.%fZ ", "%m/%d/%Y,%H:%M:%S.%f,", "%y+%j:%H:%M:%S.%f\t", "[%F %T] ", "{label} %FT%T.%fZ "]
LAYOUTS += ["{unix:.3f} ", "{unix:.0f}123;N;", '%FT%T.%fZ,NMEA0183,,"']
USUAL = [
    *["PSXN,23,{0:.2f},{1:.3f},{2:.1f},{0:+.2f}", "HEHDT,{2:06.2f},T", "PSXN,20,0,0,0,0"] * 4,
    "PSXN,23,{0:.0f},{1:.1f},,-0.00",
    "GPGGA,235959.5,50{3:07.4f},S,120{3:07.4f},W,2,09,1.0,5.0,M,,M,,",
    "GPZDA,010203,28,02,2026,,",
    "VWVHW,,T,,M,{0:.0f},N,,K",
]
RARE = [
    *SENTENCES,
    "PSXN,20,0,2,2,1",
    "HCHDM,{2:.1f},M",
    "HCHDG,1.0,,,,",
    "GPGSV,1,1,00",
    "PSAT,HPR,1,2,3,4,N",
    "PSXN23,1",
]
RARE += [
    "GPRMC,120000,A,5000.0,N,00100.0,E,1.0,2.0,010226,{3:.1f},W",
    "GPGGA,000000,0.0,N,0.0,E,1",
    "PSXN,10,1,.1,.1,1",
]
FIELDS = [
    "",
    " 1",
    "-",
    ".",
    "1.",
    "-.5",
    "1e1",
    "1..2",
    "nan",
    "361",
    "-91",
    "0." + "1" * 17,
    "9" * 20,
    "0",
    "N",
    "1,2",
]
FIELDS += ["240000", "126000", "120060", "0120000", "5060.0", "29", "13", "00", "0000", "7", "+1", "1-"]
SETTINGS = [
    {},
    {},
    {"invert": ["heading", "heave"], "latency_s": 0.25},
    {"ignore": ["heading"]},
    {"roll_angle": "horizontal"},
]


def both_ways(lines, size, options, *, other=False):
    """Asserts that they agree, and returns how many lines the bulk reader left to the live parsers."""
    unit = sensor(**options)
    extra = [sensor(format="line", checksum=True, fields=[{"column": "radar_range_m", "index": 1}])] * other
    slow, fast = (LogReader(Decoder("log", [make_parser(s) for s in [unit, *extra]])) for _ in range(2))
    expected = Batch.of_readings([r for line in lines for r in slow.take(as_telegram(line))] + slow.finish())
    left, take = [], fast.take
    fast.take = lambda line: left.append(line) or take(line)
    bulk = BulkReader(fast, unit, exclusive=not other)
    parts = [Batch(bulk.read(lines[start : start + size])) for start in range(0, len(lines), size)]
    found = Batch.join([*parts, Batch.of_readings(fast.finish())])
    assert found.series.keys() == expected.series.keys()
    for key, samples in expected.series.items():
        assert np.array_equal(found.series[key], samples), key
    assert fast.decoder.tally == slow.decoder.tally
    return len(left)


def untidy_log(rng, layout, spoilt):
    time = NEW_YEAR - 20.0
    for _ in range(400):
        time += rng.choice([0, 0.1, 0.37]) + (rng.random() < spoilt / 5) * rng.choice([-31, 29, 100])
        body = rng.choice(RARE if rng.random() < spoilt else USUAL)
        fields = body.format(rng.gauss(0, 5), rng.gauss(0, 2), rng.uniform(0, 360), rng.uniform(0, 59)).split(",")
        if rng.random() < spoilt:
            fields[rng.randrange(len(fields))] = rng.choice(FIELDS)
        if rng.random() < spoilt / 3:
            fields = fields[: rng.randint(1, len(fields))]
        stamp = datetime.fromtimestamp(time, UTC).strftime(layout).format(unix=time, label=rng.choice(["fore", "aft"]))
        line = (
            stamp + tag("s:A").decode() * (rng.random() < spoilt / 5) + wrap(",".join(fields)) + '"' * ('"' in layout)
        )
        if rng.random() < spoilt:
            at = rng.randrange(len(line))
            line = (
                line[:at]
                + rng.choice(["", *'069$!*\\,. "\0é€', "7" * 2100])
                + line[at + rng.choice([0, 1, 1, 30, 99]) :]
            )
        yield line + "\n"


@settings(max_examples=40, deadline=None)
@given(
    st.integers(0, 2**32),
    st.sampled_from(LAYOUTS),
    st.sampled_from([0.02, 0.1, 0.3]),
    st.sampled_from([130, 400]),
    st.sampled_from(SETTINGS),
    st.booleans(),
)
def test_any_log_gives_the_same_readings_and_counts(seed, layout, spoilt, size, options, other):
    lines = list(untidy_log(random.Random(seed), layout, spoilt))
    both_ways([*lines[:-1], lines[-1][:-1]], size, options, other=other)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_sound_log_is_read_as_arrays(layout):
    lines = list(untidy_log(random.Random(1), layout, 0))
    assert both_ways(lines, 100, {}) < (110 if "label" in layout else 10)  # labels are learned in the first block


@pytest.mark.parametrize("lines", [["\n"], ["$"], ["\n", "\n", '"'], ["*00\n", "$*00\n"], ["x" * 5000]])
def test_a_block_without_sentences(lines):
    assert both_ways(lines, 10, {}) == len(lines)


@pytest.mark.parametrize("name", ["ship/NBP1406_s330-2014-08-01", "wire/SKQ201822S_ins_seapath_position-2018-12-06"])
def test_real_logs(name):
    lines = shared(f"data/{name}").read_text().splitlines(keepends=True)
    assert both_ways(lines, 2000, {}) < len(lines) / 5
