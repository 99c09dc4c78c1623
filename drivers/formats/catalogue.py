"""Every format that a sensor may be given, and how its bytes are cut and read."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from drivers.formats import gill, radac, signalk, tss1
from drivers.formats.em3000 import Em3000Framer, Em3000Parser
from drivers.formats.km_binary import KmBinaryFramer, KmBinaryParser
from drivers.formats.line import LineParser
from drivers.formats.nmea import NmeaParser
from drivers.formats.nmea2000 import lines
from drivers.formats.nmea2000.ngt1 import GatewayFramer
from drivers.formats.nmea2000.parser import Nmea2000Parser
from drivers.formats.xsens import XsensFramer, XsensParser
from drivers.framing import Framer, LineFramer
from drivers.settings import Format, SensorSettings
from drivers.telegram import Parser


@dataclass(frozen=True)
class WireFormat:
    parser: Callable[[SensorSettings], Parser]
    framer: Callable[[], Framer] = LineFramer
    signature: re.Pattern[bytes] | None = None  # found in its lines, and in no other format's

    @property
    def binary(self) -> bool:
        return self.framer is not LineFramer and self.signature is None


FORMATS: dict[Format, WireFormat] = {
    "nmea": WireFormat(NmeaParser, signature=re.compile(rb"[$!](?!PCDIN|MXPGN)[A-Z][A-Z0-9]{2,6},")),
    "line": WireFormat(LineParser),
    "tss1": WireFormat(tss1.Tss1Parser, signature=tss1.TELEGRAM),
    "radac": WireFormat(radac.RadacParser, signature=radac.TELEGRAM),
    "gill": WireFormat(lambda _: gill.GillParser(), signature=gill.TELEGRAM),
    "em3000": WireFormat(lambda _: Em3000Parser(), Em3000Framer),
    "kmb": WireFormat(lambda _: KmBinaryParser(), KmBinaryFramer),
    "xsens": WireFormat(XsensParser, XsensFramer),
    "nmea2000": WireFormat(Nmea2000Parser, GatewayFramer, lines.SIGNATURE),
    "ngt1": WireFormat(Nmea2000Parser, GatewayFramer),
    "signalk": WireFormat(signalk.SignalKParser, signature=signalk.SIGNATURE),
}
