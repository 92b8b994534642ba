"""The eight projective elements as functions of time, with τ as a ninth variable."""

from ..geometry import projective
from ..geometry.angles import LARGEST_SMALL_ANGLE, Angle
from ..geometry.projective import Coordinates, Perturbation
from ..lanes.values import Num
from .projective_elements import ProjectiveState


class ProjectiveTime(ProjectiveState):
    """y = (Q, P, U, W, τ)."""

    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        elements, tau = Coordinates.of(y), Angle.small(y[8])
        u = projective.kepler_flow(elements, tau, self.mu).u
        turn = elements.p.norm() * (u * u) * step
        return [*projective.element_rates(elements, tau, self.mu, perturbation, turn).elements.flat(), turn]

    def state_at(self, x: Num, y: list[Num]) -> list[Num]:
        return projective.kepler_flow(Coordinates.of(y), Angle.small(y[8]), self.mu).flat()

    def squared_error(self, error: list[Num]) -> Num:
        return self.squared_element_error(error) + self.squared_angle_error(error[8])

    def reach(self, x: Num, y: list[Num]) -> Num:
        return y[8] * y[8] * LARGEST_SMALL_ANGLE**-2
