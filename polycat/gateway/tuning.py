"""Settings of the interpreter and the allocator."""

import ctypes
import gc
import platform
import sys

from polycat.core.limits import MB

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's names for them


def tune_import() -> None:
    sys.setswitchinterval(0.0001)  # the thread that writes the indexes asks for its turn often
    gc.set_threshold(100_000)  # at Python's 700, walking each batch again takes a sixth longer


def tune_server() -> None:
    """For a process that serves for months. Call once start-up is done."""
    # A busy thread holds the interpreter for this long each time that the event loop wants it.
    sys.setswitchinterval(0.0005)
    gc.set_threshold(10_000)  # a request leaves few cycles
    gc.freeze()  # all that start-up made lives for good, so collections need not walk it
    if platform.libc_ver()[0] == "glibc":
        # Left alone, each thread would keep the memory of the largest reply that it ever made.
        for option, value in ((_MMAP_THRESHOLD, MB), (_TRIM_THRESHOLD, 8 * MB), (_ARENA_MAX, 2)):
            ctypes.CDLL(None).mallopt(option, value)
