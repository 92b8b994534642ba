"""The workspace of whole-revolution steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ...forces.base import Force, Inputs, Point
from ...forces.radiation import Radiation
from ...formulations.revolutions.base import Revolution
from ...geometry import time_element
from ...geometry.acceleration import Acceleration
from ...geometry.time_element import Planar
from ...geometry.vectors import Vector
from ...lanes.flow import loop
from ...lanes.memory import Index, Memory, Numbers, Rows
from ...lanes.values import Num, narrowed, trace
from ...runtime.caching import native_width
from ..model import Block, Model, block_width
from .nodes import MORE_PAIRS, Nodes

HISTORY = 4  # revolutions whose rates give the next one's guess; each gains 80 times under Earth's J2
# Whole numbers that the lanes share.
TABLE, PAIRS, DONE = range(3)
# The parts that grow with the nodes, in order. From _RATES on, one for each revolution of the history.
_VALUES, _SERIES, _RATES = range(3)
_HELD, _FRESH, _ANCHOR, _SHADOW, _PARTS = range(_RATES + HISTORY, _RATES + HISTORY + 5)


def revolution_width(forces: tuple[Force, ...]) -> int:
    """Orbits in a block. A sweep's nodes do not wait for one another, so only a field needs more than a register."""
    return max(4, native_width()) if all(force.repeats for force in forces) else block_width()


@dataclass(frozen=True)
class PicardModel(Model):
    """The variables are the formulation's; then k, unless the forces conserve it; then the time element."""

    @property
    def is_possible(self) -> bool:
        return self.arc.revolution is not None and all(force.boundable for force in self.forces)

    @property
    def revolution(self) -> type[Revolution]:
        assert self.arc.revolution
        return self.arc.revolution

    @property
    def sample_width(self) -> int:
        return min(self.width, native_width()) * (1 if self.record.slopes else 2)

    @property
    def repeats(self) -> bool:
        return all(force.repeats for force in self.forces)

    @property
    def elements(self) -> int:
        return self.revolution.variable_count

    @property
    def integrated(self) -> int:
        return self.elements + (1 if self.conservative else 2)

    @property
    def swept(self) -> int:
        """How many of the variables the rates depend on."""
        return self.elements if self.conservative else self.integrated

    def own_parts(self) -> tuple[dict[str, int], dict[str, int]]:
        rows = dict.fromkeys(
            ("size", "held_size", "steepness", "full_steepness", "leash", "contraction", "angle", "eccentricity"), 1
        )
        numbers = dict.fromkeys(("k", "next_k", "time_remainder", "duration", "periodic", "next_periodic"), 1)
        states = dict.fromkeys(("state", "next_state"), self.revolution.state_size)
        return rows | {"shared": 3, "scales": self.integrated, "last_pull": 3}, numbers | states

    def node_rows(self, nodes: int) -> int:
        """Rows beyond the fixed parts."""
        return (
            (_HELD if self.conservative else _PARTS)
            * (nodes + 2 + 2 * MORE_PAIRS)
            * self.integrated
            * (1 + self.record.slopes)
        )


