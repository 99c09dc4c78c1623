"""From any gateway's line or packet to a telegram."""

from drivers.formats.nmea import NmeaParser
from drivers.formats.nmea2000 import ngt1
from drivers.formats.nmea2000.frame import FastPackets, Frame
from drivers.formats.nmea2000.lines import SENTENCES, Lines
from drivers.formats.nmea2000.pgns import GNSS_POSITION, READERS, read_message
from drivers.formats.senders import Senders
from drivers.formats.sentence import start_of
from drivers.settings import SensorSettings
from drivers.telegram import Telegram


class Nmea2000Parser:
    """A telegram's kind is the sender's address and the PGN, so that devices on one bus stay apart."""

    def __init__(self, settings: SensorSettings) -> None:
        self._packets_only = settings.format == "ngt1"
        self._senders = Senders(settings)
        self._lines = Lines()
        self._fast_packets = FastPackets()
        self._nmea0183 = NmeaParser(settings)  # a multiplexer sends both kinds on one port

    def parse(self, data: bytes) -> Telegram:
        if self._packets_only or data.startswith(ngt1.START):
            frame = ngt1.read_packet(data)
        elif (line := data.strip()).startswith(b"#"):
            frame = None
        elif (start := start_of(line)) >= 0 and not line.startswith(SENTENCES, start):
            return self._nmea0183.parse(data)
        else:
            frame = self._lines.read(line)
        return Telegram("gateway") if frame is None else self._read(frame)

    def _read(self, frame: Frame) -> Telegram:
        telegram = frame.telegram()
        if frame.pgn not in READERS or not self._senders.wanted(frame.sender):
            telegram.tick = None  # pacers are few, and kept for what is used
            return telegram
        data = self._fast_packets.join(frame) if frame.pgn == GNSS_POSITION else frame.data
        if data is not None:
            read_message(telegram, frame.pgn, data)
        return self._senders.settle(frame.sender, telegram)
