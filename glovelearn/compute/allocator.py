"""Letting the C library keep freed memory, for programs that make many large temporary arrays."""

import ctypes
import sys

# glibc's numbers for the settings of `mallopt`.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_KEPT_BYTES = 256 * 2**20
_LARGEST_REUSED_BYTES = 32 * 2**20  # the most that glibc allows


def reuse_freed_memory() -> None:
    """By default glibc hands a large array back to the system, which must then clear every page of the next.

    That took a sixth of the time of `train`. It changes the whole process, so only the command line does it.
    """
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt is not None:
        mallopt(_MMAP_THRESHOLD, _LARGEST_REUSED_BYTES)
        mallopt(_TRIM_THRESHOLD, _KEPT_BYTES)
