"""Trigonometry as short polynomials: vector code with no library call."""

from __future__ import annotations

from math import factorial, pi
from typing import NamedTuple

from numpy.polynomial import chebyshev

from ..lanes.arithmetic import polynomial, rint, sqrt, where
from ..lanes.values import Num

LARGEST_SMALL_ANGLE = 2.0


def _economised(odd: bool, terms: int) -> list[float]:
    """The series of sin(x/2)/x or cos(x/2) in x², cut to `terms` with least error on |x| <= 2."""
    taylor = [(-1) ** (k // 2) / factorial(k) if k % 2 == odd else 0.0 for k in range(24)]
    kept = 2 * terms - 1 + odd
    tail = chebyshev.poly2cheb([0.0] * kept + taylor[kept:])
    correction = chebyshev.cheb2poly(tail[:kept])
    return [float(taylor[k] + correction[k]) / 2**k for k in range(odd, kept, 2)]


_HALF_SINE, _HALF_COSINE = _economised(True, 8), _economised(False, 8)


def arctangent(y: Num, x: Num) -> Num:
    """The angle of the point (x, y), for y >= 0."""
    tangent = y / (sqrt(x * x + y * y) + where(x < 0.0, -x, x))
    for _ in range(2):  # each halves the angle again
        tangent = tangent / (1.0 + sqrt(1.0 + tangent * tangent))
    acute = tangent * polynomial([8.0 * (-1) ** k / (2 * k + 1) for k in range(11)], tangent * tangent)
    return where(x < 0.0, pi - acute, acute)


class Angle(NamedTuple):
    """An angle, held by its half so that 1 - cos keeps its digits."""

    half_sin: Num
    half_cos: Num

    @staticmethod
    def small(x: Num) -> Angle:
        """For |x| <= LARGEST_SMALL_ANGLE."""
        square = x * x
        return Angle(x * polynomial(_HALF_SINE, square), polynomial(_HALF_COSINE, square))

    @staticmethod
    def of(x: Num) -> Angle:
        """For any x; the half angle comes back modulo pi."""
        half = Angle.small(0.5 * (x - (2.0 * pi) * rint(x * (0.5 / pi))))
        return Angle(half.sin, half.cos)

    @property
    def sin(self) -> Num:
        return (self.half_sin + self.half_sin) * self.half_cos

    @property
    def versine(self) -> Num:
        return (self.half_sin + self.half_sin) * self.half_sin

    @property
    def cos(self) -> Num:
        return 1.0 - self.versine
