"""Tells a format from a sample of its bytes."""

from drivers.decoder import Decoder, make_parser
from drivers.formats.catalogue import FORMATS
from drivers.framing import LineFramer
from drivers.settings import Format, plain_sensor

_SHARE_OF_LINES = 0.05  # a logger may mix a sensor's lines with many others
_SHARE_OF_BYTES = 0.5


def text_formats(lines: list[bytes]) -> list[Format]:
    """The formats found among these lines, the commonest first. Bare numbers and SESAM could be anything."""
    counts = {
        name: sum(bool(form.signature.search(line)) for line in lines)
        for name, form in FORMATS.items()
        if form.signature is not None
    }
    return sorted((name for name in counts if counts[name] > _SHARE_OF_LINES * len(lines)), key=lambda n: -counts[n])


def binary_format(sample: bytes) -> Format | None:
    """The format whose sound packets make up most of the sample."""
    if sample.isascii() and b"\x00" not in sample:
        return None
    for name, form in FORMATS.items():
        if form.binary:
            decoder = Decoder(name, [make_parser(plain_sensor(name))])
            sound = sum(len(frame) for frame in form.framer().push(sample) if decoder.decode(frame))
            if sound > _SHARE_OF_BYTES * len(sample):
                return name
    return None


def detect(chunks: list[bytes], *, datagrams: bool) -> list[Format]:
    """The formats in what a link has brought."""
    if name := binary_format(b"".join(chunks)):
        return [name]
    # Datagrams may lack line ends, or may cut lines in two.
    whole = datagrams and not any(b"\n" in chunk or b"\r" in chunk for chunk in chunks)
    return text_formats(chunks if whole else LineFramer().push(b"".join(chunks)))
