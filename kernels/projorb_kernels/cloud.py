"""Sums over a cloud of samples at each time: moments, histograms and the error of the linear prediction."""

import math
from functools import partial
from typing import Any

import numpy as np
from numba import njit

from .runtime.caching import cached

# A histogram's bins are even in each octave of 1 + |offset - centre| / scale, on either side of the centre.
BINS_PER_OCTAVE, OCTAVES = 128, 12
SIDE = BINS_PER_OCTAVE * OCTAVES


def bin_edges() -> Any:
    """In units of the scale, from the centre. The two outermost bins also hold all that lies beyond."""
    octave, part = np.divmod(np.arange(SIDE + 1), BINS_PER_OCTAVE)
    upper = 2.0**octave * (1 + part / BINS_PER_OCTAVE) - 1
    return np.r_[-upper[:0:-1], upper]


def _moments(states: Any, origin: Any, count: Any, mean: Any, squares: Any) -> None:
    """Of states (n, m, 6) less origin (m, 6), leaving out NaN. Two passes, so that nothing cancels."""
    for i in range(states.shape[0]):
        for j in range(states.shape[1]):
            if not math.isnan(states[i, j, 0]):
                count[j] += 1
                for k in range(6):
                    mean[j, k] += states[i, j, k] - origin[j, k]
    for j in range(states.shape[1]):
        for k in range(6):
            mean[j, k] /= max(count[j], 1)
    offset = np.empty(6)
    for i in range(states.shape[0]):
        for j in range(states.shape[1]):
            if not math.isnan(states[i, j, 0]):
                for k in range(6):
                    offset[k] = (states[i, j, k] - origin[j, k]) - mean[j, k]
                for k in range(6):
                    for other in range(6):
                        squares[j, k, other] += offset[k] * offset[other]


def _offsets(states: Any, draws: Any, frame: Any, sums: Any) -> None:
    """Add the position offsets from the nominal, in its RTN axes, to the sums."""
    nominal, axes, gain, centre, scale = frame
    powers, extremes, histogram, residuals = sums
    residual, level = np.empty(3), np.empty(1)
    bits = level.view(np.int64)
    for j in range(states.shape[1]):
        for i in range(states.shape[0]):
            x, y, z = states[i, j, 0] - nominal[j, 0], states[i, j, 1] - nominal[j, 1], states[i, j, 2] - nominal[j, 2]
            if math.isnan(x * axes[j, 2, 0]):
                continue
            for k in range(3):
                offset = axes[j, k, 0] * x + axes[j, k, 1] * y + axes[j, k, 2] * z
                extremes[j, k, 0], extremes[j, k, 1] = min(extremes[j, k, 0], offset), max(extremes[j, k, 1], offset)
                away = offset - centre[j, k]
                powers[j, k, 0] += away * away * away
                powers[j, k, 1] += (away * away) * (away * away)
                level[0] = 1.0 + abs(away) / scale[j, k]
                # The exponent and the top of the mantissa are the octave and the bin within it.
                outward = min((bits[0] - (1023 << 52)) // ((1 << 52) // BINS_PER_OCTAVE), SIDE - 1)
                histogram[j, k, SIDE + outward if away >= 0.0 else SIDE - 1 - outward] += 1
                for draw in range(draws.shape[1]):
                    offset -= gain[j, k, draw] * draws[i, draw]
                residual[k] = offset
            for k in range(3):
                for other in range(3):
                    residuals[j, k, other] += residual[k] * residual[other]


_compiled = partial(njit, nogil=True, error_model="numpy")
add_moments, add_offsets = cached(_compiled, _moments), cached(_compiled, _offsets)
