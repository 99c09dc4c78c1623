"""Opens text files as people save them: gzipped or not, in any usual encoding, with any line ends."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate, chain
from pathlib import Path

from onboard.errors import InputError
from onboard.text.signatures import why_not_text

OnProgress = Callable[[float | None], None]

_SNIFF_BYTES = 1 << 16
_LONGEST_LINE = 1 << 16
_BLOCK_CHARACTERS = 1 << 15
_MOST_BLANK_LINES = 1_100_000  # in a row. A spreadsheet may save all its 1,048,576 rows, with nothing but separators
_MOST_BLANK_MB = 32
_MOST_HELD_LINES = 1_000_000
_DEEPEST = 100  # brackets within brackets. Parsers of JSON and TOML recurse
_MOST_PACKING, _PACKING_FROM_MB = 200, 8  # measurements pack to a tenth, or a thirtieth at best
CONTENT = re.compile(r'[^\s,;|"\x00]')
_LOST_SECTORS = re.compile(r"\x00{512,}")  # as a power cut leaves in a log
_BRACKET = re.compile(r"[\[\]{}]")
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


def _held_blocks(path: Path, most_mb: int, what: str, deepest: int | None) -> Iterator[str]:
    size = lines = depth = 0
    for block in read_blocks(path):
        size, lines = size + len(block), lines + block.count("\n")
        if size > most_mb * 1e6 or lines > _MOST_HELD_LINES:
            limit = f"{most_mb} MB of text" if size > most_mb * 1e6 else f"{_MOST_HELD_LINES:,} lines"
            raise InputError(f"{path}: over {limit} is too much, the limit for {what}; is it the right file?")
        if deepest and any(mark in block for mark in "[]{}"):
            depths = list(accumulate((1 if mark in "[{" else -1 for mark in _BRACKET.findall(block)), initial=depth))
            if max(depths) > deepest:
                raise InputError(
                    f"{path}: brackets are nested deeper than the limit of {deepest}, so this is not {what}; "
                    "is it the right file?"
                )
            depth = max(depths[-1], 0)
        yield block


def _lines_of(block: str) -> list[str]:
    return io.StringIO(block).readlines()


def read_whole(path: Path, most_mb: int, what: str, deepest: int | None = _DEEPEST) -> list[str]:
    """The lines of a file that has to be held in memory. It is measured first, unless it is a pipe."""
    for _ in _held_blocks(path, most_mb, what, deepest) if path.is_file() else ():
        pass
    return list(chain.from_iterable(map(_lines_of, _held_blocks(path, most_mb, what, deepest))))


def unpacked(file: io.BufferedReader) -> gzip.GzipFile | io.BufferedReader:
    """The file itself, unless it is gzipped."""
    return gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file


def share_read(file: io.BufferedReader) -> float | None:
    """How much of a file has been read, from 0 to 1. A pipe cannot tell."""
    size = os.fstat(file.fileno()).st_size
    return file.tell() / size if size and file.seekable() else None


def refuse_bomb(path: Path, file: io.BufferedReader, unpacked_bytes: int) -> None:
    """Refuse a gzipped file of which so little has given so much."""
    if unpacked_bytes > _PACKING_FROM_MB * 1e6 and file.seekable() and unpacked_bytes > _MOST_PACKING * file.tell():
        raise InputError(
            f"{path}: it unpacks to more than {_MOST_PACKING} times its size, which is the limit; "
            "if it is the right file, unpack it first"
        )


@contextmanager
def reading(path: Path) -> Iterator[io.BufferedReader]:
    """The open file. A failure to read or to unpack it becomes an `InputError`."""
    try:
        with path.open("rb") as raw:
            yield raw
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip data are damaged or cut off ({error}); unpack what can be saved") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}; check the path") from None


def _whole_lines(path: Path, text: io.TextIOWrapper) -> Iterator[str]:
    """Blocks that end with a line, within the limits on a line's length and on blank lines."""
    begun, lines, blank_lines, blank_size = "", 0, 0, 0
    while piece := text.read(_BLOCK_CHARACTERS):
        count = piece.count("\n")
        sign = 1 if count > len(piece) / 2 + 1 or not CONTENT.search(piece) else -1  # a stray word hides no blanks
        blank_lines, blank_size = max(blank_lines + sign * count, 0), max(blank_size + sign * len(piece), 0)
        if blank_lines > _MOST_BLANK_LINES or blank_size > _MOST_BLANK_MB * 1e6:
            raise InputError(
                f"{path}: too much is blank: the limit is {_MOST_BLANK_LINES:,} lines or {_MOST_BLANK_MB} MB in a row; "
                "remove them, if it is the right file"
            )
        if len(begun) > _BLOCK_CHARACTERS:
            begun, piece = _LOST_SECTORS.sub("\x00", begun), _LOST_SECTORS.sub("\x00", piece)
        if len(begun) + (piece.index("\n") if count else len(piece)) > _LONGEST_LINE:
            raise InputError(
                f"{path}: line {lines + 1} is too long: the limit is {_LONGEST_LINE:,} characters; "
                "give a text file with one sample or telegram on each line"
            )
        block, end, begun = (begun + piece).rpartition("\n")
        lines += count
        yield block + end
    yield begun


def read_blocks(path: Path, on_progress: OnProgress = lambda share: None) -> Iterator[str]:
    """The file's text, streamed in blocks of whole lines, each with its line end as a single LF."""
    with reading(path) as raw:
        stream, size = io.BufferedReader(unpacked(raw), _SNIFF_BYTES), 0
        head = stream.peek(_SNIFF_BYTES)
        if why := why_not_text(head):
            raise InputError(f"{path}: {why}")
        with io.TextIOWrapper(stream, _encoding(head), errors="seastate-western") as text:
            for block in filter(None, _whole_lines(path, text)):
                refuse_bomb(path, raw, size := size + len(block))
                on_progress(share_read(raw))
                yield block


def read_lines(path: Path, on_progress: OnProgress = lambda share: None) -> Iterator[str]:
    """The file's lines, streamed, each with its line end as a single LF. The last may have none."""
    return chain.from_iterable(map(_lines_of, read_blocks(path, on_progress)))
