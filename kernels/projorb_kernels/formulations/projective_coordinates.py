"""The projective coordinates as functions of τ: in Kepler motion, a linear oscillator."""

from ..geometry.angles import Angle
from ..geometry.projective import Coordinates, Perturbation
from ..lanes.values import Num
from .base import AngularArc
from .projective_elements import ProjectiveState


class ProjectiveCoordinates(ProjectiveState, AngularArc):
    """y = (q, p, u, w, delay)."""

    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        now = Coordinates.of(y)
        q, p, u, w = now
        momentum, distance, push = p.norm(), 1.0 / u, perturbation(now)
        over = step / momentum
        time, along_radius = over * (distance * distance), push.vector.dot(q)
        torque = (push.vector - q * along_radius) * (distance * time)
        rise = over * self.mu - (step * momentum) * u - (push.radial + along_radius) * time
        change = Coordinates(p * over, torque - q * (step * momentum), w * over, rise)
        return [*change.flat(), self.delay_increment(Angle.small(x), step, time, rise)]

    def state_at(self, x: Num, y: list[Num]) -> list[Num]:
        return y[:8]

    def squared_error(self, error: list[Num]) -> Num:
        return self.squared_element_error(error) + self.squared_delay_error(error[8])
