"""The oblateness of the central body."""

from ..geometry.acceleration import Acceleration
from ..lanes.values import Num
from .base import Axial, Excursion, Inputs, Point


class J2(Axial):
    """The first parameter is 1.5 J2 μ R²."""

    own_count, conservative = 1, True

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        pole, square = at.local(self.pole(own)), at.u * at.u
        strength, sine = own.parameters[0] * square * square, at.q.dot(pole)
        polar = strength * sine
        return Acceleration(pole * (-2.0 * polar), radial=polar * (5.0 * sine) - strength)

    def potential(self, at: Point, own: Inputs) -> Num:
        sine = at.q.dot(at.local(self.pole(own)))
        return own.parameters[0] * at.u * (at.u * at.u) * (sine * sine - 1.0 / 3.0)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        sine = far.sine(self.pole(own))
        return abs(own.parameters[0]) * (1.0 / far.mu) * (far.closest * far.closest) * (1.0 + 3.5 * (sine * sine))