class PicardBlock(Block):
    """The parts that grow with the nodes have a row of `integrated` numbers for each.

    In those of rates, a pair's sum and difference follow each other.
    """

    model: PicardModel

    def __init__(self, model: PicardModel, work: Memory, settings: Memory, column: Index | None = None) -> None:
        super().__init__(model, work, settings, column)
        self.shared = self.plain_part("shared").memory
        self.scales = self.plain_part("scales")  # of each variable's squared error
        self.size = self.plain_part("size")  # of the zonal forces: their scaled rates' RMS
        self.held_size = self.plain_part("held_size")  # of the others, as a fraction of the central pull
        self.steepness = self.plain_part("steepness")  # that over the radius, as it slows the holds
        self.full_steepness = self.plain_part("full_steepness")  # and as it feeds the slopes
        self.leash = self.plain_part("leash")  # how far the values may drift before those are evaluated again
        self.contraction = self.plain_part("contraction")  # by which a sweep shrinks the error, squared
        self.last_pull = self.plain_part("last_pull")  # of a field, less its stand-in, at the last node
        self.angle, self.eccentricity = self.plain_part("angle"), self.plain_part("eccentricity")
        self.state, self.next_state = self.part("state"), self.part("next_state")
        self.k, self.next_k, self.duration = self.part("k"), self.part("next_k"), self.part("duration")
        self.periodic, self.next_periodic = self.part("periodic"), self.part("next_periodic")
        self.time_remainder = self.part("time_remainder")  # what rounding dropped from Row.TIME, and its slopes

    @contextmanager
    def registers(self, *rows: Rows) -> Iterator[tuple[Any, ...]]:
        """A loop over each register's worth of orbits, with their part of the block and of these rows.

        Code with many sums in flight spills far less that way.
        """
        width = min(trace().width, max(4, native_width()))
        with loop(0, trace().width, width) as first, narrowed(width):
            part = PicardBlock(self.model, self.rows.memory + first, self.settings)
            part.shared = self.shared
            yield part, *(Rows(each.memory + first, each.width) for each in rows)

    @property
    def nodes(self) -> Nodes:
        return Nodes(self.shared.index(TABLE), self.shared.index(PAIRS))

    def _by_node(self, place: Index | int) -> Numbers:
        return self.part("end") + (self.shared.index(PAIRS) + (1 + MORE_PAIRS)) * (2 * self.model.integrated) * place

    @property
    def series_pairs(self) -> Index:
        return self.shared.index(PAIRS) + (0 if self.model.conservative else MORE_PAIRS)

    @property
    def values(self) -> Numbers:
        """The variables at the nodes."""
        return self._by_node(_VALUES)

    @property
    def series(self) -> Numbers:
        """By term, the Chebyshev series of every variable."""
        return self._by_node(_SERIES)

    def rates(self, ago: Index | int = 0) -> Numbers:
        """Of this revolution, or of one before."""
        return self._by_node((self.shared.index(DONE) - ago) % HISTORY + _RATES)

    @property
    def held(self) -> Numbers:
        """What the forces beyond the zonal ones add to the rates."""
        return self._by_node(_HELD)

    @property
    def fresh(self) -> Numbers:
        """The same by node, as it is evaluated."""
        return self._by_node(_FRESH)

    @property
    def anchor(self) -> Numbers:
        """The values at which it was evaluated."""
        return self._by_node(_ANCHOR).plain()

    @property
    def shadow_room(self) -> Numbers:
        return self._by_node(_SHADOW)

    def revolution(self) -> Revolution:
        return self.model.revolution(self.state.read(self.model.revolution.state_size), self.mu)

    def plain_revolution(self) -> Revolution:
        """Without slopes, for what only steers the integration."""
        return self.model.revolution(self.state.plain().read(self.model.revolution.state_size), self.mu)

    def initial(self) -> list[Num]:
        """All the variables at the start. The time element is scaled by the cube of the starting k."""
        return [*self.revolution().initial(), *([] if self.model.conservative else [self.k[0]]), -self.periodic[0]]

    def k_of(self, y: list[Num], k: Num) -> tuple[Num, Num]:
        """Given k at the start: k where the variables are y, and the period there over that at the start."""
        if self.model.conservative:
            return k, 1.0
        ratio = k / y[self.model.elements]
        return y[self.model.elements], ratio * ratio * ratio

    def scaled_time(self, y: list[Num], x: Planar, start_k: Num, periodic: Any = time_element.periodic) -> Num:
        """The time element and the periodic part of time, times the cube of the starting k."""
        k, stretch = self.k_of(y, start_k)
        return y[-1] + periodic(x, k, self.mu) * stretch

    def zonal_forces(self) -> list[tuple[Force, Inputs]]:
        return [(part, own) for force, own in self.forces() if (part := force.zonal_part())]

    def shadowed(self) -> tuple[Radiation, Inputs] | None:
        return next(
            ((force, own) for force, own in self.forces() if isinstance(force, Radiation) and force.shadow), None
        )


def by_repeating(forces: list[tuple[Force, Inputs]]) -> list[list[tuple[Force, Inputs]]]:
    """Those that repeat from one revolution to the next, and the fields, which do not."""
    return [[item for item in forces if item[0].repeats == kind] for kind in (True, False)]


def pull(forces: list[tuple[Force, Inputs]], at: Point) -> Vector:
    return sum((force.acceleration(at, own) for force, own in forces), Acceleration()).inertial(at.q)


def potential(forces: list[tuple[Force, Inputs]], at: Point) -> Num:
    return sum((force.potential(at, own) for force, own in forces), 0.0)
