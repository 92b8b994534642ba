"""Each orbit's straight path over an interval, sorted into cells, and which of them pass near each other.

Between two samples an orbit is a cubic through their positions and velocities, to far better than DOUBT. That cubic
strays from its chord by at most a quarter of the interval times the velocities' difference from the chord's.

A chord is seven single-precision numbers: its middle, half of it, and its stray, which also covers their rounding.
"""

from functools import partial
from math import isfinite, sqrt
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .runtime.native import helper, scalar_jit

SIDE = 48  # cells along each axis; the outermost stay empty, and the next hold all that lies beyond
DOUBT = 0.01  # of how far the orbits stray from their chords; on a low orbit in 60 s, the cubic's error is 1e-4 of it
LANES, STRAY = 16, 6
_ROUNDING = 2e-6


@helper
def stray(first: Any, last: Any, seconds: float) -> float:
    early = late = 0.0
    for axis in range(3):
        chord = last[axis] - first[axis]
        early += (first[3 + axis] * seconds - chord) ** 2
        late += (last[3 + axis] * seconds - chord) ** 2
    return 0.25 * sqrt(max(early, late))


@scalar_jit
def fill_chords(states: Any, times: Any, start: int, chords: Any) -> None:
    """Chords (k, n, 8) of the intervals from `start` on; several at a time, since an orbit's samples lie together."""
    for row in range(len(states)):
        for k in range(start, min(start + len(chords), len(times) - 1)):
            first, last, size = states[row, k], states[row, k + 1], 0.0
            for axis in range(3):
                chords[k - start, row, axis] = 0.5 * (last[axis] + first[axis])
                chords[k - start, row, 3 + axis] = 0.5 * (last[axis] - first[axis])
                size += abs(first[axis]) + abs(last[axis])
            chords[k - start, row, STRAY] = (1 + DOUBT) * stray(first, last, times[k + 1] - times[k]) + _ROUNDING * size


@scalar_jit
def sort_into_cells(chords: Any, within: float, columns: Any, rows: Any, cells: Any, starts: Any) -> int:
    """From chords (n, 8), fill `columns` (7, n), their `rows` and `cells[0]`, and where each cell `starts`.

    Returns how many there are: an orbit that has stopped has none. `cells[1]` is scratch.
    """
    reach, closeness, count = np.float32(0), np.float32(0), 0
    for chord in chords:
        if isfinite(chord[STRAY]):
            reach = max(reach, max(abs(chord[3]), abs(chord[4]), abs(chord[5])) + chord[STRAY])
            closeness, count = (
                closeness + np.float32(1) / np.sqrt(chord[0] ** 2 + chord[1] ** 2 + chord[2] ** 2),
                count + 1,
            )
    # Two that come close have their middles in one cell or in neighbours.
    per_length = 1 / max(within + 2.0 * reach, 2.4 * count / (closeness + 1e-300) / SIDE)
    starts[:], own = 0, cells[1]
    for row in range(len(chords)):
        own[row] = 0
        if isfinite(chords[row, STRAY]):
            cell = 0
            for axis in range(3):
                cell = cell * SIDE + int(min(max(chords[row, axis] * per_length + SIDE / 2, 1.0), SIDE - 2.0))
            own[row] = cell
            starts[np.uint32(cell + 2)] += 1
    total = np.int32(0)
    for cell in range(len(starts)):
        starts[cell] = total = np.int32(total + starts[cell])
    for row in range(len(chords)):
        if own[row]:
            place = np.uint32(starts[np.uint32(own[row] + 1)])
            starts[np.uint32(own[row] + 1)], rows[place], cells[0, place] = place + 1, row, own[row]
            for column in range(7):
                columns[column, place] = chords[row, column]
    return count


def _near(_context: Any, columns: Any, one: Any, first: Any, within: Any) -> Any:
    """A bit for each of the LANES chords from `first` on: whether it and chord `one` may bring two orbits `within`."""

    def generate(target: Any, builder: Any, _signature: Any, values: Any) -> Any:
        array, vector = target.make_array(columns)(target, builder, values[0]), ir.VectorType(ir.FloatType(), LANES)
        add, subtract, times = (partial(op, flags=("contract",)) for op in (builder.fadd, builder.fsub, builder.fmul))

        def spread(value: Any) -> Any:
            lone = builder.insert_element(vector(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(lone, lone, ir.VectorType(ir.IntType(32), LANES)(None))

        def both(column: int) -> tuple[Any, Any]:
            start = builder.mul(builder.extract_value(array.shape, 1), values[1].type(column))
            own, others = (builder.gep(array.data, [builder.add(start, place)]) for place in values[1:3])
            return builder.load(builder.bitcast(others, vector.as_pointer()), align=4), spread(builder.load(own))

        def dot(a: list[Any], b: list[Any]) -> Any:
            return add(add(times(a[0], b[0]), times(a[1], b[1])), times(a[2], b[2]))

        middle, half = ([subtract(*both(column)) for column in range(k, k + 3)] for k in (0, 3))
        along = builder.fdiv(dot(middle, half), dot(half, half))
        for test, end in (("<", vector([1.0] * LANES)), (">", vector([-1.0] * LANES))):
            along = builder.select(builder.fcmp_ordered(test, along, end), along, end)  # also clears 0 / 0
        gap = [subtract(x, times(along, u)) for x, u in zip(middle, half, strict=True)]
        limit = add(add(*both(STRAY)), spread(values[3]))
        close = builder.fcmp_ordered("<=", dot(gap, gap), times(limit, limit))
        return builder.zext(builder.bitcast(close, ir.IntType(LANES)), values[1].type)

    return types.int64(columns, types.int64, types.int64, types.float32), generate


near: Any = intrinsic(_near)


@scalar_jit
def neighbours(columns: Any, cells: Any, starts: Any, within: float, found: Any) -> int:
    """How many pairs of sorted chords may bring their orbits `within`. As many as fit go into `found` (k, 2)."""
    count, limit = 0, np.float32(within * (1 + _ROUNDING))
    for i in range(len(cells)):
        # Half of the nine columns of three cells around it, so that each pair comes up once.
        for step in (0, SIDE, SIDE**2 - SIDE, SIDE**2, SIDE**2 + SIDE):
            first, end = max(starts[np.uint32(cells[i] + step - 1)], i + 1), starts[np.uint32(cells[i] + step + 2)]
            while first < end:
                bits = near(columns, i, first, limit)
                for j in range(first, min(end, first + LANES) if bits else first):
                    if bits >> (j - first) & 1:
                        found[min(count, len(found) - 1), 0], found[min(count, len(found) - 1), 1] = i, j
                        count += 1
                first += LANES
    return count
