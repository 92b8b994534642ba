"""The one stepping loop: it keeps a block's lanes filled, steps them and writes their outputs.

It is compiled once, for all models. It returns when its budget is spent and can be called again,
so that Python gets to see Ctrl-C and to report progress.
"""

import math
from functools import partial
from typing import Any, NamedTuple

from numba import njit, prange

from ...runtime.caching import cached
from ...runtime.native import fetch_add, helper, scalar_jit
from ..layout import Code, Routine, Row, Setting
from .impact import impact_time
from .worker import CLAIM_END, DUE_SAMPLED, LANES, NEXT_ORBIT, Orbits, Worker, address, probe, run_routine, sample

_OUTPUTS_PER_STEP = 64  # writing this many states takes about as long as a step


class Leg(NamedTuple):
    """Which orbits to run, and how far. The end time is among the settings."""

    entry_status: int  # only orbits with this status run
    cursor_end: int  # the index of the first time not to write
    keep_end_state: bool  # whether `states` must hold the state at the end time afterwards


@helper
def _stop(orbits: Orbits, orbit: int, code: int, direction: int) -> None:
    orbits.status[orbit] = code
    if code > 0:
        for index in range(orbits.cursor[orbit], len(orbits.times) if direction > 0 else -1, direction):
            for k in range(orbits.states.shape[1]):
                orbits.out[orbit, index, k] = math.nan


@helper
def _check_start(worker: Worker, orbits: Orbits, orbit: int) -> int:
    state, parameters = orbits.states[orbit], orbits.parameters[min(orbit, len(orbits.parameters) - 1)]
    radius = math.sqrt(state[0] * state[0] + state[1] * state[1] + state[2] * state[2])
    total = radius + state[3] * state[3] + state[4] * state[4] + state[5] * state[5]
    for value in parameters:
        total += value
    if not (radius > 0.0 and math.isfinite(total)):
        return Code.INVALID_STATE.value
    # Rounding must not sink an orbit that starts on the surface.
    return Code.IMPACT.value if radius < worker.settings[Setting.MIN_RADIUS.value] * (1.0 - 1e-15) else Code.OK.value


@helper
def _set_due(worker: Worker, orbits: Orbits, leg: Leg, lane: int, direction: int) -> None:
    cursor = orbits.cursor[worker.ledger[LANES + lane]]
    more = (leg.cursor_end - cursor) * direction > 0
    worker.work[Row.DUE.value, lane] = orbits.times[cursor] if more else worker.settings[Setting.END_TIME.value]


@helper
def _load(worker: Worker, orbits: Orbits, leg: Leg, lane: int, orbit: int, direction: int) -> bool:
    """Put an orbit into a lane, unless it has no step to take."""
    work, time, end = worker.work, orbits.clock[orbit], worker.settings[Setting.END_TIME.value]
    if orbits.status[orbit] != leg.entry_status or (end - time) * direction < 0.0:
        return False
    if not 0 <= orbits.cursor[orbit] < len(orbits.times):
        return False
    _stop(orbits, orbit, _check_start(worker, orbits, orbit), direction)
    if orbits.status[orbit] != Code.OK.value:
        return False
    while (leg.cursor_end - orbits.cursor[orbit]) * direction > 0 and orbits.times[orbits.cursor[orbit]] == time:
        for k in range(orbits.states.shape[1]):
            orbits.out[orbit, orbits.cursor[orbit], k] = orbits.states[orbit, k]
        orbits.cursor[orbit] += direction
    if time == end:
        return False
    for k in range(orbits.states.shape[1]):
        work[Row.INPUT.value + k, lane] = orbits.states[orbit, k]
    for k in range(orbits.parameters.shape[1]):
        work[Row.INPUT.value + orbits.states.shape[1] + k, lane] = orbits.parameters[
            min(orbit, len(orbits.parameters) - 1), k
        ]
    work[Row.LIVE.value, lane] = work[Row.FRESH.value, lane] = 1.0
    work[Row.TIME.value, lane] = work[Row.FIRST_TIME.value, lane] = time
    work[Row.STEPS.value, lane] = orbits.steps[orbit]
    worker.ledger[LANES + lane] = orbit
    _set_due(worker, orbits, leg, lane, direction)
    return True


