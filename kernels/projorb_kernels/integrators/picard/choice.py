"""Which orbits take whole revolutions, and on how many nodes."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from math import asinh, cosh, log, pi

from ...forces.base import Excursion, Force, Inputs
from ...forces.fitted import LONGEST_PERIOD, Fitted
from ...forces.thermosphere import Thermosphere
from ...geometry.vectors import Vector
from ...lanes.arithmetic import at_least, at_most, exp, floor, rough_log2, sqrt, where
from ...lanes.flow import loop, without_slopes
from ...lanes.memory import Index, constants, plain_rows
from ...lanes.values import Mask, Num
from ..layout import Code, Row, Setting
from . import limits
from .model import PicardBlock, by_repeating
from .nodes import MOST_NODES

_FEWEST_NODES = 16.0  # with fewer, the errors at a loose tolerance would exceed those of DOP853's longest step
_MOST_ZONAL_NODES, _MOST_ECCENTRIC, _STEEPEST = 64.0, 0.95, 0.01
# On Bernstein's bound, fitted so that about one orbit in a hundred needs more nodes.
_MARGIN, _ALIAS_MARGIN, _SHADOW_MARGIN = 0.25, 0.5, 5.0
_KINK_MARGIN = 3.0 / 720.0
_DEPTHS = [0.5 * 1.3**k for k in range(12)]
_HELD_DEPTHS = [0.15, 0.25, 0.37, *_DEPTHS]

HEAD = 1 / 3
"""The fraction of a period within which a pair's few steps cost less than the first revolution.

