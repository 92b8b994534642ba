"""A perturbing acceleration."""

from __future__ import annotations

from dataclasses import dataclass

from ..lanes.values import Num
from .vectors import ZERO, Vector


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
