"""Using Numba's thread pool only where it is safe.

GNU OpenMP kills a forked child that uses it, and the workqueue layer aborts when two threads call at once.
"""

import multiprocessing
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numba

_busy = threading.Lock()


def available_threads() -> int:
    return numba.config.NUMBA_NUM_THREADS


def _layer() -> str | None:
    with suppress(ValueError):
        return numba.threading_layer()
    return None


# A worker that finds the pool running when it first imports us may have inherited it.
_inherited = multiprocessing.parent_process() is not None and _layer() is not None


def _after_fork() -> None:
    global _inherited
    _inherited = _layer() is not None or _busy.locked()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def _start() -> None:
    # Starting the pool makes Numba fix multiprocessing's start method, which is the program's to choose.
    unchosen = multiprocessing.get_start_method(allow_none=True) is None
    numba.get_num_threads()
    if unchosen:
        multiprocessing.set_start_method(None, force=True)


@contextmanager
def pool_if_free() -> Iterator[bool]:
    """Yields whether the caller may use the pool now. If not, it should work on its own thread."""
    if _inherited or not _busy.acquire(blocking=False):
        yield False
        return
    try:
        if _layer() is None:
            _start()
        yield True
    finally:
        _busy.release()
