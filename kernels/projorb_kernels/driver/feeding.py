"""Putting orbits into a block's lanes, from the queue that all threads share."""

import math
from typing import Any

from ..integrators.layout import Code, Routine, Row, Setting
from ..integrators.picard.choice import HEAD
from ..runtime.native import fetch_add, helper
from .outputs import set_due, stop
from .worker import CLAIM_END, LANES, NEXT_ORBIT, NODES, PERIOD, RANK, Leg, Orbits, Task, Worker, run_routine, time_row

_HEAD_STEPS = 1e5  # that do not count towards max_steps, or the status would depend on the other times
_NEIGHBOURS = 8192  # orbits are sorted only among this many, whose memory stays in the cache


@helper
def _check_start(worker: Worker, orbits: Orbits, orbit: int) -> int:
    states, row = orbits.states, min(orbit, len(orbits.parameters) - 1)
    radius = math.sqrt(states[orbit, 0] ** 2 + states[orbit, 1] ** 2 + states[orbit, 2] ** 2)
    total = radius + states[orbit, 3] ** 2 + states[orbit, 4] ** 2 + states[orbit, 5] ** 2
    for k in range(orbits.parameters.shape[1]):
        total += orbits.parameters[row, k]
    if not (radius > 0.0 and math.isfinite(total)):
        return Code.INVALID_STATE.value
    # Rounding must not sink an orbit that starts on the surface.
    return Code.IMPACT.value if radius < worker.settings[Setting.MIN_RADIUS.value] * (1.0 - 1e-15) else Code.OK.value


@helper
def _load(worker: Worker, orbits: Orbits, leg: Leg, lane: int, orbit: int, direction: int) -> bool:
    """Put an orbit into a lane, unless it has no step to take."""
    work, time, end = worker.work, orbits.clock[orbit], orbits.ends[orbit]
    own, length = time_row(orbits, orbit), orbits.times.shape[1]
    end = min(end, orbits.times[own, length - 1]) if direction > 0 else max(end, orbits.times[own, 0])
    if (end - time) * direction < 0.0 or not 0 <= orbits.cursor[orbit] < length:
        return False
    stop(orbits, orbit, _check_start(worker, orbits, orbit), direction)
    if orbits.status[orbit] != Code.OK.value:
        return False
    size, row = orbits.states.shape[1], min(orbit, len(orbits.parameters) - 1)
    while (orbits.cursor_ends[orbit] - orbits.cursor[orbit]) * direction > 0 and orbits.times[
        own, orbits.cursor[orbit]
    ] == time:
        for k in range(size):
            orbits.out[orbit, orbits.cursor[orbit], k] = orbits.states[orbit, k]
        orbits.cursor[orbit] += direction
    if time == end:
        return False
    for k in range(size):
        work[Row.INPUT.value + k, lane] = orbits.states[orbit, k]
    for k in range(orbits.parameters.shape[1]):
        work[Row.INPUT.value + size + k, lane] = orbits.parameters[row, k]
    work[Row.LIVE.value, lane] = work[Row.FRESH.value, lane] = 1.0
    work[Row.TIME.value, lane] = work[Row.FIRST_TIME.value, lane] = time
    work[Row.STEPS.value, lane], work[Row.EVALUATIONS.value, lane] = orbits.steps[orbit], orbits.evaluations[orbit]
    work[Row.NODES.value, lane] = orbits.plans[orbit, NODES]
    if leg.task == Task.HEAD.value:
        end = time + direction * HEAD * orbits.plans[orbit, PERIOD]
        work[Row.STEPS.value, lane] = -_HEAD_STEPS
    work[Row.END.value, lane], worker.ledger[LANES + lane] = end, orbit
    set_due(worker, orbits, lane, direction)
    return True


@helper
def note_plan(worker: Worker, orbits: Orbits, lane: int) -> None:
    """Rank an orbit so that those with the same nodes and as many revolutions to go share a block, longest first."""
    work, orbit = worker.work, worker.ledger[LANES + lane]
    nodes, period = work[Row.WANTED.value, lane], work[Row.PERIOD.value, lane]
    to_go = abs(work[Row.END.value, lane] - work[Row.TIME.value, lane]) / period
    orbits.plans[orbit, NODES], orbits.plans[orbit, PERIOD] = nodes, period
    orbits.plans[orbit, RANK] = (orbit // _NEIGHBOURS) * 1024.0 - nodes + 1.0 / (2.0 + to_go)


@helper
def _refuse(worker: Worker, orbits: Orbits, lane: int, direction: int) -> None:
    work, code = worker.work, int(worker.work[Row.FAULT.value, lane])
    if code == Code.NEEDS_NODES.value:
        note_plan(worker, orbits, lane)
        head_end = work[Row.TIME.value, lane] + direction * HEAD * work[Row.PERIOD.value, lane]
        if (head_end - work[Row.END.value, lane]) * direction >= 0.0:
            code = Code.NEEDS_PAIR.value
        elif (head_end - work[Row.DUE.value, lane]) * direction >= 0.0:
            code = Code.NEEDS_HEAD.value
    orbits.status[worker.ledger[LANES + lane]], work[Row.LIVE.value, lane] = code, 0.0


@helper
def refill(worker: Worker, orbits: Orbits, leg: Leg, order: Any, queue: Any, direction: int) -> int:
    """Fill the idle lanes with the next orbits in `order`. Returns how many lanes are live.

    A block of revolutions starts together, since a lane that started late would make all of them sweep again.
    """
    work, ledger, width, together = worker.work, worker.ledger, worker.work.shape[1], leg.task == Task.REVOLUTIONS.value
    while True:
        live, loaded = 0, 0
        for lane in range(width):
            live += work[Row.LIVE.value, lane] != 0.0
        if together and live:
            return live
        for lane in range(width):
            while work[Row.LIVE.value, lane] == 0.0 and ledger[NEXT_ORBIT] < len(order):
                if ledger[NEXT_ORBIT] == ledger[CLAIM_END]:
                    ledger[NEXT_ORBIT] = fetch_add(queue, width)
                    ledger[CLAIM_END] = ledger[NEXT_ORBIT] + width
                    continue
                orbit = order[ledger[NEXT_ORBIT]]
                if together and loaded and orbits.plans[orbit, NODES] != work[Row.NODES.value, 0]:
                    break
                loaded += _load(worker, orbits, leg, lane, orbit, direction)
                ledger[NEXT_ORBIT] += 1
        first = Routine.ASSESS.value if leg.task == Task.ASSESS.value else Routine.BEGIN.value
        refused = run_routine(worker, first) if loaded else 0
        if not refused:
            return live + loaded
        for lane in range(width):
            if refused >> lane & 1:
                _refuse(worker, orbits, lane, direction)
