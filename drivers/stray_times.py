"""Drops a telegram whose time stamp is corrupt."""

from collections import defaultdict

from drivers.decoder import Decoder
from drivers.reading import Reading
from drivers.telegram import Telegram, TelegramError

JUMP_S = 30.0  # a stamp this far from both its neighbours is corrupt


class StrayTimes:
    """A logger's stamp has no checksum, so a jump in time is believed only if the next telegram confirms it."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._last: float | None = None
        self._doubted: tuple[float, Telegram] | None = None

    def skip(self, first: float, last: float) -> bool:
        """Pass over telegrams that are read elsewhere, each close to the one before, unless the first is in doubt."""
        if self._doubted is not None or self._last is None or abs(first - self._last) > JUMP_S:
            return False
        self._last = last
        return True

    def readings(self, time: float, telegram: Telegram) -> list[Reading]:
        """The readings that this telegram brings or confirms."""
        confirmed: list[Reading] = []
        if self._doubted is not None:
            earlier, held = self._doubted
            self._doubted = None
            if abs(time - earlier) <= JUMP_S:
                self._last = earlier
                confirmed = self._decoder.readings(held, earlier)
            else:
                error = TelegramError("stray_time", "its time is far from its neighbours'")
                self._decoder.reject(error, held.kind.encode())
        if self._last is None or abs(time - self._last) > JUMP_S:
            self._doubted = (time, telegram)
            return confirmed
        self._last = time
        return confirmed + self._decoder.readings(telegram, time)


class StrayTimesBySender:
    """For times that telegrams carry themselves, where two senders on one link need not agree."""

    def __init__(self, decoder: Decoder) -> None:
        self._senders: dict[str, StrayTimes] = defaultdict(lambda: StrayTimes(decoder))

    def readings(self, time: float, telegram: Telegram) -> list[Reading]:
        return self._senders[telegram.kind.rpartition(":")[0]].readings(time, telegram)
