"""Three-vectors over any number type."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..lanes.arithmetic import sqrt
from ..lanes.values import Num


@dataclass(frozen=True)
class Vector:
    x: Num
    y: Num
    z: Num

    def __iter__(self) -> Iterator[Num]:
        return iter((self.x, self.y, self.z))

    def __add__(self, other: Vector) -> Vector:
        return Vector(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: Vector) -> Vector:
        return Vector(self.x - other.x, self.y - other.y, self.z - other.z)

    def __mul__(self, scale: Num) -> Vector:
        return Vector(self.x * scale, self.y * scale, self.z * scale)

    def dot(self, other: Vector) -> Num:
        return self.x * other.x + self.y * other.y + self.z * other.z

    def cross(self, other: Vector) -> Vector:
        return Vector(
            self.y * other.z - self.z * other.y,
            self.z * other.x - self.x * other.z,
            self.x * other.y - self.y * other.x,
        )

    def squared(self) -> Num:
        return self.dot(self)

    def norm(self) -> Num:
        return sqrt(self.squared())

    def unit(self) -> Vector:
        return self * (1.0 / self.norm())


ZERO = Vector(0.0, 0.0, 0.0)
