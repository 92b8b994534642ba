"""Writing the states that a block's last step has passed."""

import math

from ..integrators.layout import Routine, Row
from ..runtime.native import helper
from .worker import LANES, Orbits, Worker, address, run_routine, sample, time_row


@helper
def stop(orbits: Orbits, orbit: int, code: int, direction: int) -> None:
    orbits.status[orbit] = code
    if code > 0:
        for index in range(orbits.cursor[orbit], orbits.times.shape[1] if direction > 0 else -1, direction):
            for k in range(orbits.states.shape[1]):
                orbits.out[orbit, index, k] = math.nan


@helper
def set_due(worker: Worker, orbits: Orbits, lane: int, direction: int) -> None:
    orbit, end = worker.ledger[LANES + lane], worker.work[Row.END.value, lane]
    cursor, row = orbits.cursor[orbit], time_row(orbits, orbit)
    sooner = (orbits.cursor_ends[orbit] - cursor) * direction > 0 and (
        end - orbits.times[row, cursor]
    ) * direction > 0.0
    worker.work[Row.DUE.value, lane] = orbits.times[row, cursor] if sooner else end


@helper
def _passed(worker: Worker, orbits: Orbits, lane: int, direction: int) -> int:
    """How many of the lane's times lie up to and at its REACHED."""
    orbit, until = worker.ledger[LANES + lane], worker.work[Row.REACHED.value, lane]
    first, row = orbits.cursor[orbit], time_row(orbits, orbit)
    count, left, stride = 0, (orbits.cursor_ends[orbit] - first) * direction, 16
    while stride:
        while (
            count + stride <= left
            and (until - orbits.times[row, first + (count + stride - 1) * direction]) * direction >= 0
        ):
            count += stride
        stride //= 4
    return count


@helper
def write_outputs(worker: Worker, orbits: Orbits, lanes: int, few: int, direction: int) -> int:
    """Write the states of the lanes with these bits, up to their REACHED. Returns how many.

    Lanes with at most `few` take turns side by side. Any other fills the vector with its own times.
    """
    written, waiting, size, length = 0, 0, orbits.states.shape[1], orbits.times.shape[1]
    for lane in range(worker.work.shape[1]):
        if lanes >> lane & 1:
            orbit, count = worker.ledger[LANES + lane], _passed(worker, orbits, lane, direction)
            if count > few:
                lowest = min(orbits.cursor[orbit], orbits.cursor[orbit] + direction * (count - 1))
                out = address(orbits.out) + 8 * size * (orbit * length + lowest)
                sample(
                    worker, lane, address(orbits.times) + 8 * (time_row(orbits, orbit) * length + lowest), count, out
                )
                orbits.cursor[orbit] += direction * count
                set_due(worker, orbits, lane, direction)
            elif count:
                waiting |= 1 << lane
            written += count
    while waiting:
        run_routine(worker, Routine.SAMPLE_DUE.value)
        for lane in range(worker.work.shape[1]):
            if waiting >> lane & 1:
                orbit = worker.ledger[LANES + lane]
                cursor, row = orbits.cursor[orbit], time_row(orbits, orbit)
                for k in range(size):
                    orbits.out[orbit, cursor, k] = worker.work[Row.INPUT.value + k, lane]
                orbits.cursor[orbit] = cursor = cursor + direction
                set_due(worker, orbits, lane, direction)
                if (
                    cursor == orbits.cursor_ends[orbit]
                    or (orbits.times[row, cursor] - worker.work[Row.REACHED.value, lane]) * direction > 0
                ):
                    waiting ^= 1 << lane
    return written
