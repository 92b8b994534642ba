"""The constants of Gauss-Legendre collocation over one revolution, for any even count of nodes.

Nodes lie on -1 < x < 1, at the angle ±π (x + 1). They come in mirror pairs, and rates are kept as each
pair's sum and difference, which halves every product with a matrix.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from ...geometry.angles import Turn
from ...lanes.memory import Index, Memory
from ...lanes.values import Num

MOST_NODES = 640
MORE_PAIRS = 4  # of terms, in the series of a rate that turns

# What a table holds for each node: its x, weight and angle; the angle's cosine and sine; the weight as an angle; the
# factors that give the last two terms of the series; and those of Bonnet's recursion for the degree after its index.
X, SHARE, ANGLE, COS, SIN, WEIGHT, NEXT_TO_LAST, LAST, RISE, FALL, _PER_NODE = range(11)

_addresses = np.zeros(MOST_NODES + 2, np.int64)  # by count of nodes, plus 1 for going backward
ADDRESS = _addresses.ctypes.data
_tables: list[NDArray[np.float64]] = []  # keeps them alive


def _gauss(count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Nodes and weights by Newton's method. No table goes through BLAS, whose rounding may depend on its threads."""
    x = -np.cos(np.pi * (np.arange(count) + 0.75) / (count + 0.5))
    for _ in range(5):
        before, last = legendre.legvander(x, count)[:, -2:].T
        slope = count * (before - x * last) / ((1 - x) * (1 + x))
        x = x - last / slope
    return x, 2 / ((1 - x) * (1 + x) * slope**2)


def _table(count: int, direction: int) -> NDArray[np.float64]:
    """The nodes' constants, then four matrices, with a pair's sum and difference side by side where they apply.

    By pair and pair, the integral from the middle value to the nodes. By two terms and pair, the integral's
    Chebyshev series. By node and degree, (n + ½) Pₙ. And the series for a rate that turns with the angle.
    """
    (x, weights), half, scale, n = _gauss(count), count // 2, direction * np.pi, np.arange(count)
    basis, angle = legendre.legvander(x, count - 1) * (n + 0.5), scale * (x + 1)

    def lagrange(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.einsum("ik,jk->ij", legendre.legvander(points, count - 1), basis) * weights

    def folded(matrix: NDArray[np.float64], sign: int) -> NDArray[np.float64]:
        return 0.5 * (matrix[:, :half] + sign * matrix[:, ::-1][:, :half])

    # Points enough for the product of a Lagrange polynomial and a sine.
    points = chebyshev.chebpts1(count + 24)
    cosines = chebyshev.chebvander(points, len(points) - 1) * (np.r_[1, np.full(len(points) - 1, 2)] / len(points))
    turn, polynomials = scale * (points[:, None] - x), lagrange(points)
    series, cos, sin = (
        chebyshev.chebint(np.einsum("ik,ij->kj", cosines, polynomials * factor), lbnd=-1) * scale
        for factor in (1.0, np.cos(turn), np.sin(turn))
    )
    at_nodes = np.einsum("ik,kj->ij", chebyshev.chebvander(x[:half], count), series[: count + 1])
    odd, even = slice(1, count + 2 * MORE_PAIRS + 1, 2), slice(2, count + 2 * MORE_PAIRS + 1, 2)
    odd_terms, even_terms = folded(series[odd][:half], 1), folded(series[even][:half], -1)
    last_terms, bonnet = np.tile([odd_terms[-1], even_terms[-1]], 2), ((2 * n + 1) / (n + 1), n / (n + 1))
    parts = (
        [x, weights, angle, np.cos(angle), np.sin(angle), scale * weights, *last_terms, *bonnet],
        [folded(at_nodes, 1) - 0.5 * scale * weights[:half], folded(at_nodes, -1)],
        [odd_terms, even_terms],
        [basis],
        [folded(cos[odd], 1), folded(cos[even], -1), folded(sin[odd], -1), folded(sin[even], 1)],
    )
    return np.concatenate([np.stack(part, axis=-1).ravel() for part in parts])


@cache
def _register(count: int, direction: int) -> None:
    _tables.append(table := _table(count, direction))
    _addresses[count + (direction < 0)] = table.ctypes.data


def prepare(counts: NDArray[np.float64], direction: int) -> int:
    """Make the tables for these counts of nodes. Returns the largest."""
    distinct = np.bincount(counts.astype(np.int64)).nonzero()[0].tolist()
    for count in distinct:
        _register(count, direction)
    return distinct[-1]


class Nodes:
    """Traced access to a table."""

    def __init__(self, address: Index, pairs: Index) -> None:
        self.table, self.pairs, self.count = Memory.at_address(address), pairs, pairs * 2

    def constant(self, node: Index, which: int) -> Num:
        """A pair's constants are those of its first node."""
        return self.table[node * _PER_NODE + which]

    def turn(self, node: Index) -> Turn:
        return Turn(self.constant(node, COS), self.constant(node, SIN))

    def mirror(self, node: Index) -> Index:
        return self.count - 1 - node

    def integral_row(self, pair: Index) -> Memory:
        return self.table + (pair + _PER_NODE) * self.count

    def series_row(self, two_terms: Index) -> Memory:
        return self.integral_row(self.pairs + two_terms)

    def legendre_row(self, node: Index) -> Memory:
        return self.integral_row(self.count + node)

    def turning_row(self, two_terms: Index) -> Memory:
        return self.integral_row((self.count + two_terms) * 2)
