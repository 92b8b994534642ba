"""The pairs of orbits that may come close between two samples.

Between two samples an orbit is a cubic through their positions and velocities, to far better than _DOUBT. That cubic
strays from its chord by at most a quarter of the interval times the velocities' difference from the chord's.
"""

from functools import partial
from math import sqrt
from typing import Any

import numpy as np
from numba import njit

from .runtime.caching import cached

QUARTERS = np.arange(5) / 4
"""Where in an interval the distance's slope is looked at."""
_SIDE = 48  # cells along each axis; the outermost stay empty, and the next hold all that lies beyond
_DOUBT = 0.01  # of how far the orbits stray from their chords; on a low orbit in 60 s, the cubic's error is 1e-4 of it
_TOUCHING, _LEAST_SWING = 1.5e-7, 1.5e-10  # of the radius: on a low orbit 1 m and 1 mm
_LANES = 8
_inner = partial(njit, nogil=True, error_model="numpy")


@_inner
def _stray(first: Any, last: Any, seconds: float) -> float:
    early = late = 0.0
    for axis in range(3):
        chord = last[axis] - first[axis]
        early += (first[3 + axis] * seconds - chord) ** 2
        late += (last[3 + axis] * seconds - chord) ** 2
    return 0.25 * sqrt(max(early, late))


@_inner(inline="always")
def _gap_squared(chords: Any, i: Any, j: Any) -> float:
    """Of the least distance between two that move evenly along their chords."""
    x, y, z = chords[0, j] - chords[0, i], chords[1, j] - chords[1, i], chords[2, j] - chords[2, i]
    u, v, w = chords[3, j] - chords[3, i], chords[4, j] - chords[4, i], chords[5, j] - chords[5, i]
    s = min(max(-(x * u + y * v + z * w) / (u * u + v * v + w * w + 1e-300), -1.0), 1.0)
    return (x + s * u) ** 2 + (y + s * v) ** 2 + (z + s * w) ** 2


