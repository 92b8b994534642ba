"""Sunlight over a revolution, as a weight for each node.

Light or dark at each node would lose most of the effect. Node j gets instead the integral of the light times
its Lagrange polynomial, over its Gauss weight, so that sums over the nodes are integrals over the lit part.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import nan

import numpy as np

from ...forces.base import Inputs
from ...forces.radiation import Discs, Radiation
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_least, at_most, sqrt, where
from ...lanes.duals import plain
from ...lanes.flow import if_any, loop, repeat, without_slopes
from ...lanes.memory import Index, Numbers, constants, plain_rows
from ...lanes.values import Num, trace
from .model import PicardBlock
from .nodes import FALL, RISE, SHARE, X

_TERMS = 20  # of the discs' series, which are close to one wave a revolution
_MOST_TURNS = 4  # of the depth in the shadow; two, on any but a very eccentric orbit
_MOST_ITERATIONS, _CLOSE_ENOUGH = 40, 1e-6


def _penumbra_rule(count: int) -> list[float]:
    """Places in 0 to 1 and their weights. The light starts as a 3/2 power, which the cubic map makes smooth."""
    x, weights = np.polynomial.legendre.leggauss(count)
    return np.c_[0.5 + 0.75 * x - 0.25 * x**3, 0.75 * (1 - x * x) * weights].ravel().tolist()


_PENUMBRA = _penumbra_rule(7)


class Shadow:
    """Observe every node, then weigh. The edges need no slopes, since the light has no jump there."""

    def __init__(self, block: PicardBlock, force: Radiation, own: Inputs) -> None:
        self.nodes, self.force, self.own = block.nodes, force, own
        parts = [block.shadow_room + (self.nodes.count + 2) * k for k in range(4)]
        self.light, self._moments, self._series, self._depths = parts[0], parts[1], parts[3], parts[2].plain()
        self._terms = self.nodes.count.at_most(_TERMS)

    @staticmethod
    def of(block: PicardBlock) -> Shadow | None:
        return (shadowed := block.shadowed()) and Shadow(block, *shadowed)

    def ignore(self) -> None:
        """Full light everywhere, and nothing observed."""
        with loop(0, self.nodes.count) as node:
            self.light[node], self._moments[node] = 1.0, 0.0
        with loop(0, self._terms * 3) as place:
            self._series[place] = 0.0

    def observe(self, node: Index, q: Vector, u: Num, time: Num) -> None:
        discs, row = self.force.discs(q, u, time, self.own), self.nodes.legendre_row(node)
        self._depths[node + 1] = plain(discs.gap_cos - discs.edges()[0])
        shares = [value * self.nodes.constant(node, SHARE) for value in discs]
        with loop(0, self._terms) as n:
            for k, share in enumerate(shares):
                self._series[n * 3 + k] = self._series[n * 3 + k] + row[n] * share

    @contextmanager
    def _legendre(self, count: Index, *places: Num) -> Iterator[tuple[Index, list[list[Num]]]]:
        """A loop over the degrees n, with P(n-1), P(n) and P(n+1) at each place."""
        last = plain_rows(2 * len(places))
        for k in range(len(places)):
            last[2 * k + 1] = 1.0
        with loop(0, count) as n:
            rise, fall = self.nodes.constant(n, RISE), self.nodes.constant(n, FALL)
            triples = [[last[2 * k], last[2 * k + 1]] for k in range(len(places))]
            for k, (x, triple) in enumerate(zip(places, triples, strict=True)):
                triple.append(-(fall * triple[0]) + (rise * x) * triple[1])
                last[2 * k], last[2 * k + 1] = triple[1:]
            yield n, triples

    def _discs(self, *places: Num) -> list[Discs]:
        sums, series = Numbers.on_stack(3 * len(places)), self._series if trace().slopes else self._series.plain()
        sums.write([0.0] * (3 * len(places)))
        with self._legendre(self._terms, *places) as (n, triples):
            for k in range(3 * len(places)):
                sums[k] = sums[k] + series[n * 3 + k % 3] * triples[k // 3][1]
        return [Discs(sums[k], at_most(sums[k + 1], 1.0), sums[k + 2]) for k in range(0, 3 * len(places), 3)]

    def _inside(self, *places: Num) -> list[list[Num]]:
        """At each place, how deep it is in the penumbra and in the umbra."""
        with without_slopes():
            return [[discs.gap_cos - edge for edge in discs.edges()] for discs in self._discs(*places)]

    def _turns(self) -> tuple[list[Num], Num]:
        """The x at which the depth turns, latest first and then -1; and how many there are."""
        nodes, depths, turns, window = self.nodes, self._depths, plain_rows(_MOST_TURNS, -1.0), plain_rows(1, -1.0)
        (depths[0], _), (depths[nodes.count + 1], _) = self._inside(-1.0, 1.0)
        count = plain_rows(1)
        with loop(0, nodes.count) as node:
            before, x = window[0], nodes.constant(node, X)
            after = where(
                (nodes.count - node).number() > 1.5, nodes.constant((node + 1).at_most(nodes.count - 1), X), 1.0
            )
            rise, next_rise = depths[node + 1] - depths[node], depths[node + 2] - depths[node + 1]
            with if_any(turning := ((rise > 0.0) & (next_rise <= 0.0)) | ((rise <= 0.0) & (next_rise > 0.0))):
                # The parabola's vertex will do: missing it loses only an eclipse too shallow to count.
                slope, next_slope = rise / (x - before), next_rise / (after - x)
                vertex = 0.5 * (before + x + (after - before) * slope / (slope - next_slope))
                for k in reversed(range(_MOST_TURNS)):
                    turns[k] = where(turning, turns[k - 1] if k else vertex, turns[k])
                count[0] = count[0] + where(turning, 1.0, 0.0)
            window[0] = x
        return [turns[k] for k in range(_MOST_TURNS)], count[0]

    def _edges(self, bright: Num, dark: Num, at_bright: list[Num], at_dark: list[Num]) -> list[Num]:
        """Where penumbra and umbra begin on the way from `bright` to `dark`, by Anderson and Björck's method."""
        held = plain_rows(8)
        for k in range(2):
            crosses, end = (at_bright[k] < 0.0) & (at_dark[k] > 0.0), where(at_dark[k] > 0.0, bright, dark)
            for place, value in enumerate(
                [bright, at_bright[k], where(crosses, dark, end), where(crosses, at_dark[k], 0.0)]
            ):
                held[4 * k + place] = value
        with repeat(_MOST_ITERATIONS) as while_any:
            brackets = [[held[4 * k + place] for place in range(4)] for k in range(2)]
            unsettled = [(abs(b[3]) > 0.1 * _CLOSE_ENOUGH) & (abs(b[2] - b[0]) > _CLOSE_ENOUGH) for b in brackets]
            while_any(unsettled[0] | unsettled[1])
            places = [x - depth * (x - other) / (depth - other_depth) for other, other_depth, x, depth in brackets]
            for k, depths in enumerate(self._inside(*places)):
                (other, other_depth, x, depth), found = brackets[k], depths[k]
                shrink = 1.0 - found / depth
                kept = where(found * depth < 0.0, [x, depth], [other, other_depth * where(shrink > 0.0, shrink, 0.5)])
                for place, value in enumerate(where(unsettled[k], [*kept, places[k], found], brackets[k])):
                    held[4 * k + place] = value
        return [held[2], held[6]]

    def _darken(self, one: Num, other: Num) -> None:
        """Add the moments of the darkness between two places, between which the depth does not turn."""
        at_one, at_other = self._inside(one, other)
        deepens, moments = at_other[0] > at_one[0], self._moments
        bright, *at_bright = where(deepens, [one, *at_one], [other, *at_other])
        dark, *at_dark = where(deepens, [other, *at_other], [one, *at_one])
        with if_any(self.own.live & (at_dark[0] > 0.0) & (abs(one - other) > 0.0)):
            outer, inner = self._edges(bright, dark, at_bright, at_dark)
            sign = where(dark > inner, 1.0, -1.0)
            with self._legendre(self.nodes.count, inner, dark) as (n, (first, last)):
                # The integral of Pₙ is (Pₙ₊₁ - Pₙ₋₁)/(2n + 1).
                integral = (last[2] - first[2]) - (last[0] - first[0])
                moments[n] = moments[n] + where(abs(dark - inner) > 0.0, integral * (sign / (n * 2 + 1).number()), 0.0)
            rule = constants(_PENUMBRA)
            with loop(0, len(_PENUMBRA), 2) as point:
                (discs,) = self._discs(x := outer + (inner - outer) * rule[point])
                lost = 1.0 - discs.sunlit_share(lambda: sqrt(at_least(1.0 - discs.gap_cos * discs.gap_cos, 0.0)))
                weight = lost * rule[point + 1] * abs(inner - outer)
                with self._legendre(self.nodes.count, x) as (n, (values,)):
                    moments[n] = moments[n] + weight * values[1]

    def weigh(self) -> None:
        """Set `light`. It is NaN, which fails the revolution, if the depth turns too often."""
        (turns, count), ends = self._turns(), plain_rows(_MOST_TURNS + 2, -1.0)
        for k, x in enumerate([1.0, *turns]):
            ends[k] = x
        with loop(0, _MOST_TURNS + 1) as piece, if_any(self.own.live & (ends[piece] > -1.0)):
            self._darken(ends[piece + 1], ends[piece])
        with loop(0, self.nodes.count) as node:
            row, lost = self.nodes.legendre_row(node), Numbers.on_stack(2)
            lost.write([0.0, 0.0])
            with loop(0, self.nodes.count, 2) as n:
                for k in range(2):
                    lost[k] = lost[k] + row[n + k] * self._moments[n + k]
            self.light[node] = where(count > _MOST_TURNS, nan, 1.0 - (lost[0] + lost[1]))
