"""Reports and `analyze` as a user gets them, each beside the released commit on the same input."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks import released
from benchmarks.measure import SEA, Result, Run, beside_release, example_voyage, run_python
from drivers.stamps import format_stamp
from onboard.simulation.telegrams import telegrams
from onboard.simulation.voyage import Track
from tests.support.bench import AURORA

NAVIGATION = ("heading_deg", "speed_kn")
MOTIONS = ("heave_m", "roll_deg", "pitch_deg", *NAVIGATION)
INERTIAL = (*(f"accel_{axis}_ms2" for axis in "xyz"), *(f"rate_{axis}_dps" for axis in "xyz"), *NAVIGATION)
START = 1_772_000_400
EVERY = ("--every", 600)
MOST_MB = 500
_NEAR = 0.25  # a run whose height is further off than this has not done the work

Writer = Callable[[Path, float], None]  # is given a file, and the hours that it is to hold


@contextmanager
def _workspace() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ship.toml").write_text(AURORA)
        yield Path(folder)


def _sources() -> tuple[Path, Path]:
    return released.PROJECT, released.checkout()


def _write_table(path: Path, hours: float, names: Sequence[str] = MOTIONS) -> None:
    """The same hour over and over, since simulating days would take longer than analysing them."""
    hour = example_voyage(min(hours, 1) * 3600, imu=names == INERTIAL)
    rows = [",".join(f"{value:.3f}" for value in row) for row in np.column_stack([hour[name] for name in names])]
    with path.open("w") as file:
        file.write(",".join(("time", *names)) + "\n")
        file.writelines(f"{START + i / 10:.1f},{rows[i % len(rows)]}\n" for i in range(round(36_000 * hours)))


def _write_log(path: Path, hours: float) -> None:
    """A Seapath and a gyro at 10 Hz each, with GPS and a log: two million telegrams a day."""
    hour = [(moment, text) for moment, name, text in telegrams(example_voyage(min(hours, 1) * 3600)) if name != "radar"]
    with path.open("w") as file:
        for start in range(START, START + round(3600 * hours), 3600):
            file.writelines(f"{format_stamp(start + moment)} {text}\n" for moment, text in hour)


def _analyze(source: Path, record: Path, *flags: object, one_core: bool = True) -> Run:
    arguments = "analyze", record, "--config", record.with_name("ship.toml"), "--json", *flags
    run = run_python(source, "-m", "onboard", *arguments, one_core=one_core)
    assert abs(np.median([json.loads(line)["hs_m"] or 0 for line in run.lines]) / SEA.hs_m - 1) < _NEAR
    return run


@contextmanager
def _record(name: str, write: Writer, hours: float) -> Iterator[Path]:
    """A short one of its kind is analysed first, so that no compiling is timed."""
    with _workspace() as folder:
        write(record := folder / name, 1 / 3)
        for source in _sources():
            _analyze(source, record)
        if hours > 1 / 3:
            write(record, hours)
        yield record


def _compared(work: str, record: Path, limit: float | None, *flags: object) -> tuple[Result, Run]:
    """The least of three runs each, taken in turn, since a shared computer's speed drifts."""
    pairs = [[_analyze(source, record, *flags) for source in _sources()] for _ in range(3)]
    ours, theirs = (min(runs, key=lambda run: run.processor_s) for runs in zip(*pairs, strict=True))
    assert len(ours.lines) == len(theirs.lines)
    result = beside_release(work, ours.processor_s, theirs.processor_s, limit, f"; {ours.mb:.0f} MB")
    return Result(work, result.measured, f"{result.limit}; {MOST_MB} MB", result.holds and ours.mb <= MOST_MB), ours


def update() -> Iterator[Result]:
    """A report every 10 s for 20 minutes, so that the fits and the global searches that fall in them all count."""
    voyages = {
        "at 12 knots": (Track(0, 12), MOTIONS),
        "stopped": (Track(0, 0), MOTIONS),
        "with a radar, after a turn": (Track(0, 12, 90, 1300), (*MOTIONS, "radar_range_m")),
    }
    with _workspace() as folder:
        for name, (track, names) in voyages.items():
            columns = example_voyage(2420, track)
            np.savez(folder / "voyage.npz", **{name: columns[name] for name in ("time", *names)})
            arguments = Path(__file__).with_name("updates.py"), folder / "voyage.npz", folder / "ship.toml"
            runs = [[json.loads(run_python(s, *arguments).lines[0]) for s in _sources()] for _ in range(2)]
            assert all(abs(np.median(run["hs_m"]) / SEA.hs_m - 1) < _NEAR for run in runs[0])
            ours, theirs = np.min([[run["seconds"] for run in pair] for pair in runs], axis=0)
            yield beside_release(f"A rolling update with guidance, {name}: the mean", ours.mean(), theirs.mean(), 0.5)
            fitted = np.array(runs[0][0]["fitted"])
            work = f"Only the {fitted.sum()} of those {len(fitted)} that fit the sea again"
            yield beside_release(work, ours[fitted].mean(), theirs.mean(), None)


def short() -> Iterator[Result]:
    with _record("voyage.csv", _write_table, 1 / 3) as record:
        runs = [[_analyze(source, record).processor_s for source in _sources()] for _ in range(5)]
    yield beside_release("`analyze`, 20 minutes", *np.min(runs, axis=0), 0.6)
    seconds = min(run_python(released.PROJECT, "-m", "onboard", "--help").processor_s for _ in range(5))
    yield Result("`seastate --help`", f"{seconds:.2f} s", "0.4 s", seconds <= 0.4)


def table(hours: float = 24) -> Iterator[Result]:
    with _record("voyage.csv", _write_table, hours) as record:
        yield _compared(f"`analyze`, {hours:g} h as a table, window by window", record, 0.5)[0]
        result, alone = _compared("The same, every 10 minutes", record, 0.5, *EVERY)
        yield result
        shared = _analyze(released.PROJECT, record, *EVERY, one_core=False)
    same = shared.lines == alone.lines
    measured = f"{shared.elapsed_s:.1f} s against {alone.elapsed_s:.1f} s on one; {'the same' if same else 'other'}"
    yield Result(f"That on {len(os.sched_getaffinity(0))} cores", f"{measured} reports", "the same reports", same)


def log(hours: float = 24) -> Iterator[Result]:
    with _record("voyage.log", _write_log, hours) as record:
        yield _compared(f"`analyze`, {hours:g} h as an NMEA log, every 10 minutes", record, 1 / 3, *EVERY)[0]


def imu(hours: float = 24) -> Iterator[Result]:
    with _record("voyage.csv", lambda path, hours: _write_table(path, hours, INERTIAL), hours) as record:
        yield _compared(f"`analyze`, {hours:g} h of a raw IMU, every 10 minutes", record, None, *EVERY)[0]


def season() -> Iterator[Result]:
    """Ten days against one. It takes minutes, and so is run only when asked for."""
    with _record("voyage.csv", _write_table, 24) as record:
        day = _analyze(released.PROJECT, record, *EVERY)
        _write_table(record, 240)
        days = _analyze(released.PROJECT, record, *EVERY)
    ratio = days.processor_s / day.processor_s
    measured, holds = f"{ratio:.1f} times, {days.mb - day.mb:+.0f} MB", ratio <= 10.5 and days.mb < 1.05 * day.mb
    yield Result("`analyze`, 240 h against 24 h", measured, "10 times, and no more memory", holds)