@_inner(fastmath={"reassoc", "contract", "nnan", "nsz"}, inline="always")
def _any_near(chords: Any, i: int, low: int, high: int, within: float) -> bool:
    """Nearly always none is. The loop runs on whole vectors; the few chords past `high` do no harm."""
    count = 0
    for j in range(np.uint64(low), np.uint64(low + (max(high - low, 0) + _LANES - 1) // _LANES * _LANES)):
        count += _gap_squared(chords, i, j) <= (within + chords[6, i] + chords[6, j]) ** 2
    return count > 0


@_inner
def _steady(a: Any, b: Any, times: Any, k: int, spacing: float, within: float) -> bool:
    """Whether the two are close about the interval k, and touch or keep their distance."""
    first, last = k, k + 1
    # Over a short enough interval any two would.
    while times[last] - times[first] < 0.5 * spacing and last - first < len(times) - 1:
        first, last = (first, last + 1) if last + 1 < len(times) else (first - 1, last)
    for at in (first, last):
        apart = closing = radius = speed = 0.0
        for axis in range(3):
            gap = b[at, axis] - a[at, axis]
            apart += gap * gap
            closing += gap * (b[at, 3 + axis] - a[at, 3 + axis])
            radius, speed = radius + a[at, axis] ** 2, speed + a[at, 3 + axis] ** 2
        still = abs(closing) <= sqrt(apart / radius) * _LEAST_SWING * speed * spacing
        if not (apart <= within * within and (still or apart <= _TOUCHING**2 * radius)):
            return False
    return True


@_inner
def _turns(first: Any, last: Any, seconds: float) -> bool:
    """Whether the length of the cubic between these relative states goes from falling to rising."""
    before = 1.0
    for s in QUARTERS:
        slope = 0.0
        for axis in range(3):
            chord, early, late = last[axis] - first[axis], first[3 + axis] * seconds, last[3 + axis] * seconds
            square, cube = 3 * chord - 2 * early - late, early + late - 2 * chord
            position = first[axis] + s * (early + s * (square + s * cube))
            slope += last[axis] * late if s == 1 else position * (early + s * (2 * square + 3 * s * cube))
        if before <= 0 < slope:
            return True
        before = slope
    return False


@_inner
def _sort_into_cells(states: Any, k: int, seconds: float, within: float, chords: Any, rows: Any, starts: Any) -> Any:
    """Fill `chords` (middle, half, stray), their `rows`, and where each cell `starts`. Returns their cells."""
    own, cells = np.empty((len(states), 7)), np.full(len(states), -1)
    reach = radii = count = 0.0
    for row in range(len(states)):
        first, last = states[row, k], states[row, k + 1]
        own[row, 6] = (1 + _DOUBT) * _stray(first, last, seconds)
        if np.isfinite(first[0] + last[0]):
            for axis in range(3):
                own[row, axis], own[row, 3 + axis] = 0.5 * (last[axis] + first[axis]), 0.5 * (last[axis] - first[axis])
                reach = max(reach, abs(own[row, 3 + axis]) + own[row, 6])
            radii, count, cells[row] = radii + 1 / sqrt(first[0] ** 2 + first[1] ** 2 + first[2] ** 2), count + 1, 0
    # Two that come close have their middles in one cell or in neighbours.
    per_length = 1 / max(within + 2 * reach, 2.4 * count / (radii + 1e-300) / _SIDE)
    starts[:] = 0
    alive = np.flatnonzero(cells == 0)
    for orbit in alive:
        for axis in range(3):
            cells[orbit] = cells[orbit] * _SIDE + int(
                min(max(own[orbit, axis] * per_length + _SIDE / 2, 1.0), _SIDE - 2.0)
            )
        starts[cells[orbit] + 2] += 1
    for cell in range(1, len(starts)):
        starts[cell] += starts[cell - 1]
    for orbit in alive:
        place = starts[cells[orbit] + 1]
        starts[cells[orbit] + 1], rows[place] = place + 1, orbit
        for column in range(7):
            chords[column, place] = own[orbit, column]
    return cells[rows[: int(count)]]


def _close_pairs(states: Any, times: Any, spacing: float, within: float, primary: Any) -> Any:
    """Rows of (first orbit, second, interval, steady), from states (n, m, 6) at times (m,).

    A pair that is steady is given where it starts to be. Any other may have a least distance under `within` there.
    """
    chords, rows, starts = (
        np.full((7, len(states) + _LANES), 1e9),
        np.empty(len(states), np.int64),
        np.empty(_SIDE**3 + 2, np.int32),
    )
    stray = chords[6]
    found, near = [(0, 0, 0, 0) for _ in range(0)], np.empty(len(states), np.int64)
    for k in range(len(times) - 1):
        seconds = times[k + 1] - times[k]
        for i, cell in enumerate(_sort_into_cells(states, k, seconds, within, chords, rows, starts)):
            count = 0
            # Half of the nine columns of three cells around it, so that each pair comes up once.
            for step in (0, _SIDE, _SIDE**2 - _SIDE, _SIDE**2, _SIDE**2 + _SIDE):
                low, high = max(starts[cell + step - 1], i + 1), starts[cell + step + 2]
                if _any_near(chords, i, low, high, within):
                    for j in range(low, high):
                        near[count] = j
                        count += _gap_squared(chords, i, j) <= (within + stray[i] + stray[j]) ** 2
            for place in range(count):
                j = near[place]
                first, second = min(rows[i], rows[j]), max(rows[i], rows[j])
                if not (primary[first] or primary[second]):
                    continue
                a, b = states[first], states[second]
                if _steady(a, b, times, k, spacing, within):
                    if not (k and _steady(a, b, times, k - 1, spacing, within)):
                        found.append((first, second, k, 1))
                    continue
                # Near each other they are pulled alike, so their difference strays far less than either.
                early, late = b[k] - a[k], b[k + 1] - a[k + 1]
                limit = within + _stray(early, late, seconds) + _DOUBT * (stray[i] + stray[j])
                if _gap_squared(chords, i, j) <= limit * limit and _turns(early, late, seconds):
                    found.append((first, second, k, 0))
    table = np.empty((len(found), 4), np.int64)
    for place, entry in enumerate(found):
        table[place] = entry
    return table


close_pairs = cached(_inner, _close_pairs)
