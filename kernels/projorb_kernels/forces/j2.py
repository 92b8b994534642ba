"""The oblateness of the central body."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..lanes.memory import Memory
from ..lanes.values import Num
from ..vectors import Vector
from .base import Acceleration, Force, Point


@dataclass(frozen=True)
class Axial(Force):
    """A field that is symmetric about a fixed pole: z, or if `tilted` the last three parameters."""

    tilted: bool
    conservative = True

    def pole(self, parameters: Sequence[Num]) -> Vector:
        return Vector(*parameters[-3:]) if self.tilted else Vector(0.0, 0.0, 1.0)


@dataclass(frozen=True)
class J2(Axial):
    """The first parameter is 1.5 J2 μ R²."""

    @property
    def parameter_count(self) -> int:
        return 1 + 3 * self.tilted

    def acceleration(self, at: Point, parameters: Sequence[Num], table: Memory) -> Acceleration:
        pole, square = self.pole(parameters), at.u * at.u
        strength, sine = parameters[0] * square * square, at.q.dot(pole)
        polar = strength * sine
        return Acceleration(pole * (-2.0 * polar), radial=polar * (5.0 * sine) - strength)

    def potential(self, at: Point, parameters: Sequence[Num], table: Memory) -> Num:
        sine = at.q.dot(self.pole(parameters))
        return parameters[0] * at.u * (at.u * at.u) * (sine * sine - 1.0 / 3.0)
