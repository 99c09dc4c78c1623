"""The one way in which numba kernels are compiled and cached. tests/numerics covers the private parts of numba."""

import logging
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_P = ParamSpec("_P")
_R = TypeVar("_R")

# Sums may be reordered, so that loops vectorise. NaN keeps its meaning, because it marks missing samples.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


@cache
def say_compiling() -> None:
    logging.getLogger(__name__).warning("compiling the kernels; this takes up to a minute, on a first start only")


class _CompileNotice(numba.core.event.Listener):  # type: ignore[misc]
    """numba tells its listeners of a compilation, but not of a kernel that it finds in its cache."""

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("onboard."):
            say_compiling()

    def on_end(self, event: Any) -> None:
        pass


numba.core.event.register("numba:compile", _CompileNotice())


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's own cache raises if a power cut has torn one of its files, or if the disk is full."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it needs to compile, which takes longer than loading every kernel.

        Compiled code needs only the memory runtime. (A kernel that hashed would need more, and none does.)
        """
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # a torn pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def holds(self, signature: Any, context: Any) -> bool:
        with suppress(Exception):
            return self._index_key(signature, context.codegen()) in self._cache_file._load_index()
        return False

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


@cache
def _use_temporary_cache() -> bool:
    """What is in a cache gets run, so the folder must be this user's alone."""
    try:
        folder = Path(tempfile.gettempdir(), f"seastate-kernels-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return False
    if status.st_uid != os.getuid() or status.st_mode != stat.S_IFDIR | 0o700 or not os.access(folder, os.W_OK):
        return False
    numba.config.CACHE_DIR = str(folder)
    return True


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile on first use. The kernel releases the GIL, and is cached on disk where any cache can be written."""
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    try:
        compiled._cache = _ForgivingCache(function)
    except RuntimeError:  # neither the package nor the home directory is writable
        if _use_temporary_cache():
            compiled._cache = _ForgivingCache(function)
    return cast("Callable[_P, _R]", compiled)
