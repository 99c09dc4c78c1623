"""Fuzzes NMEA 2000, Signal K and ACN: `python -m tests.fuzz.buses -max_total_time=60 -seed=1`.

It needs atheris, which is no dependency of the project. The arguments are libFuzzer's.
"""

import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["drivers", "onboard.service.ship.outputs.nmea"]):
    from drivers.formats.nmea2000.pgns import READERS
    from drivers.signalk.link import DeltaLines
    from onboard.messages.alerts import Alert
    from onboard.service.ship.outputs.nmea.alerts import LONGEST_SENTENCE, AlertList
    from tests.drivers.buses import BUS_SAMPLES, GATEWAYS, sent
    from tests.drivers.invariants import check_stream

HELLO = {"self": "vessels.urn:a", "timestamp": "2025-01-01T12:00:00Z"}


def alerts(text):
    listed = AlertList("WI", "SSM", lambda alert_id: None)
    listed.take((Alert(id="a", code="roll", category="sea", level="alarm", text=text, since=datetime.now(UTC)),))
    assert all(len(line) <= LONGEST_SENTENCE and line.count(",") == 13 for line in listed.news({}))
    listed.command(text.split(","), may_change=True)


def run(data):
    """The first byte chooses the target."""
    target, data = data[0] % 5 if data else 0, data[1:]
    if target == 0:
        check_stream("nmea2000", data, data[-3:])
    elif target == 1:
        check_stream("ngt1", data, data[-3:])
    elif target == 2:
        check_stream("signalk", data + b"\n" + DeltaLines(HELLO).of(data))
    elif target == 3 and len(data) > 2:  # in a sound envelope, or nearly every mutation would stop at the checksum
        message = list(READERS)[data[1] % len(READERS)], data[2:60]
        check_stream("nmea2000", sent(GATEWAYS[data[0] % len(GATEWAYS)], message))
    else:
        alerts(data.decode(errors="replace"))


def main():
    seeds = [bytes([target]) + sample for target, (_, samples) in enumerate(BUS_SAMPLES.values()) for sample in samples]
    with tempfile.TemporaryDirectory() as corpus:
        for index, seed in enumerate([*seeds, b"\x03" + bytes(10), b"\x04CAACN,,SSM,10005,1,A,C"]):
            Path(corpus, str(index)).write_bytes(seed)
        atheris.Setup([sys.argv[0], corpus, "-max_len=600", *sys.argv[1:]], run)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
