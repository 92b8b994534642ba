"""The workspace of a Runge-Kutta pair."""

from collections.abc import Callable
from dataclasses import dataclass

from ...forces.base import Point
from ...formulations.base import Arc
from ...geometry.acceleration import Acceleration
from ...geometry.projective import Coordinates
from ...lanes.duals import plain
from ...lanes.flow import in_parts
from ...lanes.memory import Index, Memory, Numbers
from ...lanes.values import Mask, Num
from ...runtime.caching import native_width
from ..layout import Row
from ..model import Block, Model
from .pairs import PAIRS
from .pairs.tableau import Tableau


@dataclass(frozen=True)
class PairModel(Model):
    pair: str

    @property
    def part_width(self) -> int:
        """Orbits in one register."""
        return min(self.width, native_width())

    @property
    def sample_width(self) -> int:
        return self.part_width

    @property
    def tableau(self) -> Tableau:
        return PAIRS[self.pair]

    @property
    def variable_count(self) -> int:
        return self.arc.variable_count

    def own_parts(self) -> tuple[dict[str, int], dict[str, int]]:
        return {}, {
            "state": self.arc.state_size,
            "next_state": self.arc.state_size,
            "energy": 1,
            "time_remainder": 1,
            "duration": 1,
            "angle": 1,
            "stages": len(self.tableau.stages) * self.variable_count,
            "interpolant": (3 + len(self.tableau.dense)) * self.variable_count,
        }


class PairBlock(Block):
    model: PairModel

    def __init__(self, model: PairModel, work: Memory, settings: Memory, column: Index | None = None) -> None:
        super().__init__(model, work, settings, column)
        self.state, self.next_state = self.part("state"), self.part("next_state")
        self.energy, self.duration, self.angle = self.part("energy"), self.part("duration"), self.part("angle")
        self.time_remainder = self.part("time_remainder")  # what rounding dropped from Row.TIME, and its slopes
        self.stages, self.interpolant = self.part("stages"), self.part("interpolant")

    def in_parts(self, compute: Callable[["PairBlock"], Mask]) -> Index:
        """The bits of the masks that `compute` returns for each register's worth of orbits."""
        model = self.model
        return in_parts(
            model.part_width, lambda first: compute(PairBlock(model, self.rows.memory + first, self.settings))
        )

    def arc(self, state: Numbers) -> Arc:
        return self.model.arc(state.read(self.model.arc.state_size), self.mu)

    def plain_arc(self, state: Numbers) -> Arc:
        """Without slopes, for what only steers the integration."""
        return self.model.arc([plain(x) for x in state.read(self.model.arc.state_size)], self.mu)

    def point(self, x: Coordinates, elapsed: Num = 0.0) -> Point:
        """`elapsed` seconds into the step."""
        return Point(x, self.rows[Row.TIME] + (self.time_remainder[0] + elapsed), self.mu)

    def acceleration(self, x: Coordinates, elapsed: Num) -> Acceleration:
        at = self.point(x, elapsed)
        return sum((force.acceleration(at, own) for force, own in self.forces()), Acceleration())

    def total_energy(self, x: Coordinates) -> Num:
        """For conservative forces only."""
        potential = sum(force.potential(self.point(x), own) for force, own in self.forces())
        return 0.5 * x.speed_squared - self.mu * x.u + potential
