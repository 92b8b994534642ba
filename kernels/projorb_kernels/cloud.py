"""Sums over a cloud of samples at each time: moments, histograms and the error of the linear prediction."""

import math
from functools import partial
from typing import Any

import numpy as np
from numba import njit

from .runtime.caching import cached

# A histogram's bins are even in each octave of 1 + |offset - centre| / scale, on either side of the centre.
BINS_PER_OCTAVE, OCTAVES = 128, 12
SIDE, _BIN_SHIFT = BINS_PER_OCTAVE * OCTAVES, 53 - BINS_PER_OCTAVE.bit_length()


def bin_edges() -> Any:
    """In units of the scale, from the centre. The two outermost bins also hold all that lies beyond."""
    octave, part = np.divmod(np.arange(SIDE + 1), BINS_PER_OCTAVE)
    upper = 2.0**octave * (1 + part / BINS_PER_OCTAVE) - 1
    return np.r_[-upper[:0:-1], upper]


# Sums over the samples may be taken in any order, so that they fill vectors.
_summing = partial(njit, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


@_summing()
def _add_products(rows: Any, count: int, squares: Any) -> None:
    """Add rows[:, :count] times its transpose."""
    for k in range(len(rows)):
        for other in range(k + 1):
            total = 0.0
            for i in range(count):
                total += rows[k, i] * rows[other, i]
            squares[k, other] = squares[other, k] = squares[k, other] + total


@_summing()
def _total(row: Any, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += row[i]
    return total


@_summing()
def _add_powers(away: Any, count: int, powers: Any) -> None:
    third = fourth = 0.0
    for i in range(count):
        square = away[i] * away[i]
        third, fourth = third + square * away[i], fourth + square * square
    powers[0], powers[1] = powers[0] + third, powers[1] + fourth


@njit(nogil=True, error_model="numpy")
def _add_to_bins(offsets: Any, away: Any, count: int, scale: float, extremes: Any, histogram: Any) -> None:
    low, high = extremes
    for i in range(count):
        low, high = min(low, offsets[i]), max(high, offsets[i])
        # The exponent and the top of the mantissa are the octave and the bin within it.
        bits = np.float64(1.0 + abs(away[i]) / scale).view(np.int64)
        outward = min(int(bits - (1023 << 52)) >> _BIN_SHIFT, SIDE - 1)
        histogram[np.uint64(SIDE + (outward ^ -int(away[i] < 0.0)))] += 1
    extremes[0], extremes[1] = low, high


def _add_samples(states: Any, draws: Any, frame: Any, moments: Any, sums: Any) -> None:
    """Take in states (n, m, 6), leaving out NaN; draws are (dimensions, n).

    `moments` are set: the count, and the mean and squares of the offsets from the nominal, or from 0 once that
    has ended. `sums` are added to, and are of the position's offsets in the nominal's RTN axes.
    """
    nominal, axes, gain, centre, scale = frame
    counts, means, squares = moments
    powers, extremes, histogram, residuals = sums
    total = len(states)
    offsets, turned, away, kept = np.empty((6, total)), np.empty((3, total)), np.empty(total), np.empty(total, np.int64)
    for j in range(states.shape[1]):
        count, origin = 0, np.nan_to_num(nominal[j])
        for i in range(total):
            for k in range(6):
                offsets[k, count] = states[i, j, k] - origin[k]
            kept[count] = i
            count += not math.isnan(states[i, j, 0])
        counts[j] = count
        if not math.isnan(nominal[j, 0] * axes[j, 2, 0]):
            own_draws = draws if count == total else np.ascontiguousarray(draws[:, kept[:count]])
            for k in range(3):
                row, (x, y, z), middle = turned[k], axes[j, k], centre[j, k]
                for i in range(count):
                    row[i] = x * offsets[0, i] + y * offsets[1, i] + z * offsets[2, i]
                    away[i] = row[i] - middle
                _add_powers(away, count, powers[j, k])
                _add_to_bins(row, away, count, scale[j, k], extremes[j, k], histogram[j, k])
                for draw in range(len(draws)):
                    factor = gain[j, k, draw]
                    for i in range(count):
                        row[i] -= factor * own_draws[draw, i]
            _add_products(turned, count, residuals[j])
        # Two passes, so that nothing cancels.
        for k in range(6):
            means[j, k] = mean = _total(offsets[k], count) / max(count, 1)
            for i in range(count):
                offsets[k, i] -= mean
        _add_products(offsets, count, squares[j])


add_samples = cached(partial(njit, nogil=True, error_model="numpy"), _add_samples)
