"""Writing the states that a block's last step has passed."""

import math

from ..integrators.layout import Routine, Row
from ..runtime.native import helper
from .worker import LANES, Leg, Orbits, Worker, address, run_routine, sample


@helper
def stop(orbits: Orbits, orbit: int, code: int, direction: int) -> None:
    orbits.status[orbit] = code
    if code > 0:
        for index in range(orbits.cursor[orbit], len(orbits.times) if direction > 0 else -1, direction):
            for k in range(orbits.states.shape[1]):
                orbits.out[orbit, index, k] = math.nan


@helper
def set_due(worker: Worker, orbits: Orbits, leg: Leg, lane: int, direction: int) -> None:
    cursor, end = orbits.cursor[worker.ledger[LANES + lane]], worker.work[Row.END.value, lane]
    sooner = (leg.cursor_end - cursor) * direction > 0 and (end - orbits.times[cursor]) * direction > 0.0
    worker.work[Row.DUE.value, lane] = orbits.times[cursor] if sooner else end


@helper
def _passed(worker: Worker, orbits: Orbits, leg: Leg, lane: int, direction: int) -> int:
    """How many of the lane's times lie up to and at its REACHED."""
    first, until = orbits.cursor[worker.ledger[LANES + lane]], worker.work[Row.REACHED.value, lane]
    count, left, stride = 0, (leg.cursor_end - first) * direction, 16
    while stride:
        while (
            count + stride <= left and (until - orbits.times[first + (count + stride - 1) * direction]) * direction >= 0
        ):
            count += stride
        stride //= 4
    return count


@helper
def write_outputs(worker: Worker, orbits: Orbits, leg: Leg, lanes: int, few: int, direction: int) -> int:
    """Write the states of the lanes with these bits, up to their REACHED. Returns how many.

    Lanes with at most `few` take turns side by side. Any other fills the vector with its own times.
    """
    written, waiting, size = 0, 0, orbits.states.shape[1]
    for lane in range(worker.work.shape[1]):
        if lanes >> lane & 1:
            orbit, count = worker.ledger[LANES + lane], _passed(worker, orbits, leg, lane, direction)
            if count > few:
                lowest = min(orbits.cursor[orbit], orbits.cursor[orbit] + direction * (count - 1))
                out = address(orbits.out) + 8 * size * (orbit * len(orbits.times) + lowest)
                sample(worker, lane, address(orbits.times) + 8 * lowest, count, out)
                orbits.cursor[orbit] += direction * count
                set_due(worker, orbits, leg, lane, direction)
            elif count:
                waiting |= 1 << lane
            written += count
    while waiting:
        run_routine(worker, Routine.SAMPLE_DUE.value)
        for lane in range(worker.work.shape[1]):
            if waiting >> lane & 1:
                orbit = worker.ledger[LANES + lane]
                cursor = orbits.cursor[orbit]
                for k in range(size):
                    orbits.out[orbit, cursor, k] = worker.work[Row.INPUT.value + k, lane]
                orbits.cursor[orbit] = cursor = cursor + direction
                set_due(worker, orbits, leg, lane, direction)
                if (
                    cursor == leg.cursor_end
                    or (orbits.times[cursor] - worker.work[Row.REACHED.value, lane]) * direction > 0
                ):
                    waiting ^= 1 << lane
    return written
