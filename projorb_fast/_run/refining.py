"""From a crossing between two samples to its time on the integrator's own states, in as few runs as can be.

Every call for those states integrates its orbits again. So a polynomial through the samples guesses the time, and the
integrator is asked only for the two instants that should lie on either side of it.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from projorb_kernels.samples import between

from .._support.checks import Floats
from .._support.roots import PRECISION, Brackets, roots
from .searching import BESIDE

_GUESSES = 3


def rough_states(states: Floats, times: Floats, rows: Any, at: Floats) -> Floats:
    """(k, 6) from samples (n, m, 6) at times (m,) or (n, m). They guess; the integrator's own states decide."""
    out = np.empty((len(rows), 6))
    between(states, np.atleast_2d(times), np.ascontiguousarray(rows), np.ascontiguousarray(at), out)
    return out


def confirmed(
    found: Brackets,
    guesses: Floats,
    states_at: Callable[[Any, Floats], Floats],
    measure: Callable[[Any, Floats, Floats], Floats],
) -> tuple[Floats, Floats]:
    """The zero of measure(rows, times, states) in each bracket, and the states there, which are (k, c)."""
    times, states = guesses.copy(), states_at(found.rows[:0], guesses[:0])
    states, done = np.empty((len(times), states.shape[1])), np.zeros(len(times), bool)
    for _ in range(_GUESSES):
        pairs = times[:, None] + np.array([-0.5, 0.5]) * PRECISION
        # A narrow bracket may hold a burn, across which two states must not be mixed.
        fits = (pairs[:, 0] > found.times[:, 0]) & (pairs[:, 1] < found.times[:, 1])
        if not len(own := np.flatnonzero(fits & ~done & (np.diff(found.times)[:, 0] > 2 * BESIDE))):
            break
        asked = found.rows[own].repeat(2), pairs[own].ravel()
        both = states_at(*asked)
        before, after = measure(*asked, both).reshape(-1, 2).T
        done[own] = ((before > 0) == (found.values[own, 0] > 0)) & ((after > 0) == (found.values[own, 1] > 0))
        with np.errstate(all="ignore"):
            share = before / (before - after)  # outside 0 to 1, this is a step of Newton's method
            times[own] = pairs[own, 0] + share * PRECISION
            states[own] = both[::2] + share[:, None] * (both[1::2] - both[::2])
    times[~done] = roots(lambda rows, at: measure(rows, at, states_at(rows, at)), found.where(~done))
    states[~done] = states_at(found.rows[~done], times[~done])
    return times, states
