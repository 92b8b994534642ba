"""A distant point mass, less its pull on the central body."""

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import sqrt
from .base import Inputs, Point
from .fitted import Fitted


class ThirdBody(Fitted):
    """Fitted: its position. The rest of the table is its μ."""

    quantities, terms = 3, 7

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        body, mu = Vector(*self.fitted(at, own)), self.rest(own)[0]
        direct, indirect = (mu / (square * sqrt(square)) for square in ((body - at.position).squared(), body.squared()))
        return Acceleration(body * (direct - indirect), radial=-direct * at.distance)
