"""A distant point mass, less its pull on the central body."""

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, sqrt
from ..lanes.values import Num
from .base import Excursion, Inputs, Point
from .fitted import Fitted


class ThirdBody(Fitted):
    """Fitted: its position. The rest of the table is its μ."""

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
