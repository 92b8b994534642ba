"""The choices that select compiled code, and a view of one block of orbits under them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ...forces.base import Force, Inputs, Point
from ...formulations import FORMULATIONS
from ...formulations.base import Arc
from ...geometry.acceleration import Acceleration
from ...geometry.projective import Coordinates
from ...lanes.duals import plain
from ...lanes.flow import in_parts
from ...lanes.memory import Index, Memory, Numbers, Rows
from ...lanes.values import Mask, Num
from ...runtime.caching import native_width
from ..layout import Record, Row, Setting
from .pairs import METHODS
from .pairs.tableau import Tableau


@dataclass(frozen=True)
class Model:
    formulation: str
    method: str
    forces: tuple[Force, ...]
    width: int  # orbits in a block
    record: Record = Record.STATE

    @property
    def part_width(self) -> int:
        """Orbits in one register."""
        return min(self.width, native_width())

    @property
    def arc(self) -> type[Arc]:
        return FORMULATIONS[self.formulation]

    @property
    def tableau(self) -> Tableau:
        return METHODS[self.method]

    @property
    def conservative(self) -> bool:
        return all(force.conservative for force in self.forces)

    @property
    def variable_count(self) -> int:
        return self.arc.variable_count

    @cached_property
    def first_rows(self) -> dict[str, int]:
        """Where each part of a block's workspace starts; the last entry is its size."""
        rows = {
            "input": int(self.record),
            "parameters": sum(force.parameter_count for force in self.forces),
            "kept": sum(force.kept_count for force in self.forces),
        }
        numbers = {
            "state": self.arc.state_size,
            "next_state": self.arc.state_size,
            "energy": 1,
            "time_remainder": 1,
            "duration": 1,
            "angle": 1,
            "stages": len(self.tableau.stages) * self.variable_count,
            "interpolant": (3 + len(self.tableau.dense)) * self.variable_count,
        }
        sizes = rows | {name: count * (1 + self.record.slopes) for name, count in numbers.items()}
        return dict(zip([*sizes, "end"], accumulate(sizes.values(), initial=int(Row.INPUT)), strict=True))


class Block:
    """Traced access to a workspace and the settings. With `column`, to one orbit in every lane."""

    def __init__(self, model: Model, work: Memory, settings: Memory, column: Index | None = None) -> None:
        self.model, self.settings = model, settings
        self.rows = Rows(work, model.width, column)
        self.mu = settings[Setting.MU]

        def part(name: str) -> Numbers:
            return Numbers(self.rows + model.first_rows[name])

        self.input = self.rows + model.first_rows["input"]
        self.state, self.next_state = part("state"), part("next_state")
        self.energy, self.duration, self.angle = part("energy"), part("duration"), part("angle")
        self.time_remainder = part("time_remainder")  # what rounding dropped from Row.TIME, and its slopes
        self.stages, self.interpolant = part("stages"), part("interpolant")

    def in_parts(self, compute: Callable[["Block"], Mask]) -> Index:
        """The bits of the masks that `compute` returns for each register's worth of orbits."""
        model = self.model
        return in_parts(model.part_width, lambda first: compute(Block(model, self.rows.memory + first, self.settings)))

    def flag(self, row: Row) -> Num:
        return self.rows[row] > 0.0

    def arc(self, state: Numbers) -> Arc:
        return self.model.arc(state.read(self.model.arc.state_size), self.mu)

    def plain_arc(self, state: Numbers) -> Arc:
        """Without slopes, for what only steers the integration."""
        return self.model.arc([plain(x) for x in state.read(self.model.arc.state_size)], self.mu)

    def forces(self) -> Iterator[tuple[Force, Inputs]]:
        row, kept = self.model.first_rows["parameters"], self.model.first_rows["kept"]
        for place, force in enumerate(self.model.forces):
            table = Memory.at_address(self.settings.index(Setting.TABLES + place))
            parameters = [self.rows[row + k] for k in range(force.parameter_count)]
            yield force, Inputs(parameters, table, self.rows + kept, self.flag(Row.LIVE))
            row, kept = row + force.parameter_count, kept + force.kept_count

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
