"""What must hold for any bytes. The property tests and the fuzzer share it."""

import math
from itertools import pairwise

from drivers.formats.catalogue import FORMATS
from drivers.framing import MAX_LINE_BYTES
from drivers.intake import Intake
from tests.drivers.telegrams import SAMPLES, sensor

_SETTINGS = {name: sensor(**{"format": name} | settings) for name, (settings, _) in SAMPLES.items()}


def frames_of(name, chunks):
    framer, frames = FORMATS[name].framer(), []
    for chunk in chunks:
        frames += framer.push(chunk)
        assert len(framer.partial) <= 2 * MAX_LINE_BYTES
    return frames + framer.flush()


def check_stream(name, data, cuts=()):
    """Frames do not depend on the cuts, each is counted once, and no reading is infinite or from the future."""
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    frames = frames_of(name, [data[start:end] for start, end in pairwise(edges)])
    assert frames == frames_of(name, [data])
    intake = Intake(_SETTINGS[name])
    readings = [reading for second, frame in enumerate(frames) for reading in intake.take(3.0 * second, [frame])]
    assert intake.decoder.tally.accepted + intake.decoder.tally.rejected.total() == len(frames)
    earliest = -5 if name in ("nmea2000", "ngt1") else 0  # PGN 127252 states its own delay
    assert all(math.isfinite(reading.value) and earliest <= reading.time <= 3 * len(frames) for reading in readings)
    return intake.decoder.tally
