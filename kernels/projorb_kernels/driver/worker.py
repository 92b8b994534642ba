"""One thread's view of a run, and its calls to the vector routines."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ..integrators.layout import Routine
from ..runtime.native import call, helper

# Places in a worker's ledger. From LANES on, it holds the orbit in each lane.
NEXT_ORBIT, CLAIM_END, LANES = range(3)
# Columns of an orbit's plan: its count of nodes, its period, and its place among the orbits that take revolutions.
NODES, PERIOD, RANK = range(3)


class Orbits(NamedTuple):
    """A batch on its way in one direction. The loop updates every array but the first four."""

    parameters: Any  # (n, p), or (1, p) when all orbits share them
    times: Any  # (n, m) or (1, m), ascending along each row
    ends: Any  # (n,): the time at which this leg ends; an orbit that is beyond it is left alone
    cursor_ends: Any  # (n,): the index of the first time that this leg does not write
    states: Any  # (n, k): a Record at `clock`
    clock: Any  # (n,)
    cursor: Any  # (n,): the index of the next time to write
    status: Any  # (n,): a Code
    steps: Any  # (n,)
    evaluations: Any  # (n,)
    plans: Any  # (n, 3)
    out: Any  # (n, m, k)


class Task(IntEnum):
    """What one pass over some of the orbits does with them."""

    STEPS = 0  # Runge-Kutta steps, to the end
    HEAD = 1  # the same, only to write the outputs within the head of the leg
    ASSESS = 2  # choose each orbit's method and nodes
    REVOLUTIONS = 3


class Leg(NamedTuple):
    """What a pass does, beside taking the orbits to their ends."""

    keep_end_state: bool  # whether `states` must hold the state at the end time afterwards
    task: int = Task.STEPS.value


class Worker(NamedTuple):
    routines: Any
    settings: Any
    work: Any  # (rows, lanes)
    ledger: Any
    probe: Any  # room for one time and one Record


@helper
def time_row(orbits: Orbits, orbit: int) -> int:
    return min(orbit, len(orbits.times) - 1)


@helper
def address(array: Any) -> int:
    return np.int64(array.ctypes.data)  # type: ignore[return-value]


@helper
def run_routine(worker: Worker, routine: int) -> int:
    return call(worker.routines[routine], (address(worker.work), address(worker.settings), 0, 0, 0, 0))


@helper
def sample(worker: Worker, lane: int, times: int, count: int, out: int) -> None:
    """Write a lane's states at `count` times within its last step; `times` and `out` are addresses."""
    call(
        worker.routines[Routine.SAMPLE.value], (address(worker.work), address(worker.settings), lane, times, count, out)
    )


@helper
def probe(worker: Worker, lane: int, time: float) -> None:
    """Put a lane's state at `time` into worker.probe[1:]."""
    worker.probe[0] = time
    sample(worker, lane, address(worker.probe), 1, address(worker.probe) + 8)
