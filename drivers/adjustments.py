"""What the configuration says of a sensor whatever its format: signs, unwanted channels and latency."""

import math

from drivers.reading import Channel
from drivers.settings import SensorSettings
from drivers.telegram import Parser, Telegram, within

BEARINGS = (Channel.HEADING, Channel.COURSE, Channel.WIND_ANGLE)


def measures_roll_from_horizontal(settings: SensorSettings) -> bool:
    return settings.roll_angle == "horizontal" or (not settings.roll_angle and settings.format == "tss1")


class Adjusted:
    def __init__(self, parser: Parser, settings: SensorSettings) -> None:
        self._parser = parser
        self._ignored, self._latency_s = settings.ignore, settings.latency_s
        self._inverted = frozenset(settings.invert)
        self._horizontal = measures_roll_from_horizontal(settings)

    def parse(self, data: bytes) -> Telegram:
        telegram = self._parser.parse(data)
        values = telegram.values
        if self._horizontal and Channel.ROLL in values and Channel.PITCH in values:
            # From the horizontal plane: sin(roll) = sin(Euler roll) × cos(pitch).
            sine = math.sin(values[Channel.ROLL]) / math.cos(values[Channel.PITCH])
            values[Channel.ROLL] = math.asin(within(sine, -1, 1))
        for channel in self._ignored:
            values.pop(channel, None)
        for channel in self._inverted:
            if channel in values:
                values[channel] = -values[channel] % math.tau if channel in BEARINGS else -values[channel]
        if telegram.magnetic_heading is not None:
            if Channel.HEADING in self._ignored:
                telegram.magnetic_heading = None
            elif Channel.HEADING in self._inverted:
                telegram.magnetic_heading *= -1
                values.pop(Channel.HEADING, None)
        telegram.latency_s += self._latency_s
        return telegram
