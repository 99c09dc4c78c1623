"""The `nmea` format: any mixture of standard and makers' sentences on one line, with or without TAG blocks."""

from drivers.formats import mru, smc
from drivers.formats.attitude import parse_pashr, parse_prdid
from drivers.formats.navigation import READ_TYPES, parse_standard
from drivers.formats.octans import Octans
from drivers.formats.satellite_compass import parse_hev, parse_pfec
from drivers.formats.seapath import Seapath
from drivers.formats.sentence import unwrap
from drivers.formats.tags import split_tags
from drivers.formats.unused import name_if_motion
from drivers.formats.vectornav import parse_vnymr
from drivers.formats.xdr import parse_xdr
from drivers.settings import SensorSettings
from drivers.telegram import Telegram, TelegramError

# Their makers allow these without a checksum.
UNCHECKED = (b"PRDID,", b"PSMCS,", b"PSMCR,", b"VNYMR,", b"PFEC,GPatt,")

_UNCHECKED_ADDRESSES = {start.decode().partition(",")[0] for start in UNCHECKED}
_MOST_SOURCES = 256


class _Source:
    """One sender's sentences, some of which govern others."""

    def __init__(self, settings: SensorSettings) -> None:
        self._settings = settings
        self._seapath = Seapath()
        self._octans = Octans(reads_status=settings.maker != "phins")
        self._unchecked: tuple[bytes, ...] = UNCHECKED

    def parse(self, data: bytes) -> Telegram:
        fields, settings = unwrap(data, self._unchecked), self._settings
        address = fields[0]
        if address in _UNCHECKED_ADDRESSES and b"*" in data[-5:] and b"*XX" not in data:
            # It has a checksum, so from now on one without has been cut off.
            self._unchecked = tuple(start for start in self._unchecked if start not in data)
        if address == "PSXN":
            if len(fields) > 1 and fields[1] in (mru.STABLE, mru.UNSTABLE):
                return mru.parse_mru(fields, settings)
            return self._seapath.parse(fields)
        if self._octans.claims(address):
            return self._octans.parse(fields)
        if address[2:] in READ_TYPES and address[0] != "P":
            return parse_standard(fields)
        if address == "PFEC":
            return parse_pfec(fields, settings)
        if address[2:] == "HEV":
            return parse_hev(fields, settings)
        if address == "PASHR":
            return parse_pashr(fields, settings)
        if address == "PRDID":
            return parse_prdid(fields)
        if address in smc.LAYOUTS:
            return smc.parse_smc(fields, true_yaw=settings.true_yaw)
        if address == "VNYMR":
            return parse_vnymr(fields, true_yaw=settings.true_yaw)
        if address[2:] == "XDR":
            return parse_xdr(fields, settings.quantities)
        return name_if_motion(Telegram(address), fields)


class NmeaParser:
    def __init__(self, settings: SensorSettings) -> None:
        self._settings = settings
        self._sources: dict[str, _Source] = {}

    def parse(self, data: bytes) -> Telegram:
        tags, sentence = split_tags(data)
        source = tags.source if tags else ""
        if tags and not sentence.strip():
            return Telegram("TAG")
        if self._settings.source not in (None, source):
            telegram = Telegram(unwrap(sentence, UNCHECKED)[0])
        else:
            telegram = self._source(source).parse(sentence)
        return tags.mark(telegram) if tags else telegram

    def _source(self, name: str) -> _Source:
        if name not in self._sources:
            if len(self._sources) >= _MOST_SOURCES:
                raise TelegramError("out_of_range", f"more than {_MOST_SOURCES} sources in TAG blocks; set source")
            self._sources[name] = _Source(self._settings)
        return self._sources[name]
