"""Runs one pass over some orbits to its end, in slices short enough to interrupt."""

from collections.abc import Callable
from contextlib import nullcontext
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from ..integrators.model import Model
from ..integrators.routines import routine_addresses
from ..runtime.threads import pool_if_free
from .loop import advance_all_threads, advance_one_thread
from .worker import LANES, Leg, Orbits

_SLICE_SECONDS = 0.1
_FIRST_BUDGET = 64  # steps; well under a second with the heaviest forces


def _aligned_zeros(threads: int, rows: int, width: int) -> NDArray[np.float64]:
    """Workspaces that start on cache lines, far enough apart that threads share none."""
    rows = (rows + 15) // 8 * 8
    space = np.zeros(threads * rows * width + 8)
    skip = -space.__array_interface__["data"][0] % 64 // 8
    return space[skip : skip - 8].reshape(threads, rows, width)


def run_pass(
    model: Model,
    rows: int,
    settings: NDArray[np.float64],
    orbits: Orbits,
    leg: Leg,
    order: NDArray[np.int64],
    threads: int,
    on_progress: Callable[[int], None] | None,
) -> None:
    """Advance the orbits in `order` in place, in workspaces of `rows`. `on_progress` is told how many are done."""
    count = len(order)
    threads = max(1, min(threads, -(-count // model.width)))
    workers = (
        routine_addresses(model),
        settings,
        _aligned_zeros(threads, rows, model.width),
        np.zeros((threads, LANES + model.width + 16), np.int64),
        np.empty((threads, 64)),
    )
    queue, budget = np.zeros(1, np.int64), _FIRST_BUDGET
    while True:
        started = perf_counter()
        arguments = workers, tuple(orbits), tuple(leg), order, queue, budget
        with pool_if_free() if threads > 1 else nullcontext(False) as parallel:
            live = (
                advance_all_threads(*arguments)
                if parallel
                else sum(advance_one_thread(*arguments, k) for k in range(threads))
            )
        if on_progress:
            on_progress(min(int(queue[0]), count) - live)
        if not live:
            return
        budget = max(1, int(budget * min(16.0, _SLICE_SECONDS / (perf_counter() - started + 1e-9))))
