"""The sensors' part of `seastate check`: what each one sends, and what to change."""

import asyncio
import errno
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from statistics import fmean

from drivers.address import WEBSOCKETS, FileAddress, SerialAddress
from drivers.compass import Compass
from drivers.formats.senders import MOTIONS
from drivers.probe import Probe, listen, look_through
from drivers.reading import COLUMNS, DEGREE, KNOT, Channel, Reading
from drivers.settings import BUSES, SensorSettings
from drivers.signalk.access import AccessError
from onboard.conditioning.stream import SLOWEST_INTERVAL_S
from onboard.errors import InputError
from onboard.records.logs.frames import read_chunks, read_frames
from onboard.records.logs.reader import why_no_readings

PORT_CLOSING_S = 0.1  # a serial port is closed on a thread, a moment after its link has ended

_OPENINGS = 10
_FILE_FRAMES = 5000
_NOISY = 0.1  # of the telegrams are rejected
_INVALID = 0.1  # are flagged invalid. An Octans that is aligning flags only its status, one sentence in four to six
_UNITS = {"m": "m", "deg": "°", "kn": "kn", "ms2": "m/s²", "dps": "°/s"}
_SHOWN = {channel: (factor, _UNITS[name.rpartition("_")[2]]) for name, (channel, factor) in COLUMNS.items()}
_SHOWN |= {Channel.DEPTH: (1.0, "m"), Channel.WIND_SPEED: (KNOT, "kn")}
_SHOWN |= dict.fromkeys((Channel.WIND_ANGLE, Channel.TRUE_WIND_ANGLE), (DEGREE, "°"))
_WAVES = (Channel.HEAVE, Channel.ROLL, Channel.PITCH, Channel.RADAR_RANGE, Channel.ELEVATION, Channel.ACCEL_Z)
_IN_USE = "another program has it open; stop the daemon first"
_LINK_CURES = {
    errno.ENOENT: "check the cable and the device's name, which is best taken from /dev/serial/by-id/",
    errno.EACCES: "this user may not open it; a serial port needs the group dialout",
    errno.EAGAIN: _IN_USE,
    errno.EBUSY: _IN_USE,
    errno.EADDRINUSE: _IN_USE,
    errno.EADDRNOTAVAIL: "a udp URL names this computer's address, not the sensor's; 0.0.0.0 stands for all",
    errno.ENODEV: "add ?interface= and this computer's address on the sensors' network",
    errno.ECONNREFUSED: "nothing serves that port; check its number, and that the other end is set to be a server",
}


async def hear(sensor: SensorSettings, seconds: float, compass: Compass | None = None) -> Probe:
    """Listen to a live sensor, or read the start of a file."""
    if isinstance(address := sensor.address, FileAddress):
        return await asyncio.to_thread(_read, sensor, address, compass)
    if not isinstance(address, SerialAddress):
        return await listen(sensor, address, seconds, compass)
    for _ in range(_OPENINGS):  # on a busy computer, our own last use of the port may not have ended yet
        heard = await listen(sensor, address, seconds, compass)
        await asyncio.sleep(PORT_CLOSING_S)
        if getattr(heard.link_error, "errno", None) != errno.EAGAIN:
            break
    return heard


def hear_all(sensors: Sequence[SensorSettings], seconds: float) -> list[Probe]:
    """As in the daemon, a compass may take its variation from any other sensor."""
    compass = Compass()

    async def together() -> list[Probe]:
        probes = await asyncio.gather(*(hear(sensor, seconds, compass) for sensor in sensors))
        for place, sensor in enumerate(sensors):  # a file may have been read before the one with the variation
            if isinstance(sensor.address, FileAddress) and probes[place].lacks_variation:
                probes[place] = await hear(sensor, seconds, compass)
        return probes

    return asyncio.run(together())


def _read(sensor: SensorSettings, address: FileAddress, compass: Compass | None) -> Probe:
    try:
        frames = islice(read_frames(address.path, sensor.format), _FILE_FRAMES)
        return look_through(sensor, frames, next(read_chunks(address.path), b""), compass)
    except InputError as error:
        heard = look_through(sensor, [], b"")
        heard.link_error = OSError(str(error))
        return heard


