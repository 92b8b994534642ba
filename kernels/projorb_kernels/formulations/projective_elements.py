"""The eight projective elements as functions of τ."""

from ..geometry import projective
from ..geometry.angles import Angle
from ..geometry.projective import Coordinates, Perturbation
from ..geometry.vectors import Vector
from ..lanes.values import Num
from .base import AngularArc, Arc
from .revolutions.projective import ProjectiveRevolution


class ProjectiveState(Arc):
    """An arc whose state is (q, p, u, w)."""

    state_size, variable_count = 8, 9

    @staticmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        return projective.from_cartesian(r, v).flat()

    @staticmethod
    def coordinates(state: list[Num], mu: Num) -> Coordinates:
        return Coordinates.of(state)

    @staticmethod
    def constrained(state: list[Num]) -> list[Num]:
        return projective.constrained(Coordinates.of(state)).flat()

    @staticmethod
    def stretched(state: list[Num], radius: Num, speed: Num, mu: Num) -> list[Num]:
        q, p, u, w = Coordinates.of(state)
        return Coordinates(q, p + p * (radius + speed), u - u * radius, w + w * speed).flat()

    def squared_element_error(self, error: list[Num]) -> Num:
        q, p, u, w = Coordinates.of(error)
        start = self.start
        return (
            q.squared()
            + p.squared() * (1.0 / start.p.squared())
            + u * u * (1.0 / (start.u * start.u))
            + w * w * (1.0 / start.speed_squared)
        )


class ProjectiveElements(ProjectiveState, AngularArc):
    """y = (Q, P, U, W, delay). The coordinates that end one step are the elements of the next."""

    revolution = ProjectiveRevolution

    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        tau = Angle.small(x)
        rates = projective.element_rates(Coordinates.of(y), tau, self.mu, perturbation, step)
        return [*rates.elements.flat(), self.delay_increment(tau, step, rates.time, rates.w)]

    def state_at(self, x: Num, y: list[Num]) -> list[Num]:
        return projective.kepler_flow(Coordinates.of(y), Angle.small(x), self.mu).flat()

    def squared_error(self, error: list[Num]) -> Num:
        return self.squared_element_error(error) + self.squared_delay_error(error[8])
