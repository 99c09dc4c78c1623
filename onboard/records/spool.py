"""Room for a record's samples, in memory at first and then in a temporary file with no name."""

import os
import tempfile
from collections.abc import Callable
from typing import Any, Protocol

from onboard.errors import InputError

_IN_MEMORY_BYTES = 16 << 20

Place = tuple[int, int]  # an offset and a size


class SpoolReader(Protocol):
    def get(self, place: Place) -> bytes: ...


class _Inherited:
    """A spool as a worker has it: an open file that it was started with."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def get(self, place: Place) -> bytes:
        return os.pread(self._descriptor, place[1], place[0])


class Spool:
    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._shared: int | None = None

    def put(self, data: bytes) -> Place:
        try:
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"the record cannot be kept in {tempfile.gettempdir()}: {error.strerror}; "
                "set TMPDIR to a folder with more room"
            ) from None
        return offset, len(data)

    def get(self, place: Place) -> bytes:
        self._file.seek(place[0])
        return self._file.read(place[1])

    def share(self) -> int:
        """The descriptor that a worker must inherit."""
        self._shared = self._file.fileno()
        self._file.flush()
        return self._shared

    def close(self) -> None:
        self._file.close()

    def __reduce__(self) -> tuple[Callable[..., SpoolReader], tuple[Any, ...]]:
        return _Inherited, (self._shared,)
