"""Cowell's equations: position and velocity as functions of time."""

from ..geometry import projective
from ..geometry.projective import Coordinates, Perturbation
from ..geometry.vectors import Vector
from ..lanes.values import Num
from .base import Arc


def _split(numbers: list[Num]) -> tuple[Vector, Vector]:
    return Vector(*numbers[:3]), Vector(*numbers[3:6])


class Cowell(Arc):
    state_size = variable_count = 6
    needs_momentum = False

    @staticmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        return [*r, *v]

    @classmethod
    def to_cartesian(cls, state: list[Num], mu: Num) -> tuple[Vector, Vector]:
        return _split(state)

    @staticmethod
    def coordinates(state: list[Num], mu: Num) -> Coordinates:
        return projective.from_cartesian(*_split(state))

    @staticmethod
    def stretched(state: list[Num], radius: Num, speed: Num, mu: Num) -> list[Num]:
        r, v = _split(state)
        return [*(r + r * radius), *(v + v * speed)]

    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        now = self.coordinates(y, self.mu)
        acceleration = perturbation(now).inertial(now.q) - now.q * (self.mu * now.u * now.u)
        return [*(_split(y)[1] * step), *(acceleration * step)]

    def state_at(self, x: Num, y: list[Num]) -> list[Num]:
        return y[:6]

    def squared_error(self, error: list[Num]) -> Num:
        r, v = _split(error)
        return r.squared() * (self.start.u * self.start.u) + v.squared() * (2.0 / self.speed_scale())
