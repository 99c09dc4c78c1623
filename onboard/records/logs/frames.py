"""A sensor's file as the lines or packets that the sensor sent."""

import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from drivers.formats.catalogue import FORMATS
from drivers.logs import as_telegram
from drivers.settings import Format
from onboard.errors import InputError
from onboard.text.files import OnProgress, read_lines, share_read, unpacked

_CHUNK_BYTES = 8192


def as_telegrams(lines: Iterable[str]) -> Iterator[bytes]:
    return map(as_telegram, lines)


def read_chunks(path: Path, on_progress: OnProgress = lambda share: None) -> Iterator[bytes]:
    """A file's bytes, unpacked if it is gzipped."""
    try:
        with path.open("rb") as raw:
            stream = unpacked(raw)
            while chunk := stream.read(_CHUNK_BYTES):
                on_progress(share_read(raw))
                yield chunk
    except (EOFError, zlib.error, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}; check the path, and that the file is whole") from None


def read_frames(path: Path, wire_format: Format, on_progress: OnProgress = lambda share: None) -> Iterator[bytes]:
    """The lines or binary packets of a sensor's file, for `read_log`."""
    if not FORMATS[wire_format].binary:
        yield from as_telegrams(read_lines(path, on_progress))
        return
    framer = FORMATS[wire_format].framer()
    for chunk in read_chunks(path, on_progress):
        yield from framer.push(chunk)
    yield from framer.flush()
