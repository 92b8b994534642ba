"""A station's view of orbits. A site is twelve numbers: the state of the station, and that of its zenith."""

from math import sqrt
from typing import Any

from .runtime.caching import cached
from .runtime.native import helper, scalar_jit
from .samples import cubic, state_between

SITE = 12
_SHORT_STEP, _MOST_STEPS = 1e-3, 30  # s, after which the secant's next point is good to a microsecond


@helper
def _view(state: Any, site: Any, sine: float, climb: bool) -> float:
    """The km by which it clears a mask of this sine; or, with the sign of its elevation's rate, its `climb`.

    Unlike the elevation, that clearance stays concave through a low pass overhead.
    """
    x, y, z = state[0] - site[0], state[1] - site[1], state[2] - site[2]
    height, square = x * site[6] + y * site[7] + z * site[8], x * x + y * y + z * z
    if not climb:
        return height - sine * sqrt(square)
    u, v, w = state[3] - site[3], state[4] - site[4], state[5] - site[5]
    rate = u * site[6] + v * site[7] + w * site[8] + x * site[9] + y * site[10] + z * site[11]
    return rate - height * (x * u + y * v + z * w) / square


def _views(states: Any, sites: Any, sine: float, climb: bool, out: Any) -> None:
    """Fill out (n, m) from states (n, m, 6) and sites (m, SITE)."""
    for row in range(len(states)):
        for k in range(len(sites)):
            out[row, k] = _view(states[row, k], sites[k], sine, climb)


def _guess_zeros(samples: Any, table: Any, sine: float, climb: bool, brackets: Any, scratch: Any, out: Any) -> None:
    """By secants on the polynomials through the samples, and by halving where a secant leaves its bracket."""
    (states, times), (nodes, first, spacing), (rows, ends, values) = samples, table, brackets
    state, site = scratch[:6], scratch[6:]
    for k in range(len(rows)):
        own, grid, low, high = states[rows[k]], times[min(rows[k], len(times) - 1)], ends[k, 0], ends[k, 1]
        a, b, fa, fb = low, high, values[k, 0], values[k, 1]
        for step in range(_MOST_STEPS):
            x = b - fb * (b - a) / (fb - fa)
            out[k] = x = x if low <= x <= high else 0.5 * (low + high)
            if step and abs(x - b) < _SHORT_STEP:
                break
            state_between(own, grid, x, state)
            cubic(nodes, x / spacing - first, site)
            a, fa, b, fb = b, fb, x, _view(state, site, sine, climb)
            low, high = (x, high) if (fb > 0) == (values[k, 0] > 0) else (low, x)


views, guess_zeros = cached(scalar_jit, _views), cached(scalar_jit, _guess_zeros)
