"""Sets the process up for speed. Only the command does so: a caller's own process is left alone."""

import atexit
import ctypes
import gc
import os
import platform
import sys
from collections.abc import Callable
from contextlib import suppress

# Imports make a million objects that live to the end, and the collector would search them often.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
# glibc's M_TRIM_THRESHOLD, M_MMAP_MAX and M_ARENA_MAX, set to keep freed memory in one heap. Each
# step frees its factors and asks for as much again, which the system would have to clear anew.
_KEEP_FREED_MEMORY = {-1: -1, -4: 0, -8: 1}
# s. After each kernel the solver's thread waits this long for the one that measures the results.
# Python's 5 ms is longer than most kernels take.
_THREAD_SWITCH_INTERVAL = 1e-4
# Blocks of frames come in powers of two, so a frame of just over 2^16 words leaves as many again.
_FRAME_WORDS = 2**16


def tune() -> None:
    # The dense products are small, and BLAS threads that spin on them slow the sparse solver.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(_THREAD_SWITCH_INTERVAL)
    if sys.platform == "linux" and platform.libc_ver()[0] == "glibc":
        for option, value in _KEEP_FREED_MEMORY.items():
            ctypes.CDLL(None).mallopt(option, value)


def without_teardown(work: Callable[[], None]) -> None:
    """Ends the process after the last exit handler. Freeing its modules takes 3 % of a small run."""
    status: int | None = None

    @atexit.register  # the first to be registered is the last to run
    def leave() -> None:
        if status is not None:
            with suppress(OSError, ValueError):  # Python then reports a stream that is closed
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(status)

    try:
        work()
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else None
        raise


def with_room_for_frames(work: Callable[[], object]) -> None:
    """CPython keeps frames in blocks of 16 kB, and gives a block back as soon as it is empty.

    A loop whose calls cross into a new block pays two system calls for each. Imports nest so deeply
    that several of scipy's and numba's do, which takes a seventh of a small run.
    """

    def large_frame() -> None:
        work()

    large_frame.__code__ = large_frame.__code__.replace(co_stacksize=_FRAME_WORDS)
    large_frame()
