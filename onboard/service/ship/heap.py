"""Keeps the C library from holding more memory than the daemon uses."""

import ctypes
import platform

_M_ARENA_MAX = -8  # glibc's


def keep_heap_small() -> None:
    """glibc would keep a heap for each thread, each as large as it ever was. Python's threads take turns anyway."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
