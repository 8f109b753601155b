"""Settings of the interpreter and the allocator."""

import ctypes
import gc
import mmap
import platform
import sys
import threading
import time
from pathlib import Path

from polycat.core.limits import MB

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's names for them
_PAGES = Path("/proc/self/statm")
_GROWTH_TO_TRIM = 16 * MB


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
        if _PAGES.exists():
            threading.Thread(target=_trim_as_memory_grows, name="trim", daemon=True).start()


def _trim_as_memory_grows() -> None:
    """Evictions leave holes in the heap, and by itself glibc gives back only the heap's end."""
    lowest = 0
    while True:
        time.sleep(0.5)
        try:
            resident = int(_PAGES.read_text().split()[1]) * mmap.PAGESIZE
        except OSError:  # such as no file descriptor to spare just now
            continue
        lowest = min(lowest, resident)
        if resident - lowest > _GROWTH_TO_TRIM:  # not every time: it holds up requests for some ms
            ctypes.CDLL(None).malloc_trim(0)
            lowest = resident
