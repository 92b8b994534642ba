"""The field of the solid Earth's tides. It follows the Sun and the Moon, so in inertial axes it changes slowly."""

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import polynomial
from ..lanes.values import Num
from .base import Excursion, Inputs, Point
from .fitted import Fitted

HARMONICS = [(n, m, part) for m in range(5) for n in range(max(m, 2), 5) for part in range(1 + bool(m))]
"""Each is the real (0) or imaginary (1) part of (x + iy)^m, times the m-th derivative of Pₙ(z)."""
_LEGENDRE = {2: [-0.5, 0.0, 1.5], 3: [0.0, -1.5, 0.0, 2.5], 4: [0.375, 0.0, -3.75, 0.0, 4.375]}
_SIZE = 2e-7  # of the pull on the surface over the central one, at most


def derived_legendre(n: int, m: int, z: Num) -> Num:
    coefficients = _LEGENDRE[n]
    for _ in range(m):
        coefficients = [power * coefficient for power, coefficient in enumerate(coefficients)][1:]
    return polynomial(coefficients, z) if coefficients else 0.0


class Tides(Fitted):
    """Fitted: the coefficient of each of the HARMONICS, in a potential of μ/r (R/r)ⁿ times them. The rest is R."""

    quantities, terms = len(HARMONICS), 5

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        (x, y, z), ratio, turns = at.q, self.rest(own)[0] * at.u, [(1.0, 0.0)]
        scales = {2: (square := ratio * ratio), 3: square * ratio, 4: square * square}
        for _ in range(4):
            turns.append((turns[-1][0] * x - turns[-1][1] * y, turns[-1][1] * x + turns[-1][0] * y))
        gradient, outward = Vector(0.0, 0.0, 0.0), 0.0
        for (n, m, part), coefficient in zip(HARMONICS, self.fitted(at.time, own), strict=True):
            scaled = coefficient * scales[n]
            value, (real, imaginary) = scaled * derived_legendre(n, m, z), turns[max(m - 1, 0)]
            by_x, by_y = (imaginary, real) if part else (real, -imaginary)
            rise = scaled * derived_legendre(n, m + 1, z) * turns[m][part]
            gradient += Vector((value * float(m)) * by_x, (value * float(m)) * by_y, rise)
            outward = outward - (n + 1.0) * value * turns[m][part]
        gravity = at.mu * (at.u * at.u)
        return Acceleration(gradient * gravity, radial=(outward - gradient.dot(at.q)) * gravity)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        ratio = self.rest(own)[0] * far.closest * far.cosh
        return _SIZE * (ratio * ratio)
