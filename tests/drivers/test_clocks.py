"""One sensor's clock does not time the others."""

from datetime import UTC, datetime

import numpy as np
import pytest

from drivers.clocks.alignment import Alignment
from drivers.decoder import Decoder, make_parser
from drivers.intake import Intake
from drivers.logs import read_log
from drivers.reading import Channel, Reading
from drivers.replay import in_order
from tests.drivers.telegrams import NEW_YEAR, sensor, sentence, tag

START = NEW_YEAR - 40


def rmc(second, talker="GP"):
    return sentence(
        f"{talker}RMC,{datetime.fromtimestamp(START + second, UTC):%H%M%S.%f,A,5000.0,N,00100.0,E,9,9,%d%m%y},,"
    )


def gga(second):
    return sentence(f"GPGGA,{datetime.fromtimestamp(START + second, UTC):%H%M%S},5000.0,N,00100.0,E,1")


def heave(second):
    """Its value tells when it was measured."""
    return sentence(f"PSXN,23,,,,{-second / 10:.3f}")


def errors(lines, channel=Channel.HEAVE):
    readings = read_log(lines, Decoder("log", [make_parser(sensor())]))
    return np.array([r.time - START - 10 * r.value for r in readings if r.channel is channel])


MARKS = {
    "a second talker late": lambda s: [rmc(s), rmc(s - 5, "II")],
    "a second talker ahead, and first": lambda s: [rmc(s + 7, "II"), rmc(s)],
    "a second talker in local time": lambda s: [rmc(s), rmc(s + 7200, "II")],
    "a second talker half a second late": lambda s: [rmc(s), rmc(s - 0.5, "II")],
    "the same talker late": lambda s: [rmc(s), rmc(s - 5)],
    "the same talker ahead now and then": lambda s: [rmc(s), *[rmc(s + 5)] * (s % 10 == 6)],
    "a clock that stands still": lambda s: [rmc(-3), gga(s), *[rmc(s, "GN")] * (s % 5 == 0)],
    "a placeholder": lambda s: [sentence("GPRMC,000000,A,0.0,N,0.0,E,0,0,010101,,"), rmc(s)],
    "the first stops": lambda s: [*[rmc(s)] * (s < 50), rmc(s - 5, "II")],
    "the first freezes": lambda s: [rmc(min(s, 50)), rmc(s + 18, "II")],
    "lost marks": lambda s: [rmc(s)] * (s % 7 not in (3, 4)),
    "a late date": lambda s: [gga(s), *[rmc(s)] * (s > 60)],
}


@pytest.mark.parametrize("marks", MARKS.values(), ids=MARKS)
def test_a_log_without_stamps_follows_one_clock(marks):
    error = errors([line for s in range(120) for line in (*marks(s), *(heave(s + i / 5) for i in range(5)))])
    assert len(error) == 600
    assert np.abs(error).max() < 0.3


@pytest.mark.parametrize("lost", [range(40, 45), range(40, 70), range(5, 25)])
def test_a_gap_in_a_log_without_stamps_stays_a_gap(lost):
    seconds = [s for s in range(120) if s not in lost]
    error = errors([line for s in seconds for line in (rmc(s), rmc(s - 30, "II"), heave(s), heave(s + 0.5))])
    assert error == pytest.approx(np.zeros(2 * len(seconds)), abs=1e-3)


@pytest.mark.parametrize("skew", [0, 18, -18, 3600])
@pytest.mark.parametrize("tagged", [True, False])
def test_a_sender_in_a_log_is_put_on_the_motions_clock(skew, tagged):
    def own(name, time):
        return tag(f"s:{name},c:{1000 * (START + time):.0f}")

    lines = []
    for s in range(100):
        lines += [rmc(s)] * (not tagged) + [own("WI", s + skew) + sentence(f"WIMWV,10,R,{s / 10},M,A")]
        lines += [own("IN", s + i / 4) * tagged + heave(s + i / 4) for i in range(4)]
    assert errors(lines) == pytest.approx(np.zeros(400), abs=1e-3)
    assert errors(lines, Channel.WIND_SPEED) == pytest.approx(np.zeros(100), abs=0.3)


def test_logs_that_were_joined_end_to_end_keep_their_times():
    lines = [tag(f"s:{name},c:{START + s}000") + heave(s) for name in "AB" for s in range(100)]
    assert errors(lines) == pytest.approx(np.zeros(200), abs=1e-3)


def live(skew, speed=1.0, *, on_our_clock=False, motion_until=60):
    """Each reading that is given, with the true time at which that is. Its value is the true time of measuring."""
    alignment, given = Alignment(on_our_clock=on_our_clock), []
    for true in START + np.arange(0, 60, 0.25):
        arrival = START + (true - START) / speed + 0.01
        readings = [Reading(true, Channel.HEAVE, true, "mru/PSXN23")] * bool(true < START + motion_until)
        for reading in [*readings, Reading(true + skew, Channel.WIND_SPEED, true, "wind/WIMWV")]:
            given += [(true, due) for due in alignment.live(arrival, [reading])]
    return given


@pytest.mark.parametrize("skew", [18, -18, 7200, -1e9])
@pytest.mark.parametrize("options", [{}, {"on_our_clock": True}, {"motion_until": 20}], ids=str)
def test_a_live_sensor_with_a_wrong_clock_is_put_right(skew, options):
    given = live(skew, **options)
    assert sum(reading.channel is Channel.WIND_SPEED for _, reading in given) == 240
    assert max(abs(reading.time - reading.value) for _, reading in given) < 0.02


def test_while_links_catch_up_nothing_is_shifted_and_nothing_runs_ahead_of_the_motions():
    given = live(18, speed=10)
    assert {reading.time - reading.value for _, reading in given} == {0, 18}
    assert max(reading.time - true for true, reading in given) <= 2


def test_a_clock_that_is_nearly_right_is_believed():
    assert {reading.time - reading.value for _, reading in live(-0.5)} == {0, -0.5}


def test_skew_is_that_of_the_clock_furthest_from_the_systems():
    intake = Intake(sensor())
    intake.take(0, [heave(0)])
    assert intake.decoder.tally.clock_skew_s is None
    intake.clock_offset_s = START
    for s in range(12):
        intake.take(s + 0.3 * (s % 2), [gga(s), rmc(s - 5, "II")])
    assert intake.decoder.tally.clock_skew_s == -5


def test_a_replay_sorts_stamps_that_run_ahead_but_not_a_step_back():
    times = [time for start in (1000, 0) for s in range(start, start + 100) for time in (s, s + 18)]
    played = [reading.time for reading in in_order(Reading(time, Channel.HEAVE, 0) for time in times)]
    assert played == sorted(times[:200]) + sorted(times[200:])
