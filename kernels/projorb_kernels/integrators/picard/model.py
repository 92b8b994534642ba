"""The workspace of whole-revolution steps."""

from dataclasses import dataclass

from ...forces.base import Force, Inputs, Point
from ...formulations.revolutions.base import Revolution
from ...geometry.acceleration import Acceleration
from ...geometry.angles import Turn
from ...geometry.projective import Coordinates
from ...geometry.vectors import Vector
from ...lanes.memory import Index, Memory, Numbers
from ...lanes.values import Num
from ...runtime.caching import native_width
from ..model import Block, Model
from .nodes import Nodes

HISTORY = 4  # revolutions whose rates give the next one's guess; each gains 80 times under Earth's J2
# Whole numbers that the lanes share.
TABLE, PAIRS, DONE = range(3)


def revolution_width() -> int:
    """Orbits in a block. The nodes of a sweep do not wait for one another, so one register's worth is enough."""
    return max(4, native_width())


@dataclass(frozen=True)
class PicardModel(Model):
    @property
    def is_possible(self) -> bool:
        return self.arc.revolution is not None and self.conservative

    @property
    def revolution(self) -> type[Revolution]:
        assert self.arc.revolution
        return self.arc.revolution

    @property
    def sample_width(self) -> int:
        return self.width if self.record.slopes else min(2 * self.width, 2 * native_width())

    @property
    def swept(self) -> int:
        """How many variables the rates depend on. The time element comes after them."""
        return self.revolution.variable_count

    @property
    def integrated(self) -> int:
        return self.swept + 1

    def own_parts(self) -> tuple[dict[str, int], dict[str, int]]:
        rows = {"shared": 3, "scales": self.integrated, "size": 1, "contraction": 1, "angle": 1, "eccentricity": 1}
        size = self.revolution.state_size
        numbers = {"k": 1, "time_remainder": 1, "duration": 1, "periodic": 1, "next_periodic": 1}
        return rows, numbers | {"state": size, "next_state": size, "middle": self.swept}

    def node_rows(self, nodes: int) -> int:
        """Rows beyond the fixed parts."""
        return (HISTORY + 3) * (nodes + 2) * self.integrated * (1 + self.record.slopes)


class PicardBlock(Block):
    """The parts that grow with the nodes hold, for each pair, two rows of `integrated` numbers."""

    model: PicardModel

    def __init__(self, model: PicardModel, work: Memory, settings: Memory, column: Index | None = None) -> None:
        super().__init__(model, work, settings, column)
        self.shared = self.plain_part("shared").memory
        self.scales = self.plain_part("scales")  # of each variable's error
        self.size = self.plain_part("size")  # of the perturbation: its scaled rates' RMS
        self.contraction = self.plain_part("contraction")  # by which a sweep shrinks the error, squared
        self.angle, self.eccentricity = self.plain_part("angle"), self.plain_part("eccentricity")
        self.state, self.next_state = self.part("state"), self.part("next_state")
        self.k, self.duration = self.part("k"), self.part("duration")
        self.periodic, self.next_periodic = self.part("periodic"), self.part("next_periodic")
        self.time_remainder = self.part("time_remainder")  # what rounding dropped from Row.TIME, and its slopes
        self.middle = self.part("middle")  # half way between the variables at both ends, by the guess

    @property
    def nodes(self) -> Nodes:
        return Nodes(self.shared.index(TABLE), self.shared.index(PAIRS))

    def _by_node(self, place: Index | int) -> Numbers:
        return self.part("end") + (self.shared.index(PAIRS) + 1) * (2 * self.model.integrated) * place

    @property
    def guess(self) -> Numbers:
        """The rates that a sweep starts from."""
        return self._by_node(0)

    @property
    def values(self) -> Numbers:
        """The variables at the nodes, by those rates."""
        return self._by_node(1)

    def rates(self, ago: Index | int = 0) -> Numbers:
        """Of this revolution, or of one before."""
        return self._by_node((self.shared.index(DONE) - ago) % HISTORY + 2)

    @property
    def series(self) -> Numbers:
        """By term, the Chebyshev series of every variable."""
        return self._by_node(HISTORY + 2)

    def revolution(self) -> Revolution:
        return self.model.revolution(self.state.read(self.model.revolution.state_size), self.mu)

    def plain_revolution(self) -> Revolution:
        """Without slopes, for what only steers the integration."""
        return self.model.revolution(self.state.plain().read(self.model.revolution.state_size), self.mu)

    def zonal(self, forces: list[tuple[Force, Inputs]], at: Point) -> tuple[Vector, Num]:
        """The acceleration and the potential of the zonal forces."""
        push = sum((force.acceleration(at, own) for force, own in forces), Acceleration())
        return push.inertial(at.q), sum((force.potential(at, own) for force, own in forces), 0.0)


def local_point(revolution: Revolution, y: list[Num], angle: Turn) -> Point:
    """In the orbit's own axes, where most components are 0 or 1 and cost nothing."""
    x = revolution.planar(y, angle)
    here = Coordinates(Vector(1.0, 0.0, 0.0), Vector(0.0, x.momentum, 0.0), x.u, x.w)
    return Point(here, 0.0, revolution.mu, lambda vector: revolution.to_local(y, angle, vector))
