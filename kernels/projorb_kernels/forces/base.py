"""What a force is given and what it returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

from ..lanes.memory import Memory
from ..lanes.values import Num
from ..vectors import ZERO, Vector

if TYPE_CHECKING:
    from ..projective import Coordinates


@dataclass(frozen=True)
class Acceleration:
    """An inertial vector plus a part along the radius, kept apart because projecting it is free."""

    vector: Vector = ZERO
    radial: Num = 0.0

    def __add__(self, other: Acceleration) -> Acceleration:
        return Acceleration(self.vector + other.vector, self.radial + other.radial)

    def inertial(self, q: Vector) -> Vector:
        return self.vector + q * self.radial

    def components(self, q: Vector, transverse: Vector, normal: Vector) -> tuple[Num, Num, Num]:
        return self.radial + self.vector.dot(q), self.vector.dot(transverse), self.vector.dot(normal)


Perturbation: TypeAlias = Callable[["Coordinates"], Acceleration]


class Point:
    """Where and when a force is evaluated: km, km/s and s, in inertial axes."""

    def __init__(self, x: Coordinates, time: Num) -> None:
        self.q, self.u, self.velocity, self.time = x.q, x.u, x.velocity, time
        self.distance = 1.0 / x.u
        self.position = x.q * self.distance


@dataclass(frozen=True)
class Force(ABC):
    """A force's code. Its fields choose the code; its numbers arrive at run time.

    `parameters` are per orbit, and `table` is shared by all.
    """

    conservative: ClassVar[bool] = False
    """Whether `potential` exists and does not depend on time."""

    @property
    @abstractmethod
    def parameter_count(self) -> int: ...

    @abstractmethod
    def acceleration(self, at: Point, parameters: Sequence[Num], table: Memory) -> Acceleration: ...

    def potential(self, at: Point, parameters: Sequence[Num], table: Memory) -> Num:
        """Energy per unit mass, km²/s²."""
        raise NotImplementedError
