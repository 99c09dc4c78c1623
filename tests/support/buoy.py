"""A buoy in a known sea, and its record as a file."""

import numpy as np

START = 1_773_482_400  # 2026-03-14 10:00 UTC
HS_M, TP_S, FROM_DEG = 1.2, 9.0, 250


def buoy(seconds=700, rate_hz=2.0, seed=1):
    """Time, up, north and east. Four standard deviations of `up` are exactly the height."""
    count, rng = round(seconds * rate_hz), np.random.default_rng(seed)
    ratio = np.maximum(np.fft.rfftfreq(count, 1 / rate_hz), 1e-3) * TP_S
    waves = np.exp(-((np.log(ratio) / 0.2) ** 2) + 2j * np.pi * rng.random(len(ratio)))
    waves *= HS_M / 4 / np.fft.irfft(waves, count).std()
    source = np.radians(FROM_DEG + rng.normal(0, 10, len(ratio)))
    # At a crest the water moves with the wave, so a quarter of a period later it lies furthest from the source.
    motions = (np.fft.irfft(waves * by, count) for by in (1, 1j * np.cos(source), 1j * np.sin(source)))
    return START + np.arange(count) / rate_hz, *motions


def write(path, head, *columns, tail=""):
    rows = (
        ",".join(cell if isinstance(cell, str) else f"{cell:.4f}" for cell in row) for row in zip(*columns, strict=True)
    )
    path.write_text("\n".join([*([head] if head else []), *rows, tail]))
    return path


def assert_the_sea(report, *, direction=False, quality="good"):
    assert abs(report["hs_m"] / HS_M - 1) < 0.06, report["hs_m"]
    assert abs(report["tp_s"] / TP_S - 1) < 0.08, report["tp_s"]
    assert abs(report["direction_deg"] - FROM_DEG) < 5 if direction else report["direction_deg"] is None
    assert report["quality"] == quality, report["reasons"]
