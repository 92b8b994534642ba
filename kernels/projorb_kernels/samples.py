"""Values between samples."""

from math import isfinite
from typing import Any

from .runtime.caching import cached
from .runtime.native import helper, scalar_jit

_MOST_NODES = 4


@helper
def _joins(states: Any, times: Any, new: int, old: int, seconds: float) -> bool:
    """A short gap marks a burn or an end, which a polynomial must not cross."""
    return 0 <= new < len(times) and abs(times[new] - times[old]) > 0.3 * seconds and isfinite(states[new, 0])


@helper
def state_between(own: Any, grid: Any, time: float, out: Any) -> None:
    """Fill out (6,) by Hermite's polynomial through up to four of one orbit's states (m, 6) at the times (m,)."""
    # The samples are nearly even, so proportion comes within a few of the place.
    low = min(max(int((time - grid[0]) / (grid[-1] - grid[0] + 1e-300) * len(grid)), 0), len(grid) - 2)
    while low and grid[low] >= time:
        low -= 1
    while low < len(grid) - 2 and grid[low + 1] < time:
        low += 1
    high, seconds = low + 1, grid[low + 1] - grid[low]
    for _ in range(2):
        low -= high - low + 1 < _MOST_NODES and _joins(own, grid, low - 1, low, seconds)
        high += high - low + 1 < _MOST_NODES and _joins(own, grid, high + 1, high, seconds)
    x = y = z = vx = vy = vz = 0.0
    for node in range(low, high + 1):
        # Lagrange's polynomial of this node and its slope, here and at the node, all yet to be scaled.
        basis, slope, scale, own_slope = 1.0, 0.0, 1.0, 0.0
        for other in range(low, high + 1):
            if other != node:
                basis, slope = basis * (time - grid[other]), slope * (time - grid[other]) + basis
                scale, own_slope = (
                    scale * (grid[node] - grid[other]),
                    own_slope * (grid[node] - grid[other]) + scale,
                )
        per_scale, since = 1.0 / scale, time - grid[node]
        square, rate = (basis * per_scale) ** 2, 2.0 * basis * slope * per_scale**2
        bend = 2.0 * own_slope * per_scale
        a, b = square * (1.0 - bend * since), square * since
        c, d = rate * (1.0 - bend * since) - square * bend, rate * since + square
        x, vx = x + a * own[node, 0] + b * own[node, 3], vx + c * own[node, 0] + d * own[node, 3]
        y, vy = y + a * own[node, 1] + b * own[node, 4], vy + c * own[node, 1] + d * own[node, 4]
        z, vz = z + a * own[node, 2] + b * own[node, 5], vz + c * own[node, 2] + d * own[node, 5]
    for column, value in enumerate((x, y, z, vx, vy, vz)):
        out[column] = value


@helper
def cubic(nodes: Any, place: float, out: Any) -> None:
    """Fill out (c,) from the first columns of evenly spaced nodes, at a place that counts from the second node."""
    first = min(max(int(place), 0), len(nodes) - 4)
    x = place - first
    a, b = x * (x - 1) * (x - 2) * (-1 / 6), (x * x - 1) * (x - 2) * 0.5
    c, d = x * (x + 1) * (x - 2) * -0.5, x * (x * x - 1) * (1 / 6)
    one, two, three, four = nodes[first], nodes[first + 1], nodes[first + 2], nodes[first + 3]
    for k in range(len(out)):
        out[k] = a * one[k] + b * two[k] + c * three[k] + d * four[k]


def _between(states: Any, times: Any, rows: Any, at: Any, out: Any) -> None:
    """Fill out (k, 6) from states (n, m, 6) at times (1 or n, m)."""
    for k in range(len(rows)):
        state_between(states[rows[k]], times[min(rows[k], len(times) - 1)], at[k], out[k])


def _cubics(nodes: Any, places: Any, out: Any) -> None:
    for k in range(len(places)):
        cubic(nodes, places[k], out[k])


between, cubics = cached(scalar_jit, _between), cached(scalar_jit, _cubics)
