"""Opens text files as people save them: gzipped or not, in any usual encoding, with any line ends."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from onboard.errors import InputError

OnProgress = Callable[[float | None], None]

_SNIFF_BYTES = 1 << 16
_LONGEST_LINE = 1 << 16
_BLOCK_CHARACTERS = 1 << 15
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as cp1252. Data are ASCII in every code page: this is for the degree sign."""
    assert isinstance(error, UnicodeDecodeError), "nothing is encoded with this handler"
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("seastate-western", _as_western)


def read_whole(path: Path, most_mb: int, what: str) -> list[str]:
    """The lines of a file that has to be held in memory."""
    lines, size = [], 0
    for line in read_lines(path):
        if (size := size + len(line)) > most_mb * 1e6:
            raise InputError(f"{path}: over {most_mb} MB of text is too much for {what}; is it the right file?")
        lines.append(line)
    return lines


def unpacked(file: io.BufferedReader) -> gzip.GzipFile | io.BufferedReader:
    """The file itself, unless it is gzipped."""
    return gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file


def share_read(file: io.BufferedReader) -> float | None:
    """How much of a file has been read, from 0 to 1. A pipe cannot tell."""
    size = os.fstat(file.fileno()).st_size
    return file.tell() / size if size and file.seekable() else None


def read_lines(path: Path, on_progress: OnProgress = lambda share: None) -> Iterator[str]:
    """The file's lines, streamed, each with its line end as a single LF. The last may have none."""
    try:
        with path.open("rb") as raw:
            stream = io.BufferedReader(unpacked(raw), _SNIFF_BYTES)
            head = stream.peek(_SNIFF_BYTES)
            if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
                raise InputError(f"{path}: this is a workbook or a zip archive; save it as CSV, or unpack it")
            with io.TextIOWrapper(stream, _encoding(head), errors="seastate-western") as text:
                while block := text.read(_BLOCK_CHARACTERS) + text.readline(_LONGEST_LINE):
                    on_progress(share_read(raw))
                    yield from io.StringIO(block).readlines()
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data are damaged or cut off ({error}); unpack what can be saved") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}; check the path") from None
