"""The pairs of orbits that may come close between two samples."""

from functools import partial
from math import isfinite, sqrt
from typing import Any

import numpy as np
from numba import njit

from .chords import DOUBT, LANES, SIDE, STRAY, fill_chords, neighbours, sort_into_cells, stray
from .runtime.caching import cached

QUARTERS = np.arange(5) / 4
"""Where in an interval the distance's slope is looked at."""
_TOUCHING, _LEAST_SWING = 1.5e-7, 1.5e-10  # of the radius: on a low orbit 1 m and 1 mm
_AT_ONCE = 8  # intervals
_inner = partial(njit, nogil=True, error_model="numpy")


@_inner
def _steady(a: Any, b: Any, times: Any, k: int, spacing: float, within: float) -> bool:
    """Whether the two are close about the interval k, and touch or keep their distance."""
    first, last = k, k + 1
    # Over a short enough interval any two would.
    while times[last] - times[first] < 0.5 * spacing and last - first < len(times) - 1:
        first, last = (first, last + 1) if last + 1 < len(times) else (first - 1, last)
    stops = not isfinite(a[first, 0] + a[last, 0] + b[first, 0] + b[last, 0])
    if stops:
        first, last = k, k + 1
    for at in (first, last):
        apart = closing = radius = speed = 0.0
        for axis in range(3):
            gap = b[at, axis] - a[at, axis]
            apart += gap * gap
            closing += gap * (b[at, 3 + axis] - a[at, 3 + axis])
            radius, speed = radius + a[at, axis] ** 2, speed + a[at, 3 + axis] ** 2
        still = not stops and abs(closing) <= sqrt(apart / radius) * _LEAST_SWING * speed * spacing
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
def _may_be_least(a: Any, b: Any, times: Any, k: int, limit: float) -> bool:
    """Near each other two are pulled alike, so their difference strays far less than either."""
    early, late, seconds = b[k] - a[k], b[k + 1] - a[k + 1], times[k + 1] - times[k]
    x, y, z, u, v, w = early[0], early[1], early[2], late[0] - early[0], late[1] - early[1], late[2] - early[2]
    s = min(max(-(x * u + y * v + z * w) / (u * u + v * v + w * w + 1e-300), 0.0), 1.0)
    gap = sqrt((x + s * u) ** 2 + (y + s * v) ** 2 + (z + s * w) ** 2)
    return gap <= limit + stray(early, late, seconds) and _turns(early, late, seconds)


def _close_pairs(states: Any, times: Any, spacing: float, within: float, primary: Any, direction: int) -> Any:
    """Rows of (first orbit, second, sample, steady), from states (n, m, 6) at times (m,).

    A steady pair is given at the sample where, in this direction, it starts to be. Any other may have a least
    distance under `within` between that sample and the next.
    """
    chords, columns = np.empty((_AT_ONCE, len(states), 8), np.float32), np.zeros((7, len(states) + LANES), np.float32)
    rows, cells, near = (
        np.empty(len(states), np.int64),
        np.empty((2, len(states)), np.int32),
        np.empty((64, 2), np.int32),
    )
    found, starts = [(0, 0, 0, 0) for _ in range(0)], np.empty(SIDE**3 + 2, np.int32)
    for k in range(len(times) - 1):
        if k % _AT_ONCE == 0:
            fill_chords(states, times, k, chords)
        count = sort_into_cells(chords[k % _AT_ONCE], within, columns, rows, cells, starts)
        many = neighbours(columns, cells[0, :count], starts, within, near)
        if many > len(near):
            near = np.empty((2 * many, 2), np.int32)
            neighbours(columns, cells[0, :count], starts, within, near)
        for i, j in near[:many]:
            first, second = min(rows[i], rows[j]), max(rows[i], rows[j])
            if not (primary[first] or primary[second]):
                continue
            a, b = states[first], states[second]
            if _steady(a, b, times, k, spacing, within):
                if not (0 <= k - direction < len(times) - 1 and _steady(a, b, times, k - direction, spacing, within)):
                    found.append((first, second, k + (direction < 0), 1))
            elif _may_be_least(a, b, times, k, within + DOUBT * (columns[STRAY, i] + columns[STRAY, j])):
                found.append((first, second, k, 0))
    table = np.empty((len(found), 4), np.int64)
    for place, entry in enumerate(found):
        table[place] = entry
    return table


close_pairs = cached(_inner, _close_pairs)
