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

MOST_NODES = 400

# What a table holds for each pair: the first node's angle, with its cosine and sine; the pair's weight; and
# the factors that give the last two terms of the series.
ANGLE, COS, SIN, WEIGHT, NEXT_TO_LAST, LAST, _PER_PAIR = range(7)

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
    """Three parts, each with a pair's sum and difference side by side where it has factors for them.

    The pairs' constants; by pair and pair, the integral from the middle value to the nodes; and by two
    terms and pair, the integral's Chebyshev series.
    """
    (x, weights), half, scale = _gauss(count), count // 2, direction * np.pi
    to_legendre = (legendre.legvander(x, count - 1) * weights[:, None] * (np.arange(count) + 0.5)).T
    integral = legendre.legint(to_legendre, lbnd=-1) * scale

    def integrated(points: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.einsum("ik,kj->ij", legendre.legvander(points, count), integral)

    def folded(matrix: NDArray[np.float64], sign: int) -> NDArray[np.float64]:
        return 0.5 * (matrix[:, :half] + sign * matrix[:, ::-1][:, :half])

    points = chebyshev.chebpts1(count + 1)
    series = np.einsum("ik,ij->kj", chebyshev.chebvander(points, count), integrated(points)) * (2 / (count + 1))
    odd_terms, even_terms = folded(series[1::2], 1), folded(series[2::2], -1)
    at_nodes, angle, weights = integrated(x[:half]), scale * (x[:half] + 1), scale * weights[:half]
    parts = (
        [angle, np.cos(angle), np.sin(angle), weights, odd_terms[-1], even_terms[-1]],
        [folded(at_nodes, 1) - 0.5 * weights, folded(at_nodes, -1)],
        [odd_terms, even_terms],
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
        self.table, self.pairs = Memory.at_address(address), pairs

    def constant(self, pair: Index, which: int) -> Num:
        return self.table[pair * _PER_PAIR + which]

    def turns(self, pair: Index) -> tuple[Turn, Turn]:
        cos, sin = self.constant(pair, COS), self.constant(pair, SIN)
        return Turn(cos, sin), Turn(cos, -sin)

    def integral_row(self, pair: Index) -> Memory:
        return self.table + (pair * 2 + _PER_PAIR) * self.pairs

    def series_row(self, two_terms: Index) -> Memory:
        return self.integral_row(self.pairs + two_terms)