def _streams(heard: Probe) -> dict[Channel, list[Reading]]:
    """Each channel's readings, from the kind of telegram that gives it most often."""
    sources: dict[tuple[Channel, str], list[Reading]] = defaultdict(list)
    for reading in heard.readings:
        sources[reading.channel, reading.source].append(reading)
    best = {channel: readings for (channel, _), readings in sorted(sources.items(), key=lambda item: len(item[1]))}
    return {channel: best[channel] for channel in Channel if channel in best}


def motion_units(sensor: SensorSettings, heard: Probe) -> list[str]:
    """The devices on a bus that give motions, if there are several."""
    sources = {reading.source for reading in heard.readings if reading.channel in MOTIONS}
    units = sorted({source.partition("/")[2].rpartition(":")[0].rpartition(":")[2] for source in sources})
    return units if sensor.format in BUSES and len(units) > 1 else []


def link_fault(error: OSError | UnicodeError) -> str:
    """With its cure. Our own messages for a bus or a server have theirs already, after a semicolon."""
    if isinstance(error, AccessError) or "; " in str(error):
        return str(error)
    cure = _LINK_CURES.get(getattr(error, "errno", None) or 0, "check the URL, the cable and the other end's power")
    return f"{str(error) or 'no answer'}; {cure}"


def _rate_hz(readings: list[Reading], seconds: float) -> float:
    span = readings[-1].time - readings[0].time
    return (len(readings) - 1) / span if span > seconds / 2 else len(readings) / max(seconds, 0.1)


def facts(sensor: SensorSettings, heard: Probe) -> dict[str, str]:
    tally, rows = heard.tally, {"link": sensor.url}
    if not heard.sample:
        return rows
    rows["format"] = f"set to {sensor.format}; looks like {' and '.join(heard.formats) or 'none that has a name'}"
    rate = f" in {heard.seconds:.1f} s, {tally.accepted / heard.seconds:.1f} a second" if heard.seconds else ""
    rows["telegrams"] = f"{tally.accepted} sound{rate}; {tally.flagged_invalid} flagged invalid"
    if kinds := sorted({reading.source.partition("/")[2] for reading in heard.readings}):
        rows["values from"] = ", ".join(kinds[:20])
    streams = _streams(heard)
    for channel, readings in streams.items():
        factor, unit = _SHOWN[channel]
        values = [reading.value / factor for reading in readings]
        reduced = ", flagged as reduced" if readings[-1].reduced else ""
        rows[channel.value] = (
            f"{values[-1]:z8.2f} {unit:<4} from {min(values):z.2f} to {max(values):z.2f}, "
            f"at {_rate_hz(readings, heard.seconds):.1f} Hz{reduced}"
        )
    if heard.lacks_variation:
        rows["heading"] = "magnetic, so it is used only if a sensor gives the variation"
    if units := motion_units(sensor, heard):
        rows["motion units"] = f"{', '.join(units)}, which are compared; motion_source chooses one"
    if tally.rejected:
        rows["rejected"] = ", ".join(f"{count} {cause}" for cause, count in tally.rejected.most_common())
        rows |= {f"  {cause}": example for cause, example in tally.examples.items()}
    if tally.unused_motion:
        rows["not used"] = f"{', '.join(tally.unused_motion)}, which may be motion; see quantities in the manual"
    hints = list(_doubts(streams))
    if sensor.format == "nmea" and "nmea2000" in heard.formats:
        hints.append('its NMEA 2000 messages are not used; format = "nmea2000" reads both kinds')
    if hints:
        rows["hint"] = "; ".join(hints)
    return rows


