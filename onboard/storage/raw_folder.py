"""The folder of raw logs: appending, rotating, compressing, and keeping to a budget."""

import gzip
import os
import shutil
from contextlib import suppress
from datetime import UTC, datetime
from io import FileIO
from pathlib import Path

from onboard.storage.raw_format import Header

FOLDER_NAME = "raw"

_FILE_S = 3600.0
_LARGEST_FILE_BYTES = 32 << 20  # a restart may have to read through one
_FILES_IN_BUDGET = 8


def raw_paths(folder: Path) -> list[Path]:
    """In the order of writing. Names start with a serial number, because the clock may have been wrong."""
    return sorted(folder.glob("[0-9]*-*Z.log*"))


class RawFolder:
    """Its methods raise `OSError`. A file that could not be written is never appended to again."""

    def __init__(self, folder: Path, budget_bytes: float) -> None:
        self._folder, self._budget = folder, budget_bytes
        self._file_bytes = min(_LARGEST_FILE_BYTES, budget_bytes / _FILES_IN_BUDGET)
        self._file: FileIO | None = None
        self._header: Header | None = None

    def append(self, header: Header, lines: bytes) -> None:
        """The header is used if a new file is due."""
        try:
            if self._file is None or self._is_due(header, self._file.tell() + len(lines)):
                self.close()
                self._file, self._header, lines = self._create(header), header, header.encode() + lines
            start, rest = self._file.tell(), memoryview(lines)
            try:
                while rest:
                    rest = rest[self._file.write(rest) :]
                os.fsync(self._file.fileno())
            except OSError:
                self._file.truncate(start)  # the caller will give these lines again
                if not start:
                    Path(str(self._file.name)).unlink()
                raise
        except OSError:
            self.close()
            raise

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                self._file.close()
        self._file = None

    def tidy(self) -> None:
        """Delete the oldest files until the rest fit the budget, and compress one that is finished."""
        current = self._file and Path(str(self._file.name))
        finished = [path for path in raw_paths(self._folder) if path != current]
        excess = sum(path.stat().st_size for path in finished) + self._file_bytes - self._budget
        while finished and excess > 0:
            excess -= finished[0].stat().st_size
            finished.pop(0).unlink()
        if plain := next((path for path in finished if path.suffix == ".log"), None):
            _compress(plain)

    def _is_due(self, header: Header, size: int) -> bool:
        assert self._header is not None
        assert self._file is not None
        stepped, old = header.offset_s != self._header.offset_s, header.first - self._header.first > _FILE_S
        taught = header.learned != self._header.learned
        return stepped or taught or old or size > self._file_bytes or os.fstat(self._file.fileno()).st_nlink == 0

    def _create(self, header: Header) -> FileIO:
        self._folder.mkdir(parents=True, exist_ok=True)
        serials = (path.name.partition("-")[0] for path in raw_paths(self._folder))
        serial = 1 + max((int(text) for text in serials if text.isdecimal()), default=0)
        time = datetime.fromtimestamp(header.first + header.offset_s, UTC)
        return FileIO(self._folder / f"{serial:07}-{time:%Y%m%dT%H%M%SZ}.log", "x")


def _compress(path: Path) -> None:
    draft = path.with_name(".compressing")
    try:
        with path.open("rb") as plain, draft.open("wb") as target:
            with gzip.GzipFile(path.name, "wb", 3, target) as packed:
                shutil.copyfileobj(plain, packed)
            target.flush()
            os.fsync(target.fileno())
        draft.replace(path.with_name(path.name + ".gz"))
        path.unlink()
    finally:
        draft.unlink(missing_ok=True)