@helper
def _refill(worker: Worker, orbits: Orbits, leg: Leg, queue: Any, direction: int) -> int:
    """Fill the idle lanes from the queue that all threads share. Returns how many lanes are live."""
    work, ledger, width, total = worker.work, worker.ledger, worker.work.shape[1], len(orbits.states)
    while True:
        live, loaded = 0, False
        for lane in range(width):
            while work[Row.LIVE.value, lane] == 0.0 and ledger[NEXT_ORBIT] < total:
                if ledger[NEXT_ORBIT] == ledger[CLAIM_END]:
                    ledger[NEXT_ORBIT] = fetch_add(queue, width)
                    ledger[CLAIM_END] = ledger[NEXT_ORBIT] + width
                else:
                    loaded |= _load(worker, orbits, leg, lane, ledger[NEXT_ORBIT], direction)
                    ledger[NEXT_ORBIT] += 1
            live += work[Row.LIVE.value, lane] != 0.0
        refused = run_routine(worker, Routine.BEGIN.value) if loaded else 0
        if not refused:
            return live
        for lane in range(width):
            if refused >> lane & 1:
                orbits.status[ledger[LANES + lane]] = work[Row.FAULT.value, lane]
                work[Row.LIVE.value, lane] = 0.0


@helper
def _write_outputs(worker: Worker, orbits: Orbits, leg: Leg, lane: int, until: float, direction: int) -> int:
    """Write the lane's states up to and including the time `until`. Returns how many."""
    orbit = worker.ledger[LANES + lane]
    first = cursor = orbits.cursor[orbit]
    while (leg.cursor_end - cursor) * direction > 0 and (until - orbits.times[cursor]) * direction >= 0.0:
        cursor += direction
    count, lowest = abs(cursor - first), min(first, cursor + 1)
    if count == 1:
        if not worker.ledger[DUE_SAMPLED]:
            run_routine(worker, Routine.SAMPLE_DUE.value)
            worker.ledger[DUE_SAMPLED] = 1
        for k in range(orbits.states.shape[1]):
            orbits.out[orbit, first, k] = worker.work[Row.INPUT.value + k, lane]
    elif count:
        out = address(orbits.out) + 8 * orbits.states.shape[1] * (orbit * len(orbits.times) + lowest)
        sample(worker, lane, address(orbits.times) + 8 * lowest, count, out)
    orbits.cursor[orbit] = cursor
    return count


@helper
def _attend(worker: Worker, orbits: Orbits, leg: Leg, lane: int, direction: int) -> int:
    """Write what a lane's last step passed, and free the lane if its orbit has ended."""
    work, orbit, end = worker.work, worker.ledger[LANES + lane], worker.settings[Setting.END_TIME.value]
    time, code, written = work[Row.REACHED.value, lane], int(work[Row.FAULT.value, lane]), 0
    arrived = False
    if work[Row.ACCEPTED.value, lane]:
        if work[Row.NEAR_GROUND.value, lane]:
            impact = impact_time(worker, lane)
            if not math.isnan(impact):
                time, code = impact, Code.IMPACT.value
        arrived = (time - end) * direction >= 0.0
        if arrived:
            time, code = end, Code.OK.value
        written = _write_outputs(worker, orbits, leg, lane, time, direction)
        if code == Code.NEEDS_COWELL.value or (arrived and leg.keep_end_state):
            probe(worker, lane, time)
            for k in range(orbits.states.shape[1]):
                orbits.states[orbit, k] = worker.probe[1 + k]
    if arrived or code != Code.OK.value:
        orbits.clock[orbit], orbits.steps[orbit] = time, work[Row.STEPS.value, lane]
        _stop(orbits, orbit, code, direction)
        work[Row.LIVE.value, lane] = 0.0
    else:
        _set_due(worker, orbits, leg, lane, direction)
    return written


@helper
def _advance(worker: Worker, orbits: Orbits, leg: Leg, queue: Any, budget: int) -> int:
    """Take about `budget` steps. Returns how many lanes are still live."""
    direction = int(worker.settings[Setting.DIRECTION.value])
    live = _refill(worker, orbits, leg, queue, direction)
    while live and budget > 0:
        budget -= 1
        flagged = run_routine(worker, Routine.STEP.value)
        if flagged:
            run_routine(worker, Routine.INTERPOLATE.value)
            worker.ledger[DUE_SAMPLED] = 0
            for lane in range(worker.work.shape[1]):
                if flagged >> lane & 1:
                    budget -= _attend(worker, orbits, leg, lane, direction) // _OUTPUTS_PER_STEP
            live = _refill(worker, orbits, leg, queue, direction)
    return live


def _one_thread(workers: Any, orbits: Any, leg: Any, queue: Any, budget: int, index: int) -> int:
    routines, settings, work, ledgers, probes = workers
    worker = Worker(routines, settings, work[index], ledgers[index], probes[index])
    return _advance(worker, Orbits(*orbits), Leg(*leg), queue, budget)


advance_one_thread = cached(scalar_jit, _one_thread)


def _all_threads(workers: Any, orbits: Any, leg: Any, queue: Any, budget: int) -> int:
    live = 0
    for index in prange(len(workers[2])):
        live += advance_one_thread(workers, orbits, leg, queue, budget, int(index))
    return live


advance_all_threads = cached(partial(njit, parallel=True, nogil=True), _all_threads)
