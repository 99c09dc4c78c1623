"""What is common to NMEA 2000 and Signal K, where many devices share one link and nobody states heave's sign."""

from drivers.reading import Channel
from drivers.settings import SensorSettings
from drivers.telegram import Telegram, TelegramError

MOST_SENDERS = 64  # of messages that are used; a bus may have 50 devices

MOTIONS = (Channel.HEAVE, Channel.ROLL, Channel.PITCH)


class Senders:
    def __init__(self, settings: SensorSettings) -> None:
        self._settings = settings
        self._known: set[str] = set()
        self._advice: str | None = None

    def wanted(self, sender: str) -> bool:
        if self._settings.source not in (None, sender):
            return False
        if sender not in self._known and len(self._known) >= MOST_SENDERS:
            raise TelegramError("out_of_range", f"more than {MOST_SENDERS} devices send values; set source")
        self._known.add(sender)
        return True

    def settle(self, sender: str, telegram: Telegram) -> Telegram:
        """Keep only the chosen device's motions, and heave only with its sign."""
        settings, values = self._settings, telegram.values
        if settings.motion_source not in (None, sender):
            for channel in MOTIONS:
                values.pop(channel, None)
        if Channel.HEAVE in values and settings.heave_positive != "up":
            heave = values.pop(Channel.HEAVE)
            if settings.heave_positive == "down":
                values[Channel.HEAVE] = -heave
            elif Channel.HEAVE not in settings.ignore:
                self._advice = (
                    f'format = "{settings.format}" does not fix the sign of heave, '
                    'so its heave is not used until heave_positive is "up" or "down"'
                )
        telegram.advice = self._advice
        return telegram