def _doubts(streams: dict[Channel, list[Reading]]) -> Iterator[str]:
    """What is odd, but may be right."""
    values = {channel: [reading.value for reading in readings] for channel, readings in streams.items()}
    if still := [c.value for c in _WAVES if len(values.get(c, ())) > 3 and len(set(values[c])) == 1]:
        yield f"no change in {', '.join(still)}, which is right only in still water"
    if Channel.HEAVE in values and max(map(abs, values[Channel.HEAVE])) > 15:
        yield "heave is above 15 m, so it may be in centimetres; set its scale"
    if Channel.RADAR_RANGE in values and not 1 < fmean(values[Channel.RADAR_RANGE]) < 60:
        yield "radar_range should be the antenna's height above the water in metres; set its scale and offset"
    if Channel.ACCEL_Z in values and not -11.5 < fmean(values[Channel.ACCEL_Z]) < -8:
        yield "accel_z should read about -9.81 with z down; check its unit and the mounting, or invert it"


def faults(sensor: SensorSettings, heard: Probe) -> Iterator[str]:
    tally = heard.tally
    if (error := heard.link_error) is not None:
        yield str(error) if isinstance(sensor.address, FileAddress) else link_fault(error)
    if not heard.sample:
        if error is None:
            yield _silence(sensor)
        return
    if tally.rejected["too_fast"]:
        yield f"{tally.examples['too_fast'].partition(':')[0]}; lower the sensor's rate, or give it a port of its own"
    elif not tally.accepted:
        yield _not_understood(sensor, heard)
    elif tally.rejected.total() > max(2, _NOISY * (tally.accepted + tally.rejected.total())):
        yield "many telegrams are rejected; switch off those of other kinds, or check the cable and its shield"
    if tally.advice:
        yield tally.advice
    elif tally.flagged_invalid > min(tally.accepted / 2, max(2, _INVALID * tally.accepted)):
        yield "it flags its own values as invalid; let it settle, and look at its status display"
    elif tally.accepted and not heard.has_content:
        if isinstance(sensor.address, FileAddress):
            yield why_no_readings(tally, sensor.format)
        else:
            yield "no telegram holds a value that is used; choose another output, or check source and quantities"
    if heard.seconds > 3 * SLOWEST_INTERVAL_S:
        rates = {c: _rate_hz(readings, heard.seconds) for c, readings in _streams(heard).items() if c in _WAVES}
        if slow := [channel.value for channel, rate in rates.items() if rate < 1 / SLOWEST_INTERVAL_S]:
            yield f"too slow to follow waves: {', '.join(slow)}; set the sensor to 1 Hz at least, and better 10 Hz"


def _silence(sensor: SensorSettings) -> str:
    address = sensor.address
    if isinstance(address, FileAddress):
        return "the file is empty"
    if isinstance(address, SerialAddress):
        cure = "check the sensor's power, and try swapping the two data wires"
    elif address.multicast:
        cure = "check the group and port, and set ?interface= to this computer's address on the sensors' network"
    elif address.scheme == "udp":
        cure = f"set the sensor to send to this computer's port {address.port}, and check the firewall"
    elif address.scheme == "can":
        cure = "check the bus's power and terminators, and that the interface is up at 250000 bit/s"
    elif address.scheme in WEBSOCKETS:
        cure = "the server lets us in, so look in its data browser for navigation.attitude of her own"
    else:
        cure = "the server accepts the link, so check that its output is switched on"
    return f"nothing is heard; {cure}. For a slow sensor, raise --listen"


def _not_understood(sensor: SensorSettings, heard: Probe) -> str:
    if heard.formats and sensor.format not in heard.formats:
        return f'this is another format; set format = "{heard.formats[0]}"'
    if heard.formats or re.fullmatch(rb"[\x02\x03\t\r\n\x20-\x7e]+", heard.sample[len(heard.sample) // 2 :]):
        if heard.tally.last_rejection is None:
            return f"no line end is heard in {heard.sample[:40]!r}; set the sensor to end its lines with CR LF"
        if sensor.format in (*heard.formats, "line"):
            return "every telegram is rejected; see why above, and set the sensor or its [[sensors]] table to suit"
        return 'this is text of no known format; describe it with format = "line" and fields'
    if isinstance(address := sensor.address, SerialAddress):
        return (
            f"the bytes make no sense at {address.baud} baud; try baud=4800, 9600, 19200, 38400 or 115200, "
            "or swap the two data wires"
        )
    return "the bytes are of no known format; check the sensor's output, and the baud rate of any serial server"
