"""What a whole-revolution step needs from a formulation."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from ...geometry.angles import Turn
from ...geometry.time_element import Planar
from ...geometry.vectors import Vector
from ...lanes.values import Num

PLANAR = 3  # the first variables, which alone decide the motion within the plane


class Rates(NamedTuple):
    """With respect to the formulation's angle."""

    variables: list[Num]
    time: Num
    slip: Num  # of τ, less 1


class Revolution(ABC):
    """The motion during one revolution.

    Between revolutions an orbit is a `state`. Within one it is the variables `y`, which Kepler motion
    leaves constant, and an angle that runs from 0 to ±2π.
    """

    state_size: ClassVar[int]
    variable_count: ClassVar[int]
    turning: ClassVar[tuple[tuple[int, int], ...]] = ((1, 2), (3, 4))
    """The pairs of variables whose rates are a vector that turns with the angle."""

    def __init__(self, state: list[Num], mu: Num) -> None:
        self.state, self.mu = state, mu

    @staticmethod
    @abstractmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        """The state at position r and velocity v."""

    @abstractmethod
    def initial(self) -> list[Num]:
        """y at the angle 0."""

    @abstractmethod
    def next_state(self, y: list[Num]) -> list[Num]:
        """From y at the end."""

    @abstractmethod
    def planar(self, y: list[Num], angle: Turn) -> Planar: ...

    @abstractmethod
    def axes(self, y: list[Num], angle: Turn) -> tuple[Vector, Vector]:
        """The radial and the transverse direction."""

    @abstractmethod
    def to_local(self, y: list[Num], angle: Turn, vector: Vector) -> Vector:
        """The radial, transverse and normal components of an inertial vector."""

    @abstractmethod
    def rates(self, y: list[Num], angle: Turn, push: Vector) -> Rates:
        """Under a perturbing acceleration in radial, transverse and normal components."""

    @abstractmethod
    def scales(self, stretch: Num) -> list[Num]:
        """What a unit error in each variable does, as a fraction of the radius.

        `stretch` is how much more an error within the plane does than on a circle.
        """
