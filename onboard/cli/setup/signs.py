"""Shows a sensor's live values in words, so that their signs can be checked against a list, a trim or a tilt."""

import asyncio
import re
import time
from collections.abc import Sequence

from drivers.address import FileAddress
from drivers.live import LiveDriver
from drivers.reading import DEGREE, KNOT, Channel, Reading
from drivers.settings import SensorSettings
from onboard.cli.sensor_check import PORT_CLOSING_S
from onboard.cli.setup.finding import Find
from onboard.cli.setup.questions import Questions, for_sensor
from onboard.cli.setup.sensors import refuse_unknown

# The factor to each one's unit, that unit, and what a positive and a negative value mean.
_SIGNED = {
    Channel.ROLL: (DEGREE, "°", "starboard down", "port down"),
    Channel.PITCH: (DEGREE, "°", "bow up", "bow down"),
    Channel.HEAVE: (1.0, " m", "up", "down"),
    Channel.SWAY: (1.0, " m", "to starboard", "to port"),
    Channel.ACCEL_X: (1.0, " m/s²", "bow up", "bow down"),
    Channel.ACCEL_Y: (1.0, " m/s²", "port down", "starboard down"),
    Channel.ACCEL_Z: (1.0, " m/s²", "upside down", "upright"),
}
_PLAIN = {Channel.HEADING: (DEGREE, "°"), Channel.SPEED: (KNOT, " kn")}
_EVERY_S = 1.0


def in_words(latest: dict[Channel, float]) -> str:
    parts = []
    for channel, (factor, unit, *senses) in _SIGNED.items():
        if channel in latest:
            parts.append(f"{channel} {latest[channel] / factor:+z6.2f}{unit} {senses[latest[channel] < 0]}")
    parts += [f"{c} {latest[c] / factor:.1f}{unit}" for c, (factor, unit) in _PLAIN.items() if c in latest]
    return ", ".join(parts) or "nothing is heard"


async def _show(settings: SensorSettings, seconds: float) -> None:
    latest: dict[Channel, float] = {}

    def note(readings: list[Reading]) -> None:
        latest.update((reading.channel, reading.value) for reading in readings)

    driver = asyncio.ensure_future(LiveDriver(settings, time.monotonic, note).run())
    try:
        for _ in range(max(round(seconds / _EVERY_S), 1)):
            await asyncio.sleep(_EVERY_S)
            print(f"  {in_words(latest)}", flush=True)
            latest.clear()
    finally:
        driver.cancel()
        await asyncio.gather(driver, return_exceptions=True)
        await asyncio.sleep(PORT_CLOSING_S)


def _wrong_ones(text: str, channels: Sequence[str]) -> list[str]:
    words = [word for word in re.split(r"[\s,]+", text.lower()) if word not in ("", "and", "none")]
    if words != ["again"] and (unknown := [word for word in words if word not in channels]):
        raise ValueError(f"it gives no {unknown[0]!r}; name any of {', '.join(channels)}, or none")
    return words


def check_signs(finds: Sequence[Find], questions: Questions, inverted: Sequence[str], seconds: float) -> None:
    """Put `invert` in the table of each sensor whose values are said to be the wrong way round."""
    refuse_unknown([flag.rpartition("=")[0] for flag in inverted], [found.table["name"] for found in finds])
    for found in finds:
        table = found.table
        if not (channels := [channel.value for channel in _SIGNED if channel in found.channels]):
            continue

        def read(text: str, channels: list[str] = channels) -> list[str]:
            return _wrong_ones(text, channels)

        wrong = questions.ask("", "--invert", " ".join(for_sensor(inverted, table["name"])), read)
        while True:
            turned = sorted({*table.pop("invert", ())} ^ {*wrong} - {"again"})
            table |= {"invert": turned} if turned else {}
            if seconds and not isinstance(found.settings.address, FileAddress):
                print(
                    f"Live values of {table['name']}. Compare them with her list and trim, or tilt and lift the sensor."
                )
                asyncio.run(_show(found.settings, seconds))
            question = f"Which are the wrong way round? ({', '.join(channels)}, none, or again to see more)"
            if inverted or not (wrong := questions.ask(question, "--invert", None, read, "none")):
                break
        print()
