"""A distant point mass, less its pull on the central body."""

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, at_most, sqrt, where
from ..lanes.flow import if_any
from ..lanes.memory import plain_rows
from ..lanes.values import Mask, Num
from .base import Excursion, Heading, Inputs, Point, time_to_close
from .fitted import Fitted

_SWEEP = 0.25  # rad about the body, in one step
_TOUCH, _SHORTEST = 1e-5, 1e-6  # km above its surface, and s


class ThirdBody(Fitted):
    """Fitted: its position. The rest of the table is its μ, its radius, and the distance from the centre at which
    orbits may come near it.
    """

    quantities, terms = 3, 7

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        body, mu = Vector(*self.fitted(at.time, own)), self.rest(own)[0]
        direct, indirect = (mu / (square * sqrt(square)) for square in ((body - at.position).squared(), body.squared()))
        return Acceleration(body * (direct - indirect), radial=-direct * at.distance)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        ratio, growth = far.farthest / Vector(*self.fitted(far.time, own)).norm(), 2.0 * far.cosh - 1.0
        # The multipoles are a series in ratio · growth, which diverges at the body.
        room = at_least(1.0 - ratio * growth, 1e-90)
        return (self.rest(own)[0] / far.mu) * (ratio * ratio * ratio) * (1.0 + growth * growth) / room

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num:
        """Close in on the body, so that no step skips a flyby or passes through its surface."""
        (longest := plain_rows(1))[0] = super().prepare(at, own, heading)
        with if_any(near := at.distance > self.rest(own)[2]):
            mu, radius = self.rest(own)[0], self.rest(own)[1]
            offset = at.position - Vector(*self.fitted(at.time, own))
            drift, distance = at.velocity - Vector(*self.fitted_rates(at.time, own)), offset.norm()
            passing = _SWEEP * distance / sqrt(drift.squared() + mu / distance)
            # Distance is convex along a straight line, so only gravity takes it below its tangent.
            pull = 2.0 * mu / (distance * distance) + 4.0 * at.mu * (at.u * at.u)
            falling = time_to_close(distance - radius, heading.direction * offset.dot(drift) / distance, pull)
            limit = at_most(at_most(passing, at_least(0.9 * falling, _SHORTEST)), longest[0])
            longest[0] = where(near, limit, longest[0])
        return longest[0]

    def hits(self, at: Point, own: Inputs) -> Mask:
        height = plain_rows(1, 1.0)
        with if_any(at.distance > self.rest(own)[2]):
            height[0] = (at.position - Vector(*self.fitted(at.time, own))).norm() - self.rest(own)[1]
        return (height[0] < _TOUCH) & (self.rest(own)[1] > 0.0)
