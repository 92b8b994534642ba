"""Slopes through a long calculation, for about half of what duals cost.

A dual pays for every operation once for each slope. Here the operations are first recorded as a graph with their
partial derivatives on its edges. Vertices are eliminated while that pays, which is done once for all the slopes,
and only the edges that are left are paid for by each (Griewank and Walther, "Evaluating Derivatives", chapter 9).
"""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from llvmlite import ir

from .duals import Dual, plain
from .flow import over_slopes
from .memory import Numbers
from .values import Lanes, Num, trace

_PURE = ("fadd", "fmul", "fneg", "fdiv", "call")
_Edges = dict[int, dict[int, Num]]  # by vertex: its derivative by each earlier vertex that it is made from


class Link(Dual):
    """A dual whose slopes are not worked out yet."""

    def __init__(self, chain: Chain, value: Num, vertex: int) -> None:
        self.chain, self.value, self.vertex = chain, value, vertex

    @property
    def slopes(self) -> Sequence[Num]:  # type: ignore[override]
        """For a choice or a store on the way, which ends the saving for this number."""
        self.chain.write(worked_out := Numbers.on_stack(1), [self])
        return worked_out[0].slopes

    def through(self, value: Num, derivative: Num) -> Link:
        return self.chain.link(value, (self, derivative))

    def __add__(self, other: Num) -> Link:
        return self.chain.link(self.value + plain(other), (self, 1.0), (other, 1.0))

    def __mul__(self, other: Num) -> Num:
        if isinstance(other, int | float) and other == 0:
            return 0.0
        return self.chain.link(self.value * plain(other), (self, plain(other)), (other, self.value))

    def __radd__(self, other: Num) -> Link:
        return self + other

    def __rmul__(self, other: Num) -> Num:
        return self * other

    def __neg__(self) -> Link:
        return self.through(-self.value, -1.0)

    def __truediv__(self, other: Num) -> Link:
        inverse = 1.0 / plain(other)
        return self.chain.link(quotient := self.value * inverse, (self, inverse), (other, -quotient * inverse))

    def __rtruediv__(self, other: Num) -> Num:
        inverse = 1.0 / self.value
        return self.through(inverse, -inverse * inverse) * other


class Chain:
    """One calculation: `read` its numbers, and ask for `each_slope` of all its results at once."""

    def __init__(self) -> None:
        self._edges: _Edges = {}
        self._sources: dict[int, Dual | Numbers] = {}
        self._links: dict[Hashable, Link] = {}
        self._names: dict[Hashable, int] = {}

    def _name(self, x: Any) -> Hashable:
        """The same for the same expression, so that what is computed twice is one vertex."""
        x = x.value if isinstance(x, Lanes) else x
        if not isinstance(x, ir.Instruction):
            return str(x)
        if x not in self._names:
            parts = (x.opname, *map(self._name, x.operands)) if x.opname in _PURE else x
            self._names[x] = self._names.setdefault(parts, len(self._names))
        return self._names[x]

    def _vertex(self, value: Num, edges: dict[int, Num], *parts: Num) -> Link:
        key = (trace().builder.block, *edges, None, *map(self._name, (value, *parts)))
        if key not in self._links:
            self._links[key] = Link(self, value, len(self._edges))
            self._edges[len(self._edges)] = edges
        return self._links[key]

    def linked(self, x: Num) -> Num:
        if isinstance(x, Link) or not isinstance(x, Dual):
            return x
        link = self._vertex(x.value, {}, *x.slopes)
        self._sources[link.vertex] = x
        return link

    def link(self, value: Num, *partials: tuple[Num, Num]) -> Link:
        edges: dict[int, Num] = {}
        for x, partial in partials:
            if isinstance(x, Dual):
                vertex = self.linked(x).vertex
                edges[vertex] = edges.get(vertex, 0.0) + partial
        return self._vertex(value, edges)

    def read(self, numbers: Numbers, count: int) -> list[Num]:
        """Numbers that stay where they are until the slopes are worked out."""
        links = [self._vertex(numbers.plain()[k], {}) for k in range(count)]
        self._sources |= {link.vertex: numbers + k for k, link in enumerate(links)}
        return list(links)

    def write(self, numbers: Numbers, results: Sequence[Num]) -> None:
        numbers.plain().write([plain(x) for x in results])
        with self.each_slope(results, numbers) as (slopes, part):
            part.write(slopes)

    @contextmanager
    def each_slope(self, results: Sequence[Num], *arrays: Numbers) -> Iterator[tuple[Any, ...]]:
        """As `over_slopes`, without the values. It yields the results' slopes before the arrays'."""
        kept = [self.linked(x).vertex if isinstance(x, Dual) else None for x in results]
        edges = self._needed({vertex for vertex in kept if vertex is not None})
        for vertex in _cheapest_order(edges, kept):
            _eliminate(edges, vertex)
        sources = {vertex: self._stored(vertex) for vertex, partials in edges.items() if not partials}
        with over_slopes(*sources.values(), *arrays, first=1) as parts:
            slopes = {vertex: part[0] for vertex, part in zip(sources, parts, strict=False)}
            for vertex, partials in edges.items():
                if partials:
                    slopes[vertex] = sum((slopes[earlier] * partial for earlier, partial in partials.items()), 0.0)
            yield [0.0 if vertex is None else slopes[vertex] for vertex in kept], *parts[len(sources) :]

    def _stored(self, vertex: int) -> Numbers:
        if isinstance(source := self._sources[vertex], Numbers):
            return source
        (stored := Numbers.on_stack(1))[0] = source
        return stored

    def _needed(self, kept: set[int]) -> _Edges:
        needed = set(kept)
        for vertex in range(max(kept, default=-1), -1, -1):
            needed.update(self._edges[vertex] if vertex in needed else ())
        return {vertex: dict(self._edges[vertex]) for vertex in sorted(needed)}


def _eliminate(edges: _Edges, vertex: int) -> None:
    own = edges.pop(vertex)
    for partials in edges.values():
        if vertex in partials:
            outer = partials.pop(vertex)
            for earlier, inner in own.items():
                partials[earlier] = partials.get(earlier, 0.0) + outer * inner


def _cheapest_order(graph: _Edges, kept: Container[int | None]) -> list[int]:
    """Greedily to the end, and then as far as the total cost was least."""
    edges, slopes = {vertex: dict.fromkeys(partials, 1.0) for vertex, partials in graph.items()}, trace().slopes
    order, totals = [], [0]
    while inner := [vertex for vertex, partials in edges.items() if partials and vertex not in kept]:
        costs = {vertex: -slopes * len(edges[vertex]) for vertex in inner}
        for partials in edges.values():
            for vertex in partials.keys() & costs.keys():
                costs[vertex] += len(edges[vertex]) + slopes * (len(edges[vertex].keys() - partials.keys()) - 1)
        order.append(vertex := min(costs, key=costs.__getitem__))
        totals.append(totals[-1] + costs[vertex])
        _eliminate(edges, vertex)
    return order[: totals.index(min(totals))]
