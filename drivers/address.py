"""Sensor URLs."""

import math
import re
from dataclasses import dataclass
from ipaddress import IPv4Address, ip_address
from pathlib import Path
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

WEBSOCKETS = ("ws", "wss")


@dataclass(frozen=True)
class SerialAddress:
    device: str
    baud: int = 4800  # the NMEA 0183 rate
    bits: int = 8
    parity: str = "N"
    stop: int = 1
    starts_ngt1: bool = False  # whether to tell an Actisense NGT-1 to begin


@dataclass(frozen=True)
class NetworkAddress:
    scheme: str  # tcp, udp, ws, wss or can
    host: str  # for can, the name of the interface
    port: int
    interface: str | None = None  # this computer's address on the network where a multicast group is joined
    starts_ngt1: bool = False
    token_file: Path | None = None  # for a Signal K server

    @property
    def multicast(self) -> bool:
        try:
            return ip_address(self.host).is_multicast
        except ValueError:  # a name
            return False


@dataclass(frozen=True)
class FileAddress:
    path: Path
    speed: float = 1.0


Address = SerialAddress | NetworkAddress | FileAddress

_OPTIONS = {
    "serial": ("baud", "bits", "parity", "stop"),
    "file": ("speed",),
    "tcp": (),
    "udp": ("interface",),
    "can": (),
    **dict.fromkeys(("ws", "wss", "http", "https"), ("subscribe",)),  # as people copy it; we choose our own paths
}
_EXAMPLES = (
    "serial:///dev/ttyUSB0?baud=38400, tcp://host:port, udp://address:port, can://can0, ws://host:3000 "
    "or file:voyage.log?speed=60"
)


def parse_address(url: str) -> Address:
    """Read a sensor URL, or raise ValueError saying what is wrong with it."""
    parts = urlsplit(url, allow_fragments=False)
    if parts.scheme not in ("file", "serial") and ("@" in parts.netloc or "token" in parts.query):
        raise ValueError("the URL must not hold a name, password or token; Signal K's token belongs in token_file")
    if parts.scheme not in _OPTIONS:
        raise ValueError(f"{url!r} is not a sensor URL; write {_EXAMPLES}")
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    if unknown := sorted(options.keys() - _OPTIONS[parts.scheme]):
        known = ", ".join(_OPTIONS[parts.scheme]) or "none"
        raise ValueError(f"a {parts.scheme} URL has no option {unknown[0]!r} (its options: {known})")
    if parts.scheme.startswith(("ws", "http")):
        return _server(parts)
    if parts.scheme == "can":
        if not re.fullmatch(r"[\w.-]{1,15}", name := (parts.netloc + parts.path).strip("/"), re.ASCII):
            raise ValueError(f"{url!r} names no CAN interface; write can://can0")
        return NetworkAddress("can", name, 0)
    if parts.scheme in ("tcp", "udp"):
        try:
            port = parts.port
        except ValueError:  # not a number, or above 65535
            port = None
        if not parts.hostname or not port:
            raise ValueError(f"{url!r} needs a host and a port (1 to 65535), as in {parts.scheme}://127.0.0.1:5001")
        return _checked(NetworkAddress(parts.scheme, parts.hostname, port, options.get("interface")))
    if not (path := unquote(parts.netloc + parts.path)):
        raise ValueError(f"{url!r} names no {'file' if parts.scheme == 'file' else 'device'}; write {_EXAMPLES}")
    if parts.scheme == "file":
        return FileAddress(Path(path), _positive(options, "speed", 1))
    for name, allowed in (("bits", "78"), ("parity", "NEO"), ("stop", "12")):
        if name in options and options[name].upper() not in tuple(allowed):
            raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {options[name]!r}")
    return SerialAddress(
        path,
        baud=math.ceil(_positive(options, "baud", SerialAddress.baud)),
        bits=int(options.get("bits", SerialAddress.bits)),
        parity=options.get("parity", SerialAddress.parity).upper(),
        stop=int(options.get("stop", SerialAddress.stop)),
    )


def _server(parts: SplitResult) -> NetworkAddress:
    """A Signal K server, by the address of its stream or of its own pages."""
    secure = parts.scheme in ("wss", "https")
    try:
        port = parts.port if parts.port is not None else 443 if secure else 80
    except ValueError:
        port = 0
    host = parts.hostname or ""
    if not (port and re.fullmatch(r"[\w.:-]+", host) and re.fullmatch(r"/?|/(signalk|admin)\b.*", parts.path)):
        raise ValueError("a Signal K server's URL is its host and port, as in ws://127.0.0.1:3000")
    return NetworkAddress("wss" if secure else "ws", host, port)


def _checked(address: NetworkAddress) -> NetworkAddress:
    if address.multicast and (address.scheme != "udp" or ":" in address.host):
        raise ValueError("multicast needs udp and an IPv4 group, as in udp://239.192.0.4:60004")
    if address.interface is not None:
        if not address.multicast:
            raise ValueError("interface goes with a multicast group; otherwise the URL's own address chooses it")
        try:
            IPv4Address(address.interface)
        except ValueError:
            raise ValueError(
                f"interface must be this computer's IPv4 address on the sensors' network, not {address.interface!r}"
            ) from None
    return address


def _positive(options: dict[str, str], name: str, default: float) -> float:
    try:
        value = float(options.get(name, default))
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be a number above 0, not {options[name]!r}")
    return value


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
