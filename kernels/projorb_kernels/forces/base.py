"""What a force is given and what it returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from ..geometry.acceleration import Acceleration
from ..geometry.projective import Coordinates
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, sqrt, where
from ..lanes.memory import Index, Memory, Rows
from ..lanes.values import Mask, Num


class Point:
    """Where and when a force is evaluated: km, km/s and s, in inertial axes.

    An `Axial` force may be given any other axes, with `local` to turn its pole into them.
    """

    def __init__(self, x: Coordinates, time: Num, mu: Num, local: Callable[[Vector], Vector] = lambda a: a) -> None:
        self.local = local
        self.draft: Index | int = 0  # 1 where a cheaper, rougher value will do
        self.light: Num | None = None  # the share of sunlight to use, in place of that at the point
        self.q, self.p, self.u, self.velocity, self.time, self.mu = x.q, x.p, x.u, x.velocity, time, mu
        self.distance = 1.0 / x.u
        self.position = x.q * self.distance

    def eccentricity(self) -> Num:
        latus = self.p.squared() * (1.0 / self.mu)
        return sqrt(at_least(1.0 + latus * (self.velocity.squared() * (1.0 / self.mu) - 2.0 * self.u), 0.0))

    def periapsis(self) -> Num:
        """The least distance on the osculating conic."""
        return self.p.squared() * (1.0 / self.mu) / (1.0 + self.eccentricity())


def time_to_close(gap: Num, rate: Num, pull: Num) -> Num:
    """The least time in which a gap can close, if its rate falls no faster than `pull`; 0 if it is closed."""
    return where(gap > 0.0, (rate + sqrt(rate * rate + 2.0 * pull * gap)) / pull, 0.0)


class Excursion(NamedTuple):
    """An orbit's conic at true anomalies with an imaginary part y.

    How fast a force grows with y tells how many nodes a revolution needs.
    """

    y: Num
    cosh: Num  # of y
    latus: Num  # km
    eccentricity: Num
    normal: Vector
    time: Num
    mu: Num

    @property
    def closest(self) -> Num:
        """The largest |u|."""
        return (1.0 + self.eccentricity * self.cosh) * (1.0 / self.latus)

    @property
    def farthest(self) -> Num:
        """The largest |r|, or a huge one where the excursion passes its pole."""
        return self.latus / at_least(1.0 - self.eccentricity * self.cosh, 1e-45)

    def sine(self, pole: Vector) -> Num:
        """The largest |sine| of the latitude."""
        return self.normal.cross(pole).norm() * self.cosh


class Heading(NamedTuple):
    """Of a step."""

    direction: Num  # of time, +1 or -1
    unseen: Num  # the error, as a fraction of the speed, that a short feature of a force may leave in it


class Inputs(NamedTuple):
    """The numbers of one force."""

    parameters: Sequence[Num]  # per orbit
    table: Memory  # shared by all orbits
    kept: Rows  # per lane, from step to step
    live: Mask  # the lanes that hold an orbit


@dataclass(frozen=True)
class Force(ABC):
    """A force's code. Its fields choose the code; its numbers arrive at run time."""

    conservative: ClassVar[bool] = False
    """Whether `potential` exists and does not depend on time."""
    boundable: ClassVar[bool] = True
    """Whether `bound` exists. Without it, no step takes a whole revolution."""
    repeats: ClassVar[bool] = True
    """Whether one revolution's accelerations are much like the last one's. If not, it has a draft."""

    @property
    def parameter_count(self) -> int:
        return 0

    @property
    def kept_count(self) -> int:
        return 0

    @abstractmethod
    def acceleration(self, at: Point, own: Inputs) -> Acceleration: ...

    def potential(self, at: Point, own: Inputs) -> Num:
        """Energy per unit mass, km²/s²."""
        raise NotImplementedError

    def bound(self, far: Excursion, own: Inputs) -> Num:
        """About the largest acceleration on the excursion, over the central pull; a stand-in's part left out."""
        raise NotImplementedError

    def visible_bound(self, far: Excursion, own: Inputs) -> Num:
        """The same, with short waves weighted by how little they move the position."""
        return self.bound(far, own)

    def jump(self, conic: Excursion, own: Inputs) -> Num:
        """In the same measure, the size of a jump that the force may make on the real conic."""
        return 0.0

    def kink(self, conic: Excursion, own: Inputs) -> Num:
        """And that of a jump in its third derivative by the anomaly."""
        return 0.0

    def draft_pays(self, tolerance: Num, own: Inputs) -> Mask:
        """For a force that does not repeat: whether to evaluate its draft first. The same for all lanes."""
        raise NotImplementedError

    def zonal_part(self) -> Force | None:
        """A conservative force on the same inputs, that is cheap and holds most of this one."""
        return self if self.conservative else None

    def fetch(self, time: Num, own: Inputs) -> None:  # noqa: B027
        """Get ready for this time, and for half a day on either side."""

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num | None:
        """Get ready for a step from `at`. Returns the seconds that it should last at most, if there is a limit.

        The limit is for what error control cannot see coming, and holds for a fixed step too.
        """
        return None

    def hits(self, at: Point, own: Inputs) -> Mask | None:
        """Where a step has ended on a surface that the force knows of."""
        return None

    def breaks_down(self, at: Point, own: Inputs, direction: Num) -> Mask | None:
        """Where a step has ended at a point beyond which the force has no meaning."""
        return None


@dataclass(frozen=True)
class Axial(Force):
    """A force that is symmetric about a fixed pole: z, or if `tilted` the last three parameters."""

    tilted: bool
    own_count: ClassVar[int] = 0  # the parameters before the pole

    @property
    def parameter_count(self) -> int:
        return self.own_count + 3 * self.tilted

    def pole(self, own: Inputs) -> Vector:
        return Vector(*own.parameters[-3:]) if self.tilted else Vector(0.0, 0.0, 1.0)
