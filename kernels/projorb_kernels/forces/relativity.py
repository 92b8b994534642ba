"""The Schwarzschild term of general relativity (IERS Conventions 2010, equation 10.12)."""

from ..geometry.acceleration import Acceleration
from ..lanes.values import Num
from .base import Excursion, Force, Inputs, Point

_SQUARED_LIGHT = 299792.458**2  # km²/s²


class Relativity(Force):
    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        scale, v = (at.mu * (1.0 / _SQUARED_LIGHT)) * (at.u * at.u), at.velocity
        return Acceleration(v * (4.0 * scale * at.q.dot(v)), radial=scale * (4.0 * at.mu * at.u - v.squared()))

    def bound(self, far: Excursion, own: Inputs) -> Num:
        return (6.0 / _SQUARED_LIGHT) * far.mu * far.closest