Outputs that early come from the pair even in a long run, so that no result depends on the other times.
"""


def _rounded_up(count: Num) -> Num:
    """Even, and coarser where it is large, so that more orbits can share a block."""
    grain = where(count > 192.0, 16.0, where(count > 64.0, 8.0, where(count > 32.0, 4.0, 2.0)))
    return -grain * floor(-count / grain)


def _bits(ratio: Num) -> Num:
    """A bound that had to be cut off, short of infinity, is no bound."""
    return where(ratio < 1e60, rough_log2(ratio + 1.0), 1e6)


def _total(forces: list[tuple[Force, Inputs]], far: Excursion) -> Num:
    return sum((force.bound(far, own) for force, own in forces), 1e-30)


class Survey:
    """What the forces will do on the conic through a plain state at the block's TIME."""

    def __init__(self, block: PicardBlock, r: Vector, v: Vector) -> None:
        self.block, self.zonal, momentum, time = block, block.zonal_forces(), r.cross(v), block.rows[Row.TIME]
        self.others = [(force, own) for force, own in block.forces() if not force.conservative]
        self.eccentricity = e = (v.cross(momentum) * (1.0 / block.mu) - r.unit()).norm()
        self.conic = Excursion(0.0, 1.0, momentum.squared() * (1.0 / block.mu), e, momentum.unit(), time, block.mu)
        self.periapsis, axis = self.conic.latus / (1.0 + e), self.conic.latus / (1.0 - e * e)
        self.period = (2.0 * pi) * axis * sqrt(axis * (1.0 / block.mu))
        for force, own in self.others:
            force.fetch(time, own)

    def note_held(self) -> None:
        """Set the size and the steepness of the forces that are held, and how far the values may drift from them."""
        with without_slopes():
            lower = self.conic._replace(latus=self.conic.latus * 0.999)
            sizes = [(force, force.bound(self.conic, own), force.bound(lower, own)) for force, own in self.others]
        block = self.block
        slopes = [(force, 2.0 * size + 1000.0 * abs(below - size)) for force, size, below in sizes]
        block.held_size[0] = sum((size for _, size, _ in sizes), 0.0)
        block.steepness[0] = sum((slope * (1.0 if force.repeats else 0.1) for force, slope in slopes), 0.0)
        block.full_steepness[0] = sum((slope for _, slope in slopes), 0.0)
        block.leash[0] = 1.0 / sum((slope / limits.holding(block, force) for force, slope in slopes), 1.0)

    @contextmanager
    def _excursions(self) -> Iterator[tuple[Excursion, Num]]:
        """A loop over the depths y, each with the terms of a series that gain one bit there."""
        depths = _HELD_DEPTHS if self.others else _DEPTHS
        table = constants([x for y in depths for x in (y, cosh(y), log(2) / asinh(y / pi))])
        with without_slopes():
            # The forces make even a round orbit rise and fall.
            conic = self.conic._replace(eccentricity=self.eccentricity + 3.0 * _total(self.zonal, self.conic))
            with loop(0, 3 * len(depths), 3) as depth:
                yield conic._replace(y=table[depth], cosh=table[depth + 1]), table[depth + 2]

    def nodes(self, leeway: float = 1.0) -> Num:
        """The count for errors within `leeway` times the limits.

        By Bernstein's theorem, the series of a function that stays under M at the imaginary angle y has terms
        under M/ρⁿ, where ln ρ = asinh(y/π). The best y gives the count. The terms from the count on are lost
        inside the revolution, and those from twice the count on are aliased into its end.
        """
        block = self.block
        gap = 1.0 - self.eccentricity
        stretch, least = 1.0 / (leeway * (gap * gap if self.others else sqrt(gap))), plain_rows(2, 1e9)
        if not block.model.repeats:
            # At an eccentric orbit's periapsis, DOP853 resolves even the shortest waves of a field.
            stretch = stretch * (1.0 + 300.0 * (self.eccentricity * self.eccentricity))
        inside, at_end = _MARGIN * stretch / limits.truncation(block), _ALIAS_MARGIN * stretch / limits.aliasing(block)
        with self._excursions() as (far, per_bit):
            zonal = _total(self.zonal, far)
            visible = sum((force.visible_bound(far, own) for force, own in self.others), zonal)
            least[0] = at_most(_bits(visible * far.cosh * inside) * per_bit, least[0])
            if self.others:
                least[1] = at_most(_bits((zonal + _total(self.others, far)) * far.cosh * at_end) * per_bit, least[1])
        counts = [least[0], 0.5 * least[1], *self._for_roughness(leeway)] if self.others else [least[0]]
        return _rounded_up(reduce(at_least, counts, _FEWEST_NODES - 0.5) + 0.5)

    def _roughness(self) -> tuple[Num, Num]:
        with without_slopes():
            jump = sum((force.jump(self.conic, own) for force, own in self.others), 0.0)
            kink = sum((force.kink(self.conic, own) for force, own in self.others), 0.0)
        return jump + 1e-30, kink + 1e-30

    def _for_roughness(self, leeway: float) -> list[Num]:
        """Where a force is not smooth, errors fall only as a power of the count.

        A jump leaves one in the position inside the revolution, and a kink in the energy at its end.
        """
        jump, kink = self._roughness()
        return [
            sqrt(jump * (_SHADOW_MARGIN / leeway) / self.block.settings[Setting.TOLERANCE]),
            (pi * pi) * sqrt(sqrt(kink * (_KINK_MARGIN / leeway) / limits.energy(self.block))),
        ]

    def suits(self, count: Num) -> Mask:
        block = self.block
        suits = (self.eccentricity < _MOST_ECCENTRIC) & (self.periapsis > block.settings[Setting.MIN_RADIUS])
        if not self.others:
            return suits & (count <= _MOST_ZONAL_NODES)
        if any(isinstance(force, Fitted | Thermosphere) for force, _ in self.others):
            suits &= self.period < 0.9 * LONGEST_PERIOD
        return suits & (count <= MOST_NODES) & (block.steepness[0] < _STEEPEST)

    def _pair_evaluations(self) -> Num:
        """About how many DOP853 takes in a revolution."""
        smooth, fields = by_repeating(self.others)
        least = plain_rows(1, 1e9)
        with without_slopes():
            size = _total(smooth, self.conic)
        with self._excursions() as (far, _):
            # A step h has an error of about M (h/y)⁸. What is sharp in just one place takes few steps.
            whole = (_total(self.zonal + fields, far) + size * (far.cosh * far.cosh)) * far.cosh
            bits = 0.125 * _bits(whole / self.block.settings[Setting.TOLERANCE])
            least[0] = at_most(bits - rough_log2(far.y), least[0])
        gap = 1.0 - self.eccentricity  # steps are that short only near one apsis
        steps = at_least(2.6 * exp(log(2) * least[0]) * (gap * (gap * gap if fields else 1.0)), pi)
        return 12.0 * (steps + where(self._roughness()[0] > 1e-30, 8.0, 0.0))

    def pays(self, count: Num) -> Mask:
        """Whether it suits, and is worth it. The costs are measured roughly, in DOP853's evaluations."""
        if not self.others:
            return self.suits(count)
        block, patience = self.block, self.block.settings[Setting.PATIENCE]
        if block.model.repeats:
            cost = 12.0 + count * (2.0 + count * (1.0 / 30.0))
        else:
            cost = 30.0 + count * where(block.settings[Setting.TOLERANCE] < 5e-10, 3.0, 1.6)
        # Counts that roughness decides vary so widely that few orbits share one, and steep forces take many holds.
        tame = reduce(at_least, self._for_roughness(1.0)) < (36.0 if block.model.repeats else 56.0) * patience
        tame &= block.steepness[0] < 1e-3 * patience
        return self.suits(count) & tame & (cost < self._pair_evaluations() * patience)


def assess(block: PicardBlock) -> Index:
    """Give every live lane the code of how it should go on, its nodes and its period."""
    rows, survey = block.rows, Survey(block, *(Vector(*(block.input[first + k] for k in range(3))) for first in (0, 3)))
    rows[Row.PERIOD] = survey.period
    survey.note_held()
    count = survey.nodes()
    rows[Row.WANTED], rows[Row.FAULT] = count, where(survey.pays(count), Code.NEEDS_NODES, Code.NEEDS_PAIR)
    return Index(block.flag(Row.LIVE).bits())


def more_nodes(block: PicardBlock, excess: Num) -> Num:
    """For a revolution whose squared truncation error was `excess` times the limit."""
    count = block.rows[Row.NODES]
    return _rounded_up(count + at_least(0.4 * rough_log2(excess), 1.0) * at_least(count * (1.0 / 24.0), 1.0))
