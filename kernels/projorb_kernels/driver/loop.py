"""The one stepping loop: it keeps a block's lanes filled, steps them and writes their outputs.

It is compiled once, for all models. It returns when its budget is spent and can be called again,
so that Python gets to see Ctrl-C and to report progress.
"""

import math
from functools import partial
from typing import Any

from numba import njit, prange

from ..integrators.layout import Code, Routine, Row, Setting
from ..runtime.caching import cached
from ..runtime.native import helper, scalar_jit
from .feeding import note_plan, refill
from .impact import impact_time
from .outputs import stop, write_outputs
from .worker import LANES, Leg, Orbits, Task, Worker, probe, run_routine

_OUTPUTS_PER_STEP = 64  # writing this many states takes about as long as a step


@helper
def _cut_short(worker: Worker, lane: int, direction: int) -> None:
    """End a lane's good step at its impact or at its END, whichever comes first."""
    work = worker.work
    if work[Row.NEAR_GROUND.value, lane]:
        impact = impact_time(worker, lane)
        if not math.isnan(impact):
            work[Row.REACHED.value, lane], work[Row.FAULT.value, lane] = impact, Code.IMPACT.value
    if (work[Row.REACHED.value, lane] - work[Row.END.value, lane]) * direction >= 0.0:
        work[Row.REACHED.value, lane], work[Row.FAULT.value, lane] = work[Row.END.value, lane], Code.OK.value


@helper
def _retire(worker: Worker, orbits: Orbits, leg: Leg, lane: int, direction: int) -> None:
    """Free the lane if its orbit has arrived, stopped, or must go on elsewhere."""
    work, orbit = worker.work, worker.ledger[LANES + lane]
    time, code = work[Row.REACHED.value, lane], int(work[Row.FAULT.value, lane])
    if code == Code.OK.value and time != work[Row.END.value, lane]:
        return
    work[Row.LIVE.value, lane] = 0.0
    if code == Code.OK.value and leg.task == Task.HEAD.value:
        orbits.status[orbit] = Code.NEEDS_NODES.value  # from its start, as if it had had no such outputs
        return
    if code < 0 and leg.task == Task.REVOLUTIONS.value:
        note_plan(worker, orbits, lane)
    if code < 0 and not work[Row.ACCEPTED.value, lane]:
        if time != work[Row.FIRST_TIME.value, lane]:
            run_routine(worker, Routine.RELEASE.value)
            for k in range(orbits.states.shape[1]):
                orbits.states[orbit, k] = work[Row.INPUT.value + k, lane]
    elif code < 0 or (code == Code.OK.value and leg.keep_end_state):
        probe(worker, lane, time)
        for k in range(orbits.states.shape[1]):
            orbits.states[orbit, k] = worker.probe[1 + k]
    orbits.clock[orbit], orbits.steps[orbit] = time, work[Row.STEPS.value, lane]
    orbits.evaluations[orbit] = work[Row.EVALUATIONS.value, lane]
    stop(orbits, orbit, code, direction)


@helper
def _attend(worker: Worker, orbits: Orbits, leg: Leg, flagged: int, direction: int) -> int:
    """Write what the last step of these lanes passed, and retire them. Returns how many states were written."""
    run_routine(worker, Routine.INTERPOLATE.value)
    good, count = 0, 0
    for lane in range(worker.work.shape[1]):
        if flagged >> lane & 1 and worker.work[Row.ACCEPTED.value, lane]:
            _cut_short(worker, lane, direction)
            good, count = good | 1 << lane, count + 1
    few = count if leg.task == Task.REVOLUTIONS.value else 1 + count // 4
    written = write_outputs(worker, orbits, good, few, direction)
    for lane in range(worker.work.shape[1]):
        if flagged >> lane & 1:
            _retire(worker, orbits, leg, lane, direction)
    return written


def _one_thread(workers: Any, batch: Any, stretch: Any, order: Any, queue: Any, budget: int, index: int) -> int:
    """Take about `budget` steps. Returns how many lanes are still live."""
    routines, settings, work, ledgers, probes = workers
    worker = Worker(routines, settings, work[index], ledgers[index], probes[index])
    orbits, leg, direction = Orbits(*batch), Leg(*stretch), int(settings[Setting.DIRECTION.value])
    while True:
        live, flagged = refill(worker, orbits, leg, order, queue, direction), 0
        while live and budget > 0 and not flagged:
            budget, flagged = budget - 1, run_routine(worker, Routine.STEP.value)
        if not flagged:
            return live
        budget -= _attend(worker, orbits, leg, flagged, direction) // _OUTPUTS_PER_STEP


advance_one_thread = cached(scalar_jit, _one_thread)


def _all_threads(workers: Any, orbits: Any, leg: Any, order: Any, queue: Any, budget: int) -> int:
    live = 0
    for index in prange(len(workers[2])):
        live += advance_one_thread(workers, orbits, leg, order, queue, budget, int(index))
    return live


advance_all_threads = cached(partial(njit, parallel=True, nogil=True), _all_threads)
